package tui

import (
	"slices"
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// maxTyped bounds a line, and maxHistory the lines that are remembered.
const maxTyped, maxHistory = 4000, 100

// editor is one line of text with a cursor. It draws on cells, which bubbles' text input cannot.
type editor struct {
	text   []rune
	cursor int
}

func (e *editor) set(text string) {
	e.text = []rune(text)
	e.cursor = len(e.text)
}

func (e *editor) edit(k tea.KeyMsg) {
	erase := func(from, to int) { e.text, e.cursor = slices.Delete(e.text, from, to), from }
	switch k.Type {
	case tea.KeyRunes, tea.KeySpace:
		for _, r := range k.Runes[:min(len(k.Runes), max(maxTyped-len(e.text), 0))] {
			if unicode.IsSpace(r) {
				r = ' ' // a pasted line break must not run the line
			}
			e.text, e.cursor = slices.Insert(e.text, e.cursor, r), e.cursor+1
		}
	case tea.KeyBackspace, tea.KeyCtrlH:
		erase(max(e.cursor-1, 0), e.cursor)
	case tea.KeyDelete, tea.KeyCtrlD:
		erase(e.cursor, min(e.cursor+1, len(e.text)))
	case tea.KeyCtrlW:
		before := strings.TrimRight(string(e.text[:e.cursor]), " ")
		erase(len([]rune(before[:strings.LastIndex(before, " ")+1])), e.cursor)
	case tea.KeyCtrlU:
		erase(0, e.cursor)
	case tea.KeyCtrlK:
		erase(e.cursor, len(e.text))
	case tea.KeyLeft:
		e.cursor = max(e.cursor-1, 0)
	case tea.KeyRight:
		e.cursor = min(e.cursor+1, len(e.text))
	case tea.KeyHome, tea.KeyCtrlA:
		e.cursor = 0
	case tea.KeyEnd, tea.KeyCtrlE:
		e.cursor = len(e.text)
	default:
	}
}

// drawLine draws the text on the screen's last row, scrolled to keep the cursor in sight,
// and returns what is left of that row.
func (e *editor) drawLine(screen canvas.Canvas, sign string) canvas.Canvas {
	row := screen.Rows(screen.H-1, screen.H)
	row.Clear()
	row.Text(1, 0, sign, theme.Accent|theme.Bold)
	row = row.Columns(2, row.W)
	before, rest := string(e.text[:e.cursor]), append(slices.Clone(e.text[e.cursor:]), ' ')
	x := row.Text(min(row.W-2-canvas.Width(before), 0), 0, before, theme.Plain)
	x = row.Text(x, 0, string(rest[:1]), theme.Reverse)
	return row.Columns(row.Text(x, 0, string(rest[1:]), theme.Plain)+1, row.W-1)
}

// filterPrompt narrows a list, or finds a node, as the operator types.
type filterPrompt struct {
	editor
	m    *model
	list scene.Filterer
}

func (m *model) openFilter() {
	if _, ok := m.focused().(scene.Filterer); !ok {
		m.scene.Go(scene.Map)
	}
	list, _ := m.focused().(scene.Filterer)
	list.SetFilter("")
	m.modal = &filterPrompt{m: m, list: list}
}

func (p *filterPrompt) press(k tea.KeyMsg) {
	switch k.Type {
	case tea.KeyEsc:
		p.m.modal = nil
		p.list.SetFilter("")
	case tea.KeyEnter, tea.KeyCtrlJ:
		p.m.modal = nil
	default:
		p.edit(k)
		p.list.SetFilter(strings.TrimSpace(string(p.text)))
	}
}

func (p *filterPrompt) draw(screen canvas.Canvas) {
	p.drawLine(screen, "/").PrintRight(0, canvas.Styled(theme.Muted, "enter keeps it, esc ends it"))
}

// commandPrompt takes a command or a fault line, with completion and history.
type commandPrompt struct {
	editor
	m *model
	// recalled is the line of the history on show, and draft what was typed before it.
	recalled int
	draft    string
	// cycle holds, while tab is pressed again and again, the completions of stem; turn is the one on show.
	cycle []string
	stem  string
	turn  int
}

func (m *model) openCommand(text string) {
	p := &commandPrompt{m: m, recalled: len(m.history)}
	p.set(text)
	m.modal = p
}

func (p *commandPrompt) press(k tea.KeyMsg) {
	if k.Type == tea.KeyTab || k.Type == tea.KeyShiftTab {
		p.complete(map[tea.KeyType]int{tea.KeyTab: 1, tea.KeyShiftTab: -1}[k.Type])
		return
	}
	switch p.cycle = nil; k.Type {
	case tea.KeyEsc:
		p.m.modal = nil
	case tea.KeyEnter, tea.KeyCtrlJ:
		p.m.modal = nil
		if line := strings.TrimSpace(string(p.text)); line != "" {
			history := slices.Compact(append(p.m.history, line))
			p.m.history = history[max(len(history)-maxHistory, 0):]
			p.m.execute(line)
		}
	case tea.KeyUp, tea.KeyCtrlP:
		p.recall(p.recalled - 1)
	case tea.KeyDown, tea.KeyCtrlN:
		p.recall(p.recalled + 1)
	default:
		p.edit(k)
	}
}

func (p *commandPrompt) recall(at int) {
	if p.recalled == len(p.m.history) {
		p.draft = string(p.text)
	}
	if lines := append(slices.Clone(p.m.history), p.draft); at >= 0 && at < len(lines) {
		p.recalled = at
		p.set(lines[at])
	}
}

func (p *commandPrompt) complete(by int) {
	if p.cycle == nil {
		p.stem, p.cycle = p.m.completions(string(p.text))
		p.turn = min(-by, 0)
	}
	switch count := len(p.cycle); count {
	case 0:
	case 1:
		p.set(p.stem + p.cycle[0] + " ")
		p.cycle = nil
	default:
		p.turn = (p.turn + by + count) % count
		p.set(p.stem + p.cycle[p.turn])
	}
}

func (p *commandPrompt) draw(screen canvas.Canvas) {
	rest, usage := p.drawLine(screen, ":"), canvas.Styled(theme.Muted, p.m.usage(string(p.text)))
	if usage.Width() <= rest.W {
		rest.PrintRight(0, usage)
	}
	offered, chosen := p.cycle, p.turn
	if offered == nil {
		_, offered = p.m.completions(string(p.text))
		chosen = -1
	}
	if len(offered) == 0 || screen.H < 2 {
		return
	}
	// The list starts a little before the completion on show, so that that one is in sight.
	line, first := canvas.Styled(theme.Accent, " tab"), max(chosen-2, 0)
	for i := first; i < min(len(offered), first+screen.W/2); i++ {
		style := theme.Muted
		if i == chosen {
			style = theme.Accent | theme.Reverse
		}
		line = line.Add(theme.Plain, " ").Add(style, offered[i])
	}
	row := screen.Rows(screen.H-2, screen.H-1)
	row.Clear()
	row.Print(0, 0, line)
}
