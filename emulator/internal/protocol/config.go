package protocol

import (
	"time"

	"meshmend/emulator/internal/hardware"
)

// Options make one state machine into the four strategies.
type Options struct {
	// Trigger turns on the paper's two triggers: γ from one cycle to the next, and a dying node's alert.
	Trigger bool
	// Central sends a node to the controller as soon as a leg breaks, for a new plan of every flow.
	Central bool
	// Detect replaces the γ trigger with runs of missed acknowledgements and a smoothed cost.
	// The node that notices repairs, so each entry also learns the hop after next.
	Detect bool
	// Hold keeps pieces while a repair runs, and keeps an erased entry until it has drained.
	Hold bool
	// Budget keeps repairs of a pull leg within Lmax.
	Budget bool
	// Escalate adds the direct link, the wider search, hand-back, the controller and retries.
	Escalate bool
	// Expire removes unused entries, and makes a node refuse aloud a frame that it has no entry for.
	Expire bool
	// Handover moves flows off a node before its battery is flat.
	Handover bool
	// Rejoin lets a node that comes back announce itself and take up its own flows.
	Rejoin bool
	// Thrift moves legs to longer-lived relays, and stops a flow that has lost one of its ends.
	Thrift bool
}

// Strategy returns the options of a named strategy.
func Strategy(name string) (Options, bool) {
	switch name {
	case "pdd":
		return Options{}, true
	case "pdd-cr":
		return Options{Trigger: true, Central: true}, true
	case "distr":
		return Options{Trigger: true}, true
	case "distr+":
		return Options{
			Trigger: true, Detect: true, Hold: true, Budget: true,
			Escalate: true, Expire: true, Handover: true, Rejoin: true, Thrift: true,
		}, true
	}
	return Options{}, false
}

// Settings are the same on every node of a plant.
type Settings struct {
	Options
	Cycle time.Duration
	Lmax  time.Duration
	TTL   int
	Gamma float64
	// WideTTL is the most relays that the wider search may add.
	WideTTL int
	Reserve hardware.Joules
	Uplink  hardware.Joules
	Prices  Prices
}

// Prices are what a node expects its work to cost: one transmission of each frame, the receiving
// and acknowledging of one, and a cycle of doing nothing.
type Prices struct {
	Push, Request, Reply, Ack, Idle hardware.Joules
}

// Config is what a node is commissioned with.
type Config struct {
	Settings
	ID    NodeID
	Proxy bool
	// Survey lists its neighbours, at most MaxSurvey of them.
	Survey []Neighbour
	// Duties lists the legs that begin here.
	Duties []Duty
}

// Hop is a link's nominal quality, seen from one end.
type Hop struct {
	Peer NodeID
	// ETX is the expected number of transmissions for each frame.
	ETX float32
	// Latency includes the retries that ETX implies, and is a multiple of SpanUnit.
	Latency time.Duration
}

// Neighbour is a surveyed neighbour, with its own survey.
type Neighbour struct {
	Hop
	Reaches []Hop
}

// Duty makes a node the source or the consumer of a flow.
type Duty struct {
	Leg  Leg
	Rate uint8
	// Phase is the time of its first sample or request.
	Phase time.Duration
}

// Saved is what flash keeps of a duty.
type Saved struct {
	Leg     Leg
	Version Version
	Proxy   NodeID
	// Window holds a source's last piece number, or the pieces that a consumer has.
	Window Window
}

// The bounds that hold on every node.
const (
	// MaxSurvey bounds the neighbours whose own neighbours a node knows.
	MaxSurvey = 16
	// MaxRelays bounds the route that a search can carry.
	MaxRelays = 32
	// UsableETX is the worst link that a plan or repair takes while it has any choice.
	UsableETX = 4

	maxCandidates   = 4
	maxCachePerFlow = 256
	maxReplyPieces  = 8
)

// Usage counts what a node holds, or the most that it may.
type Usage struct {
	Links, Entries, Searches, Held, Cached, OutboxBytes uint16
}

// Bounds returns the most that a mote or a proxy may hold.
func Bounds(proxy bool) Usage {
	if proxy {
		return Usage{Links: 512, Entries: 1024, Searches: 128, Held: 1024, Cached: 8192, OutboxBytes: 32768}
	}
	return Usage{Links: 48, Entries: 40, Searches: 16, Held: 96, OutboxBytes: 2560}
}

// Within reports whether no count exceeds its bound.
func (u Usage) Within(bound Usage) bool {
	return u.Links <= bound.Links && u.Entries <= bound.Entries && u.Searches <= bound.Searches &&
		u.Held <= bound.Held && u.Cached <= bound.Cached && u.OutboxBytes <= bound.OutboxBytes
}

// PackedBytes returns the RAM that so much state takes when packed as firmware would pack it.
func (u Usage) PackedBytes() int {
	const (
		survey = MaxSurvey * MaxSurvey * 5
		link   = 22
		// An entry with its repair in progress and its duty.
		entry  = 34 + 20 + 19
		search = 20 + 2*MaxRelays
		piece  = 2 + PieceBytes
	)
	return survey + link*int(u.Links) + entry*int(u.Entries) + search*int(u.Searches) +
		piece*(int(u.Held)+int(u.Cached)) + int(u.OutboxBytes)
}
