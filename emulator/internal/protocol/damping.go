package protocol

// A link that loses most frames still lets a search through now and then, so a leg can be mended
// and break again without end, and each time flood the plant. Such a leg flaps. Its relays leave
// it to its first node, which slows down, and asks the controller for another proxy.

const (
	// A relay's mend has not held if it breaks within holdCycles, and a first node's within flapCycles.
	holdCycles = 3
	flapCycles = 10
	// tolerableFlaps is how many of those a first node answers at once.
	tolerableFlaps = 1
)

// didNotHold reports whether a relay has lost its next node just after a repair.
func (n *Node) didNotHold(e *entry, cause Cause) bool {
	return n.cfg.Escalate && !e.First && cause == Silent && e.mendedAt > 0 && n.now-e.mendedAt < n.cycles(holdCycles)
}

// damp makes a first node's repair begin with a wait if the leg flaps, and reports whether it does.
func (n *Node) damp(e *entry, r *repair) bool {
	d := n.duty(e.Leg)
	if d == nil || !n.cfg.Escalate || r.cause != Silent && r.cause != Exhausted {
		return false
	}
	if d.flaps = min(d.flaps+1, 8); d.brokeAt == 0 || n.now-d.brokeAt > n.cycles(flapCycles) {
		d.flaps = 0
	}
	d.brokeAt = n.now
	if d.flaps <= tolerableFlaps {
		return false
	}
	r.flapping, r.stage, r.retries = true, waiting, 2
	r.deadline = n.after(min(n.backOff(1, d.flaps-tolerableFlaps-1), n.cycles(retryCycles)) - n.stagger(e, r))
	return true
}
