package protocol

import (
	"slices"
	"time"
)

// duty is a source's sampling or a consumer's asking.
type duty struct {
	Saved
	rate  uint8
	phase time.Duration
	// Slot number slot of the cycle that begins at start is due at dueAt.
	start, dueAt time.Duration
	slot         uint8
	// calls counts recent calls to the controller, and callAt is the earliest time for another.
	calls  uint8
	callAt time.Duration
	// brokeAt is when the leg last broke, and flaps how often in a row that was too soon.
	brokeAt time.Duration
	flaps   uint8
}

type heldPiece struct {
	flow FlowID
	seq  Seq
}

func (n *Node) loadDuties(flash []Saved) {
	n.duties = make([]duty, len(n.cfg.Duties))
	for i, given := range n.cfg.Duties {
		n.duties[i] = duty{Saved: Saved{Leg: given.Leg}, rate: given.Rate, phase: given.Phase}
	}
	for _, saved := range flash {
		if d := n.duty(saved.Leg); d != nil {
			d.Saved = saved
		}
	}
	n.rejoinSchedule()
}

func (n *Node) duty(leg Leg) *duty {
	for i := range n.duties {
		if n.duties[i].Leg == leg {
			return &n.duties[i]
		}
	}
	return nil
}

func (n *Node) save(d *duty) { n.out.Flash = append(n.out.Flash, d.Saved) }

// rejoinSchedule moves each duty to its first slot from now on. What was missed is not made up for.
func (n *Node) rejoinSchedule() {
	n.trafficAt = Never
	for i := range n.duties {
		d := &n.duties[i]
		d.start, d.slot = d.phase+max(n.now-d.phase, 0).Truncate(n.cfg.Cycle), 0
		for d.dueAt = d.start; d.dueAt < n.now; {
			d.advance(n.cfg.Cycle)
		}
		n.trafficAt = min(n.trafficAt, d.dueAt)
	}
}

// advance spreads the slots evenly over the cycle, in whole microseconds.
func (d *duty) advance(cycle time.Duration) {
	if d.slot++; d.slot == d.rate {
		d.start, d.slot = d.start+cycle, 0
	}
	d.dueAt = d.start + (cycle * time.Duration(d.slot) / time.Duration(d.rate)).Truncate(time.Microsecond)
}

func (n *Node) doDuties() {
	n.trafficAt = Never
	for i := range n.duties {
		d := &n.duties[i]
		if d.dueAt <= n.now {
			d.advance(n.cfg.Cycle)
			switch {
			case n.offAt != Never:
			case d.Leg.IsPull():
				n.ask(d)
			default:
				n.sample(d)
			}
		}
		n.trafficAt = min(n.trafficAt, d.dueAt)
	}
}

func (n *Node) sample(d *duty) {
	d.Window.Last++
	n.save(d)
	n.account(d.Leg.Flow(), d.Window.Last, Generated)
	n.passOn(d.Leg, d.Window.Last)
}

// passOn takes a piece one step toward the proxy, as far as the leg's entry allows.
func (n *Node) passOn(leg Leg, seq Seq) {
	if e := n.entry(leg); e != nil {
		n.push(e, seq)
	} else {
		n.account(leg.Flow(), seq, NoRoute)
	}
}

func (n *Node) push(e *entry, seq Seq) {
	e.used = n.now
	flow := e.Leg.Flow()
	switch {
	case e.Ends():
		n.store(flow, seq)
	case e.State.Forwards():
		n.sendPiece(KindPiece, e.Next, e, seq)
	case e.State == Surrendered && e.Previous != NoNode:
		n.sendPiece(KindReturn, e.Previous, e, seq)
	case e.State == Broken && n.cfg.Hold:
		n.hold(flow, seq)
	default:
		n.account(flow, seq, NoRoute)
	}
}

func (n *Node) sendPiece(kind Kind, to NodeID, e *entry, seq Seq) {
	m := message{kind: kind, leg: e.Leg, version: e.Version, rank: e.Rank, count: 1}
	m.pieces[0] = seq
	n.send(to, &m)
}

// hold queues a piece until its leg is mended. A full queue drops the oldest piece of the flow that
// has waited longest, so that a leg that stays down does not cost the others theirs.
func (n *Node) hold(flow FlowID, seq Seq) {
	if len(n.held) == int(n.bounds.Held) {
		n.account(n.held[0].flow, n.held[0].seq, QueueFull)
		n.held = slices.Delete(n.held, 0, 1)
	}
	n.held = append(n.held, heldPiece{flow, seq})
}

func (n *Node) takeHeld(flow FlowID) (taken []Seq) {
	n.held = slices.DeleteFunc(n.held, func(p heldPiece) bool {
		if p.flow == flow {
			taken = append(taken, p.seq)
		}
		return p.flow == flow
	})
	return taken
}

// flush sends on the pieces that waited for the entry, and any cached for a flow that has moved on.
func (n *Node) flush(e *entry) {
	if e.Leg.IsPull() {
		return
	}
	var waiting []Seq
	if !e.Ends() {
		waiting = n.takeCache(e.Leg.Flow())
	}
	for _, seq := range append(waiting, n.takeHeld(e.Leg.Flow())...) {
		n.push(e, seq)
	}
}

// admit returns the entry that takes a piece or a request, or nil if the frame does not climb.
func (n *Node) admit(from NodeID, m *message) *entry {
	e := n.entry(m.leg)
	if e == nil || !e.Accepts(m.version, m.rank) {
		if n.cfg.Expire {
			n.send(from, &message{kind: KindAlert, leg: m.leg, version: m.version, control: control{cause: Refused}})
		}
		return nil
	}
	e.used = n.now
	if e.Version == m.version && !e.First {
		e.Before = m.travelled
		if e.Previous != from {
			n.setPrevious(e, from)
			n.update(e)
		}
		if e.State == Surrendered {
			n.alert(e, Exhausted)
		}
	}
	return e
}

func (n *Node) onPiece(from NodeID, m *message) {
	switch e := n.admit(from, m); {
	case e != nil:
		n.push(e, m.pieces[0])
	case n.cfg.Hold:
		m.kind, m.rank = KindReturn, ProxyRank
		n.send(from, m)
	default:
		n.account(m.leg.Flow(), m.pieces[0], NoRoute)
	}
}

// onReturn takes back a piece that could go no further. On its way back it must descend.
func (n *Node) onReturn(m *message) {
	e := n.entry(m.leg)
	if e == nil || e.State == Surrendered && e.Accepts(m.version, m.rank-1) {
		n.account(m.leg.Flow(), m.pieces[0], NoRoute)
		return
	}
	n.push(e, m.pieces[0])
}

func (n *Node) ask(d *duty) {
	if e := n.entry(d.Leg); e != nil {
		e.used = n.now
		n.pull(e, &message{kind: KindRequest, leg: d.Leg, sentAt: n.stamp(), window: d.Window})
	}
}

func (n *Node) stamp() uint32 { return uint32(n.now / time.Microsecond) }

func (n *Node) onRequest(from NodeID, m *message) {
	if e := n.admit(from, m); e != nil {
		n.pull(e, m)
	}
}

// pull answers or forwards a request. None waits for a repair: the pieces are safe at the proxy.
func (n *Node) pull(e *entry, m *message) {
	switch {
	case e.Ends():
		n.answer(m)
		n.retrace(e, m)
	case e.State.Forwards():
		m.version, m.rank, m.travelled = e.Version, e.Rank, e.Before+n.link(e.Next).Latency
		n.send(e.Next, m)
	}
}

func (n *Node) onReply(m *message) {
	e := n.entry(m.leg)
	if e != nil && (e.First || !e.Accepts(m.version, m.rank-1)) {
		n.retrace(e, m)
		return
	}
	for _, seq := range m.pieces[:m.count] {
		n.account(m.leg.Flow(), seq, NoRoute)
	}
}

// retrace takes a reply one step back toward the consumer.
func (n *Node) retrace(e *entry, m *message) {
	if e.First {
		n.consume(n.duty(e.Leg), m)
		return
	}
	m.version, m.rank = e.Version, e.Rank
	n.send(e.Previous, m)
}

func (n *Node) consume(d *duty, m *message) {
	flow := d.Leg.Flow()
	latency := time.Duration(n.stamp()-m.sentAt) * time.Microsecond
	n.out.Accesses = append(n.out.Accesses, Access{Flow: flow, Latency: latency})
	for _, seq := range m.pieces[:m.count] {
		switch {
		case !d.Window.Lacks(seq):
			n.account(flow, seq, d.Window.fate(seq))
			continue
		case latency > n.cfg.Lmax:
			n.account(flow, seq, DeliveredLate)
		default:
			n.account(flow, seq, Delivered)
		}
		d.Window.add(seq)
	}
	if m.count > 0 {
		n.save(d)
	}
}
