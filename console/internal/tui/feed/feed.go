// Package feed brings the console what it shows. A live plant and a recording look alike behind
// Feed: each folds events into a Picture on a goroutine of its own, so no key waits for either.
package feed

import (
	"context"
	"sync"
	"time"

	"meshmend/bus"
)

// Feed is a source of pictures.
type Feed interface {
	// Changed delivers a value some time after the picture has changed.
	Changed() <-chan struct{}
	// View calls look with the picture, which holds still until look returns.
	View(look func(*Picture))
	// Adjust changes the pace. Change is given the pace as it is now, which the picture may not
	// show yet, so that keys pressed in quick succession add up.
	Adjust(ctx context.Context, change func(*Pace)) error
}

// Pace is how emulated time runs.
type Pace struct {
	Paused bool
	// Speed is in emulated seconds per second. +Inf is as fast as can be.
	Speed float64
}

// Plant is a feed that takes an operator's commands.
type Plant interface {
	Feed
	// Preview says what a fault line would hit, and changes nothing.
	Preview(ctx context.Context, line string) (bus.Fault, error)
	Inject(ctx context.Context, line string) (bus.Fault, error)
	// Acknowledge takes an alarm's ID, or 0 for all.
	Acknowledge(ctx context.Context, alarm int) error
	// Shelve hides an alarm for a time. Zero brings it back.
	Shelve(ctx context.Context, alarm int, d time.Duration) error
	// Drill returns a scenario file that repeats the run so far.
	Drill(ctx context.Context) ([]byte, error)
}

// Tape is a feed that can move through time.
type Tape interface {
	Feed
	// Seek moves to a moment, or as near as the recording goes.
	Seek(to bus.Seconds)
}

// Status is what a feed knows beside the plant's own state.
type Status struct {
	Pace
	// ReadOnly is true where the bus will refuse commands.
	ReadOnly bool
	// Starting is true until every node's process has booted.
	Starting bool
	// Lost is true while the plant does not answer, and Heard is then when it last did.
	Lost  bool
	Heard time.Time
	// Problem says why the run broke, or where the recording is damaged.
	Problem string
	// PIDs holds the process of each node that has one.
	PIDs map[string]int
	// Timeline is set for a recording.
	Timeline Timeline
}

// shared is a picture that one goroutine writes and another views.
type shared struct {
	mu      sync.Mutex
	picture Picture
	changed chan struct{}
}

func newShared() *shared {
	return &shared{picture: Picture{Mesh: newMesh(&bus.State{})}, changed: make(chan struct{}, 1)}
}

func (s *shared) Changed() <-chan struct{} { return s.changed }

func (s *shared) View(look func(*Picture)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	look(&s.picture)
}

func (s *shared) edit(change func(*Picture)) {
	s.View(change)
	nudge(s.changed)
}

// nudge wakes whoever waits on a channel of capacity one, and never blocks.
func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
