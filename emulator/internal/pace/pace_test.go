package pace

import (
	"testing"
	"time"
)

// play runs strides that take no time for a wall-clock span, and returns the emulated time reached.
func play(p *Pacer, start time.Time, from, span time.Duration) time.Duration {
	for now := start; now.Sub(start) <= span; {
		until := from + p.Stride(250*time.Millisecond)
		if wait := p.Wait(now, until); wait > 0 {
			now = now.Add(wait)
		} else {
			from = until
		}
	}
	return from
}

func TestHoldsItsSpeed(t *testing.T) {
	var start time.Time
	for _, speed := range []float64{0.001, 0.25, 1, 7, 1000} {
		p := New(speed, start, time.Hour)
		got := (play(&p, start, time.Hour, 100*time.Second) - time.Hour).Seconds() / 100
		if got > speed || got < 0.99*speed {
			t.Errorf("asked for %g, and ran at %g", speed, got)
		}
	}
}

func TestDoesNotRaceAfterASuspension(t *testing.T) {
	var start time.Time
	p := New(1, start, 0)
	if got := play(&p, start.Add(time.Hour), 0, time.Second); got > time.Second+frame {
		t.Errorf("ran %v in the second after waking", got)
	}
}

func TestMakesUpAShortDelay(t *testing.T) {
	var start time.Time
	p := New(1, start, 0)
	if got := play(&p, start.Add(500*time.Millisecond), 0, 0); got != 500*time.Millisecond {
		t.Errorf("caught up to %v", got)
	}
}
