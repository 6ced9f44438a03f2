// Package batch spreads independent runs over every core.
package batch

import (
	"context"
	"runtime"
	"sync"
)

// lookAhead is how many results each core may hold while an earlier, slower one is awaited.
const lookAhead = 64

// Each calls work for 0 to n-1 on all cores, and hands the results to collect in that order, on
// the caller's goroutine, so nothing that collect sees depends on the number of cores.
// It stops at the first error in that order, and returns once no work is running.
func Each[T any](ctx context.Context, n int, work func(ctx context.Context, i int) (T, error), collect func(T)) error {
	type job struct {
		index  int
		result T
		err    error
		done   chan struct{}
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	cores := runtime.GOMAXPROCS(0)
	window := cores * lookAhead
	waiting, inOrder := make(chan *job, window), make(chan *job, window)
	defer close(waiting)
	for range cores {
		running.Go(func() {
			for j := range waiting {
				if j.err = ctx.Err(); j.err == nil {
					j.result, j.err = work(ctx, j.index)
				}
				close(j.done)
			}
		})
	}

	next := 0
	for range n {
		for ; next < n && len(inOrder) < window; next++ {
			j := &job{index: next, done: make(chan struct{})}
			inOrder <- j
			waiting <- j
		}
		j := <-inOrder
		<-j.done
		if j.err != nil {
			return j.err
		}
		collect(j.result)
	}
	return nil
}
