package scene

import (
	"image"

	"github.com/charmbracelet/bubbles/key"

	"meshmend/console/internal/tui/canvas"
)

// Panel is one part of the screen. It is made with the Scene that it shows.
type Panel interface {
	// Title names the panel, and Note is a few words on what it shows at present.
	Title() string
	Note() canvas.Line
	Draw(c canvas.Canvas)
	// Bindings returns the keys that work while the panel has the focus.
	Bindings() []Binding
	// Subject returns what a fault key would act on.
	Subject() Subject
	// Click takes a cell of the canvas that was last drawn on.
	Click(at image.Point)
}

// Filterer is a panel that can be searched.
type Filterer interface {
	Filter() string
	SetFilter(text string)
}

// Binding is a key, what it does, and its entry in the help.
type Binding struct {
	key.Binding
	// Do is told which of the binding's keys was pressed.
	Do func(key string)
	// Hint is a word for the footer. Where room is short, hints of a higher Rank go first.
	Hint string
	Rank int
}

// Bind returns a binding. The help shows label for its keys.
func Bind(label, help string, do func(key string), keys ...string) Binding {
	return Binding{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help)), Do: do}
}

// Key returns the binding of a single key.
func Key(name, help string, do func()) Binding {
	return Bind(name, help, func(string) { do() }, name)
}

// Hinted returns the binding with a place in the footer.
func (b Binding) Hinted(hint string, rank int) Binding {
	b.Hint, b.Rank = hint, rank
	return b
}

// Scrolling returns the bindings that move through a list, whose page holds so many rows.
func Scrolling(hint string, page *int, move func(by int)) []Binding {
	const all = 1 << 30
	step := func(key string) {
		move(map[string]int{
			"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -max(*page, 1), "pgdown": max(*page, 1),
			"home": -all, "g": -all, "end": all, "G": all,
		}[key])
	}
	return []Binding{
		Bind("↑↓ k j", "move by a row", step, "up", "down", "k", "j").Hinted(hint, 3),
		Bind("pgup pgdown", "move by a page", step, "pgup", "pgdown"),
		Bind("g G", "go to the top, the bottom", step, "g", "G", "home", "end"),
	}
}
