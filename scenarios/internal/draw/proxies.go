package draw

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Enough asks for as many proxies or flows as suit the plant.
const Enough = -1

// tried bounds the places that are weighed for each proxy, which keeps dense plants quick.
const tried = 24

// Demand is what a scenario's own flows ask of the proxies.
type Demand struct {
	// Pinned nodes are proxies whatever else is chosen.
	Pinned []int
	// Consumers are served first. They and the Sources become proxies only for want of other nodes.
	Consumers, Sources []int
}

// Proxies places count proxies, each near the node that is then farthest from one. Enough places
// them until every node is served, and at least two where there is room, so that one may fail.
func (g *Graph) Proxies(seed uint64, count int, d Demand) []int {
	p := newPlacement(g, stream(seed, "proxies"), d)
	least, most := count, count
	if count == Enough {
		most = max(1, len(g.main)/3) + len(d.Consumers)
		least = min(2, max(1, len(g.main)/3))
	}
	for len(p.proxies) < min(most, len(g.ids)) {
		target, unserved := p.neediest()
		if !unserved && len(p.proxies) >= least {
			break
		}
		p.add(p.bestNear(target))
	}
	slices.Sort(p.proxies)
	return p.proxies
}

type placement struct {
	*scout
	random    *rand.Rand
	consumers []int
	// order is the main component, shuffled so that the seed breaks ties.
	order             []int
	proxies           []int
	covered, endpoint []bool
	// hops is each node's distance from the nearest proxy.
	hops []int
}

func newPlacement(g *Graph, r *rand.Rand, d Demand) *placement {
	p := &placement{
		scout: g.newScout(), random: r, consumers: d.Consumers, order: shuffled(r, g.main),
		covered:  make([]bool, len(g.ids)),
		endpoint: make([]bool, len(g.ids)),
		hops:     slices.Repeat([]int{math.MaxInt}, len(g.ids)),
	}
	for _, n := range slices.Concat(d.Consumers, d.Sources) {
		p.endpoint[n] = true
	}
	for _, n := range d.Pinned {
		if !p.isProxy(n) {
			p.add(n)
		}
	}
	return p
}

func (p *placement) isProxy(n int) bool { return p.hops[n] == 0 }

func (p *placement) add(proxy int) {
	p.proxies = append(p.proxies, proxy)
	for _, n := range p.served(proxy) {
		p.covered[n] = true
	}
	p.hops[proxy] = 0
	for queue := []int{proxy}; len(queue) > 0; queue = queue[1:] {
		for _, e := range p.edges[queue[0]] {
			if via := p.hops[queue[0]] + 1; via < p.hops[e.to] {
				p.hops[e.to] = via
				queue = append(queue, e.to)
			}
		}
	}
}

// neediest returns the node that most wants a proxy, which is not one itself,
// and whether it has none within reach.
func (p *placement) neediest() (node int, unserved bool) {
	for _, group := range [][]int{p.consumers, p.order} {
		if n, ok := p.farthest(group, func(n int) bool { return !p.covered[n] && len(p.edges[n]) > 0 }); ok {
			return n, true
		}
	}
	if n, ok := p.farthest(p.order, func(n int) bool { return !p.isProxy(n) }); ok {
		return n, false
	}
	return slices.IndexFunc(p.hops, func(hops int) bool { return hops > 0 }), false
}

func (p *placement) farthest(nodes []int, wanted func(int) bool) (best int, found bool) {
	for _, n := range nodes {
		if wanted(n) && (!found || p.hops[n] > p.hops[best]) {
			best, found = n, true
		}
	}
	return best, found
}

// bestNear returns the place that serves target and the most other unserved nodes.
// Among equals it takes the one farthest from a proxy, and then the best connected.
func (p *placement) bestNear(target int) int {
	places := slices.DeleteFunc(shuffled(p.random, p.served(target)), p.isProxy)
	if free := slices.DeleteFunc(slices.Clone(places), func(n int) bool { return p.endpoint[n] }); len(free) > 0 {
		places = free
	}
	var best int
	var bestScore []int
	for _, place := range places[:min(tried, len(places))] {
		gain := 0
		for _, n := range p.served(place) {
			if !p.covered[n] {
				gain++
			}
		}
		if score := []int{gain, p.hops[place], len(p.edges[place])}; slices.Compare(score, bestScore) > 0 {
			best, bestScore = place, score
		}
	}
	return best
}
