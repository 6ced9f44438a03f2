package protocol

import (
	"math"
	"slices"

	"meshmend/emulator/internal/hardware"
)

const immortal = Lifetime(math.MaxFloat32)

// handoverCycles is how long before its reserve a node starts to hand its flows over.
const handoverCycles = 60

// load returns what one leg costs this node each cycle.
func (n *Node) load(leg Leg, rate uint8, previous, next NodeID) hardware.Joules {
	prices := n.cfg.Prices
	var each hardware.Joules
	if previous != NoNode {
		each += prices.Ack
		if leg.IsPull() {
			each += prices.Reply * hardware.Joules(n.hop(previous).ETX)
		}
	}
	if next != NoNode {
		etx := hardware.Joules(n.hop(next).ETX)
		if leg.IsPull() {
			each += prices.Request*etx + prices.Ack
		} else {
			each += prices.Push * etx
		}
	}
	return each * hardware.Joules(rate)
}

// spend returns what the node spends each cycle, apart from one leg.
func (n *Node) spend(except Leg) hardware.Joules {
	total := n.cfg.Prices.Idle
	for _, e := range n.entries {
		if e.Leg != except && e.State == Active {
			total += n.load(e.Leg, e.Rate, e.Previous, e.Next)
		}
	}
	return total
}

// lifetimeAt is the paper's Equation 1.
func (n *Node) lifetimeAt(spend hardware.Joules) Lifetime {
	switch {
	case n.Battery <= 0:
		return 0
	case n.Battery <= n.cfg.Reserve:
		return Lifetime(n.cfg.Cycle.Seconds())
	case spend == 0:
		return immortal
	default:
		return Lifetime(float64(n.Battery/spend) * n.cfg.Cycle.Seconds())
	}
}

// lifetimeWith returns the node's lifetime were it to relay the leg between those two.
func (n *Node) lifetimeWith(leg Leg, rate uint8, previous, next NodeID) Lifetime {
	return n.lifetimeAt(n.spend(leg) + n.load(leg, rate, previous, next))
}

// Spend returns what the node expects to spend each cycle with the table that it has.
func (n *Node) Spend() hardware.Joules { return n.spend(NoLeg) }

// Margin returns how much the node can spend before it must act on its battery.
func (n *Node) Margin() hardware.Joules { return n.Battery - max(n.alarmLevel, 0) }

// handoverLevel leaves a proxy, which needs the controller's help, enough for the exchange too.
func (n *Node) handoverLevel() hardware.Joules {
	level := 2*n.cfg.Reserve + handoverCycles*n.Spend()
	if slices.ContainsFunc(n.entries, func(e *entry) bool { return e.Ends() }) {
		level += 2 * n.cfg.Uplink
	}
	return level
}

func (n *Node) setAlarmLevel() {
	switch {
	case n.offAt != Never:
		n.alarmLevel = -1
	case n.cfg.Handover && !n.leaving:
		n.alarmLevel = n.handoverLevel()
		if n.cfg.Thrift && slices.ContainsFunc(n.entries, (*entry).relays) {
			n.alarmLevel = max(n.alarmLevel, n.reliefLevel)
		}
	default:
		n.alarmLevel = n.cfg.Reserve
	}
}

func (n *Node) onLowBattery() {
	if n.Battery <= n.cfg.Reserve {
		n.disconnect(Goodbye)
		return
	}
	if n.Battery > n.handoverLevel() {
		n.seekRelief()
		return
	}
	n.leaving = true
	n.setAlarmLevel()
	for _, e := range n.entries {
		switch {
		case e.State != Active || n.idle(e):
		case e.Ends() && !e.Leg.IsPull():
			n.note(Note{Kind: Detected, Leg: e.Leg, Cause: Handover, Peer: n.cfg.ID})
			n.note(Note{Kind: Called, Leg: e.Leg})
			n.calls = append(n.calls, Call{Flow: e.Leg.Flow(), Version: e.Version})
		case !e.Ends():
			n.alert(e, Handover)
		}
	}
}

// disconnect is the paper's Disconnect: alert every previous node, then go off.
func (n *Node) disconnect(cause Cause) {
	if n.offAt != Never {
		return
	}
	n.note(Note{Kind: Disconnecting, Cause: cause})
	for _, e := range n.entries {
		if n.cfg.Trigger {
			n.alert(e, Goodbye)
		}
		if e.State == Broken && !e.First && n.cfg.Hold {
			n.setState(e, Surrendered)
			n.flush(e)
		}
	}
	// It stays on until the alerts are out, and what was already on its way here has passed.
	n.offAt = n.after(n.roundTrip(2))
	n.setAlarmLevel()
}
