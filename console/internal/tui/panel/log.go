package panel

import (
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

type log struct {
	table[*feed.Entry, int]
	// seq is the entry picked. While it is zero, the cursor stays on the newest.
	seq int
}

// Log returns the event log, newest first.
func Log(s *scene.Scene) scene.Panel {
	p := &log{}
	p.table = table[*feed.Entry, int]{
		s: s, place: scene.Log, columns: p.columnsNow, all: p.newestFirst, empty: "Nothing has happened yet.",
		text:   func(e *feed.Entry) string { return string(e.Kind) + " " + e.Text },
		key:    func(e *feed.Entry) int { return e.Seq },
		cursor: func() int { return p.seq },
		pick: func(e *feed.Entry) {
			if p.seq = e.Seq; e == p.rows()[0] {
				p.seq = 0
			}
		},
	}
	return p
}

func (p *log) Title() string { return "Log" }

func (p *log) Subject() scene.Subject {
	if e, ok := p.selected(); ok {
		return scene.Subject{Node: e.Node, Peer: e.Peer, Flow: e.Flow}
	}
	return scene.Subject{}
}

func (p *log) Bindings() []scene.Binding {
	jump := p.with(func(e *feed.Entry) {
		if p.s.RepairNumbered(e.Repair) == nil {
			p.s.Jump(p.Subject())
			return
		}
		p.s.Play(e.Repair)
		p.s.Go(scene.Story)
	})
	return append(p.scrolling(), scene.Key("enter", "jump to what it is about", jump).Hinted("jump", 5))
}

func (p *log) newestFirst() []*feed.Entry {
	rows := make([]*feed.Entry, 0, len(p.s.Log))
	for i := range slices.Backward(p.s.Log) {
		rows = append(rows, &p.s.Log[i])
	}
	return rows
}

var kindInks = map[bus.Kind]theme.Style{
	bus.KindFault: theme.Warning, bus.KindViolation: theme.Danger | theme.Bold,
	bus.KindRepair: theme.Repair, bus.KindRepairStart: theme.Repair, bus.KindAlert: theme.Repair,
	bus.KindRoutes: theme.Muted, bus.KindFlow: theme.Muted,
}

func (p *log) columnsNow(int) []column[*feed.Entry] {
	type row = *feed.Entry
	clock := len(p.s.Clock(p.s.Now)) + len(".000")
	return []column[row]{
		{width: clock, right: true, cell: func(e row, _ int) canvas.Line {
			full := show.Clock(e.T)
			return muted(full[max(len(full)-clock, 0):])
		}},
		{width: 12, rank: 1, cell: func(e row, _ int) canvas.Line { return muted(string(e.Kind)) }},
		{width: 64, grow: unbounded, wraps: true, cell: func(e row, _ int) canvas.Line {
			return canvas.Styled(kindInks[e.Kind], p.s.Brief(e.Text))
		}},
	}
}
