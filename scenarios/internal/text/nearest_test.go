package text

import "testing"

func TestNearest(t *testing.T) {
	among := []string{"n1", "n8", "n18", "plant", "strategy", "flows"}
	for word, want := range map[string]string{
		"n81": "n18", "plnat": "plant", "PLANT": "plant", "stratgey": "strategy", "flow": "flows", "battery": "", "": "",
	} {
		if got, ok := Nearest(word, among); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}

func TestHints(t *testing.T) {
	among := []string{"disk", "factory"}
	for _, c := range [][2]string{
		{Hint("disc", among), ` (did you mean "disk"?)`},
		{Hint("ray", among), ""},
		{HintOrList("disc", among), ` (did you mean "disk"?)`},
		{HintOrList("ray", among), " (choose from disk, factory)"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
