package scene

import (
	"time"

	"meshmend/bus"
	"meshmend/console/internal/tui/feed"
)

// A repair lasts a fraction of a second, so its steps are played at a pace that can be followed.
const (
	stepTime  = 700 * time.Millisecond
	storyTime = 8 * time.Second
)

type playback struct {
	playing bool
	// step is the one being played, and began is when it was reached.
	step         int
	began, clock time.Time
	// waiting is the repair to play next, or zero. Only the latest waits; the rest are in the history.
	waiting int
	// favoured is the flow that was selected when the latest fault's first repair came, or since.
	favoured string
	// seq and jumps say how far the picture has been searched for new repairs.
	seq, jumps int
}

// Sync takes the latest picture, and moves the playback on to the given moment.
func (s *Scene) Sync(p *feed.Picture, now time.Time) {
	s.Picture, s.clock = p, now
	if s.jumps != p.Jumps {
		s.jumps, s.seq = p.Jumps, p.LastSeq()
		s.stop()
		s.Repair, s.onRepair = 0, false
		// A jump that lands on a repair is there to see it.
		for i := len(s.Log) - 1; i >= 0 && s.Log[i].T == s.Now; i-- {
			s.seq--
		}
	}
	s.queueNewRepairs()
	s.advance()
	s.settle()
}

// Reading reports whether the operator is reading a story or choosing one. A new repair does not
// take it away.
func (s *Scene) Reading() bool { return s.Repair != 0 && (s.Focus == Story || s.Focus == Repairs) }

func (s *Scene) queueNewRepairs() {
	fresh := s.Log[max(len(s.Log)-(s.LastSeq()-s.seq), 0):]
	s.seq = s.LastSeq()
	if s.Reading() {
		return
	}
	for _, entry := range fresh {
		if entry.Kind == bus.KindRepair || entry.Kind == bus.KindRepairStart {
			if repair := s.RepairNumbered(entry.Repair); repair != nil && !s.intrudes(repair) {
				s.queue(repair)
			}
		}
	}
}

// queue has one repair played for each fault: the selected flow's if that is among them, and
// otherwise the first.
func (s *Scene) queue(r *bus.Repair) {
	shown := s.RepairNumbered(s.Repair)
	switch {
	case SameFault(r, s.RepairNumbered(s.waiting)):
		if r.Flow == s.favoured {
			s.waiting = r.ID
		}
	case !s.onRepair || !SameFault(r, shown):
		s.waiting, s.favoured = r.ID, s.Flow
	case r == shown && !s.playing, r != shown && r.Flow == s.favoured:
		s.Play(r.ID)
	}
}

// SameFault reports whether two repairs, of which the second may be nil, answer one fault.
func SameFault(a, b *bus.Repair) bool { return b != nil && a.Fault == b.Fault && a.Cause == b.Cause }

func (s *Scene) advance() {
	if repair := s.RepairNumbered(s.Repair); s.playing && repair != nil {
		for each := pace(repair); s.clock.Sub(s.began) >= each && s.step < len(repair.Steps); s.step++ {
			s.began = s.began.Add(each)
		}
		s.playing = s.step < len(repair.Steps)
	} else {
		s.playing = false
	}
	if s.intrudes(s.RepairNumbered(s.waiting)) {
		s.waiting = 0
	}
	if !s.playing && s.waiting != 0 && !s.Reading() {
		s.Play(s.waiting)
	}
}

func pace(r *bus.Repair) time.Duration {
	return min(stepTime, storyTime/time.Duration(max(len(r.Steps), 1)))
}

// Play tells a repair from its first step.
func (s *Scene) Play(id int) {
	s.stop()
	if repair := s.RepairNumbered(id); repair != nil {
		s.tell(id)
		s.playing, s.step, s.began = len(repair.Steps) > 0, 0, s.clock
	}
}

func (s *Scene) stop() { s.playing, s.waiting = false, 0 }

// Playing returns the step of Repair that is being played and how much of it is done, from 0 to 1.
// While ok is true, Repair is the one that Traced returns.
func (s *Scene) Playing() (step int, done float64, ok bool) {
	repair := s.told()
	if !s.playing || repair == nil || s.step >= len(repair.Steps) {
		return 0, 0, false
	}
	return s.step, float64(s.clock.Sub(s.began)) / float64(pace(repair)), true
}
