package explore

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"meshmend/bus"
	"meshmend/emulator"
)

// subsetBudget bounds the runs spent on proving that no smaller set will do.
const subsetBudget = 300

// Shrink returns c with the fewest faults, and then the fewest flows, that still break the
// invariant that v names, and the violation as it then appears. Once ctx is done it returns
// what it has.
func (run Engine) Shrink(ctx context.Context, c emulator.Config, v bus.Violation) (emulator.Config, bus.Violation) {
	adopt := func(smaller emulator.Config) bool {
		// A fault may name a flow that is gone.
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
	// With fewer flows, a fault that was needed may no longer be.
	for size := -1; size != len(c.Faults)+len(c.Flows); {
		size = len(c.Faults) + len(c.Flows)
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
	}
	return c, v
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
