package protocol

import (
	"slices"
	"time"
)

// stage is a rung of the ladder of repairs, cheapest first.
type stage uint8

const (
	begin stage = iota
	linkingDirect
	weighing
	joining
	searching
	searchingWide
	handingBack
	calling
	searchingLast
	waiting
)

// repair is one node's effort to mend one leg.
type repair struct {
	cause Cause
	stage stage
	// failed is the node to go round, and target the one to reach. Either may be NoNode.
	failed, target NodeID
	// span is the latency of the old hops to the target, and targetRest that from there to the proxy.
	span, targetRest time.Duration
	// budget bounds the whole leg's one-way latency.
	budget time.Duration
	// bar is the lifetime that each new relay must exceed.
	bar Lifetime
	// reporter could not reach suspect: what the controller is told.
	reporter, suspect NodeID

	// A route found for any attempt from firstSerial to serial is welcome, however late.
	firstSerial, serial uint8
	deadline            time.Duration
	candidates          []candidate
	// retries counts the times that the ladder has ended in nothing.
	retries uint8
	// dormant is set once the controller has said that only a node's return can help.
	dormant bool
	// flapping is set where earlier repairs of the leg have not held.
	flapping bool
}

// retryCycles bounds the wait of a leg that is down, so that it is back soon after a route exists.
const retryCycles = 5

// mending reports whether a repair is under way that another, for a soft cause, should not replace.
func (e *entry) mending() bool { return e.repair != nil && e.repair.cause != Relief }

// repairVia mends every leg that goes on through the peer.
func (n *Node) repairVia(peer NodeID, cause Cause) {
	for _, e := range slices.Clone(n.entries) {
		switch {
		case e.Next != peer || !e.State.Forwards():
		case cause == Tripped && !e.First && !n.cfg.Central:
			n.alert(e, Tripped)
			n.remove(e, NoRoute)
		case cause.Soft() && (e.mending() || !n.onLeg(e)):
		default:
			n.startRepair(e, n.gap(e, cause))
		}
	}
}

// gap describes the repair of an entry whose next node, or the link to it, has failed.
func (n *Node) gap(e *entry, cause Cause) *repair {
	hop := n.hop(e.Next).Latency
	r := &repair{cause: cause, failed: e.Next, target: e.Next, span: hop, reporter: n.cfg.ID, suspect: e.Next}
	if n.cfg.Detect && e.Beyond != NoNode {
		r.target, r.span = e.Beyond, hop+e.BeyondHop
	}
	r.targetRest = max(e.Rest-r.span, 0)
	if cause != Silent && cause != Tripped && cause != Degraded {
		r.reporter = NoNode
	}
	return r
}

// alert tells the previous node that it must find another way.
func (n *Node) alert(e *entry, cause Cause) {
	if e.Previous == NoNode {
		return
	}
	m := e.message(KindAlert)
	m.cause, m.onward = cause, n.onward(e)
	if r := e.repair; r != nil {
		m.repairer, m.failed = r.reporter, r.suspect
		if cause == Crowded {
			m.onward.next = r.target
		}
	}
	kind := Alerted
	if cause == Exhausted {
		kind = HandedBack
	}
	n.note(Note{Kind: kind, Leg: e.Leg, Peer: e.Previous, Other: m.onward.next, Cause: cause})
	n.send(e.Previous, &m)
}

func (n *Node) onAlert(from NodeID, m *message) {
	e := n.entryFor(m)
	if e == nil || e.Next != from || !e.State.Forwards() || m.cause.Soft() && e.mending() {
		return
	}
	if m.cause != Refused {
		n.learn(e, m.onward)
	}
	r := n.gap(e, m.cause)
	switch m.cause {
	case Exhausted:
		r.failed, r.target, r.reporter, r.suspect = NoNode, NoNode, m.repairer, m.failed
	case Refused:
		r.suspect = NoNode
	default:
		r.target, r.span = m.onward.next, n.hop(from).Latency+m.onward.hop
	}
	if m.cause == Tripped || m.cause == Goodbye {
		n.shun(from, m.cause)
	}
	n.startRepair(e, r)
}

// shun deactivates the link to a node that has sent an alert.
func (n *Node) shun(peer NodeID, cause Cause) {
	l := n.link(peer)
	n.deactivate(l, dead, Goodbye)
	if cause == Goodbye {
		// Probes cannot bring a node back.
		l.probeAt = Never
	}
}

func (n *Node) startRepair(e *entry, r *repair) {
	if n.offAt != Never {
		return
	}
	r.budget = unlimited
	if n.cfg.Budget && e.Leg.IsPull() {
		// A leg that was late already may stay as late without troubling the controller.
		r.budget = min(n.cfg.Lmax/2, unlimited)
		if r.cause != Late {
			r.budget = max(r.budget, e.Before+e.Rest)
		}
	}
	r.firstSerial, r.serial = n.serial+1, n.serial+1
	e.repair = r
	if !r.cause.Soft() {
		n.setState(e, Broken)
		if e.First {
			// Nothing leads to the first node, so it can always take the whole range of ranks back.
			e.Rank = 0
		}
	}
	if r.cause != Relief {
		n.noteDetected(e)
	}
	if r.flapping = n.didNotHold(e, r.cause); !n.damp(e, r) {
		n.climb(e)
	}
}

func (n *Node) noteDetected(e *entry) {
	r := e.repair
	note := Note{Kind: Detected, Leg: e.Leg, Cause: r.cause, Peer: r.failed}
	if r.cause == Silent {
		note.Count = uint16(n.link(r.failed).misses)
	}
	n.note(note)
}

// climb goes up the ladder to the next rung that can be tried.
func (n *Node) climb(e *entry) {
	for r := e.repair; ; {
		r.stage++
		if n.try(e, r) {
			return
		}
	}
}

// try starts the repair's current rung, and reports whether it applies.
func (n *Node) try(e *entry, r *repair) bool {
	local := !n.cfg.Central && !n.futile(e, r)
	switch r.stage {
	case linkingDirect:
		return local && n.cfg.Escalate && n.linkDirect(e, r)
	case weighing:
		return local && n.localPathConfig(e, r)
	case joining:
		return n.join(e, r)
	case searching:
		return local && (r.target != NoNode || n.cfg.Escalate) && n.explore(e, r, n.cfg.TTL, 0)
	case searchingWide:
		return local && n.cfg.Escalate && r.cause != Relief && n.worthWidening(e, r) && n.explore(e, r, n.cfg.WideTTL, wide)
	case handingBack:
		return n.cfg.Escalate && !e.First && !r.cause.Soft() && n.handBack(e, r)
	case calling:
		return (n.cfg.Central || n.cfg.Escalate) && !r.cause.Soft() && !r.dormant && n.call(e, r)
	case searchingLast:
		return n.cfg.Escalate && !r.cause.Soft() && n.explore(e, r, MaxRelays, wide|lastResort)
	default:
		n.wait(e, r)
		return true
	}
}

// futile reports whether no search from here can help: the proxy itself has said goodbye, or the
// leg is on its way back to its first node, whose search covers all that this node's would.
func (n *Node) futile(e *entry, r *repair) bool {
	if (r.cause == Exhausted || r.flapping) && !e.First {
		return true
	}
	return r.suspect == e.Proxy && r.reporter == NoNode
}

// worthWidening reports whether the budget leaves room for more relays than the TTL allowed.
// The search may run back along the leg, so it is the whole budget that counts.
func (n *Node) worthWidening(e *entry, r *repair) bool {
	fastest := unlimited
	for _, neighbour := range n.cfg.Survey {
		fastest = min(fastest, neighbour.Latency)
		for _, hop := range neighbour.Reaches {
			fastest = min(fastest, hop.Latency)
		}
	}
	hops := n.cfg.TTL + 2
	if !e.First {
		hops--
	}
	return n.cfg.WideTTL > n.cfg.TTL && r.budget >= time.Duration(hops)*fastest
}

// handBack gives the leg, and the pieces that wait for it, to the previous node.
func (n *Node) handBack(e *entry, r *repair) bool {
	if r.cause == Moved {
		n.remove(e, Replanned)
		return true
	}
	e.used, r.deadline = n.now, Never
	n.setState(e, Surrendered)
	n.alert(e, Exhausted)
	n.flush(e)
	return true
}

// wait ends a climb that found nothing, and sets the time of the next.
func (n *Node) wait(e *entry, r *repair) {
	r.stage, r.deadline = waiting, Never
	switch {
	case r.cause == Relief:
		e.repair = nil
	case r.cause.Soft():
		n.note(Note{Kind: Abandoned, Leg: e.Leg, Cause: r.cause})
		r.deadline = n.after(n.backOff(quarantineCycles, r.retries))
	case r.dormant || n.cfg.Central && n.Battery < n.cfg.Uplink:
		r.deadline = n.after(n.backOff(quarantineCycles, r.retries))
	case n.cfg.Escalate || n.cfg.Central:
		r.deadline = n.after(min(n.backOff(1, r.retries), n.cycles(retryCycles)) - n.stagger(e, r))
	}
	if r.retries == 0 && !r.cause.Soft() {
		n.note(Note{Kind: GaveUp, Leg: e.Leg})
	}
	r.retries = min(r.retries+1, 32)
}

// stagger returns up to half a cycle, so that legs which broke together do not flood together for ever.
func (n *Node) stagger(e *entry, r *repair) time.Duration {
	mixed := (uint32(n.cfg.ID)<<16 | uint32(e.Leg)) * 2654435761 * (2*uint32(n.serial+r.retries) + 1)
	return (n.cfg.Cycle / 512 * time.Duration(mixed>>24)).Truncate(time.Microsecond)
}

func (n *Node) onTimeout(e *entry) {
	r := e.repair
	switch {
	case r.stage != waiting:
	case r.cause.Soft() || !n.cfg.Escalate && !n.cfg.Central:
		r.stage = begin
		n.noteDetected(e)
	case n.cfg.Central:
		r.stage = calling - 1
	default:
		// After a wait, the search goes first: the fault may be over, and the controller is dear.
		if r.retries%2 == 0 {
			r.stage = calling - 1
		} else {
			r.stage = searchingLast - 1
		}
	}
	n.climb(e)
}

// attempt numbers a new attempt, allows it so much time, and returns its message.
func (n *Node) attempt(e *entry, r *repair, kind Kind, allow time.Duration) message {
	n.serial++
	r.serial, r.deadline = n.serial, n.after(allow)
	m := e.message(kind)
	m.control = control{
		repairer: n.cfg.ID, serial: r.serial, floor: e.Rank, target: r.target, failed: r.failed,
		proxy: e.Proxy, rate: e.Rate, budget: r.budget, lifetime: immortal, bar: r.bar,
	}
	if e.Leg.IsPull() {
		m.travelled = e.Before
	}
	if r.cause.Soft() {
		m.flags |= sparing
	}
	if r.cause == Refused {
		// The node is sound, and only lacks an entry.
		m.failed = NoNode
	}
	return m
}

// awaits returns the entry whose repair is waiting for this answer to an attempt.
func (n *Node) awaits(m *message) *entry {
	e := n.entryFor(m)
	if e == nil || e.repair == nil || e.State == Surrendered {
		return nil
	}
	if r := e.repair; r.retries == 0 && m.serial-r.firstSerial > r.serial-r.firstSerial {
		return nil
	}
	return e
}

// abandon ends a repair of a leg that never stopped working.
func (n *Node) abandon(e *entry) {
	if e.repair.stage != waiting && e.repair.cause != Relief {
		n.note(Note{Kind: Abandoned, Leg: e.Leg, Cause: e.repair.cause})
	}
	e.repair = nil
}

// onReturnOf responds to a neighbour or its link being sound again: a repair for that cause is
// no longer needed, and one that found nothing is worth another try.
func (n *Node) onReturnOf(peer NodeID, cause Cause) {
	for _, e := range n.entries {
		switch r := e.repair; {
		case r == nil, r.cause == Parked && cause == Degraded:
		case r.cause == cause && r.failed == peer:
			n.abandon(e)
		case r.stage == waiting:
			if r.failed == peer && !r.cause.Soft() {
				r.failed = NoNode
			}
			r.deadline = min(r.deadline, n.after(n.roundTrip(1)))
		}
	}
}

// mindLmax has the consumer of a late leg look for a faster one, from time to time.
func (n *Node) mindLmax(e *entry) {
	if !n.cfg.Budget || !e.First || !e.Leg.IsPull() || e.State != Active {
		return
	}
	switch late := 2*e.Rest > n.cfg.Lmax; {
	case late && e.repair == nil:
		e.repair = &repair{
			cause: Late, stage: waiting, budget: n.cfg.Lmax / 2, retries: 1,
			deadline: n.after(n.cycles(quarantineCycles)),
		}
	case !late && e.repair != nil && e.repair.cause == Late:
		n.abandon(e)
	}
}
