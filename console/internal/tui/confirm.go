package tui

import (
	"context"
	"fmt"
	"image"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// confirmation asks before a fault fires, and names the flows that it would hit. Only y says yes.
type confirmation struct {
	m       *model
	choices []choice
	at      int
	// preview or err is the plant's answer for the present choice, once that has come.
	preview *bus.Fault
	err     error
	// agreed is true where y came before the answer.
	agreed bool
}

func (m *model) offer(choices []choice) {
	if !m.canCommand() {
		return
	}
	if len(choices) == 0 {
		m.warn("It has no link.")
		return
	}
	c := &confirmation{m: m, choices: choices}
	m.modal = c
	c.choose(0)
}

func (c *confirmation) choose(at int) {
	c.at, c.preview, c.err = (at+len(c.choices))%len(c.choices), nil, nil
	at, chosen := c.at, c.choices[c.at]
	c.m.scene.Peer = chosen.peer
	c.m.start(func(ctx context.Context) finished {
		preview, err := c.m.plant.Preview(ctx, chosen.line)
		return func() {
			if c.at == at {
				if c.preview, c.err = &preview, err; c.agreed {
					c.fire()
				}
			}
		}
	})
}

// scheduled reports whether a fault line starts with a trigger.
func scheduled(line string) bool {
	first, _, _ := strings.Cut(strings.ToLower(line), " ")
	return slices.Contains(triggers, first)
}

// line returns what would be sent: the fault as the preview resolved it, so that a selector cannot
// pick another node than the one shown.
func (c *confirmation) line() string {
	if line := c.choices[c.at].line; c.preview == nil || c.err != nil || scheduled(line) {
		return line
	}
	return c.preview.Action
}

func (c *confirmation) fire() {
	if c.agreed = false; c.err != nil {
		c.m.warn(c.err.Error())
	} else {
		c.m.inject(c.line())
	}
}

func (c *confirmation) close() { c.m.modal, c.m.scene.Peer = nil, "" }

func (c *confirmation) bindings() []scene.Binding {
	var keys []scene.Binding
	if c.err == nil {
		keys = append(keys, scene.Bind("y", "", func(string) {
			if c.close(); c.preview != nil {
				c.fire()
			} else {
				c.agreed = true
			}
		}, "y", "Y").Hinted("yes", 0))
	}
	if len(c.choices) > 1 {
		keys = append(keys, scene.Bind("←→", "", func(key string) {
			if slices.Contains([]string{"left", "up", "h", "k", "shift+tab"}, key) {
				c.choose(c.at - 1)
			} else {
				c.choose(c.at + 1)
			}
		}, "left", "up", "h", "k", "shift+tab", "right", "down", "l", "j", "tab").
			Hinted(fmt.Sprintf("choice %d of %d", c.at+1, len(c.choices)), 1))
	}
	return append(keys,
		scene.Key("e", "", func() { c.close(); c.m.openCommand(c.choices[c.at].line) }).Hinted("edit", 2),
		scene.Bind("any", "", nil).Hinted("other key cancels", 1),
	)
}

func (c *confirmation) press(k tea.KeyMsg) {
	if !dispatch(k, c.bindings()) {
		c.close()
		c.m.say("Cancelled: nothing was done.")
	}
}

func (c *confirmation) draw(screen canvas.Canvas) {
	brief := c.m.scene.Brief
	var effect canvas.Line
	switch {
	case c.err != nil:
		effect = canvas.Styled(theme.Danger, brief(c.err.Error()))
	case c.preview == nil:
		effect = canvas.Styled(theme.Muted, "Asking the plant what it would hit…")
	case len(c.preview.Flows) == 0:
		effect = canvas.Styled(theme.Muted, "It hits no flow.")
	default:
		effect = canvas.Styled(theme.Plain, "It hits "+show.Plural(len(c.preview.Flows), "flow")+": ").
			Add(theme.Warning|theme.Bold, show.Names(c.preview.Flows, 12))
	}
	if c.err == nil && c.preview != nil && scheduled(c.line()) {
		effect = effect.Add(theme.Muted, " (if it fired now)")
	}
	drawDialog(screen, canvas.Styled(theme.Bold, brief(c.line())+"?"), effect, c.bindings())
}

// question asks for a y before something that cannot be undone.
type question struct {
	m            *model
	text, effect string
	yes          func()
}

func (q *question) bindings() []scene.Binding {
	return []scene.Binding{scene.Key("y", "", q.yes).Hinted("yes", 0), scene.Bind("any", "", nil).Hinted("other key cancels", 1)}
}

func (q *question) press(k tea.KeyMsg) {
	if q.m.modal = nil; !dispatch(k, q.bindings()) {
		q.m.say("Cancelled: nothing was done.")
	}
}

func (q *question) draw(screen canvas.Canvas) {
	drawDialog(screen, canvas.Styled(theme.Bold, q.text), canvas.Styled(theme.Plain, q.effect), q.bindings())
}

// drawDialog puts a box low on the screen, where it leaves the map in sight.
func drawDialog(screen canvas.Canvas, title, text canvas.Line, keys []scene.Binding) {
	width := min(screen.W, 66)
	lines := append(canvas.Wrap(title, width-4, 0), canvas.Wrap(text, width-4, 0)...)
	height := min(len(lines)+4, screen.H)
	corner := image.Pt((screen.W-width)/2, max(screen.H-height-2, 0))
	screen.Rows(screen.H-1, screen.H).Clear()
	box := screen.Sub(image.Rectangle{corner, corner.Add(image.Pt(width, height))})
	box.Clear()
	box.Frame(box.Bounds(), theme.Warning)
	inside := box.Columns(2, box.W-2).Rows(1, box.H-1)
	for y, line := range lines {
		inside.Print(0, y, line)
	}
	if last := inside.Rows(inside.H-1, inside.H); inside.H > 1 {
		last.Clear()
		drawHints(last, keys)
	}
}
