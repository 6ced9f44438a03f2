package bus

// Kind says what an Event reports, and so which of its fields is set.
type Kind string

// The kinds of event. Readers pass over kinds that they do not know.
const (
	// KindPlant opens every run and carries State.
	KindPlant Kind = "plant"
	// KindSample carries Sample, once an emulated second and at the end.
	KindSample Kind = "sample"
	// KindNode carries Node, when it goes down or comes up.
	KindNode Kind = "node"
	// KindRoutes carries Node, when its route table changes.
	KindRoutes Kind = "routes"
	// KindLink carries Link, when a fault changes it or a node deactivates or restores it.
	KindLink Kind = "link"
	// KindFlow carries Flow, when its state or path changes.
	KindFlow Kind = "flow"
	// KindFault carries Fault, when it fires.
	KindFault Kind = "fault"
	// KindFaultEnd carries Fault, when its effect ends.
	KindFaultEnd Kind = "fault_end"
	// KindRepairStart carries an open Repair, at detection and again when the nodes give up.
	KindRepairStart Kind = "repair_start"
	// KindRepair carries a Repair that restored its flow.
	KindRepair Kind = "repair"
	// KindRepairDropped carries an open Repair that ended without a new path, as none was needed.
	KindRepairDropped Kind = "repair_dropped"
	// KindAlert carries Step: an alert message of the protocol.
	KindAlert Kind = "alert"
	// KindController has only Text: what the controller was asked, or did.
	KindController Kind = "controller"
	// KindNotice has only Text: something that the operator should know.
	KindNotice Kind = "notice"
	// KindAlarm carries Alarm, whenever that changes.
	KindAlarm Kind = "alarm"
	// KindViolation carries Violation.
	KindViolation Kind = "violation"
	// KindEnd closes a run.
	KindEnd Kind = "end"
)

// Event is one line of a recording, and one message on the bus.
// Each record that it carries is whole, and replaces the earlier one with the same identity.
type Event struct {
	T    Seconds `json:"t"`
	Kind Kind    `json:"kind"`
	// Text is a line for the log. It holds users' names as they are, so escape it for display.
	Text string `json:"text,omitempty"`

	State     *State     `json:"state,omitempty"`
	Sample    *Sample    `json:"sample,omitempty"`
	Node      *Node      `json:"node,omitempty"`
	Link      *Link      `json:"link,omitempty"`
	Flow      *Flow      `json:"flow,omitempty"`
	Fault     *Fault     `json:"fault,omitempty"`
	Repair    *Repair    `json:"repair,omitempty"`
	Step      *Step      `json:"step,omitempty"`
	Alarm     *Alarm     `json:"alarm,omitempty"`
	Violation *Violation `json:"violation,omitempty"`
}

// Sample holds the totals, and the meters that moved since the previous sample.
// Its maps are keyed by position in State.Nodes, State.Flows and State.Links, which never changes.
type Sample struct {
	Totals
	Nodes map[int]NodeMeter `json:"nodes,omitempty"`
	Flows map[int]FlowMeter `json:"flows,omitempty"`
	Links map[int]LinkMeter `json:"links,omitempty"`
}
