package explore

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"meshmend/bus"
	"meshmend/emulator"
)

const (
	// subsetBudget bounds the runs spent on proving that no smaller set will do.
	subsetBudget = 300
	// prunable is the most nodes that are worth a run each, to see whether they are needed.
	prunable = 100
)

// Shrink returns c with the fewest faults, and then the fewest flows and nodes, that still break
// the invariant that v names, and the violation as it then appears. Once ctx is done it returns
// what it has.
func (run Engine) Shrink(ctx context.Context, c emulator.Config, v bus.Violation) (emulator.Config, bus.Violation) {
	adopt := func(smaller emulator.Config) bool {
		// A fault may name a flow or a node that is gone.
		if ctx.Err() != nil || smaller.Validate() != nil {
			return false
		}
		s, err := run.emulate(ctx, smaller, nil)
		i := slices.IndexFunc(s.Violations, func(other bus.Violation) bool { return other.Invariant == v.Invariant })
		if err != nil || i < 0 {
			return false
		}
		c, v = smaller, s.Violations[i]
		return true
	}
	// In a smaller plant, a fault that was needed may no longer be.
	size := func() int { return len(c.Faults) + len(c.Flows) + len(c.Nodes) }
	for was := -1; was != size(); {
		was = size()
		fewest(c.Faults, func(faults []string) bool {
			smaller := c
			smaller.Faults = faults
			return adopt(smaller)
		})
		fewest(c.Flows, func(flows []emulator.Flow) bool {
			smaller := c
			smaller.Flows = flows
			return len(flows) > 0 && adopt(smaller)
		})
		for i := len(c.Nodes) - 1; i >= 0 && len(c.Nodes) <= prunable; i-- {
			// A scenario file that names no proxy, or no link, has them chosen for it.
			smaller := withoutNode(c, i)
			if len(smaller.Links) > 0 && slices.ContainsFunc(smaller.Nodes, func(n emulator.Node) bool { return n.Proxy }) {
				adopt(smaller)
			}
		}
	}
	return c, v
}

func withoutNode(c emulator.Config, i int) emulator.Config {
	id := c.Nodes[i].ID
	c.Nodes = without(c.Nodes, i)
	c.Links = slices.DeleteFunc(slices.Clone(c.Links), func(l emulator.Link) bool { return l.A == id || l.B == id })
	return c
}

// fewest offers fails ever smaller parts of items, in their order. The last part that it
// accepts is the smallest found.
func fewest[T any](items []T, fails func([]T) bool) {
	kept := items
	for i := len(kept) - 1; i >= 0; i-- {
		if part := without(kept, i); fails(part) {
			kept = part
		}
	}
	// Removing one at a time can get stuck: a fault and its undoing may only go together.
	budget := subsetBudget
	for size := range kept {
		if budget -= combin.Binomial(len(items), size); budget < 0 {
			return
		}
		for _, indices := range combin.Combinations(len(items), size) {
			part := make([]T, size)
			for i, index := range indices {
				part[i] = items[index]
			}
			if fails(part) {
				return
			}
		}
	}
}
