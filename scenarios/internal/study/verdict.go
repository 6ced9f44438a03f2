package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Verdict is what the data says of a claim, or of a part of one.
type Verdict string

// The verdicts.
const (
	Holds       Verdict = "holds"
	DoesNotHold Verdict = "does not hold"
	CannotTell  Verdict = "cannot tell"
)

// Claim is one of the paper's claims. It holds if all its tests do, and not if any does not.
type Claim struct {
	Number  int     `json:"number"`
	Text    string  `json:"text"`
	Verdict Verdict `json:"verdict"`
	Tests   []Test  `json:"tests"`
	// Explanation gives the figures behind the verdict.
	Explanation string `json:"explanation"`
}

// Test holds one quantity against a rule.
type Test struct {
	Quantity string  `json:"quantity"`
	Rule     string  `json:"rule"`
	Found    string  `json:"found"`
	Verdict  Verdict `json:"verdict"`
	// Estimate is Found in numbers, where the test is statistical.
	Estimate *Estimate `json:"estimate,omitempty"`
}

func newClaim(number int, text, explanation string, tests ...Test) Claim {
	c := Claim{Number: number, Text: text, Verdict: Holds, Tests: tests, Explanation: explanation}
	for _, worse := range []Verdict{CannotTell, DoesNotHold} {
		if slices.ContainsFunc(tests, func(t Test) bool { return t.Verdict == worse }) {
			c.Verdict = worse
		}
	}
	return c
}

// rule is an open range of values.
type rule struct{ low, high float64 }

func above(low float64) rule  { return rule{low, math.Inf(1)} }
func below(high float64) rule { return rule{math.Inf(-1), high} }

func (r rule) String() string {
	switch {
	case math.IsInf(r.low, 0):
		return fmt.Sprintf("below %g", r.high)
	case math.IsInf(r.high, 0):
		return fmt.Sprintf("above %g", r.low)
	}
	return fmt.Sprintf("%g to %g", r.low, r.high)
}

// tie is how near a value must be to the end of a rule to count as on it. Strategies that have
// emptied the same batteries differ only by rounding, which must not decide a verdict.
const tie = 1e-6

// test holds if the whole interval keeps the rule, and does not if no part of it does.
func (r rule) test(quantity string, e Estimate) Test {
	t := Test{Quantity: quantity, Rule: r.String(), Verdict: CannotTell, Estimate: &e}
	switch {
	case e.Seeds == 0:
		t.Found = "nothing to divide by"
	case e.Interval == nil:
		t.Found = number(e.Value) + " (too few seeds for an interval)"
	default:
		low, high := e.Interval[0], e.Interval[1]
		digits := max(places(e.Value), min(places(low), places(high), 3))
		t.Found = fmt.Sprintf("%.*f (%.*f to %.*f)", digits, e.Value, digits, low, digits, high)
		if low > r.low+tie && high < r.high-tie {
			t.Verdict = Holds
		} else if high <= r.low+tie || low >= r.high-tie {
			t.Verdict = DoesNotHold
		}
	}
	return t
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', places(v), 64) }

// places returns the decimals that keep three significant digits, and four just above 1, where rules turn.
func places(v float64) int {
	switch {
	case v == 0:
		return 0
	case v >= 1 && v < 1.1:
		return 3
	}
	return min(max(2-int(math.Floor(math.Log10(math.Abs(v)))), 0), 8)
}
