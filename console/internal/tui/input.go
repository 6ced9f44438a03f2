package tui

import (
	"image"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// input takes apart what was read from the terminal in one go, so that fast typing, or a slow
// line, means the same as one key at a time.
func (m *model) input(k tea.KeyMsg) {
	if k.Type == tea.KeyRunes && len(k.Runes) > 1 && !k.Paste {
		for _, r := range k.Runes {
			m.input(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
		return
	}
	if colour, taken := m.answer.take(k); taken {
		if light, ok := theme.IsLight(colour); ok && !m.terminal.Chosen {
			m.setBackground(light)
		}
		return
	}
	if k.Alt {
		k.Alt = false
		m.press(tea.KeyMsg{Type: tea.KeyEsc})
	}
	m.press(k)
}

func (m *model) setBackground(light bool) {
	m.terminal.Light = light
	m.palette = m.terminal.Palette()
}

func (m *model) press(k tea.KeyMsg) {
	switch {
	case k.Type == tea.KeyCtrlC:
		m.interrupted = true
		m.quit()
	case m.modal != nil:
		m.modal.press(k)
	default:
		m.notice = notice{}
		dispatch(k, m.bindings())
	}
}

// dispatch runs the first binding that has the key, and reports whether there was one.
func dispatch(k tea.KeyMsg, bindings []scene.Binding) bool {
	for _, b := range bindings {
		if key.Matches(k, b.Binding) {
			b.Do(k.String())
			return true
		}
	}
	return false
}

func (m *model) quit() { m.pending = append(m.pending, tea.Quit) }

// backgroundAnswer picks the terminal's report of its background, ESC ] 11 ; colour BEL, out of
// the keys that bubbletea takes it for.
type backgroundAnswer struct {
	open bool
	text string
}

// take reports whether a key was part of the answer, and with its last returns the colour.
func (a *backgroundAnswer) take(k tea.KeyMsg) (colour string, taken bool) {
	const start, longest = "11;", 40
	switch name := k.String(); {
	case name == "alt+]":
		*a = backgroundAnswer{open: true}
	case !a.open:
		return "", false
	case name == "ctrl+g" || name == `alt+\`:
		a.open = false
		return strings.TrimPrefix(a.text, start), true
	default:
		a.text += name
		a.open = k.Type == tea.KeyRunes && len(a.text) < longest && (strings.HasPrefix(start, a.text) || strings.HasPrefix(a.text, start))
	}
	return "", a.open
}

// point handles the mouse: a click selects, and the wheel scrolls a list or zooms the map.
func (m *model) point(e tea.MouseMsg) {
	if m.modal != nil || e.Action != tea.MouseActionPress {
		return
	}
	at := image.Pt(e.X, e.Y)
	if m.tape != nil && at.Y == 1 {
		m.seekTo(m.timelineAt(at.X))
		return
	}
	for _, s := range m.slots() {
		for _, t := range m.tabs(s) {
			if at.In(t.cells) {
				m.scene.Go(t.place)
				return
			}
		}
		if !at.In(s.inside()) {
			continue
		}
		m.scene.Go(m.scene.Front(s.places))
		wheel := map[tea.MouseButton]string{tea.MouseButtonWheelUp: "k", tea.MouseButtonWheelDown: "j"}
		if m.scene.Focus == scene.Map {
			wheel = map[tea.MouseButton]string{tea.MouseButtonWheelUp: "z", tea.MouseButtonWheelDown: "Z"}
		}
		if name, ok := wheel[e.Button]; ok {
			m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)})
		} else if e.Button == tea.MouseButtonLeft {
			m.focused().Click(at.Sub(s.inside().Min))
		}
		return
	}
}
