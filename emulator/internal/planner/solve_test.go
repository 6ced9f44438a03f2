package planner

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"
)

func wantRoutes(t *testing.T, p *Problem, want ...Route) Plan {
	t.Helper()
	plan := Solve(p)
	if !reflect.DeepEqual(plan.Routes, want) {
		t.Fatalf("routes are %v, want %v", plan.Routes, want)
	}
	verify(t, p, plan)
	return plan
}

func TestTheFastFlowGetsTheStrongRelay(t *testing.T) {
	const s1, s2, r1, r2, proxy, k1, k2 = 0, 1, 2, 3, 4, 5, 6
	p := newProblem(7)
	p.chain(k1, proxy, r1, s1, r2, s2, r1)
	p.chain(k2, proxy, r2)
	for i := range p.Nodes {
		p.Nodes[i].Battery = 3 * wattHour
	}
	p.Nodes[r1].Battery, p.Nodes[r2].Battery, p.Nodes[proxy].Proxy = 0.8*wattHour, 0.2*wattHour, true
	p.Flows = []Flow{{Source: s1, Consumer: k1, Rate: 2}, {Source: s2, Consumer: k2, Rate: 8}}

	plan := wantRoutes(t, p, Route{[]int{s1, r2, proxy}, []int{k1, proxy}}, Route{[]int{s2, r1, proxy}, []int{k2, proxy}})
	if want := float64(0.8 * wattHour / (8 * (p.Cost.Push + p.Cost.Ack))); math.Abs(plan.Lifetime/want-1) > 1e-9 {
		t.Errorf("lifetime is %g cycles, want %g", plan.Lifetime, want)
	}
}

// diamond is a flow from node 0 to proxy 3, by relay 1 or relay 2, and consumed at node 4.
func diamond() *Problem {
	p := newProblem(5)
	p.chain(4, 3, 1, 0, 2, 3)
	p.Nodes[3].Proxy = true
	p.Nodes[1].Battery, p.Nodes[2].Battery = 0.2*wattHour, 0.1*wattHour
	p.Flows = []Flow{{Source: 0, Consumer: 4, Rate: 1}}
	return p
}

func TestWhatRulesANodeOut(t *testing.T) {
	by := func(relay int) Route { return Route{[]int{0, relay, 3}, []int{4, 3}} }
	for name, c := range map[string]struct {
		change func(n []Node)
		want   Route
	}{
		"nothing":                {func([]Node) {}, by(1)},
		"relay is full":          {func(n []Node) { n[1].Room = 0 }, by(2)},
		"relay is busy":          {func(n []Node) { n[1].Spend = 1e-3 }, by(2)},
		"relay is at reserve":    {func(n []Node) { n[1].Battery, n[2].Spend = 0.005, 1e3 }, by(2)},
		"source is at reserve":   {func(n []Node) { n[0].Battery = 0.004 }, by(1)},
		"both relays are dead":   {func(n []Node) { n[1].Battery, n[2].Battery = 0, 0 }, Route{}},
		"source is dead":         {func(n []Node) { n[0].Battery = 0 }, Route{}},
		"consumer is full":       {func(n []Node) { n[4].Room = 0 }, Route{}},
		"proxy holds one leg":    {func(n []Node) { n[3].Room = 1 }, Route{}},
		"proxy is at reserve":    {func(n []Node) { n[3].Battery = 0.005 }, Route{}},
		"there is no proxy":      {func(n []Node) { n[3].Proxy = false }, Route{}},
		"source is a proxy, too": {func(n []Node) { n[0].Proxy = true; n[3].Proxy = false }, Route{[]int{0}, []int{4, 3, 1, 0}}},
	} {
		t.Run(name, func(t *testing.T) {
			p := diamond()
			c.change(p.Nodes)
			wantRoutes(t, p, c.want)
		})
	}
}

func TestAPinnedFlowKeepsItsRouteAndAddsItsLoad(t *testing.T) {
	p := diamond()
	pinned := Route{[]int{0, 1, 3}, []int{4, 3}}
	p.Flows = append(p.Flows, Flow{Source: 0, Consumer: 4, Rate: 8, Pinned: pinned})
	wantRoutes(t, p, Route{[]int{0, 2, 3}, []int{4, 3}}, pinned)
}

func TestAPullLegTakesAWeakRelaySoonerThanBeLate(t *testing.T) {
	p := newProblem(6)
	p.chain(5, 0, 1, 2, 3, 4, 0)
	p.Nodes[0].Proxy, p.Nodes[1].Battery = true, 0.01*wattHour
	p.Flows = []Flow{{Source: 5, Consumer: 2, Rate: 1}}
	short, long := Route{[]int{5, 0}, []int{2, 1, 0}}, Route{[]int{5, 0}, []int{2, 3, 4, 0}}

	for lmax, want := range map[time.Duration]Route{6*hop - 1: short, 6 * hop: long, hop: short} {
		p.Lmax = lmax
		wantRoutes(t, p, want)
	}
}

func TestLegsPartWhereARelayHasRoomForOne(t *testing.T) {
	p := newProblem(5)
	p.chain(0, 2, 4, 3, 1, 2)
	p.Nodes[4].Proxy, p.Nodes[2].Room, p.Nodes[3].Battery = true, 1, 0.1*wattHour
	p.Flows = []Flow{{Source: 0, Consumer: 1, Rate: 1}}
	wantRoutes(t, p, Route{[]int{0, 2, 4}, []int{1, 3, 4}})
}

func TestNoDetourThatBuysNothing(t *testing.T) {
	p := grid(3, 6, 1)
	p.Nodes[11].Proxy = true
	for _, relay := range []int{7, 8, 9, 10, 1, 2, 3, 4, 13, 14, 15, 16} {
		p.Nodes[relay].Battery = wattHour * 0.9
	}
	p.Nodes[6].Battery, p.Nodes[5].Battery = 0.05*wattHour, 0.05*wattHour
	p.Flows = []Flow{{Source: 6, Consumer: 5, Rate: 8}, {Source: 0, Consumer: 17, Rate: 1}, {Source: 12, Consumer: 17, Rate: 1}}
	for i, r := range Solve(p).Routes {
		if len(r.Push) != 6 || len(r.Pull) != 2 {
			t.Errorf("flow %d takes %v, where five hops and one would do", i, r)
		}
	}
}

// The halves of this hall meet at two doors, so far apart that no corridor holds both.
func TestALargePlantUsesItsFarDoor(t *testing.T) {
	const side, wall = 40, 20
	p := grid(side, side, 1)
	for row := 1; row < side-1; row++ {
		p.Nodes[row*side+wall].Battery = 0
	}
	nearDoor, proxy := wall, wall+3
	p.Nodes[nearDoor].Battery, p.Nodes[proxy].Proxy = 0.01*wattHour, true
	p.Flows = []Flow{{Source: wall - 3, Consumer: proxy + 1, Rate: 1}}
	plan := Solve(p)
	verify(t, p, plan)
	if push := plan.Routes[0].Push; !slices.Contains(push, (side-1)*side+wall) {
		t.Errorf("the push leg is %v", push)
	}
}

// fastest returns the least round trip from a node to each other, by Bellman and Ford.
func (p *Problem) fastest(from int) []time.Duration {
	least := slices.Repeat([]time.Duration{unbounded}, len(p.Nodes))
	least[from] = 0
	for changed := true; changed; {
		changed = false
		for n, node := range p.Nodes {
			for _, l := range node.Links {
				if least[n] != unbounded && p.Nodes[l.To].Battery > p.Reserve && least[n]+2*l.Latency < least[l.To] {
					least[l.To], changed = least[n]+2*l.Latency, true
				}
			}
		}
	}
	return least
}

// damaged returns a plant, small or large, with dead and flat nodes and some flows tied to a proxy.
func damaged(seed int) *Problem {
	r := seeded(seed)
	p := scattered(r, 6+r.IntN(30), 0.06)
	if seed%10 == 0 {
		p = grid(10+r.IntN(15), 20, 1+r.IntN(2))
	}
	p.populate(r, 2+len(p.Nodes)/12, 1+r.IntN(25))
	for i := range p.Nodes {
		switch r.IntN(12) {
		case 0:
			p.Nodes[i].Battery = 0
		case 1:
			p.Nodes[i].Battery = p.Reserve
		}
	}
	for i := range p.Flows {
		if n := r.IntN(len(p.Nodes)); p.Nodes[n].Proxy {
			p.Flows[i].Proxies = []int{n}
		}
		if r.IntN(5) == 0 {
			p.Flows[i].Source = r.IntN(len(p.Nodes))
		}
	}
	return p
}

func TestEveryFlowThatCanBeServedIsServedInTime(t *testing.T) {
	var timely, late, down int
	for seed := range 400 {
		p := damaged(seed)
		plan := Solve(p)
		verify(t, p, plan)
		for i, f := range p.Flows {
			best, push, pull := unbounded, p.fastest(f.Source), p.fastest(f.Consumer)
			for n, node := range p.Nodes {
				if node.Proxy && node.Battery > p.Reserve && push[n] != unbounded && (f.Proxies == nil || f.Proxies[0] == n) &&
					p.Nodes[f.Source].Battery > 0 && p.Nodes[f.Consumer].Battery > 0 {
					best = min(best, pull[n])
				}
			}
			switch leg := plan.Routes[i].Pull; {
			case (leg == nil) != (best == unbounded) || p.roundTrip(leg) > max(best, p.Lmax):
				t.Fatalf("seed %d: flow %d pulls along %v, and the fastest round trip is %v", seed, i, leg, best)
			case leg == nil:
				down++
			case best > p.Lmax:
				late++
			default:
				timely++
			}
		}
	}
	if min(timely, late, down) < 100 {
		t.Errorf("too few of some case: %d in time, %d late, %d down", timely, late, down)
	}
}

func TestTightTablesNeverOverflow(t *testing.T) {
	for seed := range 400 {
		p, r := damaged(seed), seeded(-seed)
		for i := range p.Nodes {
			p.Nodes[i].Room = r.IntN(7)
		}
		verify(t, p, Solve(p))
	}
}

func TestSolveIsRepeatableAndLeavesTheProblemAlone(t *testing.T) {
	for seed := range 30 {
		p := damaged(seed)
		if first := Solve(p); !reflect.DeepEqual(first, Solve(p)) || !reflect.DeepEqual(p, damaged(seed)) {
			t.Fatalf("seed %d: a second plan differs, or the problem has changed", seed)
		}
	}
}
