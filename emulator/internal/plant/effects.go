package plant

import (
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/fault"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// effects holds the faults that have fired. Several may weigh on one node or link at once, and it
// recovers only when the last is lifted.
type effects struct {
	all, active []*effect
	onLink      map[int32][]*effect
	lastOnLink  map[int32]*effect
}

// effect is one firing of a fault.
type effect struct {
	record bus.Fault
	// action names its targets by id.
	action fault.Action
	at     time.Duration
	nodes  []protocol.NodeID
	links  []int32
	// taken is what a drain took from the battery.
	taken mote.Nanojoules
	// alarm is that of the first link that it degraded, under which the others are folded.
	alarm alarm.Subject
}

func (e *effect) is(verb fault.Verb, id protocol.NodeID) bool {
	return e.action.Verb == verb && e.nodes[0] == id
}

func (e *effect) drains(id protocol.NodeID) bool { return e.is(fault.Drain, id) }

// stops reports whether the effect is that of stopping the node's process.
func (e *effect) stops(id protocol.NodeID) bool {
	return e.is(fault.Hang, id) && e.record.Origin == fromProcess
}

// undo returns the action that ends the effect.
func (e *effect) undo() fault.Action {
	switch e.action.Verb {
	case fault.Crash:
		return fault.Action{Verb: fault.Restart, Targets: e.action.Targets}
	case fault.Hang:
		return fault.Action{Verb: fault.Resume, Targets: e.action.Targets}
	case fault.Drain:
		return fault.Action{Verb: fault.Recharge, Targets: e.action.Targets}
	case fault.ControllerDown:
		return fault.Action{Verb: fault.ControllerUp}
	default:
		return fault.Action{Verb: fault.Undo, Fault: e.record.ID}
	}
}

func (p *Plant) latestEffect(matches func(*effect) bool) *effect {
	for _, e := range slices.Backward(p.effects.active) {
		if matches(e) {
			return e
		}
	}
	return nil
}

// effectOn returns the latest effect on a link, or one that has ended so lately that the nodes may
// only now be reacting to it.
func (p *Plant) effectOn(link int32) *effect {
	if on := p.effects.onLink[link]; len(on) > 0 {
		return on[len(on)-1]
	}
	if e := p.effects.lastOnLink[link]; e != nil && seconds(p.Now()-p.cycles(2)) <= e.record.Ended {
		return e
	}
	return nil
}

func (p *Plant) fire(o *order) (bus.Fault, error) {
	e, err := p.aim(o)
	if err != nil {
		return bus.Fault{}, err
	}
	if o.origin != fromProcess && (o.Verb == fault.Crash || o.Verb == fault.Hang || o.Verb == fault.Restart) {
		p.catchUp(e.nodes[0])
	}
	p.script.firings[o.line]++
	p.effects.all = append(p.effects.all, e)
	e.record.ID = len(p.effects.all)
	// Only a node that runs can hang.
	if o.Verb.Undoable() && (o.Verb != fault.Hang || p.members[e.nodes[0]].state == up || p.members[e.nodes[0]].state == hung) {
		e.record.Active, e.record.Undo = true, e.undo().String()
		p.effects.active = append(p.effects.active, e)
		if o.For > 0 {
			p.script.add(cue{at: p.Now() + o.For, effect: e})
		}
	}
	record := e.record
	p.emit(p.Now(), bus.Event{Kind: bus.KindFault, Text: record.Action, Fault: &record})
	p.shake()
	p.apply(e)
	return e.record, nil
}

func (p *Plant) apply(e *effect) {
	switch a := &e.action; a.Verb {
	case fault.Crash, fault.Hang, fault.Resume, fault.Restart, fault.Drain, fault.Recharge:
		p.applyToNode(e)
	case fault.Cut, fault.Jam, fault.JamArea, fault.Slow, fault.Partition:
		for _, link := range e.links {
			p.effects.onLink[link], p.effects.lastOnLink[link] = append(p.effects.onLink[link], e), e
		}
		p.recondition(e.links)
	case fault.ControllerDown:
		p.setController(true)
	case fault.ControllerUp:
		p.liftAll(func(other *effect) bool { return other.action.Verb == fault.ControllerDown })
	case fault.Heal:
		p.heal(e)
	case fault.Undo:
		p.lift(p.effects.all[a.Fault-1])
	}
}

func (p *Plant) applyToNode(e *effect) {
	a, id := &e.action, e.nodes[0]
	m := &p.members[id]
	retire := func(verb fault.Verb) {
		for _, other := range slices.Clone(p.effects.active) {
			if other.is(verb, id) {
				p.retire(other)
			}
		}
	}
	switch a.Verb {
	case fault.Crash:
		retire(fault.Hang)
		p.halt(id, crashed)
	case fault.Hang:
		if m.state == up {
			p.hang(id)
		}
	case fault.Resume:
		p.liftAll(func(other *effect) bool { return other.is(fault.Hang, id) })
	case fault.Restart:
		retire(fault.Hang)
		retire(fault.Crash)
		if m.state == up || m.state == hung {
			p.halt(id, restarted)
		}
		p.boot(id)
	case fault.Drain:
		p.catchUp(id)
		level := min(m.battery(), p.reserve())
		if a.HasLevel {
			level = mote.Nanojoules(a.Level * float64(p.capacity(id)))
		}
		e.taken = m.battery() - level
		p.refill(id, level)
	default:
		retire(fault.Drain)
		p.refill(id, p.capacity(id))
	}
}

// heal ends the faults on a link, on a node and its links, or everywhere.
// A fault that covers other links too goes on there.
func (p *Plant) heal(healing *effect) {
	if len(healing.nodes) == 0 {
		p.liftAll(func(*effect) bool { return true })
		return
	}
	for _, link := range healing.links {
		for _, e := range p.effects.onLink[link] {
			if e.links = slices.DeleteFunc(e.links, func(l int32) bool { return l == link }); len(e.links) == 0 {
				p.retire(e)
			}
		}
		delete(p.effects.onLink, link)
	}
	p.recondition(healing.links)
	if id := healing.nodes[0]; len(healing.nodes) == 1 {
		p.liftAll(func(e *effect) bool { return e.is(fault.Crash, id) || e.is(fault.Hang, id) || e.drains(id) })
	}
}

func (p *Plant) liftAll(matches func(*effect) bool) {
	for _, e := range slices.Clone(p.effects.active) {
		if matches(e) {
			p.lift(e)
		}
	}
}

// retire marks an effect as over, and leaves the plant as it is.
func (p *Plant) retire(e *effect) {
	p.effects.active = slices.DeleteFunc(p.effects.active, func(other *effect) bool { return other == e })
	e.record.Active, e.record.Ended = false, seconds(p.Now())
	record := e.record
	p.emit(p.Now(), bus.Event{Kind: bus.KindFaultEnd, Text: "over: " + e.action.String(), Fault: &record})
	p.shake()
}

// lift undoes an effect, unless it is over.
func (p *Plant) lift(e *effect) {
	if !e.record.Active {
		return
	}
	p.retire(e)
	verb := e.action.Verb
	alike := p.latestEffect(func(other *effect) bool { return other.action.Verb == verb && slices.Equal(other.nodes, e.nodes) })
	switch {
	case len(e.links) > 0:
		for _, link := range e.links {
			p.effects.onLink[link] = slices.DeleteFunc(p.effects.onLink[link], func(other *effect) bool { return other == e })
		}
		p.recondition(e.links)
	case verb == fault.Drain:
		id := e.nodes[0]
		p.catchUp(id)
		p.refill(id, min(max(p.members[id].battery()+e.taken, 0), p.capacity(id)))
	case alike != nil:
	case verb == fault.ControllerDown:
		p.setController(false)
	case verb == fault.Crash:
		p.boot(e.nodes[0])
	case verb == fault.Hang && p.members[e.nodes[0]].state == hung:
		p.resume(e.nodes[0])
	}
}

// recondition gives links the loss and the delay of the effects that are on them.
func (p *Plant) recondition(links []int32) {
	for _, link := range links {
		loss, slow := 0.0, time.Duration(0)
		for _, e := range p.effects.onLink[link] {
			switch e.action.Verb {
			case fault.Slow:
				slow += e.action.Delay
			case fault.Jam, fault.JamArea:
				loss += (1 - loss) * e.action.Loss
			default:
				loss = 1
			}
		}
		l, ends := p.medium.Link(link), p.site.Links[link].Ends
		if l.Loss == loss && l.Slow == slow {
			continue
		}
		l.Loss, l.Slow = loss, slow
		p.emitLink(p.Now(), link, "")
		for _, end := range ends {
			for _, e := range p.members[end].table {
				if e.Next == ends[0] || e.Next == ends[1] {
					p.touch(e.Leg.Flow())
					p.disturb()
				}
			}
		}
	}
	p.followFlows(p.Now())
}
