package planner

// PinchPoints returns, in rising order, the nodes whose loss would split their part of the plant:
// its articulation points. neighbours must list each link at both its ends.
func PinchPoints(neighbours [][]int) []int {
	// This is Hopcroft and Tarjan's search. order counts nodes from 1 as they are found, and low
	// is the earliest that a node's subtree links back to.
	order, low := make([]int, len(neighbours)), make([]int, len(neighbours))
	// severed counts the subtrees that hang on a node alone.
	severed := make([]int, len(neighbours))
	found := 0
	var descend func(node int)
	descend = func(node int) {
		found++
		order[node], low[node] = found, found
		for _, next := range neighbours[node] {
			if order[next] != 0 {
				low[node] = min(low[node], order[next])
				continue
			}
			descend(next)
			low[node] = min(low[node], low[next])
			if low[next] >= order[node] {
				severed[node]++
			}
		}
	}

	var points []int
	for node := range neighbours {
		if order[node] == 0 {
			descend(node)
			// A root has no rest of the plant for its first subtree to be severed from.
			severed[node]--
		}
		if severed[node] > 0 {
			points = append(points, node)
		}
	}
	return points
}
