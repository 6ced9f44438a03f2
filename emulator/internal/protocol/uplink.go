package protocol

import (
	"slices"
	"time"
)

const (
	// callWait is how long a node waits for the controller's answer.
	callWait = 400 * time.Millisecond
	// offerCycles is how lately a proxy must have heard both ends of a flow to offer to take it,
	// and how long it leaves between offers.
	offerCycles = 10
	maxOffers   = 64
)

// offer is a proxy's record of a flow whose ends are searching in vain for another proxy.
type offer struct {
	flow    FlowID
	version Version
	// heardAt holds the last search from the source and the last from the consumer.
	heardAt   [2]time.Duration
	offeredAt time.Duration
}

// call asks the controller for a plan. Each call is dear, so the gap between calls doubles.
func (n *Node) call(e *entry, r *repair) bool {
	if d := n.duty(e.Leg); d != nil && n.cfg.Escalate {
		if n.now < d.callAt {
			return false
		}
		if n.now > d.callAt+n.cycles(expiryCycles) {
			d.calls = 0
		}
		d.callAt = n.now + n.backOff(1, d.calls)
		d.calls = min(d.calls+1, 16)
	}
	r.deadline = n.after(callWait)
	n.note(Note{Kind: Called, Leg: e.Leg})
	n.calls = append(n.calls, Call{
		Flow: e.Leg.Flow(), Version: e.Version, Reporter: r.reporter, Suspect: r.suspect,
		// A push leg's searches have no budget, so their failure says that nothing leads to the proxy.
		Elsewhere: r.flapping || n.cfg.Escalate && !e.Leg.IsPull(),
	})
	return true
}

// considerOffer has a proxy speak up when both ends of a flow can reach it but not their own proxy.
// That is the one case in which only the controller can restore a flow, so the ends themselves
// need not keep calling.
func (n *Node) considerOffer(m *message) {
	if !n.cfg.Proxy || m.proxy == n.cfg.ID || n.leaving {
		return
	}
	flow, window := m.leg.Flow(), n.cycles(offerCycles)+n.roundTrip(n.cfg.WideTTL)
	n.offers = slices.DeleteFunc(n.offers, func(o offer) bool {
		return n.now-max(o.heardAt[0], o.heardAt[1]) > window || o.flow == flow && m.version.After(o.version)
	})
	i := slices.IndexFunc(n.offers, func(o offer) bool { return o.flow == flow })
	if i < 0 {
		if len(n.offers) == maxOffers {
			return
		}
		i = len(n.offers)
		longAgo := n.now - 2*window
		// The first offer waits, as the flow's own call usually settles the matter.
		n.offers = append(n.offers, offer{flow, m.version, [2]time.Duration{longAgo, longAgo}, n.now - window*2/3})
	}
	o := &n.offers[i]
	o.heardAt[m.leg&1] = n.now
	if n.now-min(o.heardAt[0], o.heardAt[1]) <= window && n.now-o.offeredAt >= n.cycles(offerCycles) {
		o.offeredAt = n.now
		n.note(Note{Kind: Offered, Leg: m.leg})
		n.calls = append(n.calls, Call{Flow: flow, Version: o.version, Offer: true})
	}
}

// report sends the node's status, with any calls, if its battery can bear the exchange.
func (n *Node) report() {
	calls := n.calls
	n.calls = nil
	if n.Battery < n.cfg.Uplink || n.offAt != Never {
		return
	}
	status := Status{
		At: n.now, Battery: n.Battery - n.cfg.Uplink, Leaving: n.leaving, Calls: calls,
	}
	for i := range n.links {
		if n.links[i].state != sound {
			status.BadLinks = append(status.BadLinks, n.links[i].Peer)
		}
	}
	n.out.Statuses = append(n.out.Statuses, status)
	n.exchanged = true
}

// TakeExchange reports whether the last call began an exchange with the controller.
func (n *Node) TakeExchange() bool {
	exchanged := n.exchanged
	n.exchanged = false
	return exchanged
}

// Obey carries out a directive of the controller.
func (n *Node) Obey(now time.Duration, d *Directive) {
	n.now = now
	for _, route := range d.Entries {
		n.takePlan(route)
	}
	for _, route := range d.Moved {
		n.onMoved(route)
	}
	for _, unrouted := range d.Unrouted {
		n.onUnrouted(unrouted)
	}
	if d.Whole {
		for _, e := range slices.Clone(n.entries) {
			if !slices.ContainsFunc(d.Entries, func(route Entry) bool { return route.Leg == e.Leg }) {
				n.remove(e, Replanned)
			}
		}
	}
	if n.settle(); d.Poll && !n.exchanged {
		n.report()
	}
}

func (n *Node) takePlan(route Entry) {
	old := n.entry(route.Leg)
	if old != nil && !route.Version.After(old.Version) {
		return
	}
	if old != nil && old.repair != nil && old.repair.stage != waiting || old != nil && old.State == Broken {
		n.note(Note{Kind: Planned, Leg: route.Leg})
	}
	e := n.install(route)
	if e == nil {
		return
	}
	if d := n.duty(e.Leg); d != nil {
		d.Version, d.Proxy = e.Version, e.Proxy
		n.save(d)
	}
	if e.Next != NoNode {
		n.trust(e.Next)
	}
	n.flush(e)
	if e.Version > 1 {
		// Only the first plan knew every link as it was built.
		n.mindLmax(e)
	}
	if n.leaving && !e.Ends() {
		n.alert(e, Handover)
	}
}

// onMoved has a flow's former proxy find a way into the new push leg, for the pieces that it has
// cached and those still on their way to it.
func (n *Node) onMoved(route Entry) {
	if old := n.entry(route.Leg); old != nil && !route.Version.After(old.Version) {
		return
	}
	route.State = Broken
	if e := n.install(route); e != nil {
		n.flush(e)
		n.startRepair(e, &repair{cause: Moved})
	}
}

func (n *Node) onUnrouted(u Unrouted) {
	for _, leg := range [...]Leg{u.Flow.Push(), u.Flow.Pull()} {
		e := n.entry(leg)
		if e != nil && e.First && !e.Ends() && u.Park {
			n.park(e)
			continue
		}
		if e == nil || e.repair == nil || e.State != Broken {
			continue
		}
		r := e.repair
		r.dormant = u.Dormant
		if r.stage == calling || r.stage == waiting && !u.Dormant {
			r.deadline = n.after(0)
		}
	}
}
