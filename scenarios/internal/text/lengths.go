package text

import (
	"fmt"
	"strings"
)

// MaxKeys bounds one YAML mapping. The longest of use gives each of 10,000 nodes its battery.
const MaxKeys = 12_000

// CheckLengths refuses a YAML file with more than MaxKeys keys in a block, or more entries in a
// block list than limits allows under its key. It looks only at how lines begin, because parsing
// takes a second for each megabyte, and a time that grows with the square of a block's keys.
func CheckLengths(name, s string, limits map[string]int) error {
	// block is the lines at one indentation. key is the last key among them.
	type block struct {
		indent, keys, entries int
		key                   string
	}
	open := []block{{indent: -1}}
	number := 0
	for line := range strings.Lines(s) {
		number++
		rest := strings.TrimLeft(line, " ")
		if strings.TrimSpace(rest) == "" || rest[0] == '#' {
			continue
		}
		indent := len(line) - len(rest)
		for open[len(open)-1].indent > indent {
			open = open[:len(open)-1]
		}
		if open[len(open)-1].indent < indent {
			// A list is indented under its key, or stands level with it.
			open = append(open, block{indent: indent, key: open[len(open)-1].key})
		}
		b, msg := &open[len(open)-1], ""
		if key, _, isKey := strings.Cut(rest, ":"); strings.HasPrefix(rest, "- ") || rest == "-\n" {
			if b.entries++; limits[b.key] > 0 && b.entries > limits[b.key] {
				msg = fmt.Sprintf("%s: more than the limit of %d", b.key, limits[b.key])
			}
		} else if isKey && rest[0] != '{' {
			if b.key, b.entries, b.keys = strings.ToLower(key), 0, b.keys+1; b.keys > MaxKeys {
				msg = fmt.Sprintf("more than the limit of %d keys in one block", MaxKeys)
			}
		}
		if msg != "" {
			return &Error{File: name, Line: number, Column: indent + 1, Msg: msg}
		}
	}
	return nil
}
