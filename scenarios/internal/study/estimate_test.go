package study

import (
	"math"
	"math/rand/v2"
	"testing"
)

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

func TestMeanHasStudentsInterval(t *testing.T) {
	// The deviation is √2.5, and tables give t = 2.776 for four degrees of freedom.
	e := mean([]float64{1, 2, 3, 4, 5})
	if margin := 2.776 * math.Sqrt(2.5/5); e.Value != 3 || !near(e.Interval[0], 3-margin, 1e-3) || !near(e.Interval[1], 3+margin, 1e-3) {
		t.Errorf("got %v, %v", e.Value, e.Interval)
	}
	if e := mean([]float64{7}); e != (Estimate{Value: 7, Seeds: 1}) {
		t.Errorf("one seed gives %+v", e)
	}
	if e := mean(nil); e != (Estimate{}) {
		t.Errorf("no seed gives %+v", e)
	}
}

func TestRatioIntervalCoversTheTruth95TimesIn100(t *testing.T) {
	const trials, truth = 4000, 1.5
	r := rand.New(rand.NewPCG(1, 2))
	covered := 0
	for range trials {
		a, b := make([]float64, 6), make([]float64, 6)
		for i := range a {
			plant := 2 * r.NormFloat64()
			a[i], b[i] = 15+plant+r.NormFloat64(), 10+plant+r.NormFloat64()
		}
		if in := ratio(a, b).Interval; in[0] < truth && truth < in[1] {
			covered++
		}
	}
	if share := float64(covered) / trials; !near(share, 0.95, 0.01) {
		t.Errorf("covered %.3f", share)
	}
}

func TestRatioSaysWhatItCannotKnow(t *testing.T) {
	if e := ratio([]float64{1, 2}, []float64{0, 0}); e.Seeds != 0 {
		t.Errorf("over zero: %+v", e)
	}
	if e := ratio([]float64{1, 2, 3}, []float64{0, 0, 3}); e.Value != 2 || e.Interval != nil {
		t.Errorf("over what may be zero: %+v", e)
	}
	same := []float64{1e9 + 0.1, 1.1e9, 0.9e9}
	if e := ratio(same, same); *e.Interval != [2]float64{1, 1} {
		t.Errorf("of equals: %v", e.Interval)
	}
}
