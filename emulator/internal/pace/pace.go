// Package pace ties emulated time to the wall clock. It decides only when the plant advances,
// never what happens in it.
package pace

import "time"

const (
	// frame is how much wall time one stride covers, at speeds that are low enough.
	frame = 50 * time.Millisecond
	// nap is the least that is worth sleeping. At high speeds several strides follow each nap.
	nap = 20 * time.Millisecond
	// arrears is the most wall time that is made up for. A plant that is further behind,
	// or was suspended, carries on from where it is rather than race.
	arrears = time.Second
)

// Pacer says how long to wait before each stride. The zero value never waits.
type Pacer struct {
	speed float64
	// Emulated time was at emulated when the wall clock read wall.
	wall     time.Time
	emulated time.Duration
}

// New returns a pacer for so many emulated seconds a second, or for full speed with zero.
func New(speed float64, wall time.Time, emulated time.Duration) Pacer {
	return Pacer{speed, wall, emulated}
}

// Stride returns how far to advance at a time, which is at most longest.
func (p *Pacer) Stride(longest time.Duration) time.Duration {
	if p.speed == 0 {
		return longest
	}
	return min(max(time.Duration(p.speed*float64(frame)).Round(time.Millisecond), time.Millisecond), longest)
}

// Wait returns how long to wait, from now, before emulated time may reach until.
func (p *Pacer) Wait(now time.Time, until time.Duration) time.Duration {
	if p.speed == 0 {
		return 0
	}
	early := time.Duration(float64(until-p.emulated)/p.speed) - now.Sub(p.wall)
	switch {
	case early > 0:
		return max(early, nap)
	case early < -arrears:
		p.wall, p.emulated = now, until
	}
	return 0
}
