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

// mark draws the crowds' markers. Only one that does not stand out gives way to a tag.
func (l *labeller) mark(crowds []crowd) {
	for _, c := range crowds {
		span, as := l.markerSpan(c), byText
		if l.nodes[c.chief].rank <= proxy {
			if as = byMarker; l.usage(span) == byText {
				continue
			}
		}
		text, style := l.marker(c)
		l.Text(c.at.X, c.at.Y, text, style)
		l.take(span, as)
	}
}

// label names the crowds in order of rank. Ordinary nodes are named only where there is room for
// most of them, since a few names among many markers would suggest that those few matter.
func (l *labeller) label(crowds []crowd) {
	if len(crowds) == 0 {
		return
	}
	needed := 0
	for _, c := range crowds {
		needed += canvas.Width(l.nodes[c.chief].name) + 2
	}
	// The crowds come in reading order. Rows that only a few outliers reach are no room for the rest.
	outliers := len(crowds) / 10
	rows := crowds[len(crowds)-1-outliers].at.Y - crowds[outliers].at.Y + 3
	room := float64(l.W*rows) / float64(needed)
	slices.SortStableFunc(crowds, func(a, b crowd) int { return int(l.nodes[b.chief].rank) - int(l.nodes[a.chief].rank) })
	roomy := room >= 2.3 && (!l.sheet.grid || l.scale.x >= 2 && l.scale.y >= 1)
	for _, c := range crowds {
		if n := &l.nodes[c.chief]; n.rank > proxy || roomy && c.count == 1 {
			l.name(c, n, room)
		}
		if c.worst != c.chief && l.nodes[c.worst].trouble == theme.Danger {
			l.name(c, &l.nodes[c.worst], 0)
		}
	}
}

// nearlyFull is the charge above which a bar alone says nothing, and would only crowd the names.
const nearlyFull = 0.9

// name labels a crowd with one of its nodes, and with that one's gauge too if there is the room.
// A node that stands out may cover more to be named.
func (l *labeller) name(c crowd, n *nodeLook, room float64) {
	name := canvas.Styled(n.style, n.name)
	if n.rank == selected {
		name[0].Text = "[" + n.name + "]"
	}
	var gauge canvas.Line
	switch {
	case n.trouble == theme.Danger || c.count > 1 || room < 4:
	case l.overlay != charge:
		gauge = canvas.Styled(n.ink, " "+n.figure())
	case room >= 12:
		gauge = append(canvas.Styled(theme.Plain, " "), l.reading(n, 0)...)
	case !l.ASCII && n.level < nearlyFull:
		gauge = l.bar(n)
	}
	if gauge != nil && l.put(c, append(name, gauge...), free) {
		return
	}
	limit := byPath
	if n.rank >= found {
		limit = byMarker
	}
	for most := free; most <= limit; most++ {
		if l.put(c, name, most) {
			return
		}
	}
}

// put draws a label beside, above or below a crowd, on cells that hold no more than most.
// It keeps a cell clear at each end, so that no two labels read as one.
func (l *labeller) put(c crowd, label canvas.Line, most use) bool {
	own, width := l.markerSpan(c), label.Width()
	for _, from := range []image.Point{
		{own.Max.X, c.at.Y}, {c.at.X - width, c.at.Y},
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
