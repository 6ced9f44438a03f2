package plant

import (
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// condition says whether a node is up, or else how it went down.
type condition uint8

const (
	up condition = iota
	crashed
	hung
	flat
	disconnected
	// restarted lasts no time.
	restarted
)

func (c condition) String() string {
	return [...]string{"", "crashed", "hung", "flat", "disconnected", "restarted"}[c]
}

// did says what a node did that came into this condition.
func (c condition) did() string {
	return [...]string{"is up", "crashed", "hung", "ran flat", "disconnected", "restarted"}[c]
}

// member is what the plant knows of one node: what its mote has said, and what outlives a restart.
type member struct {
	state condition
	// deferring is set while the member is in the window's list, and low while its alarm is.
	deferring, low bool
	pieces         int32
	// call is its step in the open window, and deferred the inputs that can wait for the next.
	call     *Call
	deferred []mote.Input
	// wake is its next timer, and queued the moment under which the plant's queue holds it.
	wake, queued time.Duration

	ledger mote.Ledger
	// charge is what the ledger must add up to.
	charge, lowLevel mote.Nanojoules
	flash            []protocol.Saved

	table []protocol.Entry
	spend mote.Nanojoules
	boots int
	// parting is why it said that it would disconnect.
	parting protocol.Cause
	downAt  time.Duration
	// controlFrames is a part of the medium's count, and skippedFrames what fast-forward adds to it.
	controlFrames, skippedFrames int64

	// While it is hung: the step that its process has yet to answer, the pieces in that step,
	// and the battery that it was given meanwhile.
	stalled  *mote.Step
	stranded []protocol.Custody
	refill   *mote.Nanojoules
}

func (m *member) save(saved protocol.Saved) {
	for i := range m.flash {
		if m.flash[i].Leg == saved.Leg {
			m.flash[i] = saved
			return
		}
	}
	m.flash = append(m.flash, saved)
}

func (m *member) battery() mote.Nanojoules {
	if m.refill != nil {
		return *m.refill
	}
	return m.ledger.Battery
}

func (m *member) setBattery(battery mote.Nanojoules) {
	m.ledger.Battery, m.charge, m.refill = battery, battery+m.ledger.Spent.Total(), nil
}

func (p *Plant) capacity(id protocol.NodeID) mote.Nanojoules {
	return mote.ToNanojoules(p.site.Nodes[id].Battery)
}

func (p *Plant) reserve() mote.Nanojoules { return mote.ToNanojoules(p.site.Settings.Reserve) }

func (p *Plant) installMembers() {
	for id := range p.addresses() {
		m := &p.members[id]
		m.setBattery(p.capacity(id))
		m.queued, m.lowLevel = protocol.Never, mote.Nanojoules(lowShare*float64(m.charge))
	}
}

// start gives a node a fresh mote, which joins the open window.
func (p *Plant) start(id protocol.NodeID) {
	m := &p.members[id]
	image := &mote.Image{
		Config: p.configs[id], Tariff: p.tariff, At: p.clock, Boots: m.boots, Flash: slices.Clone(m.flash), Ledger: m.ledger,
	}
	m.boots++
	m.spend = mote.ToNanojoules(p.site.Settings.Prices.Idle)
	p.fail(p.host.Boot(id, image))
	p.medium.Switch(p.clock, id, true)
	p.activate(id, p.clock)
}

// boot restarts a node that is down, if its battery allows.
func (p *Plant) boot(id protocol.NodeID) {
	if p.members[id].ledger.Battery <= p.reserve() {
		p.halt(id, flat)
		return
	}
	p.setCondition(id, up)
	p.start(id)
	p.stepNow()
}

// halt ends a node's mote, if it has one, and with it all that its RAM held.
func (p *Plant) halt(id protocol.NodeID, why condition) {
	m := &p.members[id]
	if m.state == up || m.state == hung {
		p.host.Halt(id)
	}
	m.setBattery(m.battery())
	was := m.state
	m.state = why
	p.medium.Switch(p.clock, id, false)
	m.state = was
	m.deferred, m.stalled, m.stranded, m.wake = nil, nil, nil, protocol.Never
	m.pieces, m.spend, m.parting = 0, 0, 0
	p.checker.Wipe(id)
	p.checker.Settle()
	p.setTable(p.Now(), id, nil)
	p.setCondition(id, why)
	for _, e := range p.site.Nodes[id].Edges {
		p.setTripped(p.Now(), id, e.Peer, 0)
	}
}

// wentOff ends a mote that has disconnected or run flat.
func (p *Plant) wentOff(id protocol.NodeID) {
	switch m := &p.members[id]; {
	case m.state != up:
	case m.ledger.Battery > 0 && m.parting == protocol.Tripped:
		p.halt(id, disconnected)
	case m.ledger.Battery > p.reserve():
		// It was recharged while it said goodbye.
		p.halt(id, flat)
		p.boot(id)
	default:
		p.watchBattery(id)
		p.halt(id, flat)
	}
}

func (p *Plant) hang(id protocol.NodeID) {
	m := &p.members[id]
	p.setCondition(id, hung)
	p.medium.Switch(p.clock, id, false)
	m.wake = protocol.Never
}

func (p *Plant) resume(id protocol.NodeID) {
	m := &p.members[id]
	p.setCondition(id, up)
	p.medium.Switch(p.clock, id, true)
	if m.stalled != nil {
		p.repeatStalled(id)
	}
	if m.state == up {
		step := p.activate(id, p.clock)
		step.Inputs = append(step.Inputs, mote.Input{Kind: mote.Resumed, At: p.clock})
		p.stepNow()
	}
	if m.refill != nil {
		p.refill(id, *m.refill)
	}
}

// repeatStalled gives a process that has continued the step that it was stopped in.
func (p *Plant) repeatStalled(id protocol.NodeID) {
	m := &p.members[id]
	for _, custody := range m.stranded {
		custody.Act = protocol.Released
		p.checker.Custody(id, custody)
	}
	later := m.deferred
	m.deferred = nil
	*p.activate(id, p.clock) = *m.stalled
	m.deferred, m.stalled, m.stranded = later, nil, nil
	p.step()
}

// refill sets a node's battery.
func (p *Plant) refill(id protocol.NodeID, battery mote.Nanojoules) {
	p.catchUp(id)
	m := &p.members[id]
	if m.state == hung {
		m.refill = &battery
	} else {
		m.setBattery(battery)
	}
	p.disturb()
	p.watchBattery(id)
	p.emitNode(p.Now(), bus.KindNode, id, "")
	switch {
	case m.state == up:
		step := p.activate(id, p.clock)
		step.Inputs = append(step.Inputs, mote.Input{Kind: mote.Refilled, At: p.clock, Battery: battery})
		p.stepNow()
	case m.state == flat && battery > p.reserve():
		p.boot(id)
	}
}

func (p *Plant) setCondition(id protocol.NodeID, state condition) {
	m, name := &p.members[id], p.name(id)
	if m.state == state {
		return
	}
	if m.state == up {
		m.downAt = p.Now()
	}
	m.state = state
	p.disturb()
	p.shake()
	p.emitNode(p.Now(), bus.KindNode, id, name+" "+state.did())
	subject := alarm.Subject{Kind: alarm.NodeDown, Node: name}
	switch state {
	case up:
		p.alarms.Clear(p.Now(), subject)
	case flat:
		p.alarms.Set(p.Now(), subject, name+" "+state.did(), alarm.Subject{Kind: alarm.BatteryLow, Node: name})
	default:
		p.alarms.Set(p.Now(), subject, name+" "+state.did(), alarm.Subject{})
	}
	for _, e := range m.table {
		p.touch(e.Leg.Flow())
	}
	p.followFlows(p.Now())
}

// entry returns a node's entry for a leg, or nil if it has none or is down.
func (p *Plant) entry(id protocol.NodeID, leg protocol.Leg) *protocol.Entry {
	if m := &p.members[id]; m.state == up {
		for i := range m.table {
			if m.table[i].Leg == leg {
				return &m.table[i]
			}
		}
	}
	return nil
}

// setTable replaces the mirror of a node's table, and touches the flows whose entries differ.
func (p *Plant) setTable(at time.Duration, id protocol.NodeID, table []protocol.Entry) {
	m := &p.members[id]
	old := m.table
	m.table = table
	changed := false
	for _, pair := range [...][2][]protocol.Entry{{old, table}, {table, old}} {
		for _, e := range pair[0] {
			if !slices.ContainsFunc(pair[1], func(other protocol.Entry) bool { return sameRoute(&e, &other) }) {
				p.touch(e.Leg.Flow())
				changed = true
			}
		}
	}
	if changed {
		p.emitNode(at, bus.KindRoutes, id, "")
	}
}

func sameRoute(a, b *protocol.Entry) bool {
	return a.Leg == b.Leg && a.Version == b.Version && a.Rank == b.Rank && a.State == b.State &&
		a.Previous == b.Previous && a.Next == b.Next
}
