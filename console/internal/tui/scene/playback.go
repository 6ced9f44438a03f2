package scene

import (
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/console/internal/tui/feed"
)

// A repair lasts a fraction of a second, so its steps are played at a pace that can be followed.
const (
	stepTime  = 700 * time.Millisecond
	storyTime = 8 * time.Second
	// maxWaiting bounds the repairs that wait their turn; the rest are in the history.
	maxWaiting = 3
)

type playback struct {
	playing bool
	// step is the one being played, and began is when it was reached.
	step         int
	began, clock time.Time
	waiting      []int
	// seq and jumps say how far the picture has been searched for new repairs.
	seq, jumps int
}

// Sync takes the latest picture, and moves the playback on to the given moment.
func (s *Scene) Sync(p *feed.Picture, now time.Time) {
	s.Picture, s.clock = p, now
	if s.jumps != p.Jumps {
		s.jumps, s.seq = p.Jumps, p.LastSeq()
		s.stop()
		s.Repair = 0
		// A jump that lands on a repair is there to see it.
		for i := len(s.Log) - 1; i >= 0 && s.Log[i].T == s.Now; i-- {
			s.seq--
		}
	}
	s.queueNewRepairs()
	s.advance()
	s.settle()
}

func (s *Scene) queueNewRepairs() {
	fresh := s.Log[max(len(s.Log)-(s.LastSeq()-s.seq), 0):]
	s.seq = s.LastSeq()
	// Whoever is reading a story, or choosing one, is not to have it taken away.
	if s.Repair != 0 && (s.Focus == Story || s.Focus == Repairs) {
		return
	}
	for _, entry := range fresh {
		if entry.Kind != bus.KindRepair && entry.Kind != bus.KindRepairStart ||
			s.playing && entry.Repair == s.Repair || slices.Contains(s.waiting, entry.Repair) {
			continue
		}
		s.waiting = append(s.waiting, entry.Repair)
		s.waiting = s.waiting[max(len(s.waiting)-maxWaiting, 0):]
	}
}

func (s *Scene) advance() {
	if repair := s.RepairNumbered(s.Repair); s.playing && repair != nil {
		for each := pace(repair); s.clock.Sub(s.began) >= each && s.step < len(repair.Steps); s.step++ {
			s.began = s.began.Add(each)
		}
		s.playing = s.step < len(repair.Steps)
	} else {
		s.playing = false
	}
	for !s.playing && len(s.waiting) > 0 && (s.Focus != Story || s.Repair == 0) {
		next := s.waiting[0]
		s.waiting = s.waiting[1:]
		s.start(next)
	}
}

func pace(r *bus.Repair) time.Duration {
	return min(stepTime, storyTime/time.Duration(max(len(r.Steps), 1)))
}

// Play tells a repair from its first step.
func (s *Scene) Play(id int) {
	s.stop()
	s.start(id)
}

func (s *Scene) start(id int) {
	if repair := s.RepairNumbered(id); repair != nil {
		s.tell(id)
		s.playing, s.step, s.began = len(repair.Steps) > 0, 0, s.clock
	}
}

func (s *Scene) stop() { s.playing, s.waiting = false, nil }

// Playing returns the step of Repair that is being played and how much of it is done, from 0 to 1.
func (s *Scene) Playing() (step int, done float64, ok bool) {
	repair := s.RepairNumbered(s.Repair)
	if !s.playing || repair == nil || s.step >= len(repair.Steps) {
		return 0, 0, false
	}
	return s.step, float64(s.clock.Sub(s.began)) / float64(pace(repair)), true
}
