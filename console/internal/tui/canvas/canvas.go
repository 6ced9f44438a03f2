// Package canvas is a grid of terminal cells to draw on.
//
// Drawing is clipped and text is made safe on its way in, so whatever is drawn, no line wraps,
// no column shifts and nothing but our own styles reaches the terminal.
package canvas

import (
	"image"
	"strings"
	"unicode/utf8"

	"meshmend/console/internal/tui/theme"
)

type cell struct {
	// glyph is covered for the right half of a wide character.
	glyph rune
	// cluster, if set, is the whole of a character of several runes that starts with glyph.
	cluster string
	style   theme.Style
}

const covered rune = 0

var blank = cell{glyph: ' '}

// Canvas is a window on a grid of cells. Its coordinates count from its own top left corner.
type Canvas struct {
	W, H int
	// ASCII is true where the terminal can show nothing else. String then replaces each of our
	// symbols, so only drawing that has a better way without them needs to look.
	ASCII bool

	cells  []cell
	stride int
}

// New returns a blank canvas.
func New(w, h int, ascii bool) Canvas {
	w, h = max(w, 0), max(h, 0)
	c := Canvas{W: w, H: h, ASCII: ascii, cells: make([]cell, w*h), stride: w}
	c.Clear()
	return c
}

// Bounds returns the rectangle that can be drawn on.
func (c Canvas) Bounds() image.Rectangle { return image.Rect(0, 0, c.W, c.H) }

// Sub returns the window on the part of c inside r.
func (c Canvas) Sub(r image.Rectangle) Canvas {
	r = r.Intersect(c.Bounds())
	return Canvas{W: r.Dx(), H: r.Dy(), ASCII: c.ASCII, cells: c.cells[r.Min.Y*c.stride+r.Min.X:], stride: c.stride}
}

// Rows returns the window on the rows from top up to, but not including, bottom.
func (c Canvas) Rows(top, bottom int) Canvas {
	return c.Sub(image.Rectangle{Min: image.Pt(0, top), Max: image.Pt(c.W, bottom)})
}

// Columns returns the window on the columns from left up to, but not including, right.
func (c Canvas) Columns(left, right int) Canvas {
	return c.Sub(image.Rectangle{Min: image.Pt(left, 0), Max: image.Pt(right, c.H)})
}

// Clear blanks every cell.
func (c Canvas) Clear() { c.Fill(' ', theme.Plain) }

// Fill sets every cell to one narrow glyph.
func (c Canvas) Fill(glyph rune, style theme.Style) {
	for y := range c.H {
		for x := range c.W {
			c.Set(x, y, glyph, style)
		}
	}
}

// Restyle gives every cell one style, and keeps the glyphs. A bar is never reversed, which would
// turn it upside down.
func (c Canvas) Restyle(style theme.Style) {
	for y := range c.H {
		for x := range c.W {
			at := &c.cells[y*c.stride+x]
			if at.style = style; at.glyph >= '▁' && at.glyph <= '█' && !c.ASCII {
				at.style &^= theme.Reverse
			}
		}
	}
}

// Set draws one narrow glyph of our own. Users' text goes through Text.
func (c Canvas) Set(x, y int, glyph rune, style theme.Style) {
	if c.holds(x, y) {
		c.cells[y*c.stride+x] = cell{glyph: glyph, style: style}
	}
}

// At returns the glyph in a cell, or zero outside the canvas.
func (c Canvas) At(x, y int) rune {
	if !c.holds(x, y) {
		return 0
	}
	return c.cells[y*c.stride+x].glyph
}

func (c Canvas) holds(x, y int) bool { return x >= 0 && x < c.W && y >= 0 && y < c.H }

// String returns the rows, each exactly W columns wide, styled by the palette.
func (c Canvas) String(palette *theme.Palette) string {
	out := make([]byte, 0, 2*c.W*c.H)
	for y := range c.H {
		if y > 0 {
			out = append(out, '\n')
		}
		out = c.appendRow(out, c.cells[y*c.stride:][:c.W], palette)
	}
	return string(out)
}

func (c Canvas) appendRow(out []byte, row []cell, palette *theme.Palette) []byte {
	current := ""
	for x := 0; x < len(row); x++ {
		at := row[x]
		// A blank looks the same in every style but reverse, so it need not end a run.
		if next := palette.Sequence(at.style); next != current &&
			(at.glyph != ' ' || at.style&theme.Reverse != 0 || x == 0 || row[x-1].style&theme.Reverse != 0) {
			if current != "" {
				out = append(out, theme.Reset...)
			}
			out, current = append(out, next...), next
		}
		wide := at.glyph >= firstWide && narrow.RuneWidth(at.glyph) == 2
		switch {
		case wide && x+1 < len(row) && row[x+1].glyph == covered:
			x++
		case wide || at.glyph == covered:
			at = blank // something was drawn over the other half
		case c.ASCII && at.glyph >= utf8.RuneSelf:
			at.glyph = theme.ASCII(at.glyph)
		}
		if at.cluster != "" {
			out = append(out, at.cluster...)
		} else {
			out = utf8.AppendRune(out, at.glyph)
		}
	}
	if current != "" {
		out = append(out, theme.Reset...)
	}
	return out
}

// Plain returns the rows with no styles.
func (c Canvas) Plain() []string { return strings.Split(c.String(new(theme.Palette)), "\n") }
