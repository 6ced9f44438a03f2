package canvas

import (
	"math"

	"meshmend/console/internal/tui/theme"
)

// Point is a place on a canvas, in cells. The middle of the top left cell is (0.5, 0.5).
type Point struct{ X, Y float64 }

// Cell returns the column and row that hold p.
func (p Point) Cell() (x, y int) { return int(math.Floor(p.X)), int(math.Floor(p.Y)) }

// Toward returns the point that lies a share of the way from p to q.
func (p Point) Toward(q Point, share float64) Point {
	return Point{p.X + (q.X-p.X)*share, p.Y + (q.Y-p.Y)*share}
}

const noDots = '\u2800'

// dotBits gives the bit of each dot of a braille cell, by row and column.
var dotBits = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

// Dot sets the braille dot at p. A cell has one style, so dots in another style are erased.
func (c Canvas) Dot(p Point, style theme.Style) {
	x, y := p.Cell()
	if !c.holds(x, y) {
		return
	}
	glyph := noDots
	if was := c.cells[y*c.stride+x]; was.glyph&^0xff == noDots && was.style == style {
		glyph = was.glyph
	}
	c.Set(x, y, glyph|dotBits[int((p.Y-float64(y))*4)&3][int((p.X-float64(x))*2)&1], style)
}

// Pen is a way of drawing a line.
type Pen uint8

// The pens differ in shape, so that lines can be told apart without colour.
const (
	Dotted Pen = iota
	Thin
	Thick
)

// Stroke draws a line from p to q in braille dots, or in ASCII characters.
func (c Canvas) Stroke(p, q Point, pen Pen, style theme.Style) {
	p, q, visible := c.clip(p, q)
	if !visible {
		return
	}
	dx, dy := math.Abs(q.X-p.X), math.Abs(q.Y-p.Y)
	if c.ASCII {
		glyph, steps := slopeGlyph(p, q, pen), math.Ceil(max(dx, dy, 1))
		for i := 0.0; i <= steps; i++ {
			x, y := p.Toward(q, i/steps).Cell()
			c.Set(x, y, glyph, style)
		}
		return
	}
	steps, stride := math.Ceil(max(2*dx, 4*dy, 1)), 1.0
	if pen == Dotted {
		stride = 2
	}
	for i := 0.0; i <= steps; i += stride {
		at := p.Toward(q, i/steps)
		c.Dot(at, style)
		if pen == Thick && dx > 2*dy {
			c.Dot(Point{at.X, at.Y - 0.25}, style)
		} else if pen == Thick {
			c.Dot(Point{at.X - 0.5, at.Y}, style)
		}
	}
}

func slopeGlyph(p, q Point, pen Pen) rune {
	switch pen {
	case Dotted:
		return '.'
	case Thick:
		return '='
	default:
		return rune(`-\|/`[octant(p, q)%4])
	}
}

// Arrow returns the arrowhead that points from p to q.
func Arrow(p, q Point) rune { return []rune("▶◢▼◣◀◤▲◥")[octant(p, q)] }

// octant counts eighths of a turn clockwise from the right. A cell is twice as tall as wide.
func octant(p, q Point) int {
	return int(math.Round(math.Atan2(2*(q.Y-p.Y), q.X-p.X)/(math.Pi/4))) & 7
}

// clip returns the part of a line that is on the canvas, so that a deep zoom costs no more to draw.
func (c Canvas) clip(p, q Point) (from, to Point, visible bool) {
	enter, leave := 0.0, 1.0
	for _, axis := range [2][3]float64{{p.X, q.X - p.X, float64(c.W)}, {p.Y, q.Y - p.Y, float64(c.H)}} {
		start, change, size := axis[0], axis[1], axis[2]
		if change == 0 {
			if start < 0 || start > size {
				return p, q, false
			}
			continue
		}
		a, b := -start/change, (size-start)/change
		enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
	}
	return p.Toward(q, enter), p.Toward(q, leave), enter <= leave
}

// Bar returns the block whose height shows a share from 0 to 1.
func Bar(share float64) rune {
	if !(share > 0) {
		return '▁'
	}
	return '▁' + rune(min(share*8, 7))
}
