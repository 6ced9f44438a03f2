package planner

import "time"

// smallPlant is the number of nodes up to which every search may cover the whole plant.
const smallPlant = 160

// region confines a flow's searches to a corridor around its fastest route, so that in a large
// plant a flow costs in proportion to its length. A nil region is the whole plant.
type region struct {
	inside []bool
	nodes  []int32
}

func (r *region) holds(node int) bool { return r == nil || r.inside[node] }

// become makes the region hold just these nodes.
func (r *region) become(nodes []int32) {
	for _, n := range r.nodes {
		r.inside[n] = false
	}
	r.nodes = nodes
	for _, n := range nodes {
		r.inside[n] = true
	}
}

// surround makes the region a new corridor around the paths.
func (r *region) surround(l *loads, paths [][]int) {
	// A front is a node with the links that it has not yet followed.
	type front struct{ node, link int32 }
	size := smallPlant
	for _, node := range paths[0] {
		// The denser the plant, the fewer of a node's neighbours lie along the way.
		size += max(3, len(l.nodes[node].Links)/8)
	}
	r.become(make([]int32, 0, size))
	fronts := make([]front, 0, size)
	join := func(node int) bool {
		if r.inside[node] {
			return false
		}
		r.inside[node], r.nodes = true, append(r.nodes, int32(node))
		fronts = append(fronts, front{node: int32(node)})
		return true
	}
	for _, path := range paths {
		for _, node := range path {
			join(node)
		}
	}
	// The nodes of one ring take turns to add a neighbour, so that the corridor is equally wide all
	// along, however many neighbours the first one has.
	for first := 0; first < len(fronts) && len(r.nodes) < size; {
		end := len(fronts)
		for grew := true; grew; {
			grew = false
			for i := first; i < end && len(r.nodes) < size; i++ {
				links := l.nodes[fronts[i].node].Links
				for added := false; !added && int(fronts[i].link) < len(links); fronts[i].link++ {
					to := links[fronts[i].link].To
					added = l.of[to].canRelay() && join(to)
					grew = grew || added
				}
			}
		}
		first = end
	}
}

const landmarks = 6

// bearings holds each node's latency from a few far-flung nodes of its part of the plant. They
// stand in for positions, which the controller does not know (the ALT method of Goldberg and
// Harrelson).
type bearings [][landmarks]time.Duration

func takeBearings(s *searcher) bearings {
	b := make(bearings, len(s.visits))
	// apart is the latency from the nearest landmark so far.
	apart := make([]time.Duration, len(b))
	seen := make([]bool, len(b))
	for start := range b {
		if seen[start] || !s.loads.of[start].canRelay() {
			continue
		}
		// The first sweep only finds an edge of the plant to begin from.
		for i, from := -1, start; i < landmarks; i++ {
			furthest := from
			s.shortest(from, 1, unbounded, nil, nil, func(id int32, node int) bool {
				latency := s.labels[id].latency
				seen[node], b[node][max(i, 0)] = true, latency
				if i <= 0 || latency < apart[node] {
					apart[node] = latency
				}
				if apart[node] > apart[furthest] {
					furthest = node
				}
				return true
			})
			from = furthest
		}
	}
	return b
}

// toward returns a guide to the goal. It overestimates a little, so that the search runs down one
// of a grid's many equally short paths instead of filling the space between them.
func (b bearings) toward(goal int) func(int) time.Duration {
	if b == nil {
		return nil
	}
	return func(node int) (least time.Duration) {
		for i, latency := range &b[node] {
			least = max(least, (latency - b[goal][i]).Abs())
		}
		return least + least/4
	}
}
