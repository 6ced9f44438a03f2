package tui

import (
	"context"
	"fmt"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/scene"
	"meshmend/emulator"
)

// choice is a fault line on offer, and the neighbour that it involves, for the map to show.
type choice struct{ line, peer string }

func (m *model) faultKeys() []scene.Binding {
	fault := func(name, help, hint string, rank int, choices func(scene.Subject) []choice) scene.Binding {
		return m.hinted(scene.Key(name, help, func() {
			if subject := m.focused().Subject(); subject.Node == "" && subject.Flow == "" {
				m.warn("Select a node or a flow first.")
			} else {
				m.offer(choices(subject))
			}
		}), hint, rank)
	}
	broken := slices.ContainsFunc(m.scene.Faults, func(f bus.Fault) bool { return f.Active }) ||
		slices.ContainsFunc(m.scene.Nodes, func(n bus.Node) bool { return n.State == bus.Down })
	undo := "restore"
	if m.scene.Focus == scene.Faults {
		undo = "undo"
	}
	return []scene.Binding{
		fault("x", "crash the node, or the flow's relay", "crash", 1, func(s scene.Subject) []choice {
			return onNode(s, "crash %s", "crash %s for 15s", "hang %s", "hang %s for 15s")
		}),
		fault("c", "cut one of its links", "cut", 5, func(s scene.Subject) []choice { return m.onLinks(s, "cut %s") }),
		fault("i", "interfere: jam it, or one of its links", "jam", 5, func(s scene.Subject) []choice {
			node, links := onNode(s, "jam %s loss 60%%"), m.onLinks(s, "jam %s loss 70%%")
			if s.Peer != "" || s.Node == "" {
				return append(links, node...)
			}
			return append(node, links...)
		}),
		fault("d", "drain its battery", "drain", 3, func(s scene.Subject) []choice {
			return onNode(s, "drain %s", "drain %s to 5%%", "drain %s to 20%%")
		}),
		m.hinted(scene.Key("r", "restore it: undo its fault", m.restore), undo, urgently(broken)),
	}
}

// hinted offers a viewer no commands. Their keys still go to the bus, which is what refuses them.
func (m *model) hinted(b scene.Binding, hint string, rank int) scene.Binding {
	if m.scene.ReadOnly {
		return b
	}
	return b.Hinted(hint, rank)
}

func onNode(s scene.Subject, formats ...string) []choice {
	node := emulator.QuoteName(s.Node)
	if s.Node == "" {
		node = "relay(" + emulator.QuoteName(s.Flow) + ")"
	}
	var choices []choice
	for _, format := range formats {
		choices = append(choices, choice{line: fmt.Sprintf(format, node)})
	}
	return choices
}

// onLinks offers each link of a node, the selected one first and then those of the path on show,
// or each link of a flow.
func (m *model) onLinks(s scene.Subject, format string) []choice {
	link := func(a, b string) string { return fmt.Sprintf(format, emulator.QuoteName(a)+" "+emulator.QuoteName(b)) }
	var choices []choice
	node, ok := m.scene.NodeIndex(s.Node)
	if !ok {
		for _, hop := range hops(m.scene.FlowNamed(s.Flow)) {
			choices = append(choices, choice{line: link(hop[0], hop[1])})
		}
		return choices
	}
	traced, _ := m.scene.Traced()
	path := hops(traced)
	interest := func(l int) float64 {
		switch peer := m.scene.Nodes[m.scene.Across(l, node)].ID; {
		case peer == s.Peer:
			return 3e6
		case slices.Contains(path, [2]string{s.Node, peer}):
			return 2e6
		case slices.Contains(path, [2]string{peer, s.Node}):
			return 1e6
		}
		return m.scene.LinkTrends[l].Load
	}
	links := slices.Clone(m.scene.Around[node])
	slices.SortStableFunc(links, func(a, b int) int { return int(interest(b)) - int(interest(a)) })
	for _, l := range links {
		peer := m.scene.Nodes[m.scene.Across(l, node)].ID
		choices = append(choices, choice{link(s.Node, peer), peer})
	}
	return choices
}

func hops(f *bus.Flow) (all [][2]string) {
	if f == nil {
		return nil
	}
	for _, leg := range [][]string{f.Push, f.Pull} {
		for i := 1; i < len(leg); i++ {
			all = append(all, [2]string{leg[i-1], leg[i]})
		}
	}
	return all
}

// restore undoes the selection's fault at once. With none there, it offers every other that can
// be undone, since the operator may not have the node selected that they mean.
func (m *model) restore() {
	subject := m.focused().Subject()
	var others []choice
	for _, f := range slices.Backward(m.scene.Faults) {
		switch {
		case f.ID == subject.Fault && (!f.Active || f.Undo == ""):
			m.warn(fmt.Sprintf("There is nothing left to undo of %q.", f.Action))
			return
		case !f.Active || f.Undo == "":
		case f.ID == subject.Fault || subject.Fault == 0 && slices.Contains(f.Nodes, subject.Node):
			m.inject(f.Undo)
			return
		default:
			others = append(others, choice{line: f.Undo})
		}
	}
	if n := m.scene.NodeNamed(subject.Node); n != nil {
		if line := m.remedy(n); line != "" {
			m.inject(line)
			return
		}
	}
	for i := range m.scene.Nodes {
		n := &m.scene.Nodes[i]
		if c := (choice{line: m.remedy(n)}); c.line != "" && !slices.Contains(others, c) {
			others = append(others, c)
		}
	}
	if len(others) == 0 {
		m.say("Nothing needs restoring.")
		return
	}
	m.offer(others)
}

// remedy returns the line that mends a node whose trouble came from no fault, if it has any.
func (m *model) remedy(n *bus.Node) string {
	low := slices.ContainsFunc(m.scene.Alarms, func(a bus.Alarm) bool { return a.Active && a.Kind == "battery_low" && a.Node == n.ID })
	switch name := emulator.QuoteName(n.ID); {
	case n.Why == "hung" && n.State == bus.Down:
		return "resume " + name
	case low || n.State == bus.Down && n.BatteryJ <= 2*m.scene.Model.ReserveJ:
		return "recharge " + name
	case n.State == bus.Down:
		return "restart " + name
	}
	return ""
}

// canCommand reports whether there is a plant to send a command to, and if not says why.
func (m *model) canCommand() bool {
	switch {
	case m.plant == nil:
		m.warn(onlyRecording)
	case m.scene.Lost:
		m.warn(plantLost)
	default:
		return true
	}
	return false
}

func (m *model) inject(line string) {
	if !m.canCommand() {
		return
	}
	// Whoever causes a fault wants to see what follows.
	if m.scene.Reading() {
		m.scene.Go(scene.Map)
	}
	ask(m, func(ctx context.Context) (bus.Fault, error) { return m.plant.Inject(ctx, line) }, func(f bus.Fault) {
		text := "Done: " + f.Action
		if f.ID == 0 {
			text = "Scheduled: " + line
		} else if len(f.Flows) > 0 {
			text += "; it hit " + show.Names(f.Flows, 4)
		}
		if m.scene.Paused {
			text += ". The plant is paused"
		}
		m.say(m.scene.Brief(text) + ".")
	})
}
