package study

import (
	"testing"

	"meshmend/emulator"
)

// world returns made-up evidence in which every claim holds, after change has altered each run.
func world(seeds int, change func(c cell, seed int, o *outcome)) evidence {
	e := evidence{&seriesFor(emulator.Defaults().Energy)[0], map[cell]sample{}}
	for seed := range seeds {
		plant := 1 + 0.1*float64(seed%3)
		for _, share := range append([]float64{0}, e.shares...) {
			for _, strategy := range e.strategies(share > 0) {
				o := &outcome{Reconfigured: 0.01, Windows: make([]window, windows)}
				o.Energy.Total, o.Energy.Repair = 100*plant, 1
				o.Pieces.Delivered, o.Pieces.Lost = int64(1e6*plant), int64(100*plant)
				switch strategy {
				case pdd:
					o.Pieces.Lost *= 100
				case central:
					o.Energy.Total, o.Energy.Controller, o.FirstPlanJ = o.Energy.Total+20+1000*share, 21, 1
				case distr:
					o.Windows[windows-1].Late = 0.5
				}
				c := cell{e.series, share, strategy}
				change(c, seed, o)
				e.cells[c] = append(e.cells[c], o)
			}
		}
	}
	return e
}

func TestEachVerdictFollowsTheData(t *testing.T) {
	const yes, no, unknown = Holds, DoesNotHold, CannotTell
	for _, c := range []struct {
		name, strategy string
		change         func(share float64, seed int, o *outcome)
		want           [4]Verdict
	}{
		{"as the paper says", "", nil, [4]Verdict{yes, yes, yes, yes}},
		{"pdd spends far less", pdd, func(_ float64, _ int, o *outcome) { o.Energy.Total *= 0.8 }, [4]Verdict{no, yes, yes, yes}},
		{"pdd spends far more", pdd, func(_ float64, _ int, o *outcome) { o.Energy.Total *= 1.2 }, [4]Verdict{no, yes, yes, yes}},
		{"pdd varies widely", pdd, func(_ float64, seed int, o *outcome) { o.Energy.Total *= 0.7 + 0.6*float64(seed%2) }, [4]Verdict{unknown, yes, yes, yes}},
		{"pdd-cr is cheaper", central, func(_ float64, _ int, o *outcome) { o.Energy.Total -= 25 }, [4]Verdict{no, yes, yes, yes}},
		{"pdd-cr spends a microjoule more", central, func(_ float64, _ int, o *outcome) { o.Energy.Total -= 20 - 1e-6 }, [4]Verdict{no, yes, yes, yes}},
		{"the gap shrinks", distr, func(share float64, _ int, o *outcome) { o.Energy.Total += 2000 * share }, [4]Verdict{yes, no, yes, yes}},
		{"distr loses more", distr, func(_ float64, _ int, o *outcome) { o.Pieces.Lost *= 20 }, [4]Verdict{yes, yes, no, yes}},
		{"pdd loses as few", pdd, func(_ float64, _ int, o *outcome) { o.Pieces.Lost /= 100 }, [4]Verdict{yes, yes, no, yes}},
		{"pdd-cr is late once", central, func(_ float64, seed int, o *outcome) { o.Windows[0].Late = 0.02 * float64(seed/5) }, [4]Verdict{yes, yes, yes, no}},
		{"pdd-cr retries", central, func(_ float64, _ int, o *outcome) { o.Windows[0] = window{WorstMS: 500, Late: 0.001} }, [4]Verdict{yes, yes, yes, yes}},
		{"distr is late only early", distr, func(_ float64, _ int, o *outcome) { o.Windows[0], o.Windows[windows-1] = window{Late: 1}, window{} }, [4]Verdict{yes, yes, yes, unknown}},
	} {
		e := world(6, func(at cell, seed int, o *outcome) {
			if at.strategy == c.strategy {
				c.change(at.share, seed, o)
			}
		})
		for i, claim := range e.claims() {
			if claim.Verdict != c.want[i] {
				t.Errorf("%s: claim %d: %s, want %s: %+v", c.name, claim.Number, claim.Verdict, c.want[i], claim.Tests)
			}
		}
	}
}

func TestNoVerdictWithoutEvidence(t *testing.T) {
	idle := world(6, func(_ cell, _ int, o *outcome) { o.Reconfigured = 0 }).claims()
	oneSeed := world(1, func(cell, int, *outcome) {}).claims()[:3]
	for _, claim := range append(idle, oneSeed...) {
		if claim.Verdict != CannotTell {
			t.Errorf("%+v", claim)
		}
	}
}

func TestTargetsLeaveOutTheFirstPlan(t *testing.T) {
	for _, c := range []struct {
		controller, firstPlan float64
		want                  Verdict
	}{{50, 50, Holds}, {50, 40, DoesNotHold}} {
		e := world(6, func(at cell, _ int, o *outcome) {
			if at.strategy == distrPlus {
				o.Energy.Controller, o.FirstPlanJ = c.controller, c.firstPlan
			}
		})
		if got := e.targets(); got[0].Verdict != Holds || got[1].Verdict != c.want {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}
