package plant

import (
	"slices"
	"strings"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/protocol"
)

// flow is one flow as the nodes' tables have it.
type flow struct {
	latency latencies

	legs [2]leg
	// whole is set while both legs reach one proxy over links that carry frames.
	whole bool
	state string
	// proxy and version are those of the latest plan that either end has.
	proxy     protocol.NodeID
	version   protocol.Version
	roundTrip time.Duration
	movedAt   time.Duration
	// good is the path as it last was when whole.
	good []protocol.NodeID
	// breach is what broke the flow, while it is broken and if that is known.
	breach *origin
	repair *repair
	// late is set while the latency alarm is.
	late, touched bool
}

// leg is as much of a leg as its entries lead through.
type leg struct {
	nodes []protocol.NodeID
	ends  bool
	// stuckAt is the node that the leg fails to reach, and before the last that it does.
	stuckAt, before protocol.NodeID
}

// origin is the moment and the nature of what led to a repair.
type origin struct {
	at    time.Duration
	text  string
	alarm alarm.Subject
	// effect is set where it is a fault on a link.
	effect *effect
}

func (f *flow) path() []protocol.NodeID {
	push, pull := f.legs[0].nodes, slices.Clone(f.legs[1].nodes)
	slices.Reverse(pull)
	if f.legs[0].ends && f.legs[1].ends && push[len(push)-1] == pull[0] {
		pull = pull[1:]
	}
	return slices.Concat(push, pull)
}

func (p *Plant) touch(id protocol.FlowID) {
	if f := &p.flows[id]; !f.touched {
		f.touched = true
		p.view.touched = append(p.view.touched, id)
	}
}

// followFlows reads the touched flows from the tables again.
func (p *Plant) followFlows(at time.Duration) {
	touched := p.view.touched
	p.view.touched = nil
	slices.Sort(touched)
	for _, id := range touched {
		p.flows[id].touched = false
		p.follow(at, id)
	}
}

func (p *Plant) follow(at time.Duration, id protocol.FlowID) {
	f := &p.flows[id]
	was := *f
	f.legs = [2]leg{p.walk(id.Push()), p.walk(id.Pull())}
	push, pull := &f.legs[0], &f.legs[1]
	for side, l := range f.legs {
		if e := p.entry(l.nodes[0], id.Push()+protocol.Leg(side)); e != nil && e.Version.After(f.version) {
			f.version, f.proxy = e.Version, e.Proxy
		}
	}
	f.whole = push.ends && pull.ends && push.stuckAt == protocol.NoNode && pull.stuckAt == protocol.NoNode &&
		push.nodes[len(push.nodes)-1] == pull.nodes[len(pull.nodes)-1]
	if f.roundTrip = 0; pull.ends {
		f.roundTrip = 2 * p.latencyAlong(pull.nodes)
	}
	moved := !slices.Equal(was.legs[0].nodes, push.nodes) || !slices.Equal(was.legs[1].nodes, pull.nodes)
	if moved || f.whole != was.whole {
		p.disturb()
		p.watch.routes, f.movedAt = true, at
	}
	if !f.whole && f.breach == nil {
		f.breach = p.breachOf(f)
	}
	p.reviewRepair(at, id, was.version)
	if f.whole {
		f.good, f.breach = f.path(), nil
	}
	f.state = p.stateOf(id)
	if moved || f.state != was.state || f.proxy != was.proxy || f.roundTrip != was.roundTrip {
		p.emitFlow(at, id, p.news(id, &was, moved))
	}
	p.watchFlow(id)
}

// news words a change of a flow that no repair has told of, if there is one.
func (p *Plant) news(id protocol.FlowID, was *flow, moved bool) string {
	switch f, name := &p.flows[id], p.site.Flows[id].Name; {
	case f.state != was.state:
		return name + " is " + f.state
	case moved && f.whole && was.repair == nil:
		return name + " now runs " + strings.Join(p.site.Names(f.good), " ")
	default:
		return ""
	}
}

func (p *Plant) walk(id protocol.Leg) leg {
	at := p.site.Flows[id.Flow()].First(id)
	l := leg{nodes: []protocol.NodeID{at}}
	if p.members[at].state != up {
		l.stuckAt = at
	}
	for e := p.entry(at, id); e != nil; {
		if l.ends = e.Ends(); l.ends || !e.State.Forwards() || e.Next == protocol.NoNode {
			break
		}
		next := p.entry(e.Next, id)
		taken := next != nil && next.Accepts(e.Version, e.Rank)
		if l.stuckAt == protocol.NoNode && (!taken || p.severed(at, e.Next)) {
			l.stuckAt, l.before = e.Next, at
		}
		// Versions wrap round, so only the checker can say that no walk goes in a circle.
		if !taken || len(l.nodes) == len(p.members) {
			break
		}
		at, e = e.Next, next
		l.nodes = append(l.nodes, at)
	}
	return l
}

// severed reports whether no frame can be acknowledged between two nodes.
func (p *Plant) severed(a, b protocol.NodeID) bool {
	e, linked := p.site.Edge(a, b)
	return !linked || p.medium.Link(e.Link).Delivery(p.clock) == 0
}

func (p *Plant) latencyAlong(nodes []protocol.NodeID) (total time.Duration) {
	for i := 1; i < len(nodes); i++ {
		if e, linked := p.site.Edge(nodes[i-1], nodes[i]); linked {
			total += p.site.Links[e.Link].Expected + p.medium.Link(e.Link).Slow
		}
	}
	return total
}

// breachOf returns the node or link whose failure has just broken a flow, if one has.
func (p *Plant) breachOf(f *flow) *origin {
	for _, l := range f.legs {
		if l.stuckAt == protocol.NoNode {
			continue
		}
		if o := p.originAt(l.stuckAt, l.before); o != nil {
			return o
		}
	}
	return nil
}

// A flow counts as repairing for so many cycles at most, and after that as down.
const repairCycles = 5

func (p *Plant) stateOf(id protocol.FlowID) string {
	f, given := &p.flows[id], &p.site.Flows[id]
	switch r := f.repair; {
	case f.whole:
		return bus.Up
	case r == nil || r.stalled || p.members[given.Source].state != up || p.members[given.Consumer].state != up:
		return bus.Down
	default:
		return bus.Repairing
	}
}

// crosses reports whether the flow's path goes from a to b, or from b to a.
func (f *flow) crosses(a, b protocol.NodeID) bool {
	for _, l := range f.legs {
		for i := 1; i < len(l.nodes); i++ {
			if l.nodes[i-1] == a && l.nodes[i] == b || l.nodes[i-1] == b && l.nodes[i] == a {
				return true
			}
		}
	}
	return false
}

func (f *flow) visits(id protocol.NodeID) bool {
	return slices.Contains(f.legs[0].nodes, id) || slices.Contains(f.legs[1].nodes, id)
}
