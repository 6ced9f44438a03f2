package panel

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

type repairs struct{ table[*bus.Repair, int] }

// Repairs returns the history of repairs, newest first.
func Repairs(s *scene.Scene) scene.Panel {
	p := &repairs{}
	p.table = table[*bus.Repair, int]{
		s: s, place: scene.Repairs, columns: p.columnsNow, empty: "No repair yet.",
		all:    func() []*bus.Repair { return s.History() },
		text:   func(r *bus.Repair) string { return strings.Join([]string{r.Flow, r.Cause, r.Method}, " ") },
		key:    func(r *bus.Repair) int { return r.ID },
		cursor: func() int { return s.Repair },
		pick:   func(r *bus.Repair) { s.SelectRepair(r.ID) },
	}
	return p
}

func (p *repairs) Title() string { return "Repairs" }

func (p *repairs) Subject() scene.Subject {
	if r, ok := p.selected(); ok {
		return scene.Subject{Flow: r.Flow}
	}
	return scene.Subject{}
}

func (p *repairs) Bindings() []scene.Binding {
	reopen := p.with(func(r *bus.Repair) { p.s.Play(r.ID); p.s.Go(scene.Story) })
	return append(p.scrolling(), scene.Key("enter", "reopen the repair and play it", reopen).Hinted("play", 3))
}

func (p *repairs) columnsNow(int) []column[*bus.Repair] {
	type row = *bus.Repair
	s := p.s
	flow := widest(len(s.Flows), 12, func(i int) string { return s.Flows[i].Name })
	return []column[row]{
		{title: "#", width: len(strconv.Itoa(max(s.Repair, len(s.Repairs))) + " "), right: true, cell: func(r row, _ int) canvas.Line { return muted(strconv.Itoa(r.ID)) }},
		{title: "AT", width: len(s.Clock(s.Now)), rank: 2, cell: func(r row, _ int) canvas.Line { return muted(s.Clock(r.Fault)) }},
		{title: "FLOW", width: flow, cell: func(r row, _ int) canvas.Line { return plain(r.Flow) }},
		{title: "METHOD", width: 10, rank: 3, cell: func(r row, _ int) canvas.Line { return muted(cmp.Or(r.Method, "-")) }},
		{title: "TOOK", width: 7, right: true, cell: func(r row, _ int) canvas.Line {
			if r.Restored == 0 {
				return canvas.Styled(theme.Warning|theme.Bold, "open")
			}
			return plain(show.Span(r.Restored - r.Fault))
		}},
		{title: " CAUSE", width: 12, grow: unbounded, rank: 1, cell: func(r row, _ int) canvas.Line { return muted(" " + s.Brief(r.Cause)) }},
	}
}

type faults struct {
	table[*bus.Fault, int]
	id int
}

// Faults returns the list of faults: those in force, and then those that are over.
func Faults(s *scene.Scene) scene.Panel {
	p := &faults{}
	p.table = table[*bus.Fault, int]{
		s: s, place: scene.Faults, columns: p.columnsNow, all: p.activeFirst, empty: "No fault yet.",
		text:   func(f *bus.Fault) string { return strings.Join(append([]string{f.Action, f.Origin}, f.Flows...), " ") },
		key:    func(f *bus.Fault) int { return f.ID },
		cursor: func() int { return p.id },
		pick:   func(f *bus.Fault) { p.id = f.ID },
	}
	return p
}

func (p *faults) Title() string { return "Faults" }

func (p *faults) Subject() scene.Subject {
	f, ok := p.selected()
	if !ok {
		return scene.Subject{}
	}
	subject := scene.Subject{Fault: f.ID}
	if len(f.Nodes) > 0 {
		subject.Node = f.Nodes[0]
	}
	return subject
}

func (p *faults) Bindings() []scene.Binding {
	return append(p.scrolling(), scene.Key("enter", "jump to the node that it hit", func() { p.s.Jump(p.Subject()) }).Hinted("jump", 5))
}

// Draw pins the cursor to its fault, so that a new one does not slide under the undo key.
func (p *faults) Draw(c canvas.Canvas) {
	if p.s.Focus == scene.Faults {
		p.with(p.pick)()
	}
	p.table.Draw(c)
}

func (p *faults) activeFirst() []*bus.Fault {
	var active, over []*bus.Fault
	for i := range slices.Backward(p.s.Faults) {
		if f := &p.s.Faults[i]; f.Active {
			active = append(active, f)
		} else {
			over = append(over, f)
		}
	}
	return append(active, over...)
}

func (p *faults) columnsNow(int) []column[*bus.Fault] {
	type row = *bus.Fault
	s := p.s
	return []column[row]{
		{title: "AT", width: len(s.Clock(s.Now)), rank: 1, cell: func(f row, _ int) canvas.Line { return muted(s.Clock(f.T)) }},
		{title: "STATE", width: 6, cell: func(f row, _ int) canvas.Line {
			if f.Active {
				return canvas.Styled(theme.Warning|theme.Bold, "active")
			}
			return muted("over")
		}},
		{title: "FAULT", width: 22, grow: 44, wraps: true, cell: func(f row, _ int) canvas.Line { return plain(s.Brief(f.Action)) }},
		{title: "BY", width: 8, rank: 2, cell: func(f row, _ int) canvas.Line { return muted(f.Origin) }},
		{title: "FLOWS HIT", width: 12, grow: unbounded, rank: 3, cell: func(f row, _ int) canvas.Line { return muted(strings.Join(f.Flows, " ")) }},
	}
}
