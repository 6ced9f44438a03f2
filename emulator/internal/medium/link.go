package medium

import (
	"time"

	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// Link is the present condition of a link.
type Link struct {
	// Loss and Slow are what faults add.
	Loss float64
	Slow time.Duration
	// Frames counts unicast transmissions, and Acked those that were acknowledged.
	Frames, Acked int64

	pdr   [2]float64
	gain  float64
	stack time.Duration
	// trace holds the readings still to come.
	trace []site.Reading
	dice  dice
}

func newLinks(s *site.Site) []Link {
	links := make([]Link, len(s.Links))
	for i := range s.Links {
		l := &s.Links[i]
		links[i] = Link{pdr: l.PDR, gain: l.Gain, stack: l.Latency - hardware.HopOnAir, dice: newDice(s.LinkStream("loss", l))}
		if s.Radio == site.Measured && len(l.Trace) > 0 {
			links[i].pdr, links[i].trace = l.Trace[0].PDR, l.Trace[1:]
		}
	}
	return links
}

// Link returns a link by its number.
func (m *Medium) Link(i int32) *Link { return &m.links[i] }

// Delivery returns the chance that a frame crosses in the worse direction, collisions aside.
func (l *Link) Delivery(now time.Duration) float64 {
	l.follow(now)
	return min(l.pdr[0], l.pdr[1]) * (1 - l.Loss)
}

// Certain reports whether every frame will meet the same fate, collisions aside.
func (l *Link) Certain() bool {
	return l.Loss == 1 || l.pdr == [2]float64{} || l.Loss == 0 && l.pdr == [2]float64{1, 1}
}

// Changing reports whether some link's trace has readings still to come.
func (m *Medium) Changing(now time.Duration) bool { return now < m.lastReading }

func (l *Link) follow(now time.Duration) {
	for len(l.trace) > 0 && l.trace[0].At <= now {
		l.pdr, l.trace = l.trace[0].PDR, l.trace[1:]
	}
}

// arrives decides whether a transmission that ends now, from one side of a link, reaches the other.
func (m *Medium) arrives(now time.Duration, l *Link, side uint8, t transmissionID, to protocol.NodeID, bytes int) bool {
	if !m.radios[to].on {
		return false
	}
	l.follow(now)
	if chance := l.pdr[side] * (1 - l.Loss); chance < 1 && l.dice.uniform(now+m.skipped, forLoss+purpose(side)) >= chance {
		return false
	}
	return m.hall == nil || m.hall.decodes(t, to, l, bytes)
}
