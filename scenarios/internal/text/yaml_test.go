package text

import (
	"fmt"
	"strings"
	"testing"
)

func aliasBomb() string {
	s := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 30; i++ {
		s += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	return s
}

func TestCheckYAMLRefuses(t *testing.T) {
	var stairs strings.Builder
	for i := range 50 {
		stairs.WriteString(strings.Repeat(" ", i) + "a:\n")
	}
	for s, want := range map[string]string{
		strings.Repeat("[", 1<<20):          "f:1:33: nested deeper than the limit of 32 levels",
		strings.Repeat("{a: ", 100):         "nested deeper",
		strings.Repeat("- ", 100) + "a":     "nested deeper",
		strings.Repeat("? ", 100) + "a":     "nested deeper",
		strings.Repeat("!t &a ", 100):       "nested deeper",
		stairs.String():                     "f:33:34: nested deeper",
		aliasBomb():                         "aliases expand past the limit of 1000000 values",
		"a: &a [*a]":                        `f:1:8: alias "a" is inside its own anchor`,
		"a: *b":                             `f:1:4: alias "b" has no anchor`,
		"a:\u00a01\nb: 2":                   "f:1:1: a no-break space",
		"a: &a 1\nb:\n\tc: *a":              "spaces, not tabs",
		strings.Repeat("#", MaxYAMLBytes+1): "f: larger than the limit of 32 MB",
	} {
		if err := CheckYAML("f", s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", s, err, want)
		}
	}
}

func TestCheckYAMLAccepts(t *testing.T) {
	brackets := strings.Repeat("[", 100)
	for _, s := range []string{
		"",
		"a: &a {x: 1}\nb: *a\nc: {<<: *a}\n",
		"a: '" + brackets + "'\n# " + brackets + "\nb: |\n  " + brackets + "\n",
		"nodes:\n" + strings.Repeat("- {id: a, at: [1, 2]}\n- id: b\n  at:\n    - 1\n", 1000),
		"battery: 1\u00a0Wh\n",
	} {
		if err := CheckYAML("f", s); err != nil {
			t.Errorf("%.40q: %v", s, err)
		}
	}
}

func FuzzCheckYAML(f *testing.F) {
	for _, seed := range []string{"a: &a [1, {b: 2}]\nc: *a\n", "- - ? a\n    : !t b\n", "a: |\n  b\n---\n*c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if err := CheckYAML("f", s); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
