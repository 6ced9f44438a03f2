package alarm

import (
	"slices"
	"sort"
	"time"
)

// timer is the end of a delay, a grace or a shelf.
type timer struct {
	ring func(at time.Duration)
	at   time.Duration
	set  bool
}

func (t *timer) running() bool { return t.set }

// timers holds those that run, soonest first, and on a tie in the order of their starting.
type timers []*timer

func (q *timers) start(t *timer, at time.Duration) {
	q.stop(t)
	t.at, t.set = at, true
	*q = slices.Insert(*q, sort.Search(len(*q), func(i int) bool { return (*q)[i].at > at }), t)
}

func (q *timers) stop(t *timer) {
	if t.set {
		i := slices.Index(*q, t)
		*q, t.set = slices.Delete(*q, i, i+1), false
	}
}

func (q *timers) next() (time.Duration, bool) {
	if len(*q) == 0 {
		return 0, false
	}
	return (*q)[0].at, true
}

func (q *timers) ringUntil(now time.Duration) {
	for len(*q) > 0 && (*q)[0].at <= now {
		t := (*q)[0]
		*q, t.set = (*q)[1:], false
		t.ring(t.at)
	}
}
