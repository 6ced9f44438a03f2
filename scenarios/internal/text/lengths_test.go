package text

import (
	"fmt"
	"strings"
	"testing"
)

func TestLengthsAreCountedByBlock(t *testing.T) {
	const twoNodes = "  - id: a\n    tags:\n    - x\n    - y\n    - z\n\n  # - c\n  - {id: b}\n"
	for source, want := range map[string]string{
		"nodes:\n" + twoNodes + "links:\n" + twoNodes + twoNodes:        "<nil>",
		"plant:\n  nodes:\n" + twoNodes + "  links:\n" + twoNodes:       "<nil>",
		"Nodes:\n" + twoNodes + "  -\n    id: c\n":                      "f:10:3: nodes: more than the limit of 2",
		"plant:\n  nodes:\n" + twoNodes + "  - c\n":                     "f:11:3: nodes: more than the limit of 2",
		"battery:\n" + strings.Repeat(" n: 1Wh\n", MaxKeys) + "seed: 1": "<nil>",
		"battery:\n" + strings.Repeat(" n: 1Wh\n", MaxKeys+1):           "f:12002:2: more than the limit of 12000 keys in one block",
		"links: [\n" + strings.Repeat(" {pdr: 1},\n", MaxKeys+1) + "]":  "<nil>",
	} {
		if got := fmt.Sprint(CheckLengths("f", source, map[string]int{"nodes": 2})); got != want {
			t.Errorf("%.80q gives %s, want %s", source, got, want)
		}
	}
}
