package protocol

import (
	"time"

	"meshmend/emulator/internal/hardware"
)

// Frame is a payload to transmit.
type Frame struct {
	To NodeID
	// Quiet says that success at the first try makes the node do nothing.
	Quiet bool
	// Payload is valid until the next call of the node.
	Payload []byte
}

// Outcome is what became of a frame. A broadcast is never acknowledged, and Tries is zero where the
// frame never got on the air.
type Outcome struct {
	Tries uint8
	Acked bool
}

// outbox holds each payload until its outcome is known, in a ring whose size is a power of two.
type outbox struct {
	slots []slot
	// head awaits its outcome, next awaits NextFrame, and tail is free. They only ever grow.
	head, next, tail uint32
	bytes            int
}

type slot struct {
	to NodeID
	// sends counts the times that the payload has been handed to the MAC before.
	sends  uint8
	size   uint8
	pieces uint8
	data   [hardware.MaxPayload]byte
}

// slotOverhead is what a queued payload takes beside its own bytes, when packed.
const slotOverhead = 4

// How often a payload is handed to the MAC, with its four tries each time, before the node gives up.
const (
	controlSends = 3
	patientSends = 16
)

// backlog is the number of queued frames at which a node counts as congested.
const backlog = 4

func (s *slot) payload() []byte { return s.data[:s.size] }

func (o *outbox) at(i uint32) *slot { return &o.slots[i&uint32(len(o.slots)-1)] }

// free returns the slot at the tail, making room if need be.
func (o *outbox) free() *slot {
	if o.head == o.tail {
		// Starting over keeps a lightly loaded node on one slot, which stays in the processor's cache.
		o.head, o.next, o.tail = 0, 0, 0
	}
	if int(o.tail-o.head) == len(o.slots) {
		old := *o
		o.slots = make([]slot, max(2, 2*len(old.slots)))
		for i := o.head; i != o.tail; i++ {
			*o.at(i) = *old.at(i)
		}
	}
	return o.at(o.tail)
}

// NextFrame returns the next frame to transmit, if there is one.
func (n *Node) NextFrame() (Frame, bool) {
	o := &n.outbox
	if o.next == o.tail {
		return Frame{}, false
	}
	s := o.at(o.next)
	o.next++
	return Frame{To: s.to, Quiet: Kind(s.data[0]).IsData() || s.to == Broadcast, Payload: s.payload()}, true
}

// send queues a message, or drops it if the outbox is full. Its pieces go with it.
func (n *Node) send(to NodeID, m *message) {
	s := n.outbox.free()
	s.to, s.sends, s.pieces = to, 0, uint8(m.count)
	s.size = uint8(len(m.append(s.data[:0])))
	n.enqueue(s)
}

func (n *Node) enqueue(s *slot) {
	// Data may not take the last quarter, so that a congested node can still mend its legs.
	room := int(n.bounds.OutboxBytes)
	if Kind(s.data[0]).IsData() {
		room -= room / 4
	}
	size := int(s.size) + slotOverhead
	if n.outbox.bytes+size > room {
		n.out.Custody = AppendCustody(n.out.Custody, s.payload(), QueueFull)
		return
	}
	n.outbox.tail++
	n.outbox.bytes += size
	n.inOutbox += int(s.pieces)
}

// Sent takes the outcome of the oldest frame that has none yet.
func (n *Node) Sent(now time.Duration, outcome Outcome) {
	n.now = now
	s := n.outbox.at(n.outbox.head)
	n.outbox.head++
	n.outbox.bytes -= int(s.size) + slotOverhead
	n.inOutbox -= int(s.pieces)
	switch {
	case s.to == Broadcast:
	case Kind(s.data[0]) == KindProbe:
		n.onProbed(s.to, outcome)
	case outcome.Acked:
		if s.pieces > 0 {
			n.out.Custody = AppendCustody(n.out.Custody, s.payload(), Released)
		}
		n.measure(s.to, outcome)
	default:
		n.onUnacknowledged(*s, outcome)
	}
	n.settle()
}

// Pending returns the kind of the payload whose outcome comes next.
func (n *Node) Pending() Kind { return Kind(n.outbox.at(n.outbox.head).data[0]) }

func (n *Node) onUnacknowledged(s slot, outcome Outcome) {
	n.measure(s.to, outcome)
	s.sends++
	if n.worthResending(&s) {
		again := n.outbox.free()
		*again = s
		n.enqueue(again)
		return
	}
	var m message
	m.decode(s.payload())
	switch {
	case m.kind == KindPiece && n.cfg.Hold:
		n.passOn(m.leg, m.pieces[0])
	case m.count > 0:
		n.out.Custody = AppendCustody(n.out.Custody, s.payload(), LinkFailed)
	case m.kind == KindLifetimeQuery:
		n.onLifetimeReply(s.to, &m)
	case m.kind == KindJoin, m.kind == KindModifyPath && m.flags&(eraseForward|eraseBackward) == 0:
		n.decline(s.to, &m, Silent)
	}
}

func (n *Node) worthResending(s *slot) bool {
	kind, leg := Header(s.payload())
	switch e := n.entry(leg); {
	case !n.cfg.Detect:
		return !kind.IsData() && s.sends < controlSends
	case kind == KindPiece && (e == nil || !e.State.Forwards() || e.Next != s.to):
		// The leg has moved on.
		return false
	case (kind == KindRequest || kind == KindReply) && n.outbox.tail-n.outbox.head >= backlog:
		// The next request will ask for the same pieces, and the proxy still has them.
		return false
	default:
		return s.sends < patientSends && n.link(s.to).state != dead
	}
}
