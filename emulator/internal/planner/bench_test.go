package planner

import "testing"

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name                              string
		rows, cols, reach, proxies, flows int
	}{
		{"paper", 3, 6, 1, 4, 8},
		{"500/proxies=4%", 20, 25, 1, 20, 50},
		{"5000/proxies=4%", 63, 80, 1, 200, 500},
		{"500/proxies=20%", 20, 25, 1, 100, 50},
		{"5000/proxies=20%", 63, 80, 1, 1000, 500},
		{"500/dense", 20, 25, 5, 50, 50},
		{"5000/dense", 63, 80, 5, 500, 500},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := grid(c.rows, c.cols, c.reach).populate(seeded(1), c.proxies, c.flows)
			b.ReportAllocs()
			var plan Plan
			for b.Loop() {
				plan = Solve(p)
			}
			verify(b, p, plan)
			b.ReportMetric(plan.Lifetime/3600, "lifetime-h")
		})
	}
}

func BenchmarkSolvePinned(b *testing.B) {
	p := grid(100, 100, 1)
	for n := 0; n < len(p.Nodes); n += 10 {
		p.Nodes[n+3].Proxy = true
		p.Flows = append(p.Flows, Flow{Source: n, Consumer: n + 4, Rate: 4,
			Pinned: Route{Push: []int{n, n + 1, n + 2, n + 3}, Pull: []int{n + 4, n + 3}}})
	}
	b.ReportAllocs()
	for b.Loop() {
		Solve(p)
	}
}
