package plantmap

import (
	"math"
	"math/rand/v2"
	"slices"
)

// maxPivots bounds the nodes that all others are measured from, which keeps the work linear.
const maxPivots = 60

// unfold places nodes so that distances on the sheet follow distances in hops: stress
// minimisation by stochastic gradient descent, over the links and the distances to a few pivots.
// The same plant always gets the same places.
func unfold(n int, ends [][2]int) []point {
	if n == 0 {
		return nil
	}
	pivots, hops := pivotsOf(n, ends)
	random := rand.New(rand.NewPCG(1, 1))
	at := make([]point, n)
	for i := range at {
		hop := func(pivot int) float64 { return hops[pivot%len(pivots)][i] }
		at[i] = point{hop(1) - hop(2) + random.Float64(), hop(3) - hop(4) + random.Float64()}
	}
	const rounds = 40
	widest := max(slices.Max(hops[0]), 1)
	for round := range rounds {
		// The step falls from one that moves the furthest pair fully to one that barely moves a link.
		step := widest * widest * math.Pow(0.02/(widest*widest), float64(round)/(rounds-1))
		for _, p := range random.Perm(len(pivots)) {
			for i, apart := range hops[p] {
				at[i] = settle(at[i], at[pivots[p]], apart, step)
			}
		}
		for _, link := range ends {
			a, b := at[link[0]], at[link[1]]
			at[link[0]], at[link[1]] = settle(a, b, 1, min(step, 0.5)), settle(b, a, 1, min(step, 0.5))
		}
	}
	return lengthwise(at)
}

// settle moves p toward the given distance from anchor.
func settle(p, anchor point, apart, step float64) point {
	dx, dy := p.x-anchor.x, p.y-anchor.y
	now := math.Sqrt(dx*dx + dy*dy)
	if apart == 0 || now == 0 {
		return p
	}
	pull := min(step/(apart*apart), 1) * (now - apart) / now
	return point{p.x - pull*dx, p.y - pull*dy}
}

// pivotsOf picks nodes that lie far apart, and returns the hops from each to every node.
func pivotsOf(n int, ends [][2]int) (pivots []int, hops [][]float64) {
	neighbours := make([][]int, n)
	for _, link := range ends {
		neighbours[link[0]] = append(neighbours[link[0]], link[1])
		neighbours[link[1]] = append(neighbours[link[1]], link[0])
	}
	nearest := slices.Repeat([]float64{math.Inf(1)}, n)
	for len(pivots) < min(n, maxPivots) {
		pivot := slices.Index(nearest, slices.Max(nearest))
		from := hopsFrom(pivot, neighbours)
		pivots, hops = append(pivots, pivot), append(hops, from)
		for i := range nearest {
			nearest[i] = min(nearest[i], from[i])
		}
	}
	return pivots, hops
}

// hopsFrom counts nodes that cannot be reached as lying just beyond those that can.
func hopsFrom(start int, neighbours [][]int) []float64 {
	hops := slices.Repeat([]float64{-1}, len(neighbours))
	hops[start] = 0
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if hops[next] < 0 {
				hops[next], queue = hops[queue[0]]+1, append(queue, next)
			}
		}
	}
	beyond := slices.Max(hops) + 2
	for i := range hops {
		if hops[i] < 0 {
			hops[i] = beyond
		}
	}
	return hops
}

// lengthwise turns the places so that their longest extent runs across the screen.
func lengthwise(at []point) []point {
	var mean point
	for _, p := range at {
		mean = point{mean.x + p.x/float64(len(at)), mean.y + p.y/float64(len(at))}
	}
	var xx, xy, yy float64
	for _, p := range at {
		x, y := p.x-mean.x, p.y-mean.y
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	for i, p := range at {
		at[i] = point{p.x*cos + p.y*sin, p.y*cos - p.x*sin}
	}
	return at
}
