// Package scene holds what the console's panels share: the picture, what the operator has
// selected, and the repair being played. It also says what a panel is.
package scene

import (
	"cmp"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/tui/feed"
)

// Place names a panel. Tab visits them in this order, and each one's key is its number plus one.
type Place int

// The places.
const (
	Map Place = iota
	Alarms
	Flows
	Nodes
	Repairs
	Faults
	Log
	Story
	Detail
	Places
)

// Subject is what a key acts on. Any field may be empty. Node and Peer together are a link.
type Subject struct {
	Node, Peer, Flow string
	Alarm, Fault     int
}

// Scene is the picture and the operator's place in it. Selections are ids, never rows, so that
// nothing that happens in the plant moves the cursor that has the focus.
type Scene struct {
	*feed.Picture

	// Node and Flow are selected. Peer is set where the link from Node to it is.
	// Telling a repair selects its flow.
	Node, Peer, Flow string
	// FlowChosenLast says whether the detail panel is about Flow or about Node.
	FlowChosenLast bool
	// Repair is the one whose story is told.
	Repair int
	Focus  Place

	// onRepair is true while the map shows Repair, which need not be Flow's latest.
	onRepair bool
	// settled is false until a node has been selected on purpose.
	settled bool
	raised  [Places]int
	playback
}

// Raise brings a panel to the front of those that share its place on the screen.
func (s *Scene) Raise(p Place) { s.raised[p] = slices.Max(s.raised[:]) + 1 }

// Go gives a panel the focus.
func (s *Scene) Go(p Place) {
	s.Focus = p
	s.Raise(p)
}

// Front returns the one to show, of panels that share a place on the screen.
func (s *Scene) Front(places []Place) Place {
	if slices.Contains(places, s.Focus) {
		return s.Focus
	}
	return slices.MaxFunc(places, func(a, b Place) int { return s.raised[a] - s.raised[b] })
}

// SelectNode selects a node, or with a peer a link.
func (s *Scene) SelectNode(id, peer string) {
	s.Node, s.Peer, s.FlowChosenLast, s.settled = id, peer, false, true
	s.Raise(Detail)
}

// SelectFlow selects a flow, whose path the map then shows.
func (s *Scene) SelectFlow(name string) {
	s.Flow, s.FlowChosenLast, s.onRepair, s.settled = name, true, false, true
	s.favoured = name
	s.stop()
	if repair := s.LatestRepair(name); repair != nil {
		s.Repair = repair.ID
	}
	s.Raise(Detail)
}

// SelectRepair opens a repair's story and shows its paths.
func (s *Scene) SelectRepair(id int) {
	s.stop()
	s.tell(id)
}

func (s *Scene) tell(id int) {
	if repair := s.RepairNumbered(id); repair != nil {
		s.Repair, s.Flow, s.onRepair = id, repair.Flow, true
		s.Raise(Story)
	}
}

// intrudes reports whether telling a repair unasked would take away the flow that the operator
// is working on.
func (s *Scene) intrudes(r *bus.Repair) bool {
	return r != nil && r.Flow != s.Flow && (s.Focus == Flows || s.Focus == Detail && s.FlowChosenLast)
}

// Jump selects a subject and moves to the panel that shows it. It reports whether there is one.
func (s *Scene) Jump(to Subject) bool {
	switch {
	case s.NodeNamed(to.Node) != nil:
		s.SelectNode(to.Node, to.Peer)
		s.Go(Map)
	case s.FlowNamed(to.Flow) != nil:
		s.SelectFlow(to.Flow)
		s.Go(Flows)
	default:
		return false
	}
	return true
}

// Traced returns the selected flow and the repair whose old path goes with it.
// Either may be nil.
func (s *Scene) Traced() (*bus.Flow, *bus.Repair) {
	if repair := s.told(); repair != nil {
		return s.FlowNamed(s.Flow), repair
	}
	return s.FlowNamed(s.Flow), s.LatestRepair(s.Flow)
}

// told returns Repair while the map shows it, and otherwise nil.
func (s *Scene) told() *bus.Repair {
	if repair := s.RepairNumbered(s.Repair); s.onRepair && repair != nil && repair.Flow == s.Flow {
		return repair
	}
	return nil
}

// settle replaces selections that the picture does not hold. The first node selected is a relay
// where there is one, as that is where a first fault teaches most. A plant that has just booted
// has none yet, so that choice stays open until its flows are up.
func (s *Scene) settle() {
	if len(s.Nodes) > 0 && (!s.settled || s.NodeNamed(s.Node) == nil) {
		node, flow := s.firstRelay()
		if s.Node = node; !s.onRepair {
			s.Flow = flow
		}
		s.Peer, s.settled = "", s.Now > s.Model.Cycle || !slices.ContainsFunc(s.Flows, func(f bus.Flow) bool { return f.State != bus.Up })
		s.Raise(Detail)
	}
	if len(s.Flows) > 0 && s.FlowNamed(s.Flow) == nil {
		s.Flow = s.Flows[0].Name
	}
	if s.RepairNumbered(s.Repair) == nil {
		s.Repair, s.onRepair = 0, false
		switch history := s.History(); {
		case len(history) == 0:
		case s.intrudes(history[0]):
			s.Repair = cmp.Or(s.LatestRepair(s.Flow), history[0]).ID
		default:
			s.tell(history[0].ID)
		}
	}
}

// firstRelay prefers a node that only relays, since a flow cannot be mended without its ends.
func (s *Scene) firstRelay() (node, flow string) {
	ends := make(map[string]bool)
	for i := range s.Flows {
		ends[s.Flows[i].Source], ends[s.Flows[i].Consumer] = true, true
	}
	node = s.Nodes[0].ID
	for i := range s.Flows {
		f := &s.Flows[i]
		for _, id := range f.Path {
			n := s.NodeNamed(id)
			if n == nil || n.Proxy || id == f.Source || id == f.Consumer {
				continue
			}
			if !ends[id] {
				return id, f.Name
			}
			if flow == "" {
				node, flow = id, f.Name
			}
		}
	}
	return node, flow
}
