package panel

import (
	"image"
	"strings"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// page is text that is wrapped to a panel's width, and scrolled where it is too long.
type page struct {
	lines []canvas.Line
	width int
	// top is the first line in sight, and height how many are.
	top, height int
}

// begin empties the page, to be written for a canvas.
func (p *page) begin(c canvas.Canvas) { p.lines, p.width, p.height = p.lines[:0], c.W-2, c.H }

func (p *page) write(line canvas.Line, indent int) {
	p.lines = append(p.lines, canvas.Wrap(line, p.width, indent)...)
}

// captionWidth is the width of the column that names each field.
const captionWidth = 9

// field writes a value beside its caption.
func (p *page) field(caption string, value canvas.Line) {
	p.write(append(muted(caption+strings.Repeat(" ", max(captionWidth-len(caption), 1))), value...), captionWidth)
}

// room returns the width that a field's value has.
func (p *page) room() int { return max(p.width-captionWidth, 0) }

func (p *page) draw(c canvas.Canvas) {
	p.top = max(min(p.top, len(p.lines)-c.H), 0)
	text := c.Columns(1, c.W-1)
	for y, line := range p.lines[p.top:min(p.top+c.H, len(p.lines))] {
		text.Print(0, y, line)
	}
	if p.top > 0 {
		c.Set(c.W-1, 0, '↑', theme.Accent)
	}
	if p.top+c.H < len(p.lines) {
		c.Set(c.W-1, c.H-1, '↓', theme.Accent)
	}
}

func (p *page) scrolling() []scene.Binding {
	return scene.Scrolling("scroll", &p.height, func(by int) { p.top = max(min(p.top+by, len(p.lines)-p.height), 0) })
}

// Click does nothing: a page has nothing to select.
func (p *page) Click(image.Point) {}
