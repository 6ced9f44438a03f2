package study

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// How the paper's words are read. These were fixed before the first study was run, and must not be
// moved to change a verdict.
const (
	// "About as" is within a tenth.
	about = 0.1
	// "Far fewer" is under half.
	farFewer = 0.5
	// A flow exceeds Lmax in a window when more than this share of its pieces is late. The paper's
	// latency is that of a path, so a few replies that retries held up do not count.
	lateShare = 0.01
)

// claims judges those that the series has the runs for.
func (e evidence) claims() []Claim {
	claims := []Claim{e.energyClaim()}
	if len(e.shares) > 0 {
		claims = append(claims, e.gapClaim())
	}
	if !e.variant {
		claims = append(claims, e.lossClaim(), e.latencyClaim())
	}
	return claims
}

// compare returns one strategy's mean of a measure over another's.
func (e evidence) compare(measure func(*outcome) float64, strategy, with string) Estimate {
	return ratio(e.full(strategy).of(measure), e.full(with).of(measure))
}

// unlessIdle withholds the verdict on ways of reconfiguring where these runs never reconfigured.
func unlessIdle(c Claim, runs ...sample) Claim {
	if slices.ContainsFunc(slices.Concat(runs...), func(o *outcome) bool { return o.Reconfigured > 0 }) {
		return c
	}
	c.Verdict, c.Explanation = CannotTell, "No run had anything to repair: make the runs longer, or the faults more frequent."
	for i := range c.Tests {
		c.Tests[i].Verdict = CannotTell
	}
	return c
}

func (e evidence) energyClaim() Claim {
	return unlessIdle(newClaim(1, "distr spends about as much energy as pdd, and less than pdd-cr.", e.explainEnergy(),
		rule{1 - about, 1 + about}.test("energy, distr / pdd", e.compare(energy, distr, pdd)),
		below(1).test("energy, distr / pdd-cr", e.compare(energy, distr, central)),
	), e.full(distr), e.full(central))
}

func (e evidence) gapClaim() Claim {
	top := e.shares[len(e.shares)-1]
	return unlessIdle(newClaim(2, "The gap to pdd-cr grows with the share of cycles that see a reconfiguration.", e.explainGap(),
		above(0).test("energy, pdd-cr - distr: J per 1% of cycles", mean(e.gapSlopes(energy))),
	), e.swept(top, distr), e.swept(top, central))
}

// gapSlopes returns, for each seed, the least-squares slope of what pdd-cr has more of than distr,
// against the percentage of cycles that the sweep aimed at.
func (e evidence) gapSlopes(measure func(*outcome) float64) (slopes []float64) {
	for seed := range e.swept(e.shares[0], distr) {
		var percents, gaps []float64
		for _, share := range e.shares {
			percents = append(percents, 100*share)
			gaps = append(gaps, measure(e.swept(share, central)[seed])-measure(e.swept(share, distr)[seed]))
		}
		_, slope := stat.LinearRegression(percents, gaps, nil, false)
		slopes = append(slopes, slope)
	}
	return slopes
}

// lossClaim weighs distr's excess over pdd-cr by what pdd loses, as the paper's plot of the three does.
func (e evidence) lossClaim() Claim {
	excess := e.full(distr).of(lost)
	floats.Sub(excess, e.full(central).of(lost))
	return unlessIdle(newClaim(3, "distr loses about as few pieces as pdd-cr, and far fewer than pdd.", e.explainLoss(),
		below(about).test("lost, (distr - pdd-cr) / pdd", ratio(excess, e.full(pdd).of(lost))),
		below(farFewer).test("lost, distr / pdd", e.compare(lost, distr, pdd)),
	), e.full(distr), e.full(central))
}

// exceeding returns the runs in which a flow exceeds Lmax, in the given window or a later one.
func (s sample) exceeding(from int) sample {
	return s.where(func(o *outcome) bool {
		return slices.ContainsFunc(o.Windows[from:], func(w window) bool { return w.Late > lateShare })
	})
}

// latencyClaim needs no interval: one run shows that a thing can happen. That distr never did
// would not show that it cannot.
func (e evidence) latencyClaim() Claim {
	late, ever := len(e.full(distr).exceeding(windows/2)), len(e.full(central).exceeding(0))
	can := Test{Quantity: "distr's runs past Lmax in their second half", Rule: "some", Found: e.ofSeeds(late), Verdict: Holds}
	never := Test{Quantity: "pdd-cr's runs past Lmax", Rule: "none", Found: e.ofSeeds(ever), Verdict: Holds}
	if late == 0 {
		can.Verdict = CannotTell
	}
	if ever > 0 {
		never.Verdict = DoesNotHold
	}
	return unlessIdle(newClaim(4, "distr can exceed Lmax late in a run; pdd-cr does not.", e.explainLatency(), can, never),
		e.full(distr), e.full(central))
}

// targets are our own aims for distr+, judged like the claims.
func (e evidence) targets() []Test {
	return []Test{
		above(0.99).test("delivered, distr+ / pdd-cr", e.compare(delivered, distrPlus, central)),
		below(0.2).test("reconfiguration energy, distr+ / pdd-cr", e.compare(reconfiguration, distrPlus, central)),
	}
}
