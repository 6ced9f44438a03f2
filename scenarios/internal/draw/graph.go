// Package draw makes the choices that a scenario leaves to its seed: batteries, proxies and flows.
// Each choice has a random stream of its own, so that changing one does not shift the others.
package draw

import (
	"cmp"
	"hash/fnv"
	"math/rand/v2"
	"time"

	"meshmend/emulator"
)

const (
	// soundPDR is the least delivery ratio of a link that a choice may rely on.
	soundPDR = 0.5
	// usualLatency is the mean latency of a link that states none.
	usualLatency = 17400 * time.Microsecond
)

// Graph is a plant's sound links, with nodes numbered as in its Config. It is never changed once built.
type Graph struct {
	ids   []string
	edges [][]edge
	// reach is the longest one-way latency whose round trip meets Lmax.
	reach time.Duration
	// main lists the nodes of the largest component.
	main []int
}

type edge struct {
	to      int
	latency time.Duration
}

// NewGraph returns the graph of c's nodes and links. Where the sound links do not join even
// three nodes, as a flow needs, every link that carries anything counts.
func NewGraph(c *emulator.Config) *Graph {
	if g := newGraph(c, soundPDR); len(g.main) >= flowNodes {
		return g
	}
	return newGraph(c, 0)
}

func newGraph(c *emulator.Config, leastPDR float64) *Graph {
	g := &Graph{edges: make([][]edge, len(c.Nodes)), reach: c.Protocol.Lmax / 2}
	index := make(map[string]int, len(c.Nodes))
	for i, n := range c.Nodes {
		index[n.ID] = i
		g.ids = append(g.ids, n.ID)
	}
	for _, l := range c.Links {
		if pdr := min(l.PDR, l.Back); pdr == 0 || pdr < leastPDR {
			continue
		}
		a, b, latency := index[l.A], index[l.B], cmp.Or(l.Latency, usualLatency)
		g.edges[a] = append(g.edges[a], edge{b, latency})
		g.edges[b] = append(g.edges[b], edge{a, latency})
	}
	g.main = g.largestComponent()
	return g
}

// Joined returns the size of the largest component, within which all choices are made.
func (g *Graph) Joined() int { return len(g.main) }

func (g *Graph) largestComponent() []int {
	var largest []int
	seen, scout := make([]bool, len(g.edges)), g.newScout()
	for start := range g.edges {
		if seen[start] {
			continue
		}
		var component []int
		scout.walk([]int{start}, func(node, _ int) bool {
			seen[node] = true
			component = append(component, node)
			return true
		})
		if len(component) > len(largest) {
			largest = component
		}
	}
	return largest
}

// stream returns the random numbers that belong to one subject under one seed.
func stream(seed uint64, subject string) *rand.Rand {
	h := fnv.New64a()
	h.Write([]byte(subject))
	// Neighbouring seeds are the usual case, so one draw spreads them over the generator's state.
	spread := rand.NewPCG(seed, h.Sum64())
	return rand.New(rand.NewPCG(spread.Uint64(), spread.Uint64()))
}

func shuffled(r *rand.Rand, nodes []int) []int {
	out := append([]int(nil), nodes...)
	r.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	return out
}
