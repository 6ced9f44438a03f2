package plant

import (
	"cmp"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// remark is a note and the node that made it.
type remark struct {
	protocol.Note
	by protocol.NodeID
}

// absorb takes in the answers of one window. Nearly all hold nothing but traffic.
func (p *Plant) absorb(calls []*Call) {
	eventful := false
	for i, call := range calls {
		p.prefetch(calls[i:])
		a := &call.Answer
		if call.Fate == Running {
			eventful = p.book(call.Node, a) || eventful
		}
		if call.Fate != Running || a.Off {
			p.strand(call)
			eventful = true
		}
	}
	p.checker.Settle()
	if eventful {
		p.absorbNews(calls)
	}
}

// book takes in the traffic of an answer, and reports whether there is more to it.
func (p *Plant) book(id protocol.NodeID, a *mote.Answer) bool {
	m := &p.members[id]
	p.checker.Answer(id, a, m.charge)
	m.ledger, m.pieces = a.Ledger, int32(a.Pieces)
	if m.ledger.Battery < m.lowLevel && !m.low {
		p.watch.batteries = true
	}
	for _, saved := range a.Flash {
		m.save(saved)
	}
	for _, access := range a.Accesses {
		p.flows[access.Flow].latency.add(access.Latency, p.site.Settings.Lmax)
	}
	mending := false
	if !a.Off {
		for bytes, i := a.Bytes, 0; i < len(a.Frames); i++ {
			f := &a.Frames[i]
			frame := hardware.Frame(bytes[:f.Size])
			bytes = bytes[f.Size:]
			p.medium.Submit(p.clock, f.At, id, frame, f.Quiet)
			mending = mending || !protocol.Kind(frame.Payload()[0]).IsData()
		}
		p.setWake(id, m, max(a.Wake, p.clock))
	}
	return mending || a.TableChanged || len(a.Notes) > 0 || len(a.Statuses) > 0
}

// strand books the pieces that a radio acknowledged but its mote never got to, as held by that mote.
func (p *Plant) strand(call *Call) {
	m, taken := &p.members[call.Node], call.Answer.Taken
	if call.Fate != Running {
		taken = 0
	}
	bytes := call.Step.Bytes
	for i, input := range call.Step.Inputs {
		if input.Kind != mote.Received {
			continue
		}
		frame := hardware.Frame(bytes[:input.Size])
		if bytes = bytes[input.Size:]; i >= taken {
			m.stranded = protocol.AppendCustody(m.stranded, frame.Payload(), protocol.Taken)
		}
	}
	for _, custody := range m.stranded {
		p.checker.Custody(call.Node, custody)
	}
	if call.Fate == Stopped {
		step := call.Step
		m.stalled, call.Step = &step, mote.Step{}
	}
}

func (p *Plant) absorbNews(calls []*Call) {
	var remarks []remark
	var incidents []Incident
	var off []protocol.NodeID
	answered := make([]*Call, 0, len(calls))
	for _, call := range calls {
		if call.Fate != Running {
			incidents = append(incidents, Incident{call.Node, call.Fate})
			continue
		}
		answered = append(answered, call)
		for _, note := range call.Answer.Notes {
			remarks = append(remarks, remark{note, call.Node})
		}
		if call.Answer.Off {
			off = append(off, call.Node)
		}
	}
	slices.SortStableFunc(remarks, func(a, b remark) int { return cmp.Compare(a.At, b.At) })
	var last time.Duration
	for _, r := range remarks {
		p.takeRemark(r)
		last = r.At
	}
	for _, call := range answered {
		p.countMessages(&call.Answer)
		for _, status := range call.Answer.Statuses {
			p.sendStatus(call.Node, status)
		}
	}
	p.followFlows(max(last, p.takeTables(answered)) + p.skipped)
	// From here on, motes may be stepped again, which overwrites the calls.
	for _, id := range off {
		p.wentOff(id)
	}
	for _, incident := range incidents {
		p.befall(incident)
	}
}

func (p *Plant) takeRemark(r remark) {
	switch r.Kind {
	case protocol.LinkLeft:
		p.setTripped(r.At+p.skipped, r.by, r.Peer, r.Cause)
	case protocol.LinkReturned:
		p.setTripped(r.At+p.skipped, r.by, r.Peer, 0)
	case protocol.Disconnecting:
		p.members[r.by].parting = r.Cause
	case protocol.Relieved:
		p.reached("relief")
		p.notice(r, "moves off "+p.name(r.Peer)+", to spare its battery")
	case protocol.Stopped:
		p.reached("parking")
		p.notice(r, "is stopped, as the other end of its flow is out of reach")
	case protocol.Announced:
		p.reached("rejoin")
	case protocol.Expired:
		p.reached("expiry")
	default:
		p.followRepair(r)
	}
}

// notice tells of what has become of a note's leg.
func (p *Plant) notice(r remark, text string) {
	p.emit(r.At+p.skipped, bus.Event{Kind: bus.KindNotice, Text: p.legName(r.Leg) + " " + text})
}

// takeTables mirrors the route tables that have changed, and returns when the last did.
func (p *Plant) takeTables(calls []*Call) (last time.Duration) {
	calls = slices.DeleteFunc(calls, func(call *Call) bool { return !call.Answer.TableChanged })
	slices.SortStableFunc(calls, func(a, b *Call) int { return cmp.Compare(a.Answer.TableAt, b.Answer.TableAt) })
	for _, call := range calls {
		a := &call.Answer
		p.members[call.Node].spend, last = a.Spend, a.TableAt
		p.setTable(a.TableAt+p.skipped, call.Node, slices.Clone(a.Table))
	}
	for _, call := range calls {
		for _, e := range call.Answer.Table {
			if p.flows[e.Leg.Flow()].touched {
				p.checker.Loops(call.Node, e.Leg, p.entry)
			}
		}
	}
	return last
}
