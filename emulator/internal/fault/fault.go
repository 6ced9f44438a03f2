// Package fault reads and writes the fault grammar:
//
//	[at TIME | every PERIOD | when repairing(FLOW)] ACTION [for DURATION]
package fault

import "time"

// Trigger says when a fault fires.
type Trigger uint8

// The triggers. Now is the absence of one.
const (
	Now Trigger = iota
	At
	Every
	WhenRepairing
)

// Verb says what a fault does.
type Verb uint8

// The verbs, each with the fields of Action that it uses.
const (
	Crash          Verb = iota + 1 // one node
	Hang                           // one node
	Resume                         // one node: ends a hang
	Restart                        // one node
	Drain                          // one node; Level, if HasLevel
	Recharge                       // one node
	Cut                            // a link
	Jam                            // a link or one node; Loss
	JamArea                        // X, Y, Radius, Loss
	Slow                           // a link; Delay
	Partition                      // one node or more
	ControllerDown                 // nothing
	ControllerUp                   // nothing
	Heal                           // nothing, one node or a link
	Undo                           // Fault: "undo 3" ends the effect of the third fault that fired
)

// Selector says how a Target is found when the fault fires.
type Selector uint8

// The selectors. LinkOf stands for both ends of a link.
const (
	ByID Selector = iota
	RelayOf
	ProxyOf
	LinkOf
	Busiest
	Random
)

// Target is a node, or a rule for finding one. Name is a node's id or a flow's name.
type Target struct {
	Selector Selector
	Name     string
}

// Action is what a fault does. A link is two targets, or one with the LinkOf selector.
type Action struct {
	Verb    Verb
	Targets []Target
	// Level and Loss are shares, from 0 to 1.
	Level        float64
	HasLevel     bool
	Loss         float64
	X, Y, Radius float64
	Delay        time.Duration
	Fault        int
}

// Fault is one line of the grammar.
type Fault struct {
	Trigger Trigger
	// Time is the moment of At or the period of Every, in whole microseconds.
	Time time.Duration
	// Flow is the flow of WhenRepairing.
	Flow string
	Action
	// For is how long the action lasts. Zero means for good.
	For time.Duration
}
