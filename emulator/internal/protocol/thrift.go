package protocol

import "time"

// This file is how a plant that repairs itself keeps from wasting its batteries. A controller that
// replans everything at each failure also sheds old detours and dead flows; local repair does not.

const (
	// A relay asks for relief whenever its battery has fallen to reliefShare of what it held at the
	// last asking, and twice after a repair has recruited it, when the fault may be over.
	reliefShare   = 0.8
	recruitCycles = 200
	// A stand-in must outlive the relay by reliefGain, over links no worse than reliefETX.
	reliefGain = 1.1
	reliefETX  = 1.5
	// lonelyCycles is how long a proxy serves one leg of a flow before it asks after the other.
	lonelyCycles = 600
)

func (e *entry) relays() bool { return !e.First && !e.Ends() && e.State == Active }

func (n *Node) reviewAfter(e *entry, d time.Duration) {
	if n.cfg.Thrift {
		e.reviewAt = n.after(d)
	}
}

// seekRelief has the node offer each leg that it relays in turn, so that one move shows in the next.
func (n *Node) seekRelief() {
	n.reliefLevel = reliefShare * n.Battery
	n.setAlarmLevel()
	turn := 0
	for _, e := range n.entries {
		if e.relays() {
			n.reviewAfter(e, n.cycles(turn))
			turn++
		}
	}
}

func (n *Node) review(e *entry) {
	e.reviewAt = Never
	e.reviews = min(e.reviews+1, 8)
	switch {
	case e.relays() && !n.idle(e) && !n.leaving:
		m := e.message(KindRelieve)
		m.bar, m.onward = reliefGain*n.lifetimeAt(n.Spend()), n.onward(e)
		n.send(e.Previous, &m)
		if e.mendedAt > 0 && e.reviews == 1 {
			n.reviewAfter(e, n.cycles(10*recruitCycles))
		}
	case e.Ends() && !e.First && !n.serves(e.Leg^1):
		n.calls = append(n.calls, Call{Flow: e.Leg.Flow(), Version: e.Version, Lonely: true})
		n.reviewAfter(e, n.backOff(lonelyCycles, 2*e.reviews))
	}
}

// onRelieve looks, once and near by, for a way round the next node that would last longer.
func (n *Node) onRelieve(from NodeID, m *message) {
	if e := n.entryFor(m); n.onLeg(e) && e.Next == from && e.repair == nil {
		n.learn(e, m.onward)
		r := n.gap(e, Relief)
		r.bar = m.bar
		n.startRepair(e, r)
	}
}

// tolerable reports whether a link is good enough for an attempt with this bar.
func tolerable(etx float32, bar Lifetime) bool {
	return etx <= reliefETX || bar == 0 && etx <= UsableETX
}

// park stops a leg whose flow has lost its other end, until some node announces its return.
func (n *Node) park(e *entry) {
	e.repair = &repair{cause: Parked, stage: waiting, deadline: Never, retries: 1, dormant: true}
	e.Rank = 0
	n.setState(e, Broken)
	n.setAlarmLevel()
	n.note(Note{Kind: Stopped, Leg: e.Leg})
}
