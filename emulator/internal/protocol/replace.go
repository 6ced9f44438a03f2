package protocol

import (
	"cmp"
	"slices"
	"time"
)

// candidate is a neighbour that could stand in for the failed hop.
type candidate struct {
	id       NodeID
	latency  time.Duration
	answered bool
	lifetime Lifetime
}

// linkDirect goes straight to the node beyond the failed one, where that is a neighbour.
func (n *Node) linkDirect(e *entry, r *repair) bool {
	if r.target == r.failed && r.cause != Refused || n.knownLink(r.target) == nil || !n.usable(r.target) || !tolerable(n.hop(r.target).ETX, r.bar) {
		return false
	}
	m := n.attempt(e, r, KindModifyPath, n.roundTrip(2))
	n.note(Note{Kind: Modified, Leg: e.Leg, Peer: r.target})
	n.send(r.target, &m)
	return true
}

// localPathConfig asks for the lifetime of each neighbour that could stand in for the failed hop.
func (n *Node) localPathConfig(e *entry, r *repair) bool {
	r.candidates = n.standIns(e, r)
	if len(r.candidates) == 0 {
		return false
	}
	m := n.attempt(e, r, KindLifetimeQuery, n.roundTrip(2))
	for _, c := range r.candidates {
		n.send(c.id, &m)
	}
	return true
}

// standIns returns the neighbours that reach the target and are no slower than the old hops.
// Failing those, a node that knows the leg's budget takes the ones that keep within it.
func (n *Node) standIns(e *entry, r *repair) []candidate {
	var reaching []candidate
	for _, neighbour := range n.cfg.Survey {
		i := slices.IndexFunc(neighbour.Reaches, func(h Hop) bool { return h.Peer == r.target && tolerable(h.ETX, r.bar) })
		if i >= 0 && (neighbour.Peer != r.failed || r.cause == Refused) && n.usable(neighbour.Peer) && tolerable(neighbour.ETX, r.bar) {
			reaching = append(reaching, candidate{id: neighbour.Peer, latency: neighbour.Latency + neighbour.Reaches[i].Latency})
		}
	}
	slices.SortStableFunc(reaching, func(a, b candidate) int { return cmp.Compare(a.latency, b.latency) })
	allowed := r.span
	if n.cfg.Budget && len(reaching) > 0 && reaching[0].latency > allowed {
		allowed = r.budget - e.Before - r.targetRest
	}
	reaching = slices.DeleteFunc(reaching, func(c candidate) bool {
		if c.latency > allowed {
			n.note(Note{Kind: TooSlow, Leg: e.Leg, Peer: c.id, Other: r.target})
		}
		return c.latency > allowed
	})
	return reaching[:min(len(reaching), maxCandidates)]
}

func (n *Node) onLifetimeQuery(from NodeID, m *message) {
	m.kind = KindLifetimeReply
	if n.willRelay(m) && n.usable(m.target) {
		m.lifetime = n.lifetimeWith(m.leg, m.rate, from, m.target)
	}
	n.send(from, m)
}

// onLifetimeReply takes a candidate's answer. A lifetime of zero is a refusal.
func (n *Node) onLifetimeReply(from NodeID, m *message) {
	e := n.awaits(m)
	if e == nil || e.repair.stage != weighing {
		return
	}
	all := true
	for i := range e.repair.candidates {
		c := &e.repair.candidates[i]
		if c.id == from && !c.answered {
			c.answered, c.lifetime = true, m.lifetime
			n.note(Note{Kind: Weighed, Leg: e.Leg, Peer: from, Lifetime: m.lifetime})
		}
		all = all && c.answered
	}
	if all {
		n.climb(e)
	}
}

// join asks the longest-lived candidate to take the failed node's place.
func (n *Node) join(e *entry, r *repair) bool {
	best := candidate{lifetime: r.bar}
	for _, c := range r.candidates {
		if c.lifetime > best.lifetime {
			best = c
		}
	}
	if best.id == NoNode {
		return false
	}
	n.note(Note{Kind: Chose, Leg: e.Leg, Peer: best.id, Lifetime: best.lifetime, Count: uint16(len(r.candidates))})
	n.note(Note{Kind: Joined, Leg: e.Leg, Peer: best.id, Other: r.target})
	r.candidates = nil
	m := n.attempt(e, r, KindJoin, n.roundTrip(4))
	n.send(best.id, &m)
	return true
}

// willRelay reports whether the node can take a place on the message's leg.
func (n *Node) willRelay(m *message) bool {
	return !n.leaving && n.offAt == Never && n.hasRoom(m.leg) && !n.outdated(m)
}

// joinPath is the paper's JoinPath at the chosen node. A node that lies beyond the target closes
// the forward loop itself. Any other asks the target to take it, and is installed by the answer.
func (n *Node) joinPath(from NodeID, m *message) {
	if !n.willRelay(m) {
		n.decline(n.cfg.ID, m, Refused)
		return
	}
	n.arrive(from, m)
	if e := n.entryFor(m); n.onLeg(e) && e.Rank > m.floor && n.withinBudget(e, m) {
		n.sendErase(m.target, m, eraseForward, n.cfg.ID, e.Rank)
		m.loop = ForwardLoop
		n.accept(e, m, KindConfirm)
		return
	}
	m.kind, m.route = KindModifyPath, []NodeID{n.cfg.ID}
	n.note(Note{Kind: Modified, Leg: m.leg, Peer: m.target})
	n.send(m.target, m)
}

// modifyPath is the paper's ModifyPath: take a new previous node, or erase the entry and pass that on.
func (n *Node) modifyPath(from NodeID, m *message) {
	if m.flags&(eraseForward|eraseBackward) != 0 {
		n.onErase(m)
		return
	}
	n.arrive(from, m)
	switch e := n.destination(m); {
	case e == nil || !n.withinBudget(e, m):
		n.decline(n.cfg.ID, m, Refused)
	case crowded(e, m):
		n.decline(n.cfg.ID, m, Crowded)
	default:
		n.accept(e, m, KindConfirm)
	}
}

// sendErase starts an erase at a node. It stops short of the node until, and at any rank above top.
func (n *Node) sendErase(to NodeID, about *message, direction flags, until NodeID, top Rank) {
	if to == NoNode || to == until {
		return
	}
	m := message{kind: KindModifyPath, leg: about.leg, version: about.version, rank: top}
	m.control = control{flags: direction, target: until, floor: about.floor}
	n.note(Note{Kind: Erased, Leg: m.leg, Peer: to})
	n.send(to, &m)
}

func (n *Node) onErase(m *message) {
	e := n.entryFor(m)
	forward := m.flags&eraseForward != 0
	if e == nil || e.State != Active || e.First || e.Ends() || e.Rank > m.rank || forward && e.Rank <= m.floor {
		return
	}
	onward := e.Previous
	if forward {
		onward = e.Next
	}
	n.sendErase(onward, m, m.flags, m.target, m.rank)
	n.erase(e)
}
