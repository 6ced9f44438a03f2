package text

import "strings"

// Hint returns ` (did you mean "x"?)` to end a message with, or nothing if no candidate is close.
func Hint(word string, among []string) string {
	if nearest, ok := Nearest(word, among); ok {
		return " (did you mean " + Quote(nearest) + "?)"
	}
	return ""
}

// HintOrList is Hint for a short set of choices, which it lists if none is close.
func HintOrList(word string, among []string) string {
	if hint := Hint(word, among); hint != "" || len(among) == 0 {
		return hint
	}
	return " (choose from " + strings.Join(among, ", ") + ")"
}
