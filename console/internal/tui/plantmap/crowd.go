package plantmap

import (
	"image"
	"strconv"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/theme"
)

// crowd is the nodes, often just one, that share a place on the canvas.
type crowd struct {
	at    image.Point
	count int
	// chief is the node of the highest rank, and worst the one in the worst condition.
	chief, worst int
}

func (d *drawing) merge(into *crowd, other crowd) {
	into.count += other.count
	if d.nodes[other.chief].rank > d.nodes[into.chief].rank {
		into.chief = other.chief
	}
	if d.nodes[other.worst].trouble > d.nodes[into.worst].trouble {
		into.worst = other.worst
	}
}

// gather groups the nodes in sight into crowds whose markers do not overlap.
//
// A grid too fine for markers may still have a braille dot for each node. Dotted is then true,
// and only the nodes that stand out get a marker, which is no count since the dots show the rest.
// Dense is true where the nodes leave no room for the links between them.
func (d *drawing) gather() (crowds []crowd, dotted, dense bool) {
	if d.sheet.grid && d.scale.x >= 0.5 && d.scale.y >= 0.25 && (d.scale.x < 2 || d.scale.y < 1) {
		crowds = d.bin(image.Pt(1, 1), proxy)
		for i := range crowds {
			crowds[i].count = 1
		}
		return crowds, true, true
	}
	crowds = d.absorb(d.bin(image.Pt(1, 1), ordinary))
	inSight, alone := 0, 0
	for _, c := range crowds {
		if inSight += c.count; c.count == 1 {
			alone++
		}
	}
	// Where most nodes are in a crowd anyway, fewer and larger crowds are easier to read.
	if 2*alone < inSight {
		crowds, dense = d.absorb(d.bin(image.Pt(5, 2), ordinary)), true
	}
	d.crowded = alone < inSight
	return crowds, false, dense
}

// bin returns, in reading order, the crowds of nodes from a rank up that share a block of cells.
func (d *drawing) bin(block image.Point, least rank) []crowd {
	var found []crowd
	index := make([]int, d.W*d.H)
	slot := func(at image.Point) *int { return &index[at.Y*d.W+at.X] }
	for i := range d.nodes {
		at := d.cell(d.sheet.at[i])
		if !at.In(d.Bounds()) || d.nodes[i].rank < least {
			continue
		}
		one, corner := crowd{at, 1, i, i}, image.Pt(at.X-at.X%block.X, at.Y-at.Y%block.Y)
		if n := *slot(corner); n > 0 {
			d.merge(&found[n-1], one)
			found[n-1].at = corner
		} else {
			found = append(found, one)
			*slot(corner) = len(found)
		}
	}
	clear(index)
	for i, c := range found {
		*slot(c.at) = i + 1
	}
	crowds := make([]crowd, 0, len(found))
	for _, n := range index {
		if n > 0 {
			crowds = append(crowds, found[n-1])
		}
	}
	return crowds
}

// absorb merges into each crowd those that its count would cover.
func (d *drawing) absorb(crowds []crowd) []crowd {
	kept := crowds[:0]
	for _, c := range crowds {
		if n := len(kept); n > 0 && kept[n-1].count > 1 && c.at.In(d.markerSpan(kept[n-1])) {
			d.merge(&kept[n-1], c)
		} else {
			kept = append(kept, c)
		}
	}
	return kept
}

// marker returns what stands for a crowd: a node's shape, or a count with the worst one's mark.
// The count is in brackets, because ids are often numbers too.
func (d *drawing) marker(c crowd) (string, theme.Style) {
	chief, worst := &d.nodes[c.chief], &d.nodes[c.worst]
	count := ""
	if c.count > 1 {
		count = "(" + strconv.Itoa(c.count) + ")"
	}
	switch {
	case worst.trouble != theme.Plain:
		return string(worst.mark) + count, worst.trouble | theme.Bold | chief.style&theme.Reverse
	case c.count > 1:
		return count, chief.style
	case chief.mark != 0:
		return string(chief.mark), chief.style
	case chief.rank > ordinary:
		return "●", chief.style
	case d.overlay != charge && d.ASCII:
		return "•", chief.ink
	case d.overlay != charge:
		return d.bar(chief).String(), chief.ink
	}
	return "•", theme.Muted
}

func (d *drawing) markerSpan(c crowd) image.Rectangle {
	text, _ := d.marker(c)
	return row(c.at, canvas.Width(text))
}
