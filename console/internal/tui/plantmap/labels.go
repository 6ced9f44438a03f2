package plantmap

import (
	"image"
	"math"
	"slices"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/theme"
)

// use says what a cell holds, in rising order of how little it may be covered.
type use uint8

const (
	free use = iota
	byPath
	byMarker
	// byText is a label, a tag or the marker of a node that stands out. It is never covered.
	byText
)

// labeller puts markers and names on a scatter so that none overprints another.
type labeller struct {
	*drawing
	used []use
}

func newLabeller(d *drawing) *labeller { return &labeller{d, make([]use, d.W*d.H)} }

// usage returns the most that any cell of a row of cells holds.
func (l *labeller) usage(r image.Rectangle) use {
	most := free
	for r = r.Intersect(l.Bounds()); !r.Empty(); r.Min.X++ {
		most = max(most, l.used[r.Min.Y*l.W+r.Min.X])
	}
	return most
}

func (l *labeller) take(r image.Rectangle, as use) {
	for r = r.Intersect(l.Bounds()); !r.Empty(); r.Min.X++ {
		at := &l.used[r.Min.Y*l.W+r.Min.X]
		*at = max(*at, as)
	}
}

// claim takes a row of cells for text, unless there is text on it already.
func (l *labeller) claim(r image.Rectangle) bool {
	if l.usage(r) == byText {
		return false
	}
	l.take(r, byText)
	return true
}

// avoid keeps labels off a path where they have a choice.
func (l *labeller) avoid(p, q canvas.Point) {
	steps := min(math.Ceil(max(math.Abs(p.X-q.X), math.Abs(p.Y-q.Y), 1)), float64(l.W))
	for i := 0.0; i <= steps; i++ {
		l.take(row(image.Pt(p.Toward(q, i/steps).Cell()), 1), byPath)
	}
}

func row(from image.Point, width int) image.Rectangle {
	return image.Rect(from.X, from.Y, from.X+width, from.Y+1)
}

// mark sorts the crowds by rank and draws their markers, the least first so that trouble is on top.
func (l *labeller) mark(crowds []crowd) {
	slices.SortStableFunc(crowds, func(a, b crowd) int { return int(l.nodes[b.chief].rank) - int(l.nodes[a.chief].rank) })
	for _, c := range slices.Backward(crowds) {
		text, style := l.marker(c)
		span := row(c.at, canvas.Width(text))
		if l.nodes[c.chief].rank == ordinary && l.usage(span) == byText {
			continue
		}
		l.Text(c.at.X, c.at.Y, text, style)
		if l.nodes[c.chief].rank > proxy {
			l.take(span, byText)
		} else {
			l.take(span, byMarker)
		}
	}
	// A count may have run over the next cell, and a node that is down must never be hidden.
	for _, c := range crowds {
		if worst := &l.nodes[c.worst]; worst.trouble == theme.Danger && l.At(c.at.X, c.at.Y) != worst.mark {
			l.Set(c.at.X, c.at.Y, worst.mark, worst.style)
		}
	}
}

// label names the crowds in order of rank. Ordinary nodes are named only where there is room for
// most of them, since a few names among many markers would suggest that those few matter.
func (l *labeller) label(crowds []crowd) {
	needed := 0
	for _, c := range crowds {
		needed += canvas.Width(l.nodes[c.chief].name) + 2
	}
	roomy := 3*needed <= l.W*l.H && (!l.sheet.grid || l.scale.x >= 2 && l.scale.y >= 1)
	for _, c := range crowds {
		n := &l.nodes[c.chief]
		if n.rank <= proxy && (!roomy || c.count > 1) {
			continue
		}
		name := canvas.Styled(n.style, n.name)
		if n.rank == selected {
			name[0].Text = "[" + n.name + "]"
		}
		if reading := l.reading(n, 12*needed <= l.W*l.H); roomy && c.count == 1 && reading != "" && l.put(c, name.Add(n.ink, reading), free) {
			continue
		}
		limit := byPath
		if n.rank >= found {
			limit = byMarker
		}
		for most := free; most <= limit; most++ {
			if l.put(c, name, most) {
				break
			}
		}
	}
}

// reading returns what follows a name: the overlay's figure, or the battery's bar.
func (l *labeller) reading(n *nodeLook, ample bool) string {
	switch {
	case n.trouble == theme.Danger:
		return ""
	case l.overlay != charge:
		return " " + n.figure()
	case ample:
		return " " + n.reading(0)
	case l.ASCII:
		return ""
	}
	return string(canvas.Bar(n.level))
}

// put draws a label beside, above or below a crowd, on cells that hold no more than most.
// It keeps a cell clear at each end, so that no two labels read as one.
func (l *labeller) put(c crowd, label canvas.Line, most use) bool {
	marker, _ := l.marker(c)
	own, width := row(c.at, canvas.Width(marker)), label.Width()
	gap := min(c.count-1, 1) // a name must not run into a count
	for _, from := range []image.Point{
		{own.Max.X + gap, c.at.Y}, {c.at.X - width - gap, c.at.Y},
		{c.at.X - width/2, c.at.Y - 1}, {c.at.X - width/2, c.at.Y + 1},
		{c.at.X, c.at.Y - 1}, {c.at.X, c.at.Y + 1}, {c.at.X - width + 1, c.at.Y - 1}, {c.at.X - width + 1, c.at.Y + 1},
	} {
		span := row(from, width)
		crowded := func(end image.Point) bool { return !end.In(own) && l.usage(row(end, 1)) > max(most, byPath) }
		if span.In(l.Bounds()) && l.usage(span) <= most && !crowded(from.Sub(image.Pt(1, 0))) && !crowded(image.Pt(span.Max.X, from.Y)) {
			l.Print(from.X, from.Y, label)
			l.take(span, byText)
			return true
		}
	}
	return false
}
