package planner

import "slices"

// The bounds on effort. Each is a backstop: the loop that it bounds ends once nothing gains.
const (
	mostRounds = 16
	// searchingRounds is how many of those rounds may look for new candidates.
	searchingRounds = 2
	// mostTrials bounds the moves that relieve tries, and mostKnockOns the moves that follow each.
	mostTrials   = 96
	mostKnockOns = 4
	// mostSweeps bounds relieve's searches of the whole plant.
	mostSweeps = 24
)

// reconsider moves a flow to a better candidate, if it has one. Before it chooses, it calls seek,
// if not nil, with the present route's score and the flow's load taken away.
func (s *solver) reconsider(f *flow, floor strain, seek func(present score)) (moved bool) {
	route := f.route
	s.assign(f, nil)
	present, _ := s.loads.score(route, floor)
	if seek != nil {
		seek(present)
	}
	if best, score := s.best(f, floor); best != nil && score.beats(present) {
		route, moved = best, true
	}
	s.assign(f, route)
	return moved
}

// corridor returns the region of the flow's searches.
func (s *solver) corridor(f *flow) *region {
	if s.region != nil {
		s.region.become(f.corridor)
	}
	return s.region
}

// improve reconsiders flow after flow until none gains.
func (s *solver) improve() {
	for round, moved := 0, true; moved && round < mostRounds; round++ {
		moved = false
		for _, f := range s.flows {
			moved = s.reconsider(f, 0, func(present score) {
				// A search is worth its cost only where other flows have since spoilt the route.
				if round < searchingRounds && f.searched.beats(present) {
					s.keepStrongest(f, 0, s.corridor(f))
					_, f.searched = s.best(f, 0)
				}
			}) || moved
		}
	}
}

// through returns the movable flows that use a node.
func (s *solver) through(node int) []*flow {
	var flows []*flow
	for _, f := range s.flows {
		if _, uses := f.route.spendAt(node); uses {
			flows = append(flows, f)
		}
	}
	return flows
}

// relieve lengthens the life of the first node to die, for as long as it can.
func (s *solver) relieve() {
	trials, sweeps := mostTrials, mostSweeps
	for gained := true; gained; {
		node, before := s.loads.worst()
		flows := s.through(node)
		gained = slices.ContainsFunc(flows, func(f *flow) bool {
			// The way round may lie outside the corridor, through another door of the hall.
			sweeps--
			return sweeps >= 0 && s.reconsider(f, 0, func(score) { s.keepStrongest(f, 0, nil) })
		}) || slices.ContainsFunc(flows, func(f *flow) bool {
			return s.evict(f, node, before, &trials)
		})
	}
}

// evict tries each of the flow's candidates that costs the node less, and keeps the first that
// leaves the plant better off once other flows have made way.
func (s *solver) evict(f *flow, node int, before score, trials *int) bool {
	present, _ := f.route.spendAt(node)
	for _, c := range f.candidates {
		if spend, uses := c.spendAt(node); uses && spend >= present {
			continue
		}
		if *trials--; *trials < 0 {
			return false
		}
		if s.force(f, c, before) {
			return true
		}
	}
	return false
}

// force moves a flow to a candidate, and then other flows off whichever node that overloads.
// Unless the plant ends up better than before, it puts them all back.
func (s *solver) force(f *flow, c *candidate, before score) bool {
	type move struct {
		flow *flow
		from *candidate
	}
	moves := append(make([]move, 0, mostKnockOns+1), move{f, f.route})
	s.assign(f, nil)
	_, going := s.loads.score(c, 0)
	for s.assign(f, c); going; {
		node, after := s.loads.worst()
		if after.beats(before) {
			return true
		}
		going = len(moves) <= mostKnockOns && slices.ContainsFunc(s.through(node), func(other *flow) bool {
			from := other.route
			if other == f || !s.reconsider(other, 0, nil) {
				return false
			}
			moves = append(moves, move{other, from})
			return true
		})
	}
	for _, m := range slices.Backward(moves) {
		s.assign(m.flow, m.from)
	}
	return false
}

// straighten gives each flow its route of least wear among those that shorten neither of the
// plant's two shortest lifetimes.
func (s *solver) straighten() {
	_, worst := s.loads.worst()
	for round, moved := 0, true; moved && round < mostRounds; round++ {
		moved = false
		for _, f := range s.flows {
			moved = s.reconsider(f, worst.second, func(score) {
				if round == 0 {
					s.keepStrongest(f, worst.second, s.corridor(f))
				}
			}) || moved
		}
	}
}
