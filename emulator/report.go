package emulator

import "meshmend/bus"

// Report is a plant under its first plan, before any fault.
type Report struct {
	Version  int        `json:"version"`
	Scenario string     `json:"scenario"`
	Seed     uint64     `json:"seed"`
	Strategy string     `json:"strategy"`
	Model    bus.Model  `json:"model"`
	Plant    bus.Size   `json:"plant"`
	Nodes    []bus.Node `json:"nodes"`
	Flows    []bus.Flow `json:"flows"`
	// Lifetime is the expected time until FirstToDie runs flat, or zero if nothing drains a battery.
	Lifetime   bus.Seconds `json:"lifetime_s"`
	FirstToDie string      `json:"first_to_die,omitempty"`
	// PinchPoints are the nodes whose loss would split the plant.
	PinchPoints []string `json:"pinch_points"`
	// FewNeighbours are the nodes with fewer than three sound neighbours.
	FewNeighbours []string `json:"few_neighbours"`
	// Warnings names each flow that has no route or cannot meet Lmax.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes,omitempty"`
}
