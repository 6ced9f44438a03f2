package unit

import (
	"fmt"
	"math/big"
	"strings"
	"time"
	"unicode"

	"meshmend/scenarios/internal/text"
)

func timeUnit(name string) (time.Duration, bool) {
	switch strings.ToLower(name) {
	case "ns":
		return time.Nanosecond, true
	case "us", "µs", "μs":
		return time.Microsecond, true
	case "ms":
		return time.Millisecond, true
	case "s", "sec", "second", "seconds":
		return time.Second, true
	case "m", "min", "minute", "minutes":
		return time.Minute, true
	case "h", "hour", "hours":
		return time.Hour, true
	case "d", "day", "days":
		return 24 * time.Hour, true
	}
	return 0, false
}

// Duration reads a time such as 500ms, 1.5 s, 1h30m or 2d.
func Duration(s string) (time.Duration, error) {
	const example = "a time with its unit, such as 500ms, 1.5s, 2m or 1h30m"
	s = strings.TrimSpace(s)
	if s == "0" {
		return 0, nil
	}
	total := new(big.Rat)
	for rest, first := s, true; first || rest != ""; first = false {
		number, name := Cut(rest)
		rest = strings.TrimLeftFunc(name, unicode.IsLetter)
		size, known := timeUnit(name[:len(name)-len(rest)])
		if !known {
			return 0, expected(s, example)
		}
		count, err := exact(number, s, example)
		if err != nil {
			return 0, err
		}
		total.Add(total, count.Mul(count, big.NewRat(int64(size), 1)))
		rest = strings.TrimSpace(rest)
	}
	switch {
	case !total.IsInt():
		return 0, fmt.Errorf("%s is finer than a nanosecond", text.Quote(s))
	case !total.Num().IsInt64():
		return 0, fmt.Errorf("%s is longer than the limit of 292 years", text.Quote(s))
	}
	return time.Duration(total.Num().Int64()), nil
}

// FormatDuration returns a short ASCII text that Duration reads back as d.
func FormatDuration(d time.Duration) string {
	s := strings.Replace(d.String(), "µ", "u", 1)
	if strings.HasSuffix(s, "m0s") {
		s = strings.TrimSuffix(s, "0s")
	}
	return strings.Replace(s, "h0m", "h", 1)
}
