package emulator

import (
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"meshmend/bus"
)

// flushEvery bounds how much of a recording a killed plant loses.
const flushEvery = 250 * time.Millisecond

// recorder flushes from a goroutine of its own, since the plant's may be paused or waiting for a node.
type recorder struct {
	closing chan struct{}
	flusher sync.WaitGroup

	mu     sync.Mutex
	writer *bus.Writer
	err    error
}

func startRecorder(to io.Writer, c *Config) (*recorder, error) {
	scenario, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	r := &recorder{closing: make(chan struct{})}
	if r.writer, r.err = bus.NewWriter(to, scenario); r.err != nil {
		return nil, r.failure()
	}
	r.flusher.Go(func() {
		ticker := time.NewTicker(flushEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				r.flush()
			case <-r.closing:
				return
			}
		}
	})
	return r, nil
}

func (r *recorder) write(e bus.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = r.writer.Write(e)
}

func (r *recorder) flush() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = r.writer.Flush()
}

// failure returns the first error in writing, if there was one.
func (r *recorder) failure() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err != nil {
		return fmt.Errorf("cannot write the recording: %w", r.err)
	}
	return nil
}

func (r *recorder) close() {
	close(r.closing)
	r.flusher.Wait()
	r.flush()
}
