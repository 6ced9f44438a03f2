package plant

import (
	"maps"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// State returns all that is known of the plant now. Nothing in it is changed afterwards.
func (p *Plant) State() bus.State {
	s, settings := p.site, &p.site.Settings
	state := bus.State{
		Version: bus.FormatVersion, Scenario: s.Name, Seed: s.Seed, Strategy: s.Strategy,
		Model: bus.Model{
			Radio: string(s.Radio), MAC: "csma", Ledger: "transmit", Cycle: seconds(settings.Cycle),
			LmaxMS: milliseconds(settings.Lmax), UplinkJ: float64(settings.Uplink), ReserveJ: float64(settings.Reserve),
		},
		Plant:  bus.Size{Nodes: len(s.Nodes) - 1, Links: len(s.Links), Positioned: s.Positioned, RangeM: s.Range},
		Totals: p.totals(), Notes: slices.Clone(s.Notes),
		Flows: make([]bus.Flow, len(s.Flows)), Nodes: make([]bus.Node, len(s.Nodes)-1), Links: make([]bus.Link, len(s.Links)),
		Repairs: append([]bus.Repair{}, p.repairs.done...), OpenRepairs: []bus.Repair{}, Faults: make([]bus.Fault, len(p.effects.all)),
		Alarms: p.alarms.Alarms(), Violations: append([]bus.Violation{}, p.view.violations...), Expectations: []bus.Expectation{},
	}
	if s.SamplePeriod > 0 {
		state.Model.MAC = "csl"
	}
	if s.FullLedger {
		state.Model.Ledger = "full"
	}
	for id := range p.flows {
		state.Flows[id] = p.flowRecord(protocol.FlowID(id))
	}
	for id := range p.addresses() {
		state.Nodes[id-1] = p.nodeRecord(id)
	}
	for link := range s.Links {
		state.Links[link] = p.linkRecord(int32(link))
	}
	for _, id := range p.repairs.open {
		state.OpenRepairs = append(state.OpenRepairs, p.flows[id].repair.told)
	}
	for i, e := range p.effects.all {
		state.Faults[i] = e.record
	}
	return state
}

func (p *Plant) totals() bus.Totals {
	t := bus.Totals{
		Emulated: seconds(p.Now()), Skipped: seconds(p.skipped), LostBy: map[string]int64{},
		ControllerCalls: p.uplink.calls, FirstPlanJ: float64(p.uplink.firstPlan.Joules()), Controller: bus.Up,
	}
	if p.uplink.down {
		t.Controller = bus.Down
	}
	var all latencies
	for id := range p.flows {
		pieces := p.pieces(protocol.FlowID(id))
		t.Pieces.Generated += pieces.Generated
		t.Pieces.Delivered += pieces.Delivered
		t.Pieces.Lost += pieces.Lost
		t.Pieces.Pending += pieces.Pending
		t.Pieces.Late += pieces.Late
		for cause, count := range p.checker.Flow(protocol.FlowID(id)).LostBy {
			t.LostBy[protocol.Act(cause).String()] += count
		}
		all.merge(&p.flows[id].latency)
	}
	maps.DeleteFunc(t.LostBy, func(_ string, count int64) bool { return count == 0 })
	var spent mote.Spent
	for id := range p.addresses() {
		for account, amount := range p.members[id].ledger.Spent {
			spent[account] += amount
		}
		t.Frames += p.frames(id)
	}
	t.Latency, t.Energy = all.summary(), energy(&spent)
	return t
}

func energy(spent *mote.Spent) bus.Energy {
	return bus.Energy{
		Total: float64(spent.Total().Joules()), Data: float64(spent[mote.Data].Joules()), Repair: float64(spent[mote.Repair].Joules()),
		Controller: float64(spent[mote.Controller].Joules()), Idle: float64(spent[mote.Idle].Joules()),
	}
}

func (p *Plant) frames(id protocol.NodeID) int64 {
	return p.medium.Frames(id) + p.members[id].skippedFrames
}

func (p *Plant) pieces(id protocol.FlowID) bus.Pieces {
	f := p.checker.Flow(id)
	return bus.Pieces{Generated: f.Generated, Delivered: f.Delivered, Lost: f.Lost, Pending: f.Pending(), Late: f.Late}
}

func (p *Plant) flowRecord(id protocol.FlowID) bus.Flow {
	f, given := &p.flows[id], &p.site.Flows[id]
	return bus.Flow{
		Name: given.Name, Source: p.name(given.Source), Proxy: p.name(f.proxy), Consumer: p.name(given.Consumer),
		Rate: int(given.Rate), State: f.state, Path: p.site.Names(f.path()),
		Push: p.site.Names(f.legs[0].nodes), Pull: p.site.Names(f.legs[1].nodes),
		RoundTripMS: milliseconds(f.roundTrip), FlowMeter: p.flowMeter(id),
	}
}

func (p *Plant) flowMeter(id protocol.FlowID) bus.FlowMeter {
	l := &p.flows[id].latency
	return bus.FlowMeter{Pieces: p.pieces(id), Latency: l.summary(), RecentMS: milliseconds(l.closed.worst)}
}

func (p *Plant) nodeRecord(id protocol.NodeID) bus.Node {
	m, given := &p.members[id], &p.site.Nodes[id]
	n := bus.Node{
		ID: given.Name, X: given.X, Y: given.Y, Z: given.Z, Proxy: given.Proxy,
		State: bus.Up, Why: m.state.String(), DownAt: seconds(m.downAt), Radio: "listening",
		CapacityJ: float64(p.capacity(id).Joules()), Routes: len(m.table), NodeMeter: p.nodeMeter(id),
	}
	switch {
	case m.state != up:
		n.State, n.Radio = bus.Down, "off"
	case p.site.SamplePeriod > 0:
		n.Radio = "sampling"
	}
	for _, e := range m.table {
		n.Table = append(n.Table, bus.Route{
			Flow: p.site.Flows[e.Leg.Flow()].Name, Leg: e.Leg.String(), Previous: p.name(e.Previous), Next: p.name(e.Next),
			Version: int(e.Version), Rank: uint32(e.Rank), State: e.State.String(),
		})
	}
	return n
}

func (p *Plant) nodeMeter(id protocol.NodeID) bus.NodeMeter {
	m := &p.members[id]
	meter := bus.NodeMeter{
		BatteryJ: float64(m.battery().Joules()), Energy: energy(&m.ledger.Spent), Frames: p.frames(id), Queue: int(m.pieces),
	}
	meter.SpentJ = meter.Energy.Total
	if m.state == up && m.spend > 0 {
		meter.Lifetime = lifetime(m.ledger.Battery.Joules()-p.site.Settings.Reserve, m.spend.Joules(), p.site.Settings.Cycle)
	}
	return meter
}

// lifetime returns, in whole seconds and at least one, how long a charge lasts.
func lifetime(charge, eachCycle hardware.Joules, cycle time.Duration) bus.Seconds {
	return bus.Seconds(max(int64(float64(charge/eachCycle)*cycle.Seconds()), 1))
}

func (p *Plant) linkRecord(link int32) bus.Link {
	given, l := &p.site.Links[link], p.medium.Link(link)
	_, tripped := p.watch.tripped[link]
	return bus.Link{
		A: p.name(given.Ends[0]), B: p.name(given.Ends[1]), PDR: min(given.PDR[0], given.PDR[1]),
		LatencyMS: milliseconds(given.Latency), Loss: l.Loss, SlowMS: milliseconds(l.Slow), Tripped: tripped,
		LinkMeter: p.linkMeter(link),
	}
}

func (p *Plant) linkMeter(link int32) bus.LinkMeter {
	l := p.medium.Link(link)
	return bus.LinkMeter{Frames: l.Frames, Acked: l.Acked}
}
