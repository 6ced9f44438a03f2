// Package medium plays out one hop: the sender's stack delay, carrier sense, the frame, address
// filtering, the acknowledgement and retries. A frame wakes only its sender and those it is for.
package medium

import (
	"math"
	"slices"
	"time"

	"meshmend/emulator/internal/agenda"
	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// Listener hears what the medium does. A frame is valid only during the call.
type Listener interface {
	Received(at time.Duration, by protocol.NodeID, frame hardware.Frame)
	Finished(at time.Duration, by protocol.NodeID, frame hardware.Frame, report *Report)
}

// Report is what became of a frame, and how long the sender's radio worked on it.
type Report struct {
	protocol.Outcome
	Transmit, Listen time.Duration
	// Hop, for a frame that was acknowledged, is the time from its submission to its arrival.
	Hop time.Duration
	// Quiet is as the frame was submitted.
	Quiet bool
}

// Medium is the air and every node's radio.
type Medium struct {
	site     *site.Site
	listener Listener
	// onAir, if set, gets each frame and acknowledgement at the moment that it ends.
	onAir  func(at time.Duration, frame []byte)
	radios []radio
	links  []Link
	events agenda.Queue
	// hall is nil unless frames can collide.
	hall *hall
	// delayed holds, in order of time, broadcasts on their way over links slower than the sender's fastest.
	delayed []delivery
	// lastReading is when the longest trace ends.
	lastReading time.Duration
	skipped     time.Duration
}

type delivery struct {
	at    time.Duration
	to    protocol.NodeID
	frame hardware.Frame
}

// New returns a medium whose radios are all off.
func New(s *site.Site, listener Listener, onAir func(time.Duration, []byte)) *Medium {
	m := &Medium{site: s, listener: listener, onAir: onAir, radios: make([]radio, len(s.Nodes)), links: newLinks(s)}
	if s.Radio == site.Factory {
		m.hall = newHall(s)
	}
	for i := range m.links {
		if trace := m.links[i].trace; len(trace) > 0 {
			m.lastReading = max(m.lastReading, trace[len(trace)-1].At)
		}
	}
	for id, n := range s.Nodes {
		r := &m.radios[id]
		r.at, r.dice = protocol.Never, newDice(s.Stream("radio", n.Name))
		r.fastest = hardware.HopLatency - hardware.HopOnAir
		for i, e := range n.Edges {
			if stack := m.links[e.Link].stack; i == 0 || stack < r.fastest {
				r.fastest = stack
			}
		}
		r.wakePhase = time.Duration(r.dice.uniform(0, forPhase) * float64(s.SamplePeriod)).Truncate(time.Microsecond)
	}
	return m
}

// radio is one node's transmit queue, and the progress of the frame at its head.
type radio struct {
	on    bool
	phase phase
	// backoffs counts the times that the channel was busy in this try.
	backoffs uint8
	// at is when the phase ends, and began when the radio turned to this try.
	at, began time.Duration
	report    Report
	frames    int64

	// queue is a ring whose size is a power of two.
	queue      []queued
	head, tail uint32

	// fastest is the least mean stack delay of its links.
	fastest   time.Duration
	wakePhase time.Duration
	dice      dice
}

type queued struct {
	// handed is when the stack got the frame, and ready when it is done with it.
	handed, ready time.Duration
	// edge is the link to the addressee. Its peer is NoNode where there is none.
	edge  site.Edge
	quiet bool
	size  uint8
	data  [hardware.MaxFrameBytes]byte
}

func (q *queued) frame() hardware.Frame { return q.data[:q.size] }

func (r *radio) slot(i uint32) *queued { return &r.queue[i&uint32(len(r.queue)-1)] }

// stackDelay returns how long the stack takes over a frame that it is handed at that moment.
func (m *Medium) stackDelay(r *radio, at, mean time.Duration) time.Duration {
	const spread = hardware.StackFactorMax - hardware.StackFactorMin
	factor := hardware.StackFactorMin + spread*math.Sqrt(r.dice.uniform(at+m.skipped, forStack))
	return time.Duration(factor*float64(mean)*1e-3) * time.Microsecond
}

// LookAhead returns how long, at the least, a frame handed over at that moment takes to reach the air.
func (m *Medium) LookAhead(id protocol.NodeID, at time.Duration) time.Duration {
	r := &m.radios[id]
	return m.stackDelay(r, at, r.fastest)
}

// Skip tells the medium of time that fast-forward has left out.
func (m *Medium) Skip(d time.Duration) { m.skipped += d }

// Submit takes a frame that a node handed to its stack at a moment no later than now.
// The stack delays of successive frames overlap, but the frames keep their order.
func (m *Medium) Submit(now, at time.Duration, id protocol.NodeID, frame hardware.Frame, quiet bool) {
	r := &m.radios[id]
	if r.head == r.tail {
		r.head, r.tail = 0, 0
	}
	if int(r.tail-r.head) == len(r.queue) {
		old := *r
		r.queue = make([]queued, max(2, 2*len(old.queue)))
		for i := r.head; i != r.tail; i++ {
			*r.slot(i) = *old.slot(i)
		}
	}
	q := r.slot(r.tail)
	r.tail++
	q.handed, q.quiet, q.size = at, quiet, uint8(copy(q.data[:], frame))
	var linked bool
	if q.edge, linked = m.site.Edge(id, protocol.NodeID(frame.Destination())); linked {
		l := &m.links[q.edge.Link]
		q.ready = max(now, at+m.stackDelay(r, at, l.stack)+l.Slow)
	} else {
		q.ready = max(now, at+m.stackDelay(r, at, r.fastest))
	}
	if r.tail-r.head == 1 {
		r.report = Report{Quiet: quiet}
		m.beginTry(r, q.ready, false)
		m.events.Push(r.at, id)
	}
}

// Switch turns a radio on or off. Off, it gives up every frame that it holds.
func (m *Medium) Switch(now time.Duration, id protocol.NodeID, on bool) {
	r := &m.radios[id]
	if r.on = on; on {
		return
	}
	for r.at = protocol.Never; r.head != r.tail; r.head++ {
		m.listener.Finished(now, id, r.slot(r.head).frame(), &r.report)
		r.report = Report{}
	}
}

// Frames counts a node's transmissions, retries included and acknowledgements not.
func (m *Medium) Frames(id protocol.NodeID) int64 { return m.radios[id].frames }

// Next returns when Step must next be called.
func (m *Medium) Next() time.Duration { return m.events.Next() }

// Step plays the earliest event.
func (m *Medium) Step() {
	now, id := m.events.Next(), m.events.First()
	r := &m.radios[id]
	switch {
	case id == protocol.NoNode:
		m.events.Pop()
		d := m.delayed[0]
		if m.delayed = m.delayed[1:]; m.radios[d.to].on {
			m.listener.Received(now, d.to, d.frame)
		}
		return
	case r.at != now: // The radio has been off since.
		m.events.Pop()
		return
	case r.phase == sensing:
		m.sense(now, id, r)
	case r.phase == sending:
		m.endFrame(now, id, r)
	default:
		m.endWait(now, id, r)
	}
	if r.at == protocol.Never {
		m.events.Pop()
	} else {
		m.events.Postpone(r.at)
	}
}

func (m *Medium) deliverLater(at time.Duration, to protocol.NodeID, frame hardware.Frame) {
	i := len(m.delayed)
	for i > 0 && m.delayed[i-1].at > at {
		i--
	}
	m.delayed = slices.Insert(m.delayed, i, delivery{at, to, slices.Clone(frame)})
	m.events.Push(at, protocol.NoNode)
}
