package unit

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// microjoules returns the size of a unit of energy. Charge counts at 3.7 V.
func microjoules(name string) (int64, bool) {
	switch strings.ToLower(name) {
	case "uj", "µj", "μj":
		return 1, true
	case "mj":
		return 1e3, true
	case "j":
		return 1e6, true
	case "kj":
		return 1e9, true
	case "uwh", "µwh", "μwh":
		return 3600, true
	case "mwh":
		return 3600e3, true
	case "wh":
		return 3600e6, true
	case "kwh":
		return 3600e9, true
	case "mah":
		return 3.7 * 3600e3, true
	case "ah":
		return 3.7 * 3600e6, true
	}
	return 0, false
}

// IsEnergy reports whether Energy knows a unit by this name.
func IsEnergy(name string) bool {
	_, known := microjoules(name)
	return known
}

// Energy reads an amount such as 1Wh, 20 mWh, 70mJ or 830mAh. Charge counts at 3.7 V.
func Energy(s string) (emulator.Joules, error) {
	const example = "an energy with its unit, such as 1Wh, 20mWh, 5J or 830mAh"
	s = strings.TrimSpace(s)
	number, name := Cut(s)
	size, known := microjoules(name)
	if !known {
		return 0, expected(s, example)
	}
	value, err := exact(number, s, example)
	if err != nil {
		return 0, err
	}
	// Letter case is otherwise ignored, but these two are the right spellings of other units.
	if name == "MWh" || name == "MJ" {
		return 0, fmt.Errorf("%s is ambiguous: M means mega; write m%s for milli", text.Quote(s), name[1:])
	}
	joules, _ := value.Mul(value, big.NewRat(size, 1e6)).Float64()
	if math.IsInf(joules, 0) {
		return 0, fmt.Errorf("%s is too large", text.Quote(s))
	}
	return emulator.Joules(joules), nil
}

// FormatEnergy returns the shortest text, in Wh, mWh, J, mJ or uJ, that Energy reads back as exactly e.
func FormatEnergy(e emulator.Joules) string {
	best := formatNumber(float64(e)) + "J"
	for _, name := range []string{"uJ", "mJ", "mWh", "Wh"} {
		size, _ := microjoules(name)
		// Twelve digits shed the error of the division.
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(e)*1e6/float64(size), 'g', 12, 64), 64)
		s := formatNumber(rounded) + name
		if back, err := Energy(s); err == nil && back == e && len(s) <= len(best) && rounded >= 1 {
			best = s
		}
	}
	return best
}

// mostCharge is the most that the emulator lets a battery hold, 250 Wh.
const mostCharge = 900_000

// Charge is Energy for an amount that must fit in a battery.
func Charge(s string) (emulator.Joules, error) {
	j, err := Energy(s)
	if err == nil && j > mostCharge {
		return 0, fmt.Errorf("%s is more than the limit of %s", text.Quote(s), FormatEnergy(mostCharge))
	}
	return j, err
}
