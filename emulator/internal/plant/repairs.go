package plant

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// repairs pieces together, from the nodes' notes and tables, how each flow was mended.
// A flow has one open repair at most, however many nodes work on it.
type repairs struct {
	done []bus.Repair
	// open lists the flows that have one, in the order of detection.
	open   []protocol.FlowID
	lastID int
}

type repair struct {
	// told is the record as it was last emitted.
	bus.Repair
	told     bus.Repair
	detected time.Duration
	// menders holds, for each leg, the node that is looking for a better way while the old one works.
	menders [2]protocol.NodeID
	// method is the dearest that has mended anything.
	method protocol.Method
	loop   protocol.Loop
	called bool
	// stalled is set once the nodes have given up, or have taken too long.
	stalled bool
}

// followRepair takes a note that concerns a leg.
func (p *Plant) followRepair(r remark) {
	id, side, at := r.Leg.Flow(), r.Leg&1, r.At+p.skipped
	f := &p.flows[id]
	if r.Kind == protocol.Alerted {
		step := p.tell(r)
		p.emit(at, bus.Event{Kind: bus.KindAlert, Text: step.Text, Step: &step})
	}
	opens := (r.Kind == protocol.Detected || r.Kind == protocol.Alerted) && r.Cause != protocol.Moved
	fresh := f.repair == nil
	switch {
	case fresh && (!opens || f.whole && !slices.Contains(f.legs[side].nodes, r.by)):
		// What becomes of an entry that is on no path is no repair of the flow.
		return
	case fresh:
		p.openRepair(at, id, p.originOf(f, r))
	}
	open := f.repair
	p.mark(open, r)
	p.addStep(open, p.tell(r))
	if fresh || r.Kind == protocol.GaveUp && !open.stalled {
		open.stalled = !fresh
		p.announceRepair(at, open)
	}
	p.touch(id)
}

// mark keeps what a note says of how the repair stands.
func (p *Plant) mark(open *repair, r remark) {
	side := r.Leg & 1
	switch r.Kind {
	case protocol.Detected:
		if r.Cause.Soft() {
			open.menders[side] = r.by
		}
		p.reached(causeBranch(r.Cause))
	case protocol.Alerted:
		open.menders[side] = r.Peer
	case protocol.Abandoned:
		open.menders[side] = protocol.NoNode
	case protocol.Mended:
		open.menders[side] = protocol.NoNode
		open.method, open.loop = max(open.method, r.Method), max(open.loop, r.Loop)
	case protocol.Explored:
		if int(r.Count) > p.site.Settings.TTL {
			p.reached("wide_search")
		}
	case protocol.HandedBack:
		p.reached("hand_back")
	case protocol.Offered:
		p.reached("proxy_offer")
	case protocol.GaveUp:
		p.reached("give_up")
	default:
	}
}

func causeBranch(cause protocol.Cause) string {
	return "cause_" + [...]string{
		"", "tripped", "goodbye", "silent", "refused", "exhausted", "rebooted", "crowded", "degraded", "handover", "late", "moved",
	}[cause]
}

func (p *Plant) openRepair(at time.Duration, id protocol.FlowID, from origin) {
	f := &p.flows[id]
	p.repairs.lastID++
	p.repairs.open = append(p.repairs.open, id)
	f.repair = &repair{detected: at, Repair: bus.Repair{
		ID: p.repairs.lastID, Flow: p.site.Flows[id].Name, Cause: from.text,
		Fault: seconds(min(from.at, at)), Detected: seconds(at), Loop: protocol.NoLoop.String(),
		Old: p.site.Names(f.good), New: []string{},
	}}
	if from.at < at {
		p.addStep(f.repair, bus.Step{T: f.repair.Fault, Kind: "fault", Node: from.alarm.Node, Peer: from.alarm.Peer, Text: from.text})
	}
	p.fireWhenRepairing(id)
}

// originOf returns what lies behind the note that opens a repair.
func (p *Plant) originOf(f *flow, r remark) origin {
	suspect, witness := r.Peer, r.by
	if r.Kind == protocol.Alerted {
		if suspect, witness = r.by, protocol.NoNode; r.Cause == protocol.Tripped {
			suspect, witness = r.Other, r.by
		}
	}
	if f.breach != nil {
		return *f.breach
	}
	if o := p.originAt(suspect, witness); o != nil {
		return *o
	}
	return origin{at: r.At + p.skipped, text: p.reason(r.Cause, suspect, witness)}
}

// originAt returns what is wrong with a node, or with its link to a witness.
func (p *Plant) originAt(suspect, witness protocol.NodeID) *origin {
	if suspect == protocol.NoNode {
		return nil
	}
	m, name := &p.members[suspect], p.name(suspect)
	ofNode := alarm.Subject{Kind: alarm.NodeDown, Node: name}
	drained := p.latestEffect(func(e *effect) bool { return e.drains(suspect) })
	switch {
	case drained != nil && (m.state == up || m.state == flat):
		return &origin{at: drained.at, text: name + " was drained", alarm: ofNode}
	case m.state != up:
		return &origin{at: m.downAt, text: name + " " + m.state.did(), alarm: ofNode}
	case witness == protocol.NoNode:
		return nil
	}
	if edge, linked := p.site.Edge(witness, suspect); linked {
		if e := p.effectOn(edge.Link); e != nil {
			return &origin{at: e.at, text: e.action.String(), effect: e, alarm: alarm.Subject{Kind: alarm.LinkDegraded, Node: p.name(witness), Peer: name}}
		}
	}
	if m.boots > 1 && p.Now()-m.downAt < p.cycles(repairCycles) {
		return &origin{at: m.downAt, text: name + " restarted", alarm: ofNode}
	}
	return nil
}

// reviewRepair ends the flow's repair if the flow is whole again. earlier is the plan that it had.
func (p *Plant) reviewRepair(at time.Duration, id protocol.FlowID, earlier protocol.Version) {
	f := &p.flows[id]
	replanned := earlier != 0 && f.version != earlier
	if f.repair == nil && replanned && f.breach != nil {
		// The controller learnt of the fault from another flow.
		p.openRepair(at, id, *f.breach)
		p.announceRepair(at, f.repair)
	}
	r := f.repair
	if r == nil {
		return
	}
	if replanned {
		r.method, r.loop, r.menders = protocol.Controller, protocol.NoLoop, [2]protocol.NodeID{}
	}
	busy := slices.Contains(f.legs[0].nodes, r.menders[0]) || slices.Contains(f.legs[1].nodes, r.menders[1])
	switch {
	case !f.whole || busy && !r.stalled:
	case r.method != 0:
		p.closeRepair(at, id)
	case r.stalled || at > r.detected:
		p.endRepair(at, id, bus.KindRepairDropped, r.Flow+" keeps its path")
	}
}

func (p *Plant) closeRepair(at time.Duration, id protocol.FlowID) {
	f := &p.flows[id]
	r := f.repair
	r.Restored, r.Method, r.Loop, r.New = seconds(max(at, r.detected)), r.method.String(), r.loop.String(), p.site.Names(f.path())
	text := fmt.Sprintf("%s restored by %s: %s", r.Flow, r.Method, strings.Join(r.New, " "))
	p.addStep(r, bus.Step{T: r.Restored, Kind: "restored", Text: text})
	p.repairs.done = append(p.repairs.done, r.Repair)
	if p.reached(r.Method); r.loop != protocol.NoLoop {
		p.reached(r.Loop + "_loop")
	}
	p.endRepair(at, id, bus.KindRepair, text)
}

func (p *Plant) endRepair(at time.Duration, id protocol.FlowID, kind bus.Kind, text string) {
	record := p.flows[id].repair.Repair
	p.flows[id].repair = nil
	p.repairs.open = slices.DeleteFunc(p.repairs.open, func(open protocol.FlowID) bool { return open == id })
	p.emit(at, bus.Event{Kind: kind, Text: text, Repair: &record})
}

func (p *Plant) announceRepair(at time.Duration, r *repair) {
	text := "repairing " + r.Flow + ": " + r.Cause
	if r.stalled {
		text = r.Flow + " is not repaired yet: " + r.Cause
	}
	record := r.Repair
	record.Steps = slices.Clone(r.Steps)
	r.told = record
	p.emit(at, bus.Event{Kind: bus.KindRepairStart, Text: text, Repair: &record})
}

// ageRepairs marks the repairs that have taken too long.
func (p *Plant) ageRepairs() {
	for _, id := range p.repairs.open {
		f := &p.flows[id]
		if r := f.repair; !r.stalled && p.Now()-r.detected >= p.cycles(repairCycles) {
			if r.stalled = true; !f.whole {
				p.announceRepair(p.Now(), r)
			}
			p.touch(id)
		}
	}
	p.followFlows(p.Now())
}

func (p *Plant) repairOf(leg protocol.Leg) *repair {
	if leg == protocol.NoLeg {
		return nil
	}
	return p.flows[leg.Flow()].repair
}

// countMessages adds an answer's control frames to their flows' repairs.
func (p *Plant) countMessages(a *mote.Answer) {
	bytes := a.Bytes
	for _, f := range a.Frames {
		kind, leg := protocol.Header(hardware.Frame(bytes[:f.Size]).Payload())
		bytes = bytes[f.Size:]
		if r := p.repairOf(leg); r != nil && !kind.IsData() && !a.Off {
			r.Messages++
		}
	}
}

func (p *Plant) bill(leg protocol.Leg, cost hardware.Joules) {
	if r := p.repairOf(leg); r != nil {
		r.EnergyJ = float64((mote.ToNanojoules(hardware.Joules(r.EnergyJ)) + mote.ToNanojoules(cost)).Joules())
	}
}

// billExchange shares an exchange with the controller among the flows that it calls for,
// or if it answers a poll, among all that are waiting for a plan.
func (p *Plant) billExchange(calls []protocol.Call) {
	var payers []protocol.FlowID
	for _, id := range p.repairs.open {
		r := p.flows[id].repair
		calling := slices.ContainsFunc(calls, func(c protocol.Call) bool { return c.Flow == id })
		if r.called = r.called || calling; calling || len(calls) == 0 && r.called && !r.stalled {
			payers = append(payers, id)
		}
	}
	for _, id := range payers {
		p.flows[id].repair.Messages++
		p.bill(id.Push(), p.site.Settings.Uplink/hardware.Joules(len(payers)))
	}
}
