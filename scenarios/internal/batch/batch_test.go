package batch

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func TestResultsComeInOrderThoughTheFirstEndsLast(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	const n = 1000
	overtaken := make(chan struct{})
	var got []int
	err := Each(t.Context(), n, func(_ context.Context, i int) (int, error) {
		switch i {
		case 0:
			<-overtaken
		case lookAhead:
			close(overtaken)
		}
		return i, nil
	}, func(i int) { got = append(got, i) })
	if err != nil || len(got) != n || !slices.IsSorted(got) {
		t.Fatalf("got %v, %v; want 0 to %d in order", got, err, n-1)
	}
}

func TestTheEarliestErrorWins(t *testing.T) {
	collected := 0
	err := Each(t.Context(), 1000, func(_ context.Context, i int) (int, error) {
		if i >= 7 {
			return 0, fmt.Errorf("run %d", i)
		}
		return i, nil
	}, func(int) { collected++ })
	if err == nil || err.Error() != "run 7" || collected != 7 {
		t.Fatalf("got %v after %d results; want run 7 after 7", err, collected)
	}
}

func TestCancellingStopsTheRest(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Each(ctx, 1<<30, func(context.Context, int) (int, error) { return 0, nil }, func(int) { cancel() })
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want cancellation", err)
	}
}
