package plantmap

import (
	"image"
	"math"
	"strconv"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/theme"
)

var pens = [...]canvas.Pen{idle: canvas.Dotted, busy: canvas.Thin, former: canvas.Dotted, heavy: canvas.Thick}

// crowd is the nodes, often just one, that share a place on the canvas.
type crowd struct {
	at    image.Point
	count int
	// chief is the node of the highest rank, and worst the one in the worst condition.
	chief, worst int
}

// drawScatter draws each node as a marker, links as braille lines, and as many names as fit.
func (d *drawing) drawScatter() {
	crowds, dotted := d.gather()
	d.drawLines(dotted)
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

// gather groups the nodes in sight into crowds. A grid too fine for markers is still even in
// braille dots; dotted is then true, and only the nodes that stand out are gathered.
func (d *drawing) gather() (crowds []crowd, dotted bool) {
	if d.sheet.grid && d.scale.x >= 0.5 && d.scale.y >= 0.25 {
		dotted = d.scale.x < 2 || d.scale.y < 1
		return d.bin(image.Pt(1, 1), dotted), dotted
	}
	// Bins two cells wide keep one count from running into the next. Where most nodes would be in
	// a crowd anyway, fewer and larger crowds are easier to read.
	crowds = d.bin(image.Pt(2, 1), false)
	inSight := 0
	for _, c := range crowds {
		inSight += c.count
	}
	if 2*inSight > 3*len(crowds) {
		crowds = d.bin(image.Pt(4, 2), false)
	}
	return crowds, false
}

func (d *drawing) bin(size image.Point, notableOnly bool) []crowd {
	var crowds []crowd
	index := make([]int32, d.W*d.H)
	for i := range d.nodes {
		at := d.cell(d.sheet.at[i])
		if !at.In(d.Bounds()) || notableOnly && d.nodes[i].rank == ordinary {
			continue
		}
		corner := image.Pt(at.X-at.X%size.X, at.Y-at.Y%size.Y)
		slot := &index[corner.Y*d.W+corner.X]
		if *slot == 0 {
			crowds = append(crowds, crowd{at: at, count: 1, chief: i, worst: i})
			*slot = int32(len(crowds))
			continue
		}
		c := &crowds[*slot-1]
		c.at, c.count = corner, c.count+1
		if d.nodes[i].rank > d.nodes[c.chief].rank {
			c.chief = i
		}
		if d.nodes[i].trouble > d.nodes[c.worst].trouble {
			c.worst = i
		}
	}
	return crowds
}

// drawLines draws the links that are on no path. Where all of them would fill the canvas with
// dots, it keeps those in use, and failing that only those in trouble.
func (d *drawing) drawLines(dotted bool) {
	var length [former]float64
	for _, s := range d.strokes {
		if p, q := d.spot(s.from), d.spot(s.to); s.weight < former && image.Pt(p.Cell()).In(d.Bounds()) {
			length[s.weight] += max(math.Abs(p.X-q.X), math.Abs(p.Y-q.Y))
		}
	}
	room := float64(d.W*d.H) / 2
	if dotted || d.sheet.grid && d.scale.y < 2 {
		room = 0
	}
	if d.ASCII {
		room /= 2
	}
	for _, s := range d.strokes {
		if s.weight == idle && length[idle]+length[busy] <= room || s.weight == busy && (length[busy] <= room || s.style >= theme.Warning) {
			if s.style == theme.Muted && d.overlay != load {
				s.style = theme.Faint // so that the markers stand out from the lines
			}
			d.Stroke(d.spot(s.from), d.spot(s.to), pens[s.weight], s.style)
		}
	}
}

// drawDots draws every node as a dot. Those in a stronger ink go last, and so take the cell.
func (d *drawing) drawDots() {
	for _, ink := range []theme.Style{theme.Faint, theme.Muted, theme.Plain, theme.Warning, theme.Danger} {
		for i := range d.nodes {
			if n := &d.nodes[i]; n.ink == ink && d.overlay != charge || ink == theme.Faint && d.overlay == charge {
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

// marker returns what stands for a crowd: a node's shape, or a count in the worst one's ink.
func (d *drawing) marker(c crowd) (string, theme.Style) {
	chief, worst := &d.nodes[c.chief], &d.nodes[c.worst]
	switch {
	case c.count > 1 && worst.trouble != theme.Plain:
		return string(worst.mark) + strconv.Itoa(c.count), worst.trouble | theme.Bold | chief.style&theme.Reverse
	case c.count > 1:
		return strconv.Itoa(c.count), chief.style
	case chief.mark != 0:
		return string(chief.mark), chief.style
	case chief.rank > ordinary:
		return "●", chief.style
	case d.overlay != charge:
		return string(canvas.Bar(chief.level)), chief.ink
	}
	return "•", theme.Plain
}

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
