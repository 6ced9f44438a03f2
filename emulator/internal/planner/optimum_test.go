package planner

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

// allLegs returns every loop-free path from a node to a proxy.
func (p *Problem) allLegs(from int) (legs [][]int) {
	var walk func(path []int)
	walk = func(path []int) {
		last := path[len(path)-1]
		if p.Nodes[last].Proxy {
			legs = append(legs, slices.Clone(path))
		}
		for _, l := range p.Nodes[last].Links {
			if !slices.Contains(path, l.To) && p.Nodes[l.To].Battery > p.Reserve {
				walk(append(path, l.To))
			}
		}
	}
	walk([]int{from})
	return legs
}

// allRoutes returns every route that a flow may take: those within Lmax, or else the fastest.
func (p *Problem) allRoutes(f Flow) (routes []Route) {
	pushes := p.allLegs(f.Source)
	for _, pull := range p.allLegs(f.Consumer) {
		for _, push := range pushes {
			proxy := push[len(push)-1]
			if proxy == pull[len(pull)-1] && p.Nodes[proxy].Battery > p.Reserve && (f.Proxies == nil || slices.Contains(f.Proxies, proxy)) {
				routes = append(routes, Route{push, pull})
			}
		}
	}
	if routes == nil {
		return nil
	}
	fastest := slices.MinFunc(routes, func(a, b Route) int { return cmp.Compare(p.roundTrip(a.Pull), p.roundTrip(b.Pull)) })
	bound := max(p.Lmax, p.roundTrip(fastest.Pull))
	return slices.DeleteFunc(routes, func(r Route) bool { return p.roundTrip(r.Pull) > bound })
}

func noDearer(a, b []float64) bool {
	for n := range a {
		if a[n] > b[n] {
			return false
		}
	}
	return true
}

// optimum returns the best lifetime over every combination of every route. Load only ever adds,
// so nothing is lost by leaving out a route that costs every node at least what another does,
// or a branch that cannot outlast the best so far.
func (p *Problem) optimum() float64 {
	options := make([][][]float64, len(p.Flows))
	for i, f := range p.Flows {
		for _, r := range p.allRoutes(f) {
			spend := make([]float64, len(p.Nodes))
			p.charge(spend, r, f.Rate)
			if !slices.ContainsFunc(options[i], func(o []float64) bool { return noDearer(o, spend) }) {
				options[i] = append(slices.DeleteFunc(options[i], func(o []float64) bool { return noDearer(spend, o) }), spend)
			}
		}
	}
	slices.SortFunc(options, func(a, b [][]float64) int { return len(a) - len(b) })
	return p.bestOf(make([]float64, len(p.Nodes)), options, 0)
}

// bestOf returns the best lifetime with one option of each flow added to spent, or best if none beats it.
func (p *Problem) bestOf(spent []float64, flows [][][]float64, best float64) float64 {
	// least is what each node spends even if every flow takes the option kindest to that node.
	least := slices.Clone(spent)
	for _, options := range flows {
		for n := range least {
			least[n] += slices.MinFunc(options, func(a, b []float64) int { return cmp.Compare(a[n], b[n]) })[n]
		}
	}
	bound := math.Inf(1)
	for n := range least {
		bound = min(bound, float64(p.Nodes[n].Battery)/least[n])
	}
	if len(flows) == 0 {
		return max(best, bound)
	}
	for _, option := range flows[0] {
		if bound <= best*(1+1e-9) {
			break
		}
		sum := slices.Clone(spent)
		for n := range sum {
			sum[n] += option[n]
		}
		best = p.bestOf(sum, flows[1:], best)
	}
	return best
}

// With the paper's batteries a weak source or consumer often dies first whatever the plan. Giving
// them full batteries leaves the relays to decide, which is the harder test.
func TestLifetimeIsNearTheOptimum(t *testing.T) {
	for _, strongEnds := range []bool{false, true} {
		const plants = 200
		mean, worst, exact := 0.0, 1.0, 0
		for seed := range plants {
			r := seeded(seed)
			p := scattered(r, 7+r.IntN(4), 0.2).populate(r, 1+r.IntN(3), 2+r.IntN(4))
			for _, f := range p.Flows {
				if strongEnds {
					p.Nodes[f.Source].Battery, p.Nodes[f.Consumer].Battery = 3*wattHour, 3*wattHour
				}
			}
			plan := Solve(p)
			verify(t, p, plan)
			share := plan.Lifetime / p.optimum()
			if share > 1+1e-6 {
				t.Fatalf("seed %d: the plan lasts %g times the optimum", seed, share)
			}
			if share > 1-1e-6 {
				exact++
			}
			mean, worst = mean+share/plants, min(worst, share)
		}
		t.Logf("strong ends %v: %.2f%% of the optimum on average, %.1f%% at worst, optimal on %d of %d",
			strongEnds, 100*mean, 100*worst, exact, plants)
		if mean < 0.98 {
			t.Error("the average is under 98%")
		}
	}
}
