package layout

import (
	"fmt"
	"math"
	"slices"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// tolerance, in metres, keeps rounding error from deciding a link between nodes exactly a range apart.
const tolerance = 1e-6

type point [3]float64

func pointOf(n emulator.Node) point { return point{n.X, n.Y, n.Z} }

// squaredDistance rounds each product, so that a processor that fuses multiplication with addition
// finds the same links.
func squaredDistance(a, b point) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return float64(x*x) + float64(y*y) + float64(z*z)
}

func inRange(a, b emulator.Node, rangeM float64) bool {
	reach := rangeM + tolerance
	return squaredDistance(pointOf(a), pointOf(b)) <= reach*reach
}

// LinksWithin returns a loss-free link for each two nodes at most rangeM apart in three dimensions,
// ordered by the nodes' places in the slice.
func LinksWithin(nodes []emulator.Node, rangeM float64) ([]emulator.Link, error) {
	pairs, err := pairsWithin(nodes, func(int) float64 { return rangeM })
	if err != nil {
		return nil, err
	}
	return linksOf(nodes, pairs), nil
}

func linksOf(nodes []emulator.Node, pairs []pair) []emulator.Link {
	links := make([]emulator.Link, len(pairs))
	for i, p := range pairs {
		links[i] = emulator.Link{A: nodes[p.a].ID, B: nodes[p.b].ID, PDR: 1, Back: 1}
	}
	return links
}

// pair holds the indexes of two nodes.
type pair struct{ a, b int32 }

// pairsWithin returns, in order, the pairs of which each node is within the other's range.
func pairsWithin(nodes []emulator.Node, rangeOf func(node int) float64) ([]pair, error) {
	widest, extent := 0.0, 0.0
	for i, n := range nodes {
		r := rangeOf(i)
		if !(r >= 0) || math.IsInf(r, 0) {
			return nil, fmt.Errorf("expected a range in metres, not %v", r)
		}
		widest, extent = max(widest, r), max(extent, math.Abs(n.X), math.Abs(n.Y), math.Abs(n.Z))
		if math.IsNaN(extent) || math.IsInf(extent, 0) {
			return nil, fmt.Errorf("node %s has no finite position", text.Quote(n.ID))
		}
	}
	// Cells are a little wider than the range, and few enough for their numbers to be exact.
	g := grid{size: max(widest+tolerance, extent/(1<<30)) * 1.001, cells: map[cell][]int32{}}
	for i, n := range nodes {
		c := g.cellOf(n)
		g.cells[c] = append(g.cells[c], int32(i))
	}
	var pairs []pair
	var near []int32
	for a, n := range nodes {
		near = slices.DeleteFunc(g.appendAround(near[:0], n), func(b int32) bool {
			return int(b) <= a || !inRange(n, nodes[b], min(rangeOf(a), rangeOf(int(b))))
		})
		if len(pairs)+len(near) > emulator.MaxLinks {
			return nil, fmt.Errorf("a range of %g m gives more than the limit of %d links; choose a shorter range", widest, emulator.MaxLinks)
		}
		slices.Sort(near)
		for _, b := range near {
			pairs = append(pairs, pair{int32(a), b})
		}
	}
	return pairs, nil
}

type cell [3]int32

// grid sorts nodes into cubes, so that a node's neighbours lie in its own cube or one that touches it.
type grid struct {
	size  float64
	cells map[cell][]int32
}

func (g grid) cellOf(n emulator.Node) (c cell) {
	for axis, v := range pointOf(n) {
		c[axis] = int32(math.Floor(v / g.size))
	}
	return c
}

func (g grid) appendAround(near []int32, n emulator.Node) []int32 {
	c := g.cellOf(n)
	for i := range int32(27) {
		near = append(near, g.cells[cell{c[0] + i%3 - 1, c[1] + i/3%3 - 1, c[2] + i/9 - 1}]...)
	}
	return near
}

// ConnectingRange returns the shortest range at which every node can reach every other: the longest
// edge of their minimum spanning tree. It is zero where all the nodes share one position.
func ConnectingRange(nodes []emulator.Node) float64 {
	if len(nodes) < 2 {
		return 0
	}
	// Prim's algorithm is quadratic, but its time does not depend on how the nodes cluster,
	// and it is a fraction of a second at the limit.
	type outsider struct {
		at  point
		gap float64 // squared, to the nearest node of the tree
	}
	outside := make([]outsider, len(nodes)-1)
	for i, n := range nodes[1:] {
		outside[i] = outsider{pointOf(n), math.Inf(1)}
	}
	joined, longest := pointOf(nodes[0]), 0.0
	for len(outside) > 0 {
		nearest, least := 0, math.Inf(1)
		for i := range outside {
			o := &outside[i]
			if d := squaredDistance(o.at, joined); d < o.gap {
				o.gap = d
			}
			if o.gap < least {
				nearest, least = i, o.gap
			}
		}
		joined, longest = outside[nearest].at, max(longest, least)
		outside[nearest] = outside[len(outside)-1]
		outside = outside[:len(outside)-1]
	}
	return math.Sqrt(longest)
}
