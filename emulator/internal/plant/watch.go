package plant

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/planner"
	"meshmend/emulator/internal/protocol"
)

// A battery is low below lowShare of its starting charge, and stays so until it is above fitShare.
const (
	lowShare = 0.10
	fitShare = 0.15
)

// watch is what the plant remembers in order to tell the alarm board which conditions hold.
type watch struct {
	// batteries, shape and routes say what has changed since the last tick.
	batteries, shape, routes bool
	// tripped holds, for each link that has been deactivated, which of its ends did so.
	tripped map[int32][2]bool
	// builtPinches are the pinch points that the plant was built with, and pinches those it has gained.
	builtPinches, pinches []int
	surveyed              bool
	// exposed lists the nodes that have a no_redundancy alarm.
	exposed []int
	recovery
}

// Acknowledge acknowledges an alarm, or with id 0 all of them.
func (p *Plant) Acknowledge(id int) error { return p.alarms.Acknowledge(p.Now(), id) }

// Shelve sets an alarm aside for d, or with d == 0 takes it off the shelf.
func (p *Plant) Shelve(id int, d time.Duration) error { return p.alarms.Shelve(p.Now(), id, d) }

func (p *Plant) alarmChanged(a bus.Alarm) {
	if p.heard(p.Now()) {
		p.emit(p.Now(), bus.Event{Kind: bus.KindAlarm, Text: a.Text + " (" + a.State + ")", Alarm: &a})
	}
}

func (p *Plant) watchBatteries() {
	if p.watch.batteries {
		p.watch.batteries = false
		for id := range p.addresses() {
			p.watchBattery(id)
		}
	}
}

func (p *Plant) watchBattery(id protocol.NodeID) {
	m, subject := &p.members[id], alarm.Subject{Kind: alarm.BatteryLow, Node: p.name(id)}
	switch {
	case !m.low && m.battery() < m.lowLevel:
		m.low = true
		p.alarms.Set(p.Now(), subject, fmt.Sprintf("the battery of %s is below %g%%", subject.Node, 100*lowShare), alarm.Subject{})
	case m.low && float64(m.battery()) > fitShare*float64(p.capacity(id)):
		m.low = false
		p.alarms.Clear(p.Now(), subject)
	}
}

// setTripped notes that a node has deactivated its link to a peer, or with no cause restored it.
func (p *Plant) setTripped(at time.Duration, by, peer protocol.NodeID, cause protocol.Cause) {
	edge, linked := p.site.Edge(by, peer)
	was := p.watch.tripped[edge.Link]
	if !linked || was[edge.Side] == (cause != 0) {
		return
	}
	now := was
	now[edge.Side] = cause != 0
	if p.watch.tripped == nil {
		p.watch.tripped = map[int32][2]bool{}
	}
	p.watch.tripped[edge.Link] = now
	subject := alarm.Subject{Kind: alarm.LinkDegraded, Node: p.name(by), Peer: p.name(peer)}
	switch {
	case now == [2]bool{}:
		delete(p.watch.tripped, edge.Link)
		p.emitLink(at, edge.Link, "the link from "+subject.Node+" to "+subject.Peer+" is no longer shunned")
		p.alarms.Clear(p.Now(), subject)
	case was == [2]bool{}:
		p.emitLink(at, edge.Link, subject.Node+" deactivates its link to "+subject.Peer)
	}
	if cause != 0 && cause != protocol.Goodbye {
		var because alarm.Subject
		if p.members[peer].state != up {
			because = alarm.Subject{Kind: alarm.NodeDown, Node: subject.Peer}
		} else if e := p.effectOn(edge.Link); e != nil {
			because, e.alarm = e.alarm, cmp.Or(e.alarm, subject)
		}
		p.alarms.Set(p.Now(), subject, subject.Node+" has given up its link to "+subject.Peer, because)
	}
}

func (p *Plant) watchFlow(id protocol.FlowID) {
	f, subject := &p.flows[id], alarm.Subject{Kind: alarm.FlowDown, Flow: p.site.Flows[id].Name}
	if f.whole {
		p.alarms.Clear(p.Now(), subject)
		return
	}
	var because alarm.Subject
	if b := f.breach; b != nil {
		if because = b.alarm; b.effect != nil {
			because = cmp.Or(b.effect.alarm, because)
		}
	}
	p.alarms.Set(p.Now(), subject, subject.Flow+" is down", because)
}

// watchLatencies closes each flow's second. One late reply is chance; most being late is not.
func (p *Plant) watchLatencies() {
	for id := range p.flows {
		f := &p.flows[id]
		s := f.latency.open
		f.latency.closed, f.latency.open = s, second{}
		late := f.whole && (f.roundTrip > p.site.Settings.Lmax || 2*s.late > s.replies || s.replies == 0 && f.late)
		if late == f.late {
			continue
		}
		subject := alarm.Subject{Kind: alarm.Latency, Flow: p.site.Flows[id].Name}
		if f.late = late; late {
			p.alarms.Set(p.Now(), subject, subject.Flow+" is slower than Lmax", alarm.Subject{})
		} else {
			p.alarms.Clear(p.Now(), subject)
		}
	}
}

// watchRedundancy raises an alarm for each relay that failures have made a pinch point.
func (p *Plant) watchRedundancy() {
	w := &p.watch
	if w.shape {
		p.findPinches()
	}
	if !w.shape && !w.routes {
		return
	}
	w.shape, w.routes = false, false
	exposed := slices.DeleteFunc(slices.Clone(w.pinches), func(id int) bool {
		return !slices.ContainsFunc(p.members[id].table, func(e protocol.Entry) bool { return !e.First && !e.Ends() })
	})
	for _, id := range slices.Concat(w.exposed, exposed) {
		subject := alarm.Subject{Kind: alarm.NoRedundancy, Node: p.site.Nodes[id].Name}
		if slices.Contains(exposed, id) {
			p.alarms.Set(p.Now(), subject, "the plant would split without "+subject.Node, alarm.Subject{})
		} else {
			p.alarms.Clear(p.Now(), subject)
		}
	}
	w.exposed = exposed
}

func (p *Plant) findPinches() {
	w := &p.watch
	usable := func(link int32) bool { return p.site.Links[link].Usable() }
	if !w.surveyed {
		w.surveyed, w.builtPinches = true, planner.PinchPoints(p.site.Neighbours(usable))
	}
	w.pinches = planner.PinchPoints(p.site.Neighbours(func(link int32) bool {
		ends := p.site.Links[link].Ends
		return usable(link) && p.medium.Link(link).Loss < 1 && p.members[ends[0]].state == up && p.members[ends[1]].state == up
	}))
	w.pinches = slices.DeleteFunc(w.pinches, func(id int) bool {
		_, built := slices.BinarySearch(w.builtPinches, id)
		return built
	})
}
