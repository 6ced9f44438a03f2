package plant

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"meshmend/bus"
	"meshmend/emulator/internal/fault"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

func needsPlan(t fault.Target) bool { return t.Selector != fault.ByID && t.Selector != fault.Random }

// aim resolves an order into the effect that it would have now. It changes nothing.
func (p *Plant) aim(o *order) (*effect, error) {
	stream := p.site.Stream("fault", o.line, strconv.Itoa(p.script.firings[o.line]))
	nodes, err := p.resolve(o, rand.New(&stream))
	if err != nil {
		return nil, err
	}
	e := &effect{action: o.Action, at: p.Now(), nodes: nodes}
	e.action.Targets = make([]fault.Target, len(nodes))
	for i, id := range nodes {
		e.action.Targets[i].Name = p.name(id)
	}
	if e.links, err = p.linksHit(e); err != nil {
		return nil, err
	}
	if o.Verb == fault.Undo && o.Action.Fault > len(p.effects.all) {
		return nil, fmt.Errorf("there is no fault %d: %d have fired", o.Action.Fault, len(p.effects.all))
	}
	e.record = bus.Fault{
		T: seconds(e.at), Line: o.line, Action: fault.Fault{Action: e.action, For: o.For}.String(), Origin: o.origin,
	}
	if len(e.nodes) > 0 {
		e.record.Nodes = p.site.Names(e.nodes)
	}
	for id := range p.flows {
		if p.hits(e, &p.flows[id]) {
			e.record.Flows = append(e.record.Flows, p.site.Flows[id].Name)
		}
	}
	return e, nil
}

// resolve returns the nodes that an order's targets stand for.
func (p *Plant) resolve(o *order, dice *rand.Rand) ([]protocol.NodeID, error) {
	if len(o.Targets) == 1 && o.Targets[0].Selector == fault.LinkOf {
		return p.linkOf(o.Targets[0].Name)
	}
	nodes := make([]protocol.NodeID, len(o.Targets))
	pair := len(nodes) == 2 && o.Verb != fault.Partition
	// Nodes that are named come first, as they narrow the choice of the others.
	for _, free := range [...]bool{false, true} {
		for i, t := range o.Targets {
			if free != (t.Selector == fault.Busiest || t.Selector == fault.Random) {
				continue
			}
			var err error
			if free {
				nodes[i], err = p.choose(t, dice, func(id protocol.NodeID) bool {
					return !slices.Contains(nodes, id) && (!pair || p.couldPair(id, nodes[1-i]))
				})
			} else {
				nodes[i], err = p.find(t)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return nodes, nil
}

func (p *Plant) couldPair(id, other protocol.NodeID) bool {
	return slices.ContainsFunc(p.site.Nodes[id].Edges, func(e site.Edge) bool {
		return e.Peer == other || other == protocol.NoNode && p.members[e.Peer].state == up
	})
}

// choose returns the busiest, or any, of the nodes that are up and allowed.
func (p *Plant) choose(t fault.Target, dice *rand.Rand, allowed func(protocol.NodeID) bool) (protocol.NodeID, error) {
	var pool []protocol.NodeID
	for id := range p.addresses() {
		if m := &p.members[id]; m.state == up && allowed(id) && (t.Selector == fault.Random || len(m.table) > 0) {
			pool = append(pool, id)
		}
	}
	switch {
	case len(pool) == 0:
		return protocol.NoNode, fmt.Errorf("%v matches no node that is up", t)
	case t.Selector == fault.Random:
		return pool[dice.IntN(len(pool))], nil
	}
	return slices.MaxFunc(pool, func(a, b protocol.NodeID) int { return int(p.members[a].spend - p.members[b].spend) }), nil
}

func (p *Plant) find(t fault.Target) (protocol.NodeID, error) {
	if t.Selector == fault.ByID {
		return p.site.Node(t.Name), nil
	}
	id, _ := p.site.Flow(t.Name)
	switch proxy := p.flows[id].proxy; {
	case proxy == protocol.NoNode:
		return proxy, fmt.Errorf("%v matches nothing: the flow has no plan yet", t)
	case t.Selector == fault.RelayOf:
		return p.relayOf(id)
	default:
		return proxy, nil
	}
}

// relayOf returns a relay of the flow: for choice, one whose loss no flow is bound to suffer from.
func (p *Plant) relayOf(id protocol.FlowID) (protocol.NodeID, error) {
	f, given := &p.flows[id], &p.site.Flows[id]
	path := f.path()
	if !f.whole {
		path = append(path, f.good...)
	}
	relays := slices.DeleteFunc(path, func(n protocol.NodeID) bool {
		return n == given.Source || n == given.Consumer || n == f.proxy || p.members[n].state != up
	})
	if len(relays) == 0 {
		return protocol.NoNode, fmt.Errorf("relay(%s) matches nothing: the flow has no relay", given.Name)
	}
	pure := slices.IndexFunc(relays, func(n protocol.NodeID) bool {
		return !slices.ContainsFunc(p.members[n].table, func(e protocol.Entry) bool { return e.First || e.Ends() })
	})
	return relays[max(pure, 0)], nil
}

// linkOf returns the middle link of the flow's push leg, or failing that of its pull leg.
func (p *Plant) linkOf(name string) ([]protocol.NodeID, error) {
	id, _ := p.site.Flow(name)
	f := &p.flows[id]
	for _, nodes := range [...][]protocol.NodeID{f.legs[0].nodes, f.legs[1].nodes} {
		if middle := len(nodes) / 2; middle > 0 {
			return slices.Clone(nodes[middle-1 : middle+1]), nil
		}
	}
	return nil, fmt.Errorf("link(%s) matches nothing: the flow uses no link", name)
}

// linksHit returns the links that an action works on. For an area, it also sets the nodes.
func (p *Plant) linksHit(e *effect) ([]int32, error) {
	a := &e.action
	switch {
	case a.Verb == fault.JamArea:
		e.nodes = p.site.Within(a.X, a.Y, a.Radius)
	case len(e.nodes) == 2 && a.Verb != fault.Partition:
		edge, linked := p.site.Edge(e.nodes[0], e.nodes[1])
		if !linked {
			return nil, fmt.Errorf("there is no link between %s and %s", p.name(e.nodes[0]), p.name(e.nodes[1]))
		}
		return []int32{edge.Link}, nil
	case a.Verb != fault.Jam && a.Verb != fault.Partition && a.Verb != fault.Heal:
		return nil, nil
	}
	inside := make(map[protocol.NodeID]bool, len(e.nodes))
	for _, id := range e.nodes {
		inside[id] = true
	}
	var links []int32
	for _, id := range e.nodes {
		for _, edge := range p.site.Nodes[id].Edges {
			if a.Verb != fault.Partition || !inside[edge.Peer] {
				links = append(links, edge.Link)
			}
		}
	}
	slices.Sort(links)
	return slices.Compact(links), nil
}

// hits reports whether an effect does harm on a flow's path.
func (p *Plant) hits(e *effect, f *flow) bool {
	switch e.action.Verb {
	case fault.Crash, fault.Hang, fault.Restart, fault.Drain:
		return f.visits(e.nodes[0])
	case fault.Cut, fault.Jam, fault.JamArea, fault.Slow, fault.Partition:
		return slices.ContainsFunc(e.links, func(link int32) bool {
			ends := p.site.Links[link].Ends
			return f.crosses(ends[0], ends[1])
		})
	default:
		return false
	}
}
