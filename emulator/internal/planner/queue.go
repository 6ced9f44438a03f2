package planner

// rank orders the paths of a search: by their highest strain, then by a sum over their hops.
type rank struct {
	peak strain
	sum  float64
}

func (r rank) before(o rank) bool { return r.peak < o.peak || r.peak == o.peak && r.sum < o.sum }

type entry struct {
	rank
	label int32
}

// queue is a binary heap. It is the planner's inner loop, and container/heap would allocate for
// each entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h, i := *q, len(*q)-1
	for ; i > 0 && e.before(h[(i-1)/2].rank); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

// pop removes the first entry and returns its label.
func (q *queue) pop() int32 {
	h, size := *q, len(*q)-1
	first, last := h[0], h[size]
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && h[child+1].before(h[child].rank) {
			child++
		}
		if !h[child].before(last.rank) {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = last, h[:size]
	return first.label
}
