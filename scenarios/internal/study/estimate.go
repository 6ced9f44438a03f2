package study

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean over seeds, or a ratio of two means.
type Estimate struct {
	// Value means nothing while Seeds is zero, as when there was nothing to measure.
	Value float64 `json:"value"`
	// Interval is the 95% confidence interval, or nil where the seeds are too few to bound it.
	Interval *[2]float64 `json:"ci95"`
	Seeds    int         `json:"seeds"`
}

// sample holds the outcomes of one cell, by seed.
type sample []*outcome

func (s sample) of(measure func(*outcome) float64) []float64 {
	values := make([]float64, len(s))
	for i, o := range s {
		values[i] = measure(o)
	}
	return values
}

func (s sample) where(keep func(*outcome) bool) (kept sample) {
	for _, o := range s {
		if keep(o) {
			kept = append(kept, o)
		}
	}
	return kept
}

// reach returns the half-width of a 95% interval over n seeds, in standard deviations of one seed.
func reach(n int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) / math.Sqrt(float64(n))
}

// mean has Student's interval.
func mean(values []float64) Estimate {
	e := Estimate{Seeds: len(values)}
	if e.Seeds > 0 {
		e.Value = stat.Mean(values, nil)
	}
	if e.Seeds > 1 {
		margin := reach(e.Seeds) * stat.StdDev(values, nil)
		e.Interval = &[2]float64{e.Value - margin, e.Value + margin}
	}
	return e
}

// ratio returns mean(a) / mean(b) for values paired by seed. Its interval is Fieller's: every r
// for which Student's interval of a − r·b holds zero. That has no bounds while mean(b) may be zero.
func ratio(a, b []float64) Estimate {
	below := mean(b)
	if below.Value == 0 {
		return Estimate{}
	}
	e := Estimate{Value: stat.Mean(a, nil) / below.Value, Seeds: len(a)}
	if e.Seeds < 2 {
		return e
	}
	// Working with what the ratio leaves of a keeps the digits that two like strategies share.
	rest := make([]float64, len(a))
	for i := range a {
		rest[i] = a[i] - e.Value*b[i]
	}
	k := math.Pow(reach(e.Seeds), 2)
	curve := below.Value*below.Value - k*stat.Variance(b, nil)
	if curve <= 0 {
		return e
	}
	shift := -k * stat.Covariance(rest, b, nil) / curve
	margin := math.Sqrt(shift*shift + k*stat.Variance(rest, nil)/curve)
	e.Interval = &[2]float64{e.Value + shift - margin, e.Value + shift + margin}
	return e
}
