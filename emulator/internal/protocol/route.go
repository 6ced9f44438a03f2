package protocol

import "slices"

// This file is how a new route is installed, whether a join or a search found it: the node that it
// reaches accepts, and its answer sets each entry on the way back to the repairer. So no node
// sends over a route before all of that route exists.

// arrive adds the hop just crossed to the latency that an attempt has travelled. A node earlier on
// a pull leg starts the count afresh, since requests would leave the leg there.
func (n *Node) arrive(from NodeID, m *message) {
	m.travelled += n.hop(from).Latency
	if e := n.entryFor(m); m.leg.IsPull() && n.onLeg(e) && e.Rank <= m.floor {
		m.travelled = min(m.travelled, e.Before)
	}
}

func (n *Node) withinBudget(e *entry, m *message) bool {
	return m.budget == unlimited || m.travelled+e.Rest <= m.budget
}

// destination returns the entry at which an attempt may end here, or nil.
func (n *Node) destination(m *message) *entry {
	e := n.entryFor(m)
	isProxy := m.proxy == n.cfg.ID
	switch {
	case n.offAt != Never || n.outdated(m):
		return nil
	case e == nil && isProxy && n.cfg.Rejoin:
		// The proxy has restarted, or its entry has expired.
		return n.install(Entry{Leg: m.leg, Version: m.version, Rank: ProxyRank, Proxy: m.proxy, Rate: m.rate})
	case e == nil || e.State != Active || e.Rank <= m.floor || n.leaving && !isProxy:
		return nil
	case m.target == n.cfg.ID && m.flags&lastResort == 0, m.flags&anyFurther != 0 && n.onLeg(e):
		return e
	default:
		return nil
	}
}

// crowded reports whether too few ranks lie between the repairer and the entry for the route's relays.
func crowded(e *entry, m *message) bool { return int64(e.Rank)-int64(m.floor) <= int64(len(m.route)) }

// toRepairer returns the node before this one on the message's route.
func (n *Node) toRepairer(m *message) NodeID {
	i := slices.Index(m.route, n.cfg.ID)
	if i < 0 {
		i = len(m.route)
	}
	if i == 0 {
		return m.repairer
	}
	return m.route[i-1]
}

// accept makes the entry the end of the new route, and answers.
func (n *Node) accept(e *entry, m *message, answer Kind) {
	e.used, e.Installed = n.now, n.now
	n.setPrevious(e, n.toRepairer(m))
	n.tableChanged()
	m.kind = answer
	n.passReport(e, m)
}

func (n *Node) passReport(e *entry, m *message) {
	m.rank, m.onward = e.Rank, n.onward(e)
	n.send(n.toRepairer(m), m)
}

// onReport installs this node's part of a new route.
func (n *Node) onReport(from NodeID, m *message) {
	if m.repairer == n.cfg.ID {
		n.finish(from, m)
		return
	}
	place := slices.Index(m.route, n.cfg.ID) + 1
	e := n.entryFor(m)
	switch {
	case place == 0 || m.rank <= m.floor:
	case e != nil && e.State == Active && e.Rank >= m.rank:
		if e.Next == from {
			return
		}
		// The route doubles back on the leg: keep the way on, and erase what leads round to here.
		n.sendErase(from, m, eraseForward, n.cfg.ID, e.Rank)
		m.loop = max(m.loop, ForwardLoop)
		n.accept(e, m, m.kind)
	case !n.willRelay(m):
		n.decline(n.cfg.ID, m, Refused)
	default:
		n.relay(from, m, place)
	}
}

// relay makes this node relay number place of the new route. The ranks between the repairer's and
// the next node's are shared out evenly. A node earlier on the leg thereby rises above the
// repairer, so that what is still between the two drains into the new route.
func (n *Node) relay(from NodeID, m *message, place int) {
	route := Entry{
		Leg: m.leg, Version: m.version, Proxy: m.proxy, Rate: m.rate, Previous: n.toRepairer(m), Next: from,
		Rank: m.floor + Rank(uint64(m.rank-m.floor)*uint64(place)/uint64(place+1)),
	}
	old := n.entry(m.leg)
	wasBroken := old != nil && old.State == Broken
	if old != nil && old.Version == m.version && old.State.Forwards() {
		// Nodes that already lead here must still climb.
		if old.Rank < m.rank {
			route.Rank = max(route.Rank, old.Rank)
		}
	}
	if old != nil && (old.First || old.Version == m.version && n.onLeg(old) && old.Rank <= m.floor) {
		route.First, route.Previous, route.Before = old.First, old.Previous, old.Before
		m.loop, m.target = BackwardLoop, n.cfg.ID
	}
	e := n.install(route)
	n.reviewAfter(e, n.cycles(recruitCycles))
	n.adopt(e, m)
	if m.target == n.cfg.ID {
		n.note(Note{Kind: Mended, Leg: e.Leg, Peer: from, Method: methodOf(m), Loop: BackwardLoop})
	} else if wasBroken {
		n.note(Note{Kind: Mended, Leg: e.Leg, Peer: from, Method: methodOf(m)})
	}
	n.passReport(e, m)
	if m.target == n.cfg.ID {
		n.update(e)
	}
}

// adopt starts using an entry whose next node is the sender of the report.
func (n *Node) adopt(e *entry, m *message) {
	e.mendedAt = n.now
	n.trust(e.Next)
	n.learn(e, m.onward)
	n.flush(e)
	n.mindLmax(e)
	if d := n.duty(e.Leg); d != nil && d.Version != e.Version {
		d.Version, d.Proxy = e.Version, e.Proxy
		n.save(d)
	}
}

func methodOf(m *message) Method {
	switch {
	case len(m.route) == 0 && m.loop == NoLoop:
		return Direct
	case m.kind == KindConfirm:
		return Replace
	default:
		return AODV
	}
}

// finish ends the repair at the node that began it.
func (n *Node) finish(from NodeID, m *message) {
	e := n.awaits(m)
	if e == nil || m.rank <= e.Rank {
		return
	}
	r := e.repair
	e.repair, e.Next, e.Installed, e.used = nil, from, n.now, n.now
	n.setState(e, Active)
	n.setAlarmLevel()
	n.adopt(e, m)
	switch r.cause {
	case Moved:
	case Relief:
		n.note(Note{Kind: Relieved, Leg: e.Leg, Peer: r.failed})
		n.sendErase(r.failed, m, eraseForward, r.target, ProxyRank)
	default:
		n.note(Note{Kind: Mended, Leg: e.Leg, Peer: from, Method: methodOf(m), Loop: m.loop})
	}
	if m.loop != BackwardLoop || e.First {
		n.update(e)
		return
	}
	// The leg now leaves before it gets here.
	n.sendErase(e.Previous, m, eraseBackward, m.target, e.Rank)
	n.sendErase(e.Next, m, eraseForward, m.target, ProxyRank)
	n.erase(e)
}

// decline tells the repairer that the attempt has failed at a node.
func (n *Node) decline(at NodeID, m *message, cause Cause) {
	m.kind, m.cause = KindDecline, cause
	n.onDecline(at, m)
}

func (n *Node) onDecline(from NodeID, m *message) {
	if m.repairer != n.cfg.ID {
		n.send(n.toRepairer(m), m)
		return
	}
	e := n.awaits(m)
	if e == nil || e.repair.serial != m.serial || e.repair.stage == waiting {
		return
	}
	n.note(Note{Kind: Declined, Leg: e.Leg, Peer: from, Cause: m.cause})
	switch stage := e.repair.stage; {
	case m.cause == Crowded && !n.cfg.Escalate && !e.First:
		// The previous node has a wider range of ranks to work in.
		n.alert(e, Crowded)
		n.remove(e, NoRoute)
	case stage == linkingDirect || stage == joining:
		n.climb(e)
	}
}
