package feed

import (
	"context"
	"errors"
	"io"
	"time"

	"meshmend/bus"
)

// beat is how often a recording that is playing moves on.
const beat = 50 * time.Millisecond

// Recording is the feed of a recorded run. It folds the recorded events, and emulates nothing.
type Recording struct {
	*shared
	file io.ReaderAt
	size int64
	// checkpoints is guarded by the picture's lock.
	checkpoints []checkpoint
	wake        chan struct{}
}

// Open starts to play a recording of size bytes, and plays until ctx ends.
// An error means that the file is no recording, and names the line.
func Open(ctx context.Context, file io.ReaderAt, size int64) (*Recording, error) {
	if _, err := bus.NewReader(io.NewSectionReader(file, 0, size)); err != nil {
		return nil, err
	}
	events := newCursor(file, place{})
	first := events.peek()
	switch {
	case first == nil && !errors.Is(events.err, io.EOF):
		return nil, events.err
	case first == nil:
		return nil, errors.New("line 2: the recording ends before its first event")
	case first.Kind != bus.KindPlant || first.State == nil:
		return nil, errors.New("line 2: the first event is not the plant")
	}
	r := &Recording{shared: newShared(), file: file, size: size, wake: make(chan struct{}, 1)}
	r.picture.Speed = 1
	r.picture.Apply(*events.take(first.T))
	start := checkpoint{events.taken, r.picture.clone()}
	r.checkpoints = []checkpoint{start}
	go r.index(ctx, start)
	go r.play(ctx, events)
	return r, nil
}

func (r *Recording) steer(change func(*Picture)) {
	r.edit(change)
	nudge(r.wake)
}

// Adjust implements Feed. Playing on from the end starts again.
func (r *Recording) Adjust(_ context.Context, change func(*Pace)) error {
	r.steer(func(p *Picture) {
		if change(&p.Pace); !p.Paused && p.Ended && !p.Timeline.Seeking {
			p.Timeline.Seeking, p.Timeline.Target = true, 0
		}
	})
	return nil
}

// Seek implements Tape.
func (r *Recording) Seek(to bus.Seconds) {
	r.steer(func(p *Picture) {
		if p.Timeline.Read == 1 {
			to = min(to, p.Timeline.End)
		}
		p.Timeline.Seeking, p.Timeline.Target = true, max(to, 0)
	})
}

func (r *Recording) status() (s Status, now bus.Seconds) {
	r.View(func(p *Picture) { s, now = p.Status, p.Now })
	return s, now
}

func (r *Recording) play(ctx context.Context, events *cursor) {
	var clock bus.Seconds
	for last := time.Now(); ctx.Err() == nil; {
		var next <-chan time.Time
		status, now := r.status()
		switch elapsed := time.Since(last); {
		case status.Timeline.Seeking:
			events = r.seek(ctx, events, now, status.Timeline.Target)
			_, clock = r.status()
			last = time.Now()
			continue
		case !status.Paused:
			last = last.Add(elapsed)
			clock = r.advance(events, clock+bus.Seconds(max(elapsed, 1).Seconds()*status.Speed))
			next = time.After(beat - time.Since(last))
		}
		select {
		case <-next:
		case <-r.wake:
		case <-ctx.Done():
		}
		if status.Paused {
			last = time.Now()
		}
	}
}

// advance applies the events due by a moment, for one beat at most, and returns how far it got.
func (r *Recording) advance(events *cursor, to bus.Seconds) bus.Seconds {
	began := time.Now()
	for e := events.take(to); e != nil; e = events.take(to) {
		r.edit(func(p *Picture) { p.Apply(*e) })
		if time.Since(began) > beat {
			return e.T
		}
	}
	if events.peek() == nil {
		r.edit(func(p *Picture) { p.Ended, p.Paused, to = true, true, p.Now })
	}
	return to
}

// seek builds the picture at a moment aside, so that the one on screen stays whole meanwhile.
// It returns the cursor that goes with the picture, and gives up if the target has moved.
func (r *Recording) seek(ctx context.Context, current *cursor, now, to bus.Seconds) *cursor {
	var picture Picture
	var from place
	r.View(func(p *Picture) {
		start := r.checkpointBefore(to)
		if now <= to && current.taken.offset > start.at.offset {
			start = checkpoint{current.taken, *p}
		}
		picture, from = start.picture.clone(), start.at
	})
	events := newCursor(r.file, from)
	for e := events.take(to); e != nil; e = events.take(to) {
		picture.Apply(*e)
		if status, _ := r.status(); status.Timeline.Target != to || ctx.Err() != nil {
			return current
		}
	}
	if picture.Ended = events.peek() == nil; !picture.Ended {
		picture.Now = to
	}
	r.edit(func(p *Picture) {
		picture.Status, picture.Jumps = p.Status, p.Jumps+1
		picture.Timeline.Seeking = p.Timeline.Target != to
		*p = picture
	})
	return events
}
