package plantmap

import (
	"image"
	"math"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/theme"
)

// boxGlyphs gives each weight's characters for a link that runs across, down, falling and rising.
var boxGlyphs = [...][4]rune{
	idle:   {'·', '·', '·', '·'},
	busy:   {'─', '│', '╲', '╱'},
	former: {'┄', '┆', '⋱', '⋰'},
	heavy:  {'━', '┃', '╲', '╱'},
}

// drawGrid draws each node as a card, and the links between neighbouring cards in box characters.
func (d *drawing) drawGrid() {
	for _, s := range d.strokes {
		d.drawGridStroke(s)
	}
	for _, s := range d.strokes {
		if cells, _ := d.track(s.from, s.to); s.arrow && len(cells) > 0 {
			head := cells[len(cells)-1]
			d.Set(head.X, head.Y, gridArrow(d.sheet.at[s.from], d.sheet.at[s.to]), s.style)
		} else if s.arrow {
			d.drawArrow(s)
		}
	}
	for _, t := range d.tags {
		if cells, _ := d.track(t.from, t.to); len(cells) > 0 {
			d.drawTag(t, cells[min(int(t.along*float64(len(cells))), len(cells)-1)])
		} else {
			d.drawTag(t, d.tagCell(t))
		}
	}
	for i := range d.nodes {
		d.drawCard(i)
	}
	d.drawBeyond(nil)
}

func (d *drawing) drawGridStroke(s stroke) {
	cells, slope := d.track(s.from, s.to)
	if len(cells) == 0 && s.weight > idle {
		d.Stroke(d.spot(s.from), d.spot(s.to), pens[s.weight], s.style)
	}
	for i, at := range cells {
		// Idle links are sparse dots, which leaves the eye to those that carry something.
		if s.weight == idle && (slope == 0 && at.X%2 == 0 || slope > 1 && (i-len(cells)/2)%3 != 0) {
			continue
		}
		glyph := boxGlyphs[s.weight][slope]
		if s.weight == busy && slope > 1 && d.At(at.X, at.Y) == boxGlyphs[busy][5-slope] {
			glyph = '╳'
		}
		d.Set(at.X, at.Y, glyph, s.style)
		// There is no heavy diagonal among the box characters, so it is drawn twice.
		if s.weight == heavy && slope > 1 && (!s.arrow || i < len(cells)-1) {
			d.Set(at.X+2*slope-5, at.Y, glyph, s.style)
		}
	}
}

// track returns the cells between two cards, in order, and which way they run, as an index into
// boxGlyphs. It returns none for cards that are not next to each other or not in sight.
func (d *drawing) track(from, to int) (cells []image.Point, slope int) {
	a, b := d.sheet.at[from], d.sheet.at[to]
	p, q := d.cell(a), d.cell(b)
	if math.Abs(b.x-a.x) > 1 || math.Abs(b.y-a.y) > 1 || !(image.Rectangle{p, q}).Canon().Inset(-1).Overlaps(d.Bounds()) {
		return nil, 0
	}
	way := image.Pt(int(b.x-a.x), int(b.y-a.y))
	var first image.Point
	var count int
	switch {
	case way.Y == 0:
		start, end := d.nameSpan(from), d.nameSpan(to)
		if first, count = image.Pt(start.Max.X+1, p.Y), end.Min.X-start.Max.X-2; way.X < 0 {
			first, count = image.Pt(start.Min.X-2, p.Y), start.Min.X-end.Max.X-2
		}
	case way.X == 0:
		slope, count = 1, int(d.scale.y)-d.cardRows
		if first = p.Add(way); way.Y > 0 {
			first.Y = p.Y + d.cardRows
		}
	default:
		slope, count = 2+max(-way.X*way.Y, 0), int(d.scale.y)-1
		left := min(p.X, q.X) + (int(d.scale.x)-count+1)/2
		if first = image.Pt(left, p.Y+way.Y); way.X < 0 {
			first.X += count - 1
		}
	}
	for i := range count {
		cells = append(cells, first.Add(way.Mul(i)))
	}
	return cells, slope
}

func gridArrow(from, to point) rune {
	return canvas.Arrow(canvas.Point{X: 2 * from.x, Y: from.y}, canvas.Point{X: 2 * to.x, Y: to.y})
}

// label returns a node's name with its marks.
func (n *nodeLook) label() string {
	label := n.name
	if n.mark != 0 {
		label = string(n.mark) + label
	}
	if n.rank == selected {
		label = "[" + label + "]"
	}
	return label
}

// nameSpan returns the cells of a card's top row.
func (d *drawing) nameSpan(node int) image.Rectangle {
	at, width := d.cell(d.sheet.at[node]), canvas.Width(d.nodes[node].label())
	return image.Rect(at.X-width/2, at.Y, at.X-width/2+width, at.Y+1)
}

func (d *drawing) drawCard(node int) {
	at, n := d.cell(d.sheet.at[node]), &d.nodes[node]
	if !at.In(d.Bounds()) {
		return
	}
	style := n.style
	if style == theme.Muted {
		style = theme.Plain
	}
	d.Text(d.nameSpan(node).Min.X, at.Y, n.label(), style)
	if d.cardRows > 1 {
		reading := d.reading(n, min(int(d.scale.x-d.scale.y)-1, 7))
		d.Print(at.X-reading.Width()/2, at.Y+1, reading)
	}
}
