package plantmap

import (
	"image"
	"math"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/theme"
)

var pens = [...]canvas.Pen{idle: canvas.Dotted, busy: canvas.Thin, former: canvas.Dotted, heavy: canvas.Thick}

// drawScatter draws each node as a marker, links as braille lines, and as many names as fit.
func (d *drawing) drawScatter() {
	crowds, dotted, dense := d.gather()
	d.drawLines(dense)
	if dotted {
		d.drawDots()
	}
	names := newLabeller(d)
	for _, s := range d.strokes {
		if s.weight >= former {
			d.Stroke(d.spot(s.from), d.spot(s.to), pens[s.weight], s.style)
			names.avoid(d.spot(s.from), d.spot(s.to))
		}
	}
	for _, s := range d.strokes {
		if s.arrow {
			d.drawArrow(s)
		}
	}
	for _, t := range d.tags {
		if at := d.tagCell(t); names.claim(tagSpan(t, at)) {
			d.drawTag(t, at)
		}
	}
	names.mark(crowds)
	d.drawBeyond(names)
	names.label(crowds)
}

// spot returns where a node is on the canvas.
func (d *drawing) spot(node int) canvas.Point { return d.place(d.sheet.at[node]) }

// drawLines draws the links that are on no path. Where all of them would fill the canvas with
// dots, it keeps those in use, and failing that only those in trouble.
func (d *drawing) drawLines(dense bool) {
	var length [former]float64
	for _, s := range d.strokes {
		if p, q := d.spot(s.from), d.spot(s.to); s.weight < former && image.Pt(p.Cell()).In(d.Bounds()) {
			length[s.weight] += max(math.Abs(p.X-q.X), math.Abs(p.Y-q.Y))
		}
	}
	room := float64(d.W*d.H) / 2
	if dense || d.sheet.grid && d.scale.y < 2 {
		room = 0
	}
	if d.ASCII {
		room /= 2
	}
	for _, s := range d.strokes {
		if s.weight == idle && length[idle]+length[busy] <= room || s.weight == busy && (length[busy] <= room || s.style >= theme.Warning) {
			d.Stroke(d.spot(s.from), d.spot(s.to), pens[s.weight], s.style)
		}
	}
}

// drawDots draws every node as a dot. Those in a stronger ink go last, and so take the cell.
func (d *drawing) drawDots() {
	for _, ink := range []theme.Style{theme.Faint, theme.Muted, theme.Plain, theme.Warning, theme.Danger} {
		for i := range d.nodes {
			if d.nodes[i].barInk() == ink {
				d.Dot(d.spot(i), ink)
			}
		}
	}
}

// drawArrow shows a stroke's direction, if it is long enough to have a middle.
func (d *drawing) drawArrow(s stroke) {
	p, q := d.spot(s.from), d.spot(s.to)
	if math.Abs(p.X-q.X) >= 2 || math.Abs(p.Y-q.Y) >= 2 {
		x, y := p.Toward(q, 0.55).Cell()
		d.Set(x, y, canvas.Arrow(p, q), s.style)
	}
}

func (d *drawing) tagCell(t tag) image.Point {
	return image.Pt(d.spot(t.from).Toward(d.spot(t.to), 0.2+0.6*t.along).Cell())
}

func tagSpan(t tag, at image.Point) image.Rectangle {
	width := canvas.Width(t.Text)
	return image.Rect(at.X-width/2, at.Y, at.X-width/2+width, at.Y+1)
}

func (d *drawing) drawTag(t tag, at image.Point) { d.Text(tagSpan(t, at).Min.X, at.Y, t.Text, t.Style) }

// drawBeyond marks, on the edge of the canvas, each node that is down and out of sight.
func (d *drawing) drawBeyond(names *labeller) {
	for i := range d.nodes {
		at := d.cell(d.sheet.at[i])
		if d.nodes[i].trouble != theme.Danger || at.In(d.Bounds()) {
			continue
		}
		edge := image.Pt(min(max(at.X, 0), d.W-1), min(max(at.Y, 0), d.H-1))
		if names == nil || names.claim(image.Rectangle{edge, edge.Add(image.Pt(1, 1))}) {
			arrow := canvas.Arrow(canvas.Point{X: float64(edge.X), Y: float64(edge.Y)}, canvas.Point{X: float64(at.X), Y: float64(at.Y)})
			d.Set(edge.X, edge.Y, arrow, theme.Danger|theme.Bold)
		}
	}
}
