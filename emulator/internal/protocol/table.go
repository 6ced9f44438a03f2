package protocol

import (
	"slices"
	"time"
)

// State says what an entry does with the leg's frames.
type State uint8

// The states of an entry.
const (
	// Active forwards.
	Active State = iota
	// Retired forwards, but has been erased and goes as soon as it has drained.
	Retired
	// Broken has no next node. It holds or drops pieces.
	Broken
	// Surrendered has handed the leg back, and returns pieces to the previous node.
	Surrendered
)

func (s State) String() string { return [...]string{"active", "retired", "broken", "handed_back"}[s] }

// Forwards reports whether frames go on to the next node.
func (s State) Forwards() bool { return s <= Retired }

// Entry is a node's place on one leg.
type Entry struct {
	Leg     Leg
	Version Version
	Rank    Rank
	// Beyond is the node after Next.
	Previous, Next, Beyond, Proxy NodeID
	Rate                          uint8
	State                         State
	// First marks the leg's source or consumer.
	First bool
	// Nominal latencies: from the first node to here, from Next to Beyond, and from here to the proxy.
	Before, BeyondHop, Rest time.Duration
	// Installed is when a plan or a repair last wrote the entry.
	Installed time.Duration
}

// Ends reports whether this is the proxy's entry.
func (e *Entry) Ends() bool { return e.Rank == ProxyRank }

// Accepts reports whether a frame from a node with that version and rank climbs to this entry.
func (e *Entry) Accepts(version Version, rank Rank) bool {
	if e.Version == version {
		return e.Rank > rank
	}
	return e.Version.After(version)
}

type entry struct {
	Entry
	// used is when the entry was installed or last took a frame.
	used time.Duration
	// mendedAt is when a repair gave it its next node, or zero.
	mendedAt time.Duration
	repair   *repair
	// reviewAt is when the node next asks whether the entry is worth its cost, which it has done
	// so many times.
	reviewAt time.Duration
	reviews  uint8
}

const (
	// An entry that has been idle for freshCycles may be left over from an earlier path.
	freshCycles  = 3
	expiryCycles = 60
)

// AppendTable appends a copy of the route table.
func (n *Node) AppendTable(table []Entry) []Entry {
	for _, e := range n.entries {
		table = append(table, e.Entry)
	}
	return table
}

func (n *Node) entry(leg Leg) *entry {
	for _, e := range n.entries {
		if e.Leg == leg {
			return e
		}
	}
	return nil
}

// entryFor returns the entry that a message concerns, if both are of the same plan.
func (n *Node) entryFor(m *message) *entry {
	if e := n.entry(m.leg); e != nil && e.Version == m.version {
		return e
	}
	return nil
}

// outdated reports whether the node knows of a later plan than the message's.
func (n *Node) outdated(m *message) bool {
	return slices.ContainsFunc(n.entries, func(e *entry) bool {
		return e.Leg.Flow() == m.leg.Flow() && e.Version.After(m.version)
	})
}

// onLeg reports whether an entry can be taken to be part of the working leg.
func (n *Node) onLeg(e *entry) bool {
	return e != nil && e.State == Active && (e.First || e.Ends() || !n.cfg.Expire || !n.idle(e))
}

func (n *Node) idle(e *entry) bool { return n.now-e.used > n.cycles(freshCycles) }

func (n *Node) hasRoom(leg Leg) bool {
	return len(n.entries) < int(n.bounds.Entries) || n.entry(leg) != nil
}

// install writes an entry over any that the leg has, and returns nil if the table is full.
func (n *Node) install(route Entry) *entry {
	e := n.entry(route.Leg)
	if e == nil {
		if !n.hasRoom(route.Leg) {
			return nil
		}
		e = new(entry)
		n.entries = append(n.entries, e)
	} else if e.repair != nil && e.repair.cause.Soft() {
		n.abandon(e)
	}
	route.Installed = n.now
	*e = entry{Entry: route, used: n.now, reviewAt: Never}
	if e.Ends() {
		n.reviewAfter(e, n.cycles(lonelyCycles))
	}
	n.reached(n.expiry(e))
	n.tableChanged()
	n.setAlarmLevel()
	return e
}

// remove deletes an entry, and drops the pieces that only it could have passed on.
func (n *Node) remove(e *entry, cause Act) {
	if e.repair != nil && e.repair.cause.Soft() {
		n.abandon(e)
	}
	e.repair = nil
	n.entries = slices.DeleteFunc(n.entries, func(other *entry) bool { return other == e })
	if n.serves(e.Leg ^ 1) {
		n.reviewAfter(n.entry(e.Leg^1), n.cycles(lonelyCycles))
	}
	flow := e.Leg.Flow()
	if !e.Leg.IsPull() {
		for _, seq := range n.takeHeld(flow) {
			n.account(flow, seq, cause)
		}
	}
	if !n.serves(flow.Push()) && !n.serves(flow.Pull()) {
		for _, seq := range n.takeCache(flow) {
			n.account(flow, seq, cause)
		}
	}
	n.tableChanged()
	n.setAlarmLevel()
}

// serves reports whether the leg ends here.
func (n *Node) serves(leg Leg) bool {
	e := n.entry(leg)
	return e != nil && e.Ends()
}

// erase is the paper's deletion of an entry that a repair has bypassed.
func (n *Node) erase(e *entry) {
	switch {
	case !n.cfg.Hold:
		n.remove(e, NoRoute)
	case e.State == Active:
		n.setState(e, Retired)
	}
}

func (n *Node) setState(e *entry, state State) {
	e.State = state
	n.reached(n.expiry(e))
	n.tableChanged()
}

func (n *Node) setPrevious(e *entry, previous NodeID) {
	if !e.First && e.Previous != previous {
		e.Previous = previous
		n.tableChanged()
	}
}

func (n *Node) tableChanged() { n.out.TableChanged, n.out.TableAt = true, n.now }

// expiry returns when an entry goes if nothing uses it.
func (n *Node) expiry(e *entry) time.Duration {
	switch {
	case !n.cfg.Expire || e.First:
		return Never
	case e.State == Retired || e.State == Surrendered:
		return e.used + n.cycles(freshCycles)
	default:
		return e.used + n.cycles(expiryCycles)
	}
}

// tendEntries expires entries and moves on the repairs whose step has timed out.
func (n *Node) tendEntries() {
	for _, e := range slices.Clone(n.entries) {
		if n.reached(e.reviewAt) {
			n.review(e)
		}
		switch {
		case n.reached(n.expiry(e)):
			n.note(Note{Kind: Expired, Leg: e.Leg})
			n.remove(e, NoRoute)
		case e.repair != nil && n.reached(e.repair.deadline):
			n.onTimeout(e)
		}
	}
}

// onward returns what the previous node should know of the rest of the leg.
func (n *Node) onward(e *entry) onward {
	if e.Next == NoNode {
		return onward{}
	}
	return onward{next: e.Next, hop: n.hop(e.Next).Latency, rest: e.Rest}
}

// learn takes in what the next node says of the rest of the leg.
func (n *Node) learn(e *entry, o onward) {
	e.Beyond, e.BeyondHop, e.Rest = o.next, o.hop, n.hop(e.Next).Latency+o.rest
}

// update tells the previous node of a change in the rest of the leg.
func (n *Node) update(e *entry) {
	if n.cfg.Detect && e.Previous != NoNode {
		m := e.message(KindUpdate)
		m.onward = n.onward(e)
		n.send(e.Previous, &m)
	}
}

func (n *Node) onUpdate(from NodeID, m *message) {
	e := n.entryFor(m)
	if e == nil || e.Next != from || !e.State.Forwards() || m.rank <= e.Rank {
		return
	}
	rest := e.Rest
	n.learn(e, m.onward)
	// Only a pull leg has a budget, so only there does the whole of the rest matter.
	if e.Leg.IsPull() && e.Rest != rest {
		n.update(e)
		n.mindLmax(e)
	}
}

// message starts a message about the entry's leg.
func (e *entry) message(kind Kind) message {
	return message{kind: kind, leg: e.Leg, version: e.Version, rank: e.Rank}
}
