package protocol

import (
	"math"
	"slices"
	"time"

	"meshmend/emulator/internal/hardware"
)

type linkState uint8

const (
	sound linkState = iota
	// degraded still carries frames, at too high a cost.
	degraded
	dead
)

// link is what a node knows of one neighbour. The first links are those of the survey, in its order.
type link struct {
	Hop
	state linkState
	// misses counts the transmissions since the last acknowledgement.
	misses uint8
	// cost is ε, in transmissions per frame: smoothed, or that of the last cycle with traffic.
	cost float32
	used time.Duration

	// tries and frames count within the cycle that ends at cycleEnd.
	tries, frames uint16
	cycleEnd      time.Duration
	// tripped is set where this node's own γ trigger deactivated the link.
	tripped bool

	// failedProbes doubles the quarantine. probes and probeTries count within one burst.
	failedProbes, probes, probeTries uint8
	probeAt                          time.Duration
}

const (
	// smoothing is the weight of one frame in the smoothed cost.
	smoothing = 1.0 / 32
	// A run of misses is too long to be chance when its odds are under chance, within these bounds.
	chance               = 1e-8
	minMisses, maxMisses = 12, 48

	quarantineCycles = 8
	probeBurst       = 8
)

func newLink(hop Hop) link { return link{Hop: hop, cost: hop.ETX, probeAt: Never} }

func (n *Node) knownLink(peer NodeID) *link {
	for i := range n.links {
		if n.links[i].Peer == peer {
			return &n.links[i]
		}
	}
	return nil
}

// hop returns a link's nominal quality. One outside the survey is taken to be as bad as its worst.
func (n *Node) hop(peer NodeID) Hop {
	if l := n.knownLink(peer); l != nil {
		return l.Hop
	}
	worst := Hop{Peer: peer, ETX: 1, Latency: SpanUnit}
	for _, neighbour := range n.cfg.Survey {
		worst.ETX, worst.Latency = max(worst.ETX, neighbour.ETX), max(worst.Latency, neighbour.Latency)
	}
	return worst
}

// link returns the record of a link, making one in place of the least recently used if need be.
// The record is valid until the next call.
func (n *Node) link(peer NodeID) *link {
	if l := n.knownLink(peer); l != nil {
		return l
	}
	fresh := newLink(n.hop(peer))
	fresh.used = n.now
	if len(n.links) < int(n.bounds.Links) {
		n.links = append(n.links, fresh)
		return &n.links[len(n.links)-1]
	}
	oldest := &n.links[len(n.cfg.Survey)]
	for i := len(n.cfg.Survey); i < len(n.links); i++ {
		if n.links[i].used < oldest.used {
			oldest = &n.links[i]
		}
	}
	if oldest.state != sound {
		n.note(Note{Kind: LinkReturned, Peer: oldest.Peer})
	}
	*oldest = fresh
	return oldest
}

// usable reports whether a repair may freely choose the link.
func (n *Node) usable(peer NodeID) bool {
	l := n.knownLink(peer)
	return l == nil || l.state == sound && l.ETX <= UsableETX
}

// risen is the paper's trigger: (ε now − ε before) / ε now > γ.
func risen(now, before float32, gamma float64) bool { return float64(now-before) > gamma*float64(now) }

// recovered is the trigger's other side, with hysteresis.
func (n *Node) recovered(l *link, cost float32) bool { return !risen(cost, l.ETX, 0.6*n.cfg.Gamma) }

// measure takes in the outcome of one frame.
func (n *Node) measure(peer NodeID, outcome Outcome) {
	if !n.cfg.Trigger || outcome.Tries == 0 {
		return
	}
	l := n.link(peer)
	l.used = n.now
	if n.cfg.Detect {
		n.measureSmoothly(l, outcome)
		return
	}
	if n.now >= l.cycleEnd {
		if l.frames > 0 {
			l.cost = float32(l.tries) / float32(l.frames)
		}
		l.tries, l.frames, l.cycleEnd = 0, 0, n.now.Truncate(n.cfg.Cycle)+n.cfg.Cycle
	}
	l.tries, l.frames = l.tries+uint16(outcome.Tries), l.frames+1
	if l.tries > l.frames {
		n.reached(l.cycleEnd)
	}
}

func (n *Node) measureSmoothly(l *link, outcome Outcome) {
	l.misses = min(l.misses+outcome.Tries, 2*maxMisses)
	if !outcome.Acked {
		if l.state != dead && l.misses >= l.patience() {
			n.deactivate(l, dead, Silent)
		}
		// The link may have been dead already, by a goodbye that concerned another leg.
		if l.state == dead {
			n.repairVia(l.Peer, Silent)
		}
		return
	}
	l.cost += smoothing * (float32(l.misses) - l.cost)
	l.misses = 0
	switch {
	case l.state == sound && outcome.Tries > 1 && risen(l.cost, l.ETX, n.cfg.Gamma):
		n.deactivate(l, degraded, Degraded)
		n.repairVia(l.Peer, Degraded)
	case l.state == degraded && n.recovered(l, l.cost):
		n.restore(l)
	}
}

// patience returns the run of misses that chance does not explain on this link.
func (l *link) patience() uint8 {
	missRate := 1 - 1/float64(max(l.cost, l.ETX, 1.001))
	return uint8(min(max(math.Log(chance)/math.Log(missRate), minMisses), maxMisses))
}

// deactivate is the paper's Deactivate. The link is probed after a quarantine.
func (n *Node) deactivate(l *link, state linkState, cause Cause) {
	if l.state == sound {
		n.note(Note{Kind: LinkLeft, Peer: l.Peer, Cause: cause, Count: uint16(l.misses)})
	}
	l.state, l.probes = state, 0
	l.probeAt = n.after(n.backOff(quarantineCycles, l.failedProbes))
}

// restore makes a link sound again.
func (n *Node) restore(l *link) {
	if l.state == sound {
		return
	}
	peer, used := l.Peer, l.used
	*l = newLink(l.Hop)
	l.used = used
	n.note(Note{Kind: LinkReturned, Peer: peer})
	n.onReturnOf(peer, Degraded)
}

// tendLinks closes the cycle for the γ trigger, and starts the probes that are due.
func (n *Node) tendLinks() {
	var tripped []NodeID
	for i := range n.links {
		l := &n.links[i]
		if l.tries > l.frames && n.reached(l.cycleEnd) {
			before := l.cost
			l.cost, l.tries, l.frames = float32(l.tries)/float32(l.frames), 0, 0
			if l.state == sound && risen(l.cost, before, n.cfg.Gamma) {
				l.tripped = true
				n.deactivate(l, dead, Tripped)
				tripped = append(tripped, l.Peer)
			}
		}
		if n.reached(l.probeAt) {
			// Should the probe be dropped unsent, this timer tries again.
			l.probes, l.probeTries = 0, 0
			l.probeAt = n.after(n.backOff(quarantineCycles, l.failedProbes))
			n.probe(l.Peer)
		}
	}
	if len(tripped) > 0 {
		n.onTripped(tripped)
	}
}

// onTripped is the paper's response to γ: alert the previous nodes, or with more than half of the
// links in use gone, disconnect.
func (n *Node) onTripped(peers []NodeID) {
	inUse, gone := 0, 0
	for i := range n.links {
		peer := n.links[i].Peer
		if n.links[i].tripped {
			gone++
		} else if slices.ContainsFunc(n.entries, func(e *entry) bool { return e.Next == peer || e.Previous == peer }) {
			inUse++
		}
	}
	if gone > inUse && !n.cfg.Central && len(n.duties) == 0 {
		n.disconnect(Tripped)
		return
	}
	for _, peer := range peers {
		n.repairVia(peer, Tripped)
	}
}

func (n *Node) probe(peer NodeID) { n.send(peer, &message{kind: KindProbe, leg: NoLeg}) }

// onProbed carries a burst of probes on for as long as the link may still pass.
func (n *Node) onProbed(peer NodeID, outcome Outcome) {
	l := n.link(peer)
	if l.state == sound {
		return
	}
	l.probes++
	l.probeTries += outcome.Tries
	best := float32(l.probeTries+probeBurst-l.probes) / probeBurst
	switch {
	case outcome.Tries == 0 || !n.recovered(l, best) || !outcome.Acked && l.ETX < hardware.MaxRetries:
		l.failedProbes = min(l.failedProbes+1, 16)
		l.probeAt = n.after(n.backOff(quarantineCycles, l.failedProbes))
	case l.probes < probeBurst:
		n.probe(peer)
	default:
		n.restore(l)
	}
}

// heard brings forward the probe of a neighbour that was taken for dead.
func (n *Node) heard(peer NodeID) {
	if l := n.knownLink(peer); n.cfg.Detect && l != nil && l.state == dead {
		l.probeAt = min(l.probeAt, n.after(n.backOff(2, min(l.failedProbes, 4))))
	}
}

// trust takes a link into use whatever was known of it, as a plan or a last resort demands.
// One that has just carried the repair's own messages is no longer dead, though it may be poor.
func (n *Node) trust(peer NodeID) {
	l := n.link(peer)
	switch {
	case l.state != dead:
	case n.cfg.Detect:
		l.state, l.misses = degraded, 0
	default:
		n.restore(l)
	}
}

// roundTrip returns how long to allow for a message to cross so many hops and be answered.
func (n *Node) roundTrip(hops int) time.Duration {
	var slowest, total time.Duration
	count := 0
	weigh := func(hop Hop) {
		if hop.ETX <= UsableETX {
			slowest, total, count = max(slowest, hop.Latency), total+hop.Latency, count+1
		}
	}
	for _, neighbour := range n.cfg.Survey {
		weigh(neighbour.Hop)
		for _, hop := range neighbour.Reaches {
			weigh(hop)
		}
	}
	if count == 0 {
		weigh(Hop{Latency: n.hop(NoNode).Latency})
	}
	// A few hops may all be slow, but a long route is not.
	slow := min(hops, 4)
	oneWay := time.Duration(slow)*slowest + total*time.Duration(hops-slow)/time.Duration(count)
	// What is queued here goes first.
	queued := time.Duration(n.outbox.tail-n.outbox.head) * hardware.RetryTime
	return (queued + 2*oneWay*4/3).Truncate(time.Microsecond)
}
