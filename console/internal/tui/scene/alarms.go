package scene

import (
	"cmp"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/tui/theme"
)

// Incident is an alarm with those that it caused. The operator meets it as one row.
type Incident struct {
	*bus.Alarm
	Consequences []*bus.Alarm
	// Worst is the one of them all that most needs the operator.
	Worst *bus.Alarm
}

// Pressing returns the consequence that the cause must not hide, or nil: the most urgent of those
// that stand, if it outranks the cause or the cause no longer stands.
func (in Incident) Pressing() (pressing *bus.Alarm) {
	for _, a := range in.Consequences {
		if Stands(a) && (pressing == nil || urgency(a) < urgency(pressing)) {
			pressing = a
		}
	}
	if pressing != nil && Stands(in.Alarm) && urgency(in.Alarm) <= urgency(pressing) {
		return nil
	}
	return pressing
}

// Incidents returns the alarms that are not cleared, folded by cause, the most urgent first.
// A cause that has cleared keeps its row for as long as the plant folds others under it.
func (s *Scene) Incidents() []Incident {
	byID := make(map[int]*bus.Alarm)
	for i := range s.Alarms {
		byID[s.Alarms[i].ID] = &s.Alarms[i]
	}
	var all []Incident
	at := make(map[*bus.Alarm]int)
	for i := range s.Alarms {
		a := &s.Alarms[i]
		if a.State == "cleared" {
			continue
		}
		root := a
		// The bound guards against a recording in which causes run in a circle.
		for hops := 0; byID[root.Cause] != nil && hops < 8; hops++ {
			root = byID[root.Cause]
		}
		if _, known := at[root]; !known {
			at[root], all = len(all), append(all, Incident{Alarm: root, Worst: root})
		}
		if incident := &all[at[root]]; a != root {
			incident.Consequences = append(incident.Consequences, a)
			if urgency(a) < urgency(incident.Worst) {
				incident.Worst = a
			}
		}
	}
	slices.SortFunc(all, func(a, b Incident) int { return cmp.Or(urgency(a.Worst)-urgency(b.Worst), b.ID-a.ID) })
	return all
}

// urgency is least for the alarm that most needs the operator.
func urgency(a *bus.Alarm) int {
	state := slices.Index([]string{"unacknowledged", "returned", "acknowledged", "shelved", "cleared"}, a.State)
	return 10*state + slices.Index([]string{"high", "medium", "low"}, a.Priority)
}

// NeedsAcknowledging reports whether an alarm waits for the operator.
func NeedsAcknowledging(a *bus.Alarm) bool {
	return a.State == "unacknowledged" || a.State == "returned"
}

// Stands reports whether an alarm's condition holds and has not been put aside.
func Stands(a *bus.Alarm) bool { return a.Active && a.State != "shelved" }

// PriorityInk returns the ink of an alarm that stands.
func PriorityInk(a *bus.Alarm) theme.Style {
	switch a.Priority {
	case "high":
		return theme.Danger
	case "medium":
		return theme.Warning
	}
	return theme.Plain
}

// NodeInks returns the ink of each node's condition: Danger if it is down, Warning if it has an
// alarm of its own, and otherwise Plain.
func (s *Scene) NodeInks() []theme.Style {
	inks := s.inks(func(a *bus.Alarm) bool { return a.Peer == "" })
	for i := range s.Nodes {
		if s.Nodes[i].State == bus.Down {
			inks[i] = theme.Danger
		}
	}
	return inks
}

// BatteryInks returns the ink of each node's battery: Warning if it is low, and otherwise Plain.
func (s *Scene) BatteryInks() []theme.Style {
	return s.inks(func(a *bus.Alarm) bool { return a.Kind == "battery_low" })
}

func (s *Scene) inks(counts func(*bus.Alarm) bool) []theme.Style {
	inks := make([]theme.Style, len(s.Nodes))
	for i := range s.Alarms {
		if a := &s.Alarms[i]; Stands(a) && counts(a) {
			if node, ok := s.NodeIndex(a.Node); ok {
				inks[node] = theme.Warning
			}
		}
	}
	return inks
}
