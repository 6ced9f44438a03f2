package draw

// scout searches a Graph, one search at a time. It keeps its marks between searches, so that one
// which stays local costs nothing for the size of the plant.
type scout struct {
	*Graph
	// marked holds the number of the last search that found each node.
	marked []int
	search int
	found  []int
}

func (g *Graph) newScout() *scout { return &scout{Graph: g, marked: make([]int, len(g.edges))} }

func (s *scout) begin(starts ...int) {
	s.search, s.found = s.search+1, s.found[:0]
	for _, n := range starts {
		s.find(n)
	}
}

func (s *scout) find(n int) {
	if s.marked[n] != s.search {
		s.marked[n], s.found = s.search, append(s.found, n)
	}
}

// foundAll says that nothing is left to find. In a dense plant, looking is the whole cost.
func (s *scout) foundAll() bool { return len(s.found) == len(s.edges) }

// walk visits nodes by rising hop count from the nearest start, until visit returns false.
func (s *scout) walk(starts []int, visit func(node, hops int) bool) {
	s.begin(starts...)
	for i, hops, ring := 0, 0, len(s.found); i < len(s.found); i++ {
		if i == ring {
			hops, ring = hops+1, len(s.found)
		}
		if !visit(s.found[i], hops) {
			return
		}
		if !s.foundAll() {
			for _, e := range s.edges[s.found[i]] {
				s.find(e.to)
			}
		}
	}
}

// served returns centre and the nodes that a proxy there serves: those at most two hops away,
// with a round trip within Lmax. Its neighbours always count, since no place serves them better.
// The next search overwrites the result.
func (s *scout) served(centre int) []int {
	s.begin(centre)
	for _, e := range s.edges[centre] {
		s.find(e.to)
	}
	for _, first := range s.edges[centre] {
		if s.foundAll() {
			break
		}
		for _, second := range s.edges[first.to] {
			if first.latency+second.latency <= s.reach {
				s.find(second.to)
			}
		}
	}
	return s.found
}
