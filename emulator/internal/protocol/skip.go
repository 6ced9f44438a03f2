package protocol

import "time"

// Fast-forward leaves out whole cycles of steady traffic without moving the node's clock. The slow
// timers, which do not repeat each cycle, must still fall due on time, so they are brought closer.

// Calm returns how long it is until the node does anything but its steady traffic.
func (n *Node) Calm(now time.Duration) time.Duration {
	n.now = now
	next := n.offAt
	for i := range n.links {
		next = min(next, n.links[i].probeAt)
	}
	for i := range n.searches {
		if n.searches[i].best != nil {
			return 0
		}
	}
	for _, e := range n.entries {
		next = min(next, e.reviewAt)
		if e.repair != nil {
			next = min(next, e.repair.deadline)
		}
		if n.unused(e) {
			next = min(next, n.expiry(e))
		}
	}
	return max(next-now, 0)
}

func (n *Node) unused(e *entry) bool { return n.now-e.used > n.cycles(2) }

// Skip brings the slow timers closer by d, which must be less than Calm returned.
func (n *Node) Skip(now, d time.Duration) {
	n.now = now
	closer := func(at *time.Duration) {
		if *at != Never {
			*at -= d
		}
	}
	for i := range n.links {
		closer(&n.links[i].probeAt)
	}
	for i := range n.duties {
		closer(&n.duties[i].callAt)
		closer(&n.duties[i].brokeAt)
	}
	for _, e := range n.entries {
		closer(&e.reviewAt)
		if e.repair != nil {
			closer(&e.repair.deadline)
		}
		if n.unused(e) {
			closer(&e.used)
		}
	}
	n.choresAt = now
	n.settle()
}
