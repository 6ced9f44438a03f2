package text

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate that word is most likely a slip for, if any is close.
// Letter case is ignored, and of two that are equally close the earlier wins.
func Nearest(word string, among []string) (string, bool) {
	const longest = 100 // the distance costs the product of the lengths
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	if length == 0 || length > longest {
		return "", false
	}
	allowed := min(max(length/3, 1), 3)
	// Costs are in half edits, so that two swapped letters beat one wrong letter.
	best, lowest := "", 2*allowed+1
	for _, candidate := range among {
		lower := strings.ToLower(candidate)
		if n := utf8.RuneCountInString(lower); n > length+allowed || n < length-allowed {
			continue
		}
		cost := 2 * levenshtein.ComputeDistance(word, lower)
		if cost == 4 && swapped(word, lower) {
			cost = 1
		}
		if cost < lowest {
			best, lowest = candidate, cost
		}
	}
	return best, best != ""
}

// swapped reports whether exchanging two adjacent letters turns a into b.
func swapped(a, b string) bool {
	x, y := []rune(a), []rune(b)
	for i := range min(len(x), len(y)) - 1 {
		if x[i] != y[i] {
			x[i], x[i+1] = x[i+1], x[i]
			return slices.Equal(x, y)
		}
	}
	return false
}
