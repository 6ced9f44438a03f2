package emulator

import "time"

// Joules is an amount of energy.
type Joules float64

// Config is a scenario with nothing left to choose. A recording's first line holds it as JSON,
// with durations in nanoseconds. Start from Defaults.
type Config struct {
	Name string `json:"name"`
	Seed uint64 `json:"seed"`
	// Duration is how long a run lasts. Zero means until it is stopped.
	Duration time.Duration `json:"duration_ns"`
	// Strategy is pdd, pdd-cr, distr or distr+.
	Strategy string `json:"strategy"`

	Nodes []Node `json:"nodes"`
	// Positioned says whether the nodes' coordinates mean anything.
	Positioned bool `json:"positioned"`
	// Range, in metres, is set where Links was derived from the positions. The factory radio model
	// then works from distances; without it, linked nodes hear each other well and others not at all.
	Range float64 `json:"range_m,omitempty"`
	// Links lists every link, each pair once.
	Links []Link `json:"links"`
	Flows []Flow `json:"flows"`

	Radio    Radio    `json:"radio"`
	Energy   Energy   `json:"energy"`
	Protocol Protocol `json:"protocol"`

	// Faults are lines of the fault grammar. One without a trigger fires at the start.
	Faults []string `json:"faults,omitempty"`
	// Expect is carried into the recording; the emulator does not judge it.
	Expect []string `json:"expect,omitempty"`
	// Notes says what was chosen for the user, and is carried into the result.
	Notes []string `json:"notes,omitempty"`
}

// Node is one mote, with its position in metres.
type Node struct {
	ID      string  `json:"id"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Z       float64 `json:"z,omitempty"`
	Proxy   bool    `json:"proxy,omitempty"`
	Battery Joules  `json:"battery_j"`
}

// Link joins nodes A and B.
type Link struct {
	A string `json:"a"`
	B string `json:"b"`
	// PDR is the nominal delivery ratio from A to B, and Back that from B to A. Both are always set.
	PDR  float64 `json:"pdr"`
	Back float64 `json:"back"`
	// Latency is the mean one-hop latency. Zero means that of the WSN430, 17.4 ms.
	Latency time.Duration `json:"latency_ns,omitempty"`
	// Trace, in rising time, is what the measured radio model follows.
	// Its first reading applies from the start, and each holds until the next.
	Trace []Reading `json:"trace,omitempty"`
}

// Reading is a link's measured delivery ratio in each direction, from a moment on.
type Reading struct {
	At   time.Duration `json:"at_ns"`
	PDR  float64       `json:"pdr"`
	Back float64       `json:"back"`
}

// Flow asks for Rate pieces a cycle to travel from Source to Consumer.
type Flow struct {
	Name     string `json:"name"`
	Source   string `json:"source"`
	Consumer string `json:"consumer"`
	Rate     int    `json:"rate"`
	// Proxy, if set, pins the first plan's proxy.
	Proxy string `json:"proxy,omitempty"`
	// Path, if set, pins the first plan: source, Proxy, consumer, with the relays between.
	// It needs Proxy, and splits into its legs where it first reaches that node.
	Path []string `json:"path,omitempty"`
}

// Radio chooses how frames travel.
type Radio struct {
	// Model is disk, factory or measured.
	Model string `json:"model"`
	// MAC is csma or csl.
	MAC string `json:"mac"`
	// Period is how often a csl receiver samples the channel, from 5 ms to 1 s.
	Period time.Duration `json:"period_ns"`
	// Shadowing is the deviation, in dB, of the factory model's fixed loss per link.
	Shadowing float64 `json:"shadowing_db,omitempty"`
}

// Energy chooses what drains a battery.
type Energy struct {
	// Ledger is transmit or full.
	Ledger string `json:"ledger"`
	// Uplink is the cost of one exchange with the controller, the paper's ε_cc.
	Uplink Joules `json:"uplink_j"`
	// Reserve is kept for a node's last alerts, the paper's e_cfg.
	Reserve Joules `json:"reserve_j"`
}

// Protocol holds the paper's parameters.
type Protocol struct {
	// Cycle is from 100 ms to 1 h.
	Cycle time.Duration `json:"cycle_ns"`
	Lmax  time.Duration `json:"lmax_ns"`
	// TTL is the number of relays that local_aodv+ may add, from 1 to 32.
	TTL int `json:"ttl"`
	// Gamma is the rise in a link's cost that trips it, above 0 and below 1.
	Gamma float64 `json:"gamma"`
}

// The limits of a Config.
const (
	MaxNodes = 10_000
	MaxLinks = 500_000
	MaxFlows = 2_000
	// MaxRate bounds a flow's pieces per cycle, and per second.
	MaxRate = 50
	// MinLatency and MaxLatency bound a link's latency.
	MinLatency = 8 * time.Millisecond
	MaxLatency = time.Second
)

// Defaults returns the paper's parameters, with no plant.
func Defaults() Config {
	return Config{
		Seed:     1,
		Strategy: "distr+",
		Radio:    Radio{Model: "disk", MAC: "csma", Period: 20 * time.Millisecond},
		Energy:   Energy{Ledger: "transmit", Uplink: 0.070, Reserve: 0.005},
		Protocol: Protocol{Cycle: time.Second, Lmax: 100 * time.Millisecond, TTL: 2, Gamma: 0.5},
	}
}
