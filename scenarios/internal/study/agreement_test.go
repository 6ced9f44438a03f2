package study

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"meshmend/scenarios/internal/batch"
)

var (
	agreementDuration = flag.Duration("agreement.duration", 15*time.Minute, "length of the runs that compare fast-forward with exact")
	agreementSeeds    = flag.Int("agreement.seeds", 5, "seeds of those runs")
)

// seedsForMeans is the fewest seeds over which means are compared. A battery may empty a few
// milliseconds apart in the two modes, and now and then the repairs that follow race differently
// and leave other paths. That moves one run by several percent either way, whereas a fault in the
// extrapolation moves every run, and so the median.
const seedsForMeans = 20

// The paper's experiment is shrunk to the test's duration: its batteries in proportion, so that as
// many run out, with a crash and at least six jams in a run on average.
func TestFastForwardAgreesWithExact(t *testing.T) {
	t.Parallel()
	duration := *agreementDuration
	charge := 3600 * float64(duration) / float64(paperDuration)
	scenario := fmt.Sprintf("%s  battery: {default: %.3f..%.3fJ, proxy: %.3fJ}\nenergy: {uplink: %.6fJ}\nduration: %s",
		paperPlant, charge/100, charge, 3*charge, min(0.07, charge/1000), duration)
	design := Design{Seeds: *agreementSeeds, JamEvery: min(duration/6, time.Hour), CrashEvery: duration}
	runs := func(t *testing.T, strategy string, exact bool) (found sample) {
		design.Exact = exact
		s := newStudy(t, scenario, design)
		err := batch.Each(t.Context(), design.Seeds, func(ctx context.Context, seed int) (*outcome, error) {
			j, err := s.job(run{cell{&s.series[1], 0, strategy}, seed})
			if err != nil {
				return nil, err
			}
			return j.perform(ctx, nil)
		}, func(o *outcome) { found = append(found, o) })
		return must[sample](t)(found, err)
	}
	for _, strategy := range Strategies() {
		t.Run(strategy, func(t *testing.T) { checkAgreement(t, runs(t, strategy, true), runs(t, strategy, false)) })
	}
}

func checkAgreement(t *testing.T, exact, fast sample) {
	skipped, deaths := mean(fast.of(measures[Skipped])).Value, mean(exact.of(measures[Deaths])).Value
	line := fmt.Sprintf("skipped %.1f%%  deaths %.1f", 100*skipped, deaths)
	if skipped < 0.25 || deaths < 1 || mean(exact.of(measures[Skipped])).Value != 0 {
		t.Errorf("%s: this compares nothing", line)
	}
	for _, m := range []Measure{Energy, Delivered, FirstDeath} {
		got, want := fast.of(measures[m]), exact.of(measures[m])
		means := ratio(got, want)
		floats.Div(got, want)
		slices.Sort(got)
		if median := got[len(got)/2]; !near(median, 1, 0.005) || len(got) >= seedsForMeans && !near(means.Value, 1, 0.01) {
			t.Errorf("fast-forward gives %.4f of the exact %s in the mean, and %.4f in the median run", means.Value, m, median)
		}
		if line += fmt.Sprintf("  %s %+.2f%%", m, 100*(means.Value-1)); means.Interval != nil {
			line += fmt.Sprintf(" ± %.2f", 50*(means.Interval[1]-means.Interval[0]))
		}
	}
	t.Log(line)
}
