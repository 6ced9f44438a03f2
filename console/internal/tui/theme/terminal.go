package theme

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Terminal is what a terminal can show.
type Terminal struct {
	// Colours is 0, 16 or 256.
	Colours int
	ASCII   bool
	Light   bool
	// Chosen is true where the user has said which background it has, so it need not be asked.
	Chosen bool
}

// Detect reads what the environment says of the terminal.
func Detect(getenv func(string) string) Terminal {
	var t Terminal
	switch term := getenv("TERM"); {
	case getenv("NO_COLOR") != "" || term == "dumb" || strings.HasPrefix(term, "vt"):
	case getenv("COLORTERM") != "" || containsAny(term, "256", "direct", "tmux", "kitty", "ghostty", "alacritty", "foot"):
		t.Colours = 256
	default:
		t.Colours = 16
	}
	// Containers often set no locale at all, and their terminals do show UTF-8.
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG"), "utf-8"))
	t.ASCII = !containsAny(locale, "utf-8", "utf8")

	choice, pair := getenv("MESHMEND_THEME"), getenv("COLORFGBG")
	if t.Chosen = choice == "light" || choice == "dark"; t.Chosen {
		t.Light = choice == "light"
	} else {
		t.Light = strings.HasSuffix(pair, ";7") || strings.HasSuffix(pair, ";15")
	}
	return t
}

func containsAny(s string, parts ...string) bool {
	for _, part := range parts {
		if strings.Contains(s, part) {
			return true
		}
	}
	return false
}

// IsLight reports whether a colour, as a terminal gives it ("rgb:ffff/ffff/ffff"), is a light one.
func IsLight(colour string) (light, ok bool) {
	c := ansi.XParseColor(colour)
	if c == nil {
		return false, false
	}
	r, g, b, _ := c.RGBA()
	return 299*r+587*g+114*b > 1000*0xffff/2, true
}
