package draw

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"meshmend/emulator"
)

const (
	// flowNodes is how many nodes a drawn flow needs: a source, a proxy and a consumer.
	flowNodes = 3
	// topRate is the fastest flow of the paper's study, in pieces a cycle.
	topRate = 8
	// A plant that states no flows gets one for every nodesPerFlow nodes, up to mostFlows.
	nodesPerFlow, mostFlows = 6, 40
	// A source is drawn from the nearest mostSources nodes that are at most farthestSource hops away.
	mostSources, farthestSource = 256, 6
	// fairShare is how many flows a node feeds before all the others have as many.
	fairShare = 2
)

// ErrNoRoom says that no flow can be drawn.
var ErrNoRoom = errors.New("no proxy is joined to two nodes that are not proxies")

// Flows draws count flows, at rates up to fastest. A consumer is served by a proxy, and takes a
// second flow only once all others have one. Its source needs a relay where the plant allows.
// Asking for more flows keeps the earlier ones as they are.
func (g *Graph) Flows(seed uint64, count int, proxies []int, fastest int) ([]emulator.Flow, error) {
	isProxy := make([]bool, len(g.ids))
	for _, p := range proxies {
		isProxy[p] = true
	}
	servers, scout := make([][]int, len(g.ids)), g.newScout()
	for _, p := range proxies {
		for _, n := range scout.served(p) {
			servers[n] = append(servers[n], p)
		}
	}
	if count == Enough {
		count = min(max(1, len(g.main)/nodesPerFlow), mostFlows)
	}
	r := stream(seed, "flows")
	consumers := shuffled(r, g.consumers(isProxy, servers))
	// Where few nodes need a relay, they would otherwise feed every flow, and fail them all at once.
	feeds := make([]int, len(g.ids))
	unburdened := func(nodes []int) []int {
		return slices.DeleteFunc(slices.Clone(nodes), func(n int) bool { return feeds[n] >= fairShare })
	}
	var flows []emulator.Flow
	for len(flows) < count {
		if len(consumers) == 0 {
			return nil, ErrNoRoom
		}
		turn := len(flows) % len(consumers)
		consumer := consumers[turn]
		relayed, near := scout.sources(consumer, servers[consumer], isProxy)
		source, ok := pick(r, unburdened(relayed), unburdened(near), relayed, near)
		if !ok {
			consumers = slices.Delete(consumers, turn, turn+1)
			continue
		}
		feeds[source]++
		flows = append(flows, emulator.Flow{
			Name:   "f" + strconv.Itoa(len(flows)+1),
			Source: g.ids[source], Consumer: g.ids[consumer], Rate: 1 + r.IntN(min(topRate, fastest)),
		})
	}
	return flows, nil
}

// consumers returns the served nodes that are not proxies.
func (g *Graph) consumers(isProxy []bool, servers [][]int) []int {
	var nodes []int
	for n := range g.ids {
		if !isProxy[n] && len(servers[n]) > 0 {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// sources returns the nodes that need a relay to reach any of the consumer's proxies, and those that do not.
func (s *scout) sources(consumer int, proxies []int, isProxy []bool) (relayed, near []int) {
	s.walk(proxies, func(n, hops int) bool {
		switch {
		case hops > farthestSource && len(near)+len(relayed) > 0:
			return false
		case n == consumer || isProxy[n]:
		case hops == 1:
			near = append(near, n)
		default:
			relayed = append(relayed, n)
		}
		return len(relayed) < mostSources
	})
	return relayed, near
}

// pick draws from the first group that is not empty.
func pick(r *rand.Rand, groups ...[]int) (int, bool) {
	for _, nodes := range groups {
		if len(nodes) > 0 {
			return nodes[r.IntN(len(nodes))], true
		}
	}
	return 0, false
}
