package tui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// help lists the key bindings and the commands themselves, so it cannot fall out of date.
type help struct {
	m *model
	// top is the first line in sight, and page how many are.
	top, page int
}

func (m *model) openHelp() { m.modal = &help{m: m} }

func (h *help) bindings() []scene.Binding {
	return append(scene.Scrolling("scroll", &h.page, func(by int) { h.top = max(h.top+by, 0) }),
		scene.Bind("esc", "", nil).Hinted("or any other key closes", 0))
}

func (h *help) press(k tea.KeyMsg) {
	if !dispatch(k, h.bindings()) {
		h.m.modal = nil
	}
}

// entry is a line of the help.
type entry struct{ keys, meaning string }

type section struct {
	title   string
	entries []entry
}

// sections starts with the keys that work now.
func (h *help) sections() []section {
	m := h.m
	groups := append([]group{{m.focused().Title(), m.focused().Bindings()}}, m.groups()...)
	scrolling := scene.Scrolling("", nil, nil)
	for _, p := range m.panels {
		// All lists scroll alike, so that is said once, further down.
		own := slices.DeleteFunc(p.Bindings(), func(b scene.Binding) bool {
			return slices.ContainsFunc(scrolling, func(s scene.Binding) bool { return s.Help() == b.Help() })
		})
		if p != m.focused() && len(own) > 0 {
			groups = append(groups, group{p.Title(), own})
		}
	}
	var all []section
	for _, g := range append(groups, group{"Every list", scrolling}) {
		s := section{title: g.title}
		for _, b := range g.bindings {
			s.entries = append(s.entries, entry{b.Help().Key, b.Help().Desc})
		}
		all = append(all, s)
	}
	commands := section{title: "Commands, after :"}
	for _, c := range m.commands() {
		commands.entries = append(commands.entries, entry{c.synopsis(), c.help})
	}
	return append(all, commands)
}

const helpColumn, helpKeys = 58, 14

func (s section) lines(width int) []canvas.Line {
	lines := []canvas.Line{canvas.Styled(theme.Bold, s.title)}
	for _, e := range s.entries {
		line := canvas.Styled(theme.Accent, e.keys+" ")
		for line.Width() < helpKeys {
			line = line.Add(theme.Plain, " ")
		}
		lines = append(lines, canvas.Wrap(line.Add(theme.Plain, e.meaning), width, helpKeys)...)
	}
	return append(lines, nil)
}

func (h *help) draw(screen canvas.Canvas) {
	screen.Clear()
	drawHints(screen.Rows(screen.H-1, screen.H).Columns(1, screen.W), h.bindings())
	box := screen.Rows(0, screen.H-1)
	box.Frame(box.Bounds(), theme.Accent)
	box.Text(2, 0, " Help ", theme.Accent|theme.Bold|theme.Reverse)
	inside := box.Rows(1, box.H-1).Columns(2, box.W-1)

	columns := make([][]canvas.Line, max(inside.W/helpColumn, 1))
	width, longest := inside.W/len(columns), 0
	for _, s := range h.sections() {
		shortest := 0
		for i := range columns {
			if len(columns[i]) < len(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] = append(columns[shortest], s.lines(width-2)...)
		longest = max(longest, len(columns[shortest])-1)
	}
	h.page, h.top = inside.H, max(min(h.top, longest-inside.H), 0)
	for i, lines := range columns {
		for y, line := range lines[min(h.top, len(lines)):] {
			inside.Print(i*width, y, line)
		}
	}
	if h.top+inside.H < longest {
		box.Text(box.W-10, box.H-1, " ↓ more ", theme.Accent)
	}
}
