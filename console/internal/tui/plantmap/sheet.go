package plantmap

import (
	"cmp"
	"image"
	"math"
	"slices"

	"meshmend/bus"
)

// point is a place on a sheet. Y grows downwards, as the rows of a grid do.
type point struct{ x, y float64 }

// sheet is the plant laid flat, with its top left corner at the origin.
type sheet struct {
	at   []point
	size point
	// grid is true where the nodes stand in rows and columns. Places then count those.
	grid bool
	// loose is true where its proportions mean nothing.
	loose bool
}

// view is one way of laying the plant flat. It is worked out when first wanted.
type view struct {
	name  string
	sheet func() sheet
}

// projection gives the weight of x, y and z in each direction of the sheet.
type projection struct{ across, down [3]float64 }

var (
	fromAbove = projection{[3]float64{1, 0, 0}, [3]float64{0, 1, 0}}
	fromFront = projection{[3]float64{1, 0, 0}, [3]float64{0, 0, -1}}
	fromSide  = projection{[3]float64{0, 1, 0}, [3]float64{0, 0, -1}}
)

func (p projection) of(nodes []bus.Node) sheet {
	at := make([]point, len(nodes))
	for i := range nodes {
		for axis, v := range [3]float64{nodes[i].X, nodes[i].Y, nodes[i].Z} {
			at[i].x += p.across[axis] * v
			at[i].y += p.down[axis] * v
		}
	}
	return newSheet(at, p != fromAbove && p != fromFront && p != fromSide)
}

// views returns the ways of looking at a plant, the clearest first.
func views(size bus.Size, nodes []bus.Node, ends [][2]int) []view {
	byLinks := view{"by links", func() sheet { return newSheet(unfold(len(nodes), ends), true) }}
	if !size.Positioned {
		return []view{byLinks}
	}
	projected := func(name string, p projection) view {
		return view{name, func() sheet { return p.of(nodes).asGrid() }}
	}
	if !slices.ContainsFunc(nodes, func(n bus.Node) bool { return n.Z != nodes[0].Z }) {
		return []view{projected("", fromAbove), byLinks}
	}
	all := []view{projected("from above", fromAbove), projected("front", fromFront), projected("side", fromSide), byLinks}
	// A floor plan is what people know, so it gives way only to a view that is much clearer.
	if slant := clearestSlant(nodes); 3*slant.of(nodes).distinct() > 4*fromAbove.of(nodes).distinct() {
		all = slices.Insert(all, 0, projected("slanted", slant))
	}
	return all
}

// clearestSlant returns the oblique projection that hides the fewest of a stack of nodes.
func clearestSlant(nodes []bus.Node) projection {
	var best projection
	most := -1
	for _, depth := range []float64{0, 0.5, 1, 2, 3, 4, 6} {
		for _, axes := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}} {
			var p projection
			p.across[axes[0]], p.down[axes[1]], p.down[axes[2]] = 1, 1, depth
			if n := p.of(nodes).distinct(); n > most {
				best, most = p, n
			}
		}
	}
	return best
}

func newSheet(at []point, loose bool) sheet {
	s := sheet{at: at, loose: loose}
	if len(at) == 0 {
		return s
	}
	corner := at[0]
	for _, p := range at {
		corner = point{min(corner.x, p.x), min(corner.y, p.y)}
	}
	for i, p := range at {
		at[i] = point{p.x - corner.x, p.y - corner.y}
		s.size = point{max(s.size.x, at[i].x), max(s.size.y, at[i].y)}
	}
	return s
}

// distinct counts the places that the nodes would take on a map of a usual size.
func (s sheet) distinct() int {
	scale := s.fit(76, 20)
	taken := make(map[image.Point]bool)
	for _, p := range s.at {
		taken[image.Pt(int(p.x*scale.x/2+0.5), int(p.y*scale.y+0.5))] = true
	}
	return len(taken)
}

// fit returns the cells per unit that fill a width and height. A cell is twice as tall as wide;
// beyond that, the sheet may be stretched somewhat to use the room.
func (s sheet) fit(w, h float64) point {
	stretch := 2.0
	if s.loose {
		stretch = 4
	}
	if s.size == (point{}) {
		return point{1, 1}
	}
	x, y := max(w, 1)/s.size.x, max(h, 1)/s.size.y
	return point{min(x, 2*y*stretch), min(y, x/2*stretch)}
}

// asGrid returns the sheet in rows and columns if its nodes stand so, and otherwise as it is.
func (s sheet) asGrid() sheet {
	dx, evenX := s.spacing(func(p point) float64 { return p.x })
	dy, evenY := s.spacing(func(p point) float64 { return p.y })
	if !evenX || !evenY {
		return s
	}
	at, taken := make([]point, len(s.at)), make(map[point]bool)
	for i, p := range s.at {
		at[i] = point{math.Round(p.x / dx), math.Round(p.y / dy)}
		taken[at[i]] = true
	}
	grid := newSheet(at, false)
	if len(taken) < len(at) || (grid.size.x+1)*(grid.size.y+1) > 3*float64(len(at)) {
		return s
	}
	grid.grid = true
	return grid
}

// spacing returns the least distance between nodes along an axis, and whether all keep to it.
func (s sheet) spacing(along func(point) float64) (step float64, even bool) {
	const same = 1e-6
	values := make([]float64, len(s.at))
	for i, p := range s.at {
		values[i] = along(p)
	}
	slices.Sort(values)
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; gap > same && (step == 0 || gap < step) {
			step = gap
		}
	}
	step = cmp.Or(step, 1)
	return step, !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(math.Remainder(v, step)) > step/20 })
}
