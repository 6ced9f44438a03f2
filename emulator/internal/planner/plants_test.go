package planner

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"meshmend/emulator/internal/hardware"
)

const (
	hop      = 17400 * time.Microsecond
	wattHour = hardware.Joules(3600)
)

// newProblem returns unlinked nodes of 1 Wh under the paper's parameters.
func newProblem(nodes int) *Problem {
	p := &Problem{
		Nodes: make([]Node, nodes),
		Cost:  Cost{Push: 28e-6, Request: 24e-6, Reply: 31e-6, Ack: 9e-6},
		Cycle: time.Second, Lmax: 100 * time.Millisecond, Reserve: 0.005,
	}
	for i := range p.Nodes {
		p.Nodes[i] = Node{Battery: wattHour, Room: 64}
	}
	return p
}

func (p *Problem) link(a, b int, etx float64) {
	latency := time.Duration(float64(hop) * (1 + (etx-1)/3))
	p.Nodes[a].Links = append(p.Nodes[a].Links, Link{b, latency, etx})
	p.Nodes[b].Links = append(p.Nodes[b].Links, Link{a, latency, etx})
}

// chain links each node to the next.
func (p *Problem) chain(nodes ...int) {
	for i := 1; i < len(nodes); i++ {
		p.link(nodes[i-1], nodes[i], 1)
	}
}

// grid links the nodes that are at most reach rows and columns apart.
func grid(rows, cols, reach int) *Problem {
	p := newProblem(rows * cols)
	for a := range p.Nodes {
		for row := a / cols; row <= min(a/cols+reach, rows-1); row++ {
			for col := max(a%cols-reach, 0); col <= min(a%cols+reach, cols-1); col++ {
				if b := row*cols + col; b > a {
					p.link(a, b, 1)
				}
			}
		}
	}
	return p
}

// populate draws batteries, proxies and flows as the paper's study does. Flows run between
// nodes that are not proxies, however far apart.
func (p *Problem) populate(r *rand.Rand, proxies, flows int) *Problem {
	order := r.Perm(len(p.Nodes))
	for i, n := range order {
		p.Nodes[n].Battery = wattHour * hardware.Joules(0.05+0.95*r.Float64())
		if i < proxies {
			p.Nodes[n].Proxy, p.Nodes[n].Battery = true, 3*wattHour
		}
	}
	for others := order[proxies:]; len(p.Flows) < flows; {
		if a, b := others[r.IntN(len(others))], others[r.IntN(len(others))]; a != b {
			p.Flows = append(p.Flows, Flow{Source: a, Consumer: b, Rate: 1 + r.IntN(8)})
		}
	}
	return p
}

// scattered returns a connected plant in which each pair is linked by chance, some over lossy links.
func scattered(r *rand.Rand, nodes int, density float64) *Problem {
	p := newProblem(nodes)
	for a := 1; a < nodes; a++ {
		parent := r.IntN(a)
		for b := range a {
			if b == parent || r.Float64() < density {
				p.link(a, b, 1+max(0, r.Float64()-0.7)*3)
			}
		}
	}
	return p
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// The rest works from Problem's documentation alone and shares no code with the planner.

func (p *Problem) between(a, b int) (Link, bool) {
	for _, l := range p.Nodes[a].Links {
		if l.To == b {
			return l, true
		}
	}
	return Link{}, false
}

func (p *Problem) roundTrip(leg []int) (total time.Duration) {
	for i := 1; i < len(leg); i++ {
		l, _ := p.between(leg[i-1], leg[i])
		total += 2 * l.Latency
	}
	return total
}

// charge adds what a route costs each node in a cycle.
func (p *Problem) charge(spend []float64, r Route, rate int) {
	c, n := p.Cost, float64(rate)
	for i := 1; i < len(r.Push); i++ {
		l, _ := p.between(r.Push[i-1], r.Push[i])
		spend[r.Push[i-1]] += n * float64(c.Push) * l.ETX
		spend[r.Push[i]] += n * float64(c.Ack)
	}
	for i := 1; i < len(r.Pull); i++ {
		l, _ := p.between(r.Pull[i-1], r.Pull[i])
		spend[r.Pull[i-1]] += n * (float64(c.Request)*l.ETX + float64(c.Ack))
		spend[r.Pull[i]] += n * (float64(c.Reply)*l.ETX + float64(c.Ack))
	}
}

func (p *Problem) lifetimeOf(routes []Route) float64 {
	spend := make([]float64, len(p.Nodes))
	for i, r := range routes {
		p.charge(spend, r, p.Flows[i].Rate)
	}
	least := math.Inf(1)
	for _, r := range routes {
		for _, n := range slices.Concat(r.Push, r.Pull) {
			if node := p.Nodes[n]; node.Battery > p.Reserve {
				least = min(least, float64(node.Battery)/(spend[n]+float64(node.Spend)))
			} else {
				least = min(least, 1)
			}
		}
	}
	return least
}

// verify checks all that must hold of any plan.
func verify(t testing.TB, p *Problem, plan Plan) {
	t.Helper()
	entries := make([]int, len(p.Nodes))
	for i, r := range plan.Routes {
		f := p.Flows[i]
		if r.Push == nil && r.Pull == nil {
			continue
		}
		proxy := r.Push[len(r.Push)-1]
		if r.Push[0] != f.Source || r.Pull[0] != f.Consumer || r.Pull[len(r.Pull)-1] != proxy ||
			!p.Nodes[proxy].Proxy || p.Nodes[proxy].Battery <= p.Reserve || f.Proxies != nil && !slices.Contains(f.Proxies, proxy) {
			t.Fatalf("flow %+v has the wrong ends: %v", f, r)
		}
		for _, leg := range [][]int{r.Push, r.Pull} {
			for j, n := range leg {
				if entries[n]++; entries[n] > p.Nodes[n].Room || p.Nodes[n].Battery <= 0 {
					t.Fatalf("flow %d: node %d of %v is full or dead", i, n, leg)
				}
				if j == 0 {
					continue
				}
				if _, linked := p.between(leg[j-1], n); !linked || slices.Contains(leg[:j], n) || p.Nodes[n].Battery <= p.Reserve {
					t.Fatalf("flow %d: %v cannot go on to node %d", i, leg, n)
				}
			}
		}
	}
	if want := p.lifetimeOf(plan.Routes); plan.Lifetime != want && !(math.Abs(plan.Lifetime/want-1) < 1e-6) {
		t.Fatalf("the plan says that it lasts %g cycles, but its routes last %g", plan.Lifetime, want)
	}
}
