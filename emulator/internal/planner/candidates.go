package planner

import (
	"cmp"
	"slices"
	"time"
)

const (
	// mostProxies is how many of the proxies within a consumer's reach one search weighs.
	mostProxies = 6
	// poolHops bounds the total length of the shortest-path candidates that a flow keeps.
	poolHops = 160
)

// serves reports whether the node can be the flow's proxy.
func (s *solver) serves(f *flow, node int) bool {
	if !s.problem.Nodes[node].Proxy || len(f.Proxies) > 0 && !slices.Contains(f.Proxies, node) {
		return false
	}
	var entries int32
	for _, first := range [...]int{f.Source, f.Consumer} {
		if node != first {
			entries++
		}
	}
	return s.loads.of[node].weight > 0 && entries <= max(s.loads.of[node].room, 0)
}

// fastestPulls returns the fastest pull leg to each of the nearest proxies, and sets the flow's
// latency bound: Lmax, or that of the fastest leg if even it is late.
func (s *solver) fastestPulls(f *flow, eligible func(node int) bool) [][]int {
	var pulls [][]int
	s.pull.shortest(f.Consumer, 1, unbounded, nil, nil, func(id int32, node int) bool {
		if s.serves(f, node) && eligible(node) {
			if pulls == nil {
				f.within = max(s.problem.Lmax/2, s.pull.labels[id].latency)
				s.pull.within = f.within
			}
			pulls = append(pulls, s.pull.path(id))
		}
		return len(pulls) < mostProxies
	})
	return pulls
}

// fastPush returns a push leg to the proxy. Where it returns nil, s.push has reached all that the
// source can.
func (s *solver) fastPush(f *flow, proxy int) (push []int) {
	s.push.shortest(f.Source, 1, unbounded, nil, s.bearings.toward(proxy), func(id int32, node int) bool {
		if node == proxy {
			push = s.push.path(id)
		}
		return push == nil
	})
	return push
}

func (s *solver) sourceReaches(node int) bool {
	_, ok := s.push.reached(node)
	return ok
}

func anyNode(int) bool { return true }

func proxyOf(leg []int) int { return leg[len(leg)-1] }

// survey finds a flow's first candidates. It leaves none where the flow has no route.
func (s *solver) survey(f *flow) {
	pulls := s.fastestPulls(f, anyNode)
	if pulls == nil {
		return
	}
	push := s.fastPush(f, proxyOf(pulls[0]))
	if push == nil {
		if pulls = s.fastestPulls(f, s.sourceReaches); pulls == nil {
			return
		}
		push = s.fastPush(f, proxyOf(pulls[0]))
	}
	if s.region != nil {
		s.region.surround(s.loads, append([][]int{push}, pulls...))
		f.corridor = s.region.nodes
	}
	s.keep(f, Route{push, pulls[0]})
	s.keepShortest(f, poolHops/(len(push)+len(pulls[0])))
	s.keepStrongest(f, 0, s.region)
	if best, _ := s.best(f, 0); best == nil {
		s.keepApart(f, push, pulls)
	}
}

// keepShortest pairs the k shortest paths of each leg, and keeps the fastest few pairs.
func (s *solver) keepShortest(f *flow, few int) {
	type pair struct {
		push, pull int32
		latency    time.Duration
	}
	var pulls []int32
	s.pull.shortest(f.Consumer, kShortest, f.within, s.region, nil, func(id int32, node int) bool {
		if s.serves(f, node) {
			pulls = append(pulls, id)
		}
		return len(pulls) < kShortest*mostProxies
	})
	pairs := make([]pair, 0, kShortest*len(pulls))
	s.push.shortest(f.Source, kShortest, unbounded, s.region, nil, func(id int32, node int) bool {
		for _, pull := range pulls {
			if l := &s.pull.labels[pull]; int(l.node) == node {
				pairs = append(pairs, pair{id, pull, s.push.labels[id].latency + l.latency})
			}
		}
		return len(pairs) < cap(pairs)
	})
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.latency, b.latency) })
	for _, p := range pairs[:min(len(pairs), max(few, kShortest))] {
		s.keep(f, Route{s.push.path(p.push), s.pull.path(p.pull)})
	}
}

// keepStrongest adds the routes that suit the present loads, which shortest paths know nothing of.
// The flow's own load must not be among them.
func (s *solver) keepStrongest(f *flow, floor strain, in *region) {
	proxies := make([]int, 0, mostProxies)
	s.pull.strongest(f.Consumer, &f.pull, floor, f.within, in, func(_ int32, node int) bool {
		if s.serves(f, node) {
			proxies = append(proxies, node)
		}
		return len(proxies) < mostProxies
	})
	wanted := len(proxies)
	s.push.strongest(f.Source, &f.push, floor, unbounded, in, func(_ int32, node int) bool {
		if slices.Contains(proxies, node) {
			wanted--
		}
		return wanted > 0
	})

	type pair struct {
		push, pull int32
		rank       rank
	}
	pairs := make([]pair, 0, mostProxies)
	for _, proxy := range proxies {
		if push, ok := s.push.reached(proxy); ok {
			pull, _ := s.pull.reached(proxy)
			a, b := s.push.labels[push], s.pull.labels[pull]
			peak := max(a.rank.peak, b.rank.peak, s.loads.of[proxy].with(a.owed+b.owed))
			pairs = append(pairs, pair{push, pull, rank{peak, a.rank.sum + b.rank.sum}})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(a.rank.peak, b.rank.peak), cmp.Compare(a.rank.sum, b.rank.sum))
	})
	routes := make([]Route, 0, mostProxies)
	for hops := 0; len(routes) < len(pairs) && hops < poolHops/5; {
		p := pairs[len(routes)]
		r := Route{s.push.path(p.push), s.pull.path(p.pull)}
		routes, hops = append(routes, r), hops+len(r.Push)+len(r.Pull)
	}
	for _, r := range routes {
		s.keep(f, r)
		if slices.ContainsFunc(r.Pull[:len(r.Pull)-1], func(node int) bool { return slices.Contains(r.Push, node) }) {
			s.keepUntangled(f, r, floor, in)
		}
	}
}

// keepUntangled serves a route whose legs share more than the proxy. Each leg was found without
// the other's load, so it looks for each again with that load in place.
func (s *solver) keepUntangled(f *flow, r Route, floor strain, in *region) {
	proxy := proxyOf(r.Pull)
	again := func(held Route, from int, t *tariff, within time.Duration) (leg []int) {
		c := s.loads.candidate(f, held)
		s.loads.add(c)
		defer s.loads.remove(c)
		s.push.strongest(from, t, floor, within, in, func(id int32, node int) bool {
			if node == proxy {
				leg = s.push.path(id)
			}
			return leg == nil
		})
		return leg
	}
	s.keep(f, Route{again(Route{Pull: r.Pull}, f.Source, &f.push, unbounded), r.Pull})
	s.keep(f, Route{r.Push, again(Route{Push: r.Push}, f.Consumer, &f.pull, f.within)})
}

// keepApart is the last resort where every candidate puts both legs through a node with room for
// one. It holds one leg's entries and searches the whole plant for the other, at last accepting
// a late pull leg.
func (s *solver) keepApart(f *flow, push []int, pulls [][]int) {
	for _, pull := range pulls {
		held := s.loads.candidate(f, Route{Pull: pull})
		s.loads.add(held)
		other := s.fastPush(f, proxyOf(pull))
		s.loads.remove(held)
		if other != nil {
			s.keep(f, Route{other, pull})
			return
		}
	}
	held := s.loads.candidate(f, Route{Push: push})
	s.loads.add(held)
	defer s.loads.remove(held)
	s.pull.shortest(f.Consumer, 1, unbounded, nil, nil, func(id int32, node int) bool {
		if node == proxyOf(push) {
			s.keep(f, Route{push, s.pull.path(id)})
		}
		return node != proxyOf(push)
	})
}

// keep adds a route to the flow's candidates, if it is whole and new.
func (s *solver) keep(f *flow, r Route) {
	same := func(c *candidate) bool { return slices.Equal(c.Pull, r.Pull) && slices.Equal(c.Push, r.Push) }
	if r.Push != nil && r.Pull != nil && !slices.ContainsFunc(f.candidates, same) {
		f.candidates = append(f.candidates, s.loads.candidate(f, r))
	}
}
