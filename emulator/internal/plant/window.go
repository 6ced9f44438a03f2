package plant

import (
	"time"

	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/medium"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// No status sent in a window may reach the controller within it.
const longestWindow = hardware.UplinkLatency

// window gathers the steps of the motes that have work before its horizon.
type window struct {
	horizon time.Duration
	// calls keeps its spare elements beyond its length.
	calls []*Call
	// deferring lists the members that have had inputs deferred since the last tick.
	deferring []protocol.NodeID
}

// runWindow plays the medium and the motes' timers up to the horizon, and steps the motes that
// this wakes. If none has woken by until, it stops there.
func (p *Plant) runWindow(barrier, until time.Duration) {
	w := &p.window
	w.horizon = barrier
	for {
		onAir, wake := p.medium.Next(), p.wakes.Next()
		next := min(onAir, wake)
		if next >= until && len(w.calls) == 0 {
			p.clock = min(barrier, until)
			p.probeBefore(p.Now())
			return
		}
		switch {
		case next >= w.horizon:
			p.clock = w.horizon
			// A probe within the window gets the books at the nearer end of it.
			p.probeBefore(p.Now() - longestWindow/2)
			p.stepNow()
			p.probeBefore(p.Now())
			return
		case onAir < wake:
			p.medium.Step()
		default:
			p.ring(wake)
		}
	}
}

// ring takes the earliest of the motes' timers. Most timers are put off many times before they are
// due, so the queue is corrected only when it comes to one.
func (p *Plant) ring(at time.Duration) {
	id := p.wakes.First()
	m := &p.members[id]
	p.wakes.Pop()
	if m.queued != at {
		return
	}
	if m.queued = protocol.Never; m.wake <= at {
		p.activate(id, at)
	} else {
		p.setWake(id, m, m.wake)
	}
}

func (p *Plant) setWake(id protocol.NodeID, m *member, at time.Duration) {
	if m.wake = at; at < m.queued {
		m.queued = at
		p.wakes.Push(at, id)
	}
}

// activate returns the mote's step in this window, which it joins at that moment if it has none.
func (p *Plant) activate(id protocol.NodeID, at time.Duration) *mote.Step {
	m, w := &p.members[id], &p.window
	w.horizon = min(w.horizon, at+min(p.medium.LookAhead(id, at), longestWindow))
	if m.call != nil {
		return &m.call.Step
	}
	if n := len(w.calls); n < cap(w.calls) && w.calls[:n+1][n] != nil {
		w.calls = w.calls[:n+1]
	} else {
		w.calls = append(w.calls, new(Call))
	}
	m.call = w.calls[len(w.calls)-1]
	m.call.Node, m.call.Fate = id, Running
	step := &m.call.Step
	step.Reset()
	step.Inputs = append(step.Inputs, m.deferred...)
	m.deferred = m.deferred[:0]
	return step
}

// stepNow steps the active motes up to the clock, and takes in their answers.
func (p *Plant) stepNow() {
	for _, call := range p.window.calls {
		call.Step.Until = p.clock
	}
	p.step()
}

func (p *Plant) step() {
	calls := p.window.calls
	p.window.calls = calls[:0]
	for _, call := range calls {
		p.members[call.Node].call = nil
	}
	if len(calls) > 0 && p.err == nil {
		if p.err = p.host.Step(calls); p.err == nil {
			p.absorb(calls)
		}
	}
}

// catchUp steps one mote to the present, so that its books are exact.
func (p *Plant) catchUp(id protocol.NodeID) {
	if p.members[id].state == up {
		p.activate(id, p.clock)
		p.stepNow()
	}
}

// collectDeferred steps every mote whose books are behind.
func (p *Plant) collectDeferred() {
	for _, id := range p.window.deferring {
		m := &p.members[id]
		if m.deferring = false; m.state == up && len(m.deferred) > 0 {
			p.activate(id, p.clock)
		}
	}
	p.window.deferring = p.window.deferring[:0]
	if p.tariff.Full {
		p.activateAll()
	}
	p.stepNow()
}

func (p *Plant) activateAll() {
	for id := range p.addresses() {
		if p.members[id].state == up {
			p.activate(id, p.clock)
		}
	}
}

// radios turns what the medium does into the motes' inputs.
type radios struct{ *Plant }

func (p radios) Received(at time.Duration, by protocol.NodeID, frame hardware.Frame) {
	step := p.activate(by, at)
	step.Inputs = append(step.Inputs, mote.Input{Kind: mote.Received, At: at, Size: uint8(len(frame))})
	step.Bytes = append(step.Bytes, frame...)
	kind, leg := protocol.Header(frame.Payload())
	if !kind.IsData() {
		p.bill(leg, p.tariff.Reception(frame))
	}
	// A broadcast may be slower over one link than its sender's last moments.
	if sender := protocol.NodeID(frame.Source()); frame.Destination() != hardware.BroadcastAddress {
		p.checker.Heard(sender, p.members[sender].state == up)
	}
}

func (p radios) Finished(at time.Duration, by protocol.NodeID, frame hardware.Frame, report *medium.Report) {
	m := &p.members[by]
	if kind, leg := protocol.Header(frame.Payload()); !kind.IsData() && report.Tries > 0 {
		m.controlFrames += int64(report.Tries)
		p.bill(leg, p.tariff.Frame(report.Transmit, report.Listen))
	}
	if p.options.Hop != nil && report.Acked {
		p.options.Hop(report.Hop)
	}
	input := mote.Input{Kind: mote.Sent, At: at, Transmit: report.Transmit, Listen: report.Listen, Outcome: report.Outcome}
	uneventful := report.Quiet && report.Tries == 1 && (report.Acked || frame.Destination() == hardware.BroadcastAddress)
	switch {
	case m.state == up && (m.call != nil || !uneventful):
		step := p.activate(by, at)
		step.Inputs = append(step.Inputs, input)
	case m.state == up || m.state == hung:
		m.deferred = append(m.deferred, input)
		if !m.deferring {
			m.deferring = true
			p.window.deferring = append(p.window.deferring, by)
		}
	}
}
