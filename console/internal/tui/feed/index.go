package feed

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sort"
	"time"

	"meshmend/bus"
)

// Timeline is the span of a recording, as far as it has been read through.
type Timeline struct {
	End bus.Seconds
	// Marks are the faults and repairs, in order.
	Marks []Mark
	// Read is the share of the file that End and Marks cover.
	Read float64
	// Seeking is true while the picture is on its way to Target.
	Seeking bool
	Target  bus.Seconds
}

// Mark is a moment worth jumping to.
type Mark struct {
	T      bus.Seconds
	Repair bool
}

// Position returns the moment that a recording shows, or is about to.
func (p *Picture) Position() bus.Seconds {
	if p.Timeline.Seeking {
		return p.Timeline.Target
	}
	return p.Now
}

// checkpoint is the picture at one place in a recording. A seek starts from the last one before
// its target, so it decodes only a small part of the file.
type checkpoint struct {
	at      place
	picture Picture
}

const (
	// checkpointMemory is roughly the most that all checkpoints take, in bytes.
	checkpointMemory = 48 << 20
	// minStride is the fewest bytes of recording between two checkpoints.
	minStride = 256 << 10
)

// stride returns the bytes of recording between checkpoints of a plant of this size.
func stride(p *Picture, fileSize int64) int64 {
	const perNode, perFlow, perLink, records = 520, 1100, 140, 400 << 10
	each := perNode*len(p.Nodes) + perFlow*len(p.Flows) + perLink*len(p.Links) + records
	return max(fileSize/int64(max(checkpointMemory/each, 4)), minStride)
}

// index reads the whole recording once, for its timeline and its checkpoints.
func (r *Recording) index(ctx context.Context, from checkpoint) {
	picture, events := from.picture.clone(), newCursor(r.file, from.at)
	every, last := stride(&picture, r.size), from.at.offset
	var marks []Mark
	publish := func(read float64) {
		r.edit(func(p *Picture) {
			p.Timeline.End, p.Timeline.Marks, p.Timeline.Read = picture.Now, slices.Clip(marks), read
			if events.err != nil && !errors.Is(events.err, io.EOF) {
				p.Problem = "the recording is damaged at " + events.err.Error()
			}
		})
	}
	for published := time.Now(); ctx.Err() == nil; {
		e := events.take(bus.Seconds(math.Inf(1)))
		if e == nil {
			publish(1)
			return
		}
		picture.Apply(*e)
		if e.Kind == bus.KindFault || e.Kind == bus.KindRepair {
			marks = append(marks, Mark{e.T, e.Kind == bus.KindRepair})
		}
		if events.taken.offset-last >= every {
			last = events.taken.offset
			point := checkpoint{events.taken, picture.clone()}
			r.View(func(*Picture) { r.checkpoints = append(r.checkpoints, point) })
		}
		if time.Since(published) > 4*beat {
			published = time.Now()
			publish(min(float64(events.taken.offset)/float64(r.size), 0.99))
		}
	}
}

// checkpointBefore returns the last checkpoint at or before a moment. The caller holds the lock.
func (r *Recording) checkpointBefore(t bus.Seconds) checkpoint {
	after := sort.Search(len(r.checkpoints), func(i int) bool { return r.checkpoints[i].picture.Now > t })
	return r.checkpoints[max(after-1, 0)]
}
