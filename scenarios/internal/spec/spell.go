package spec

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"meshmend/scenarios/internal/unit"
)

// These are built on first use, since every node process would otherwise pay for them.
var (
	plainName     = pattern(`^([A-Za-z_][A-Za-z0-9_.+-]*|0|[1-9][0-9]{0,14})$`)
	plainSentence = pattern(`^[A-Za-z][A-Za-z0-9_.,+%()<>=! -]*[A-Za-z0-9_%)]$`)
)

func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// notNames are the words that some YAML readers take for other types. Ours does not, but an editor's may.
var notNames = []string{"null", "true", "false", "yes", "no", "on", "off"}

// name writes a user's name as a scalar that is safe anywhere.
func name(s string) string {
	if plainName().MatchString(s) && !slices.Contains(notNames, strings.ToLower(s)) {
		return s
	}
	return quote(s)
}

// sentence writes a fault or an expectation as an entry of a list.
func sentence(s string) string {
	if plainSentence().MatchString(s) {
		return s
	}
	return quote(s)
}

// quote relies on each of Go's escapes meaning the same in YAML.
func quote(s string) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if quoted := strconv.Quote(s); norm.NFC.IsNormalString(quoted) {
		return quoted
	}
	return strconv.QuoteToASCII(s) // Reading the file would compose its accents.
}

// comment keeps a note on one line, with no control character.
func comment(s string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsPrint(r) {
			return r
		}
		return ' '
	}, s)
}

func number(x float64) string {
	if x != 0 && math.Abs(x) < 1e-9 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// percent writes a share as a percentage, where that reads back exactly.
func percent(share float64) string {
	s := strconv.FormatFloat(share*100, 'g', 12, 64) + "%"
	if back, err := unit.Share(s); err == nil && back == share {
		return s
	}
	return number(share)
}

// wrap joins entries with commas, breaking long lines.
func wrap(entries []string, indent int) string {
	const width = 80
	var out strings.Builder
	used := 0
	for i, entry := range entries {
		switch {
		case i == 0:
		case used+len(entry) > width:
			out.WriteString(",\n" + strings.Repeat(" ", indent))
			used = 0
		default:
			out.WriteString(", ")
		}
		out.WriteString(entry)
		used += len(entry) + 2
	}
	return out.String()
}
