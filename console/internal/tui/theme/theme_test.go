package theme

import (
	"image/color"
	"math"
	"regexp"
	"strconv"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

func TestDetect(t *testing.T) {
	type env = map[string]string
	for _, tc := range []struct {
		env  env
		want Terminal
	}{
		{env{"TERM": "xterm-256color", "LANG": "de_DE.utf8"}, Terminal{Colours: 256}},
		{env{"TERM": "xterm"}, Terminal{Colours: 16}},
		{env{"TERM": "xterm-256color", "NO_COLOR": "yes"}, Terminal{}},
		{env{"TERM": "vt100", "LC_ALL": "C", "LANG": "en_US.UTF-8"}, Terminal{ASCII: true}},
		{env{"TERM": "linux", "LANG": "en_US.ISO-8859-1"}, Terminal{Colours: 16, ASCII: true}},
		{env{"COLORTERM": "truecolor", "COLORFGBG": "0;15"}, Terminal{Colours: 256, Light: true}},
		{env{"COLORFGBG": "0;15", "MESHMEND_THEME": "dark"}, Terminal{Colours: 16, Chosen: true}},
	} {
		if got := Detect(func(name string) string { return tc.env[name] }); got != tc.want {
			t.Errorf("%v: got %+v, want %+v", tc.env, got, tc.want)
		}
	}
}

func TestWithoutColourOnlyWeightAndReverseRemain(t *testing.T) {
	palette, allowed := Terminal{}.Palette(), regexp.MustCompile(`^(\x1b\[[127](;[127])*m)?$`)
	for style, sequence := range palette {
		if !allowed.MatchString(sequence) {
			t.Errorf("style %d starts with %q", style, sequence)
		}
	}
	if palette.Sequence(Accent|Reverse) == palette.Sequence(Accent) {
		t.Error("the selection is not in reverse video")
	}
}

// luminance is that of WCAG 2.
func luminance(c color.Color) float64 {
	linear := func(v uint32) float64 {
		if share := float64(v) / 0xffff; share > 0.04045 {
			return math.Pow((share+0.055)/1.055, 2.4)
		}
		return float64(v) / 0xffff / 12.92
	}
	r, g, b, _ := c.RGBA()
	return 0.2126*linear(r) + 0.7152*linear(g) + 0.0722*linear(b)
}

func TestEveryInkForTextHasEnoughContrast(t *testing.T) {
	for ink, colour := range colours {
		for code, background := range map[string]color.Color{colour.Dark.ANSI256: color.Gray{0x1e}, colour.Light.ANSI256: color.White} {
			index, _ := strconv.Atoi(code)
			a, b := luminance(ansi.IndexedColor(index))+0.05, luminance(background)+0.05
			if ratio := max(a/b, b/a); ink != Faint && ratio < 4.5 {
				t.Errorf("colour %s on %v has a contrast of %.1f", code, background, ratio)
			}
		}
	}
}
