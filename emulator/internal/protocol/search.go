package protocol

import (
	"slices"
	"time"
)

// search is what a node remembers of a flood that has reached it.
type search struct {
	repairer NodeID
	leg      Leg
	serial   uint8
	// repeats counts the copies forwarded.
	repeats uint8
	// lifetime and travelled are the best that any copy has had.
	lifetime  Lifetime
	travelled time.Duration
	// best is the copy to answer at answerAt, on a node where the search may end.
	best     *message
	answerAt time.Duration
	forgetAt time.Duration
}

const (
	// answerWait is how long the end of a search waits for better copies.
	answerWait = 100 * time.Millisecond
	maxRepeats = 4
	// suspectPenalty makes a wide search cross a poor or deactivated link only for want of another.
	suspectPenalty = 150 * time.Millisecond
)

// explore starts local_aodv+.
func (n *Node) explore(e *entry, r *repair, ttl int, how flags) bool {
	// A late answer is still taken, so the wait need not allow for the very longest route.
	m := n.attempt(e, r, KindExplore, n.roundTrip(min(ttl, n.cfg.WideTTL)+1)+answerWait)
	m.ttl, m.flags = uint8(ttl), m.flags|how
	if n.cfg.Escalate {
		m.flags |= anyFurther
	}
	if how&lastResort != 0 {
		m.budget = unlimited
	}
	if how&lastResort != 0 || how&wide != 0 && !r.cause.Soft() && r.cause != Goodbye {
		// If the failed node hears this, it has not failed.
		m.failed = NoNode
	}
	if r.retries == 0 || r.cause.Soft() {
		n.note(Note{Kind: Explored, Leg: e.Leg, Other: r.target, Count: uint16(ttl), Cause: r.cause})
	}
	n.flood(&m)
	return true
}

// flood broadcasts a search. Nothing acknowledges that, so a last resort goes out twice.
func (n *Node) flood(m *message) {
	n.send(Broadcast, m)
	if m.flags&lastResort != 0 {
		n.send(Broadcast, m)
	}
}

func (n *Node) onExplore(from NodeID, m *message) {
	if m.repairer == n.cfg.ID || slices.Contains(m.route, n.cfg.ID) || !n.mayCross(from, m) {
		return
	}
	n.arrive(from, m)
	if !n.usable(from) {
		m.travelled += suspectPenalty
	}
	if m.flags&lastResort != 0 {
		n.considerOffer(m)
	}
	if m.budget != unlimited && m.travelled > m.budget {
		// Only a way back to an earlier node of the leg could bring it within the budget again.
		if e := n.entryFor(m); !n.onLeg(e) || e.Rank > m.floor {
			return
		}
	}
	if e := n.destination(m); e != nil && n.withinBudget(e, m) {
		n.weighRoute(m)
	} else if len(m.route) < int(m.ttl) && n.willRelay(m) && m.proxy != n.cfg.ID {
		n.forwardSearch(from, m)
	}
}

// mayCross reports whether a search may use the link that it has just come over.
func (n *Node) mayCross(from NodeID, m *message) bool {
	if m.bar > 0 && (m.failed == n.cfg.ID || !tolerable(n.hop(from).ETX, m.bar)) {
		return false
	}
	if m.failed == n.cfg.ID {
		// The failed node may end the search if it is reached another way, and never relays it.
		return from != m.repairer && n.usable(from) && n.destination(m) != nil
	}
	return n.usable(from) || m.flags&wide != 0 && m.flags&sparing == 0
}

// remember returns the record of a flood, and whether it is new. It returns nil when there is no
// room, since forgetting a flood that is still about would start it again.
func (n *Node) remember(m *message) (*search, bool) {
	n.searches = slices.DeleteFunc(n.searches, func(s search) bool { return s.best == nil && s.forgetAt <= n.now })
	for i := range n.searches {
		if s := &n.searches[i]; s.repairer == m.repairer && s.leg == m.leg {
			if int8(m.serial-s.serial) <= 0 {
				if m.serial != s.serial {
					return nil, false
				}
				return s, false
			}
			if s.best != nil {
				n.answerSearch(s)
			}
			*s = n.newSearch(m)
			return s, true
		}
	}
	if len(n.searches) == int(n.bounds.Searches) {
		return nil, false
	}
	n.searches = append(n.searches, n.newSearch(m))
	return &n.searches[len(n.searches)-1], true
}

func (n *Node) newSearch(m *message) search {
	return search{
		repairer: m.repairer, leg: m.leg, serial: m.serial, lifetime: m.lifetime, travelled: m.travelled,
		forgetAt: n.now + n.roundTrip(min(int(m.ttl), 8)+2) + answerWait,
	}
}

// beatenBy reports whether a copy is the better route: the longest least lifetime, or in a wide
// search, which would otherwise wander, the fastest.
func (s *search) beatenBy(m *message) bool {
	if m.lifetime != s.lifetime && (m.flags&wide == 0 || m.travelled == s.travelled) {
		return m.lifetime > s.lifetime
	}
	return m.travelled < s.travelled
}

// forwardSearch passes on a first copy, and a repeat only if it is strictly better. Under a budget
// a faster copy is better too, since the longer-lived one may turn out too slow.
func (n *Node) forwardSearch(from NodeID, m *message) {
	m.lifetime = min(m.lifetime, n.lifetimeWith(m.leg, m.rate, from, from))
	if m.lifetime <= m.bar {
		return
	}
	s, first := n.remember(m)
	if s == nil || s.repeats == maxRepeats {
		return
	}
	faster := m.budget != unlimited && m.travelled < s.travelled
	if !first && !faster && !s.beatenBy(m) {
		return
	}
	s.repeats++
	s.lifetime, s.travelled = m.lifetime, m.travelled
	m.route = append(m.route, n.cfg.ID)
	if first {
		n.flood(m)
	} else {
		n.send(Broadcast, m)
	}
}

// weighRoute keeps the best copy of a search that ends here.
func (n *Node) weighRoute(m *message) {
	s, _ := n.remember(m)
	switch {
	case s == nil:
		return
	case s.answerAt == 0:
		s.answerAt = n.after(answerWait)
	case s.best == nil || !s.beatenBy(m):
		return
	}
	best := *m
	s.best, s.lifetime, s.travelled = &best, m.lifetime, m.travelled
}

func (n *Node) tendSearches() {
	for i := range n.searches {
		if s := &n.searches[i]; s.best != nil && n.reached(s.answerAt) {
			n.answerSearch(s)
		}
	}
}

func (n *Node) answerSearch(s *search) {
	m := s.best
	s.best = nil
	switch e := n.destination(m); {
	case e == nil:
	case crowded(e, m):
		n.decline(n.cfg.ID, m, Crowded)
	default:
		n.note(Note{Kind: Reported, Leg: m.leg, Peer: n.toRepairer(m), Count: uint16(len(m.route)), Lifetime: m.lifetime})
		n.accept(e, m, KindExploreReport)
	}
}
