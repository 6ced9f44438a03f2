package canvas

import (
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/charmbracelet/x/ansi"

	"meshmend/console/internal/tui/theme"
)

var awkward = []string{
	"a", " ", "n12", "温度", "ｆ", "e\u0301", "\u0301", "👩‍🔧", "👍🏽", "🇩🇪", "🇩", "☀\ufe0f", "का", "한", "\u200b", "\u00ad",
	"\x1b[2J", "\x1b]0;title\a", "\r\n", "\t", "\u009b31m", "\u202e", "\xff", "\x00",
}

func awkwardText(random *rand.Rand) string {
	var text strings.Builder
	for range random.IntN(8) {
		text.WriteString(awkward[random.IntN(len(awkward))])
	}
	return text.String()
}

// wcwidth measures as the terminals do that know nothing of clusters.
func wcwidth(s string) (width int) {
	for _, r := range s {
		width += narrow.RuneWidth(r)
	}
	return width
}

func TestNoTextShiftsAColumnOrControlsTheTerminal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		c := New(1+random.IntN(20), 1, false)
		var drawn []string
		for range 3 {
			text, window := awkwardText(random), c.Columns(random.IntN(4), random.IntN(24))
			window.Print(random.IntN(12)-3, 0, Styled(theme.Plain, text))
			drawn = append(drawn, text)
		}
		row := c.Plain()[0]
		if ansi.StringWidth(row) != c.W || wcwidth(row) != c.W || strings.ContainsFunc(row, unicode.IsControl) {
			t.Fatalf("drawing %q on %d columns gave %q, which is %d wide by clusters and %d by runes",
				drawn, c.W, row, ansi.StringWidth(row), wcwidth(row))
		}
	}
}

func TestText(t *testing.T) {
	for _, tc := range []struct{ text, want string }{
		{"temp", "temp    "},
		{"温度a", "温度a   "},
		{"cafe\u0301", "cafe\u0301    "},
		{"\x1b[2J", `\x1b[2J `},
		{"too long to fit", "too lon…"},
		{"温度温度温度", "温度温 …"},
	} {
		c := New(8, 1, false)
		if c.Print(0, 0, Styled(theme.Plain, tc.text)); c.Plain()[0] != tc.want {
			t.Errorf("%q is drawn as %q, want %q", tc.text, c.Plain()[0], tc.want)
		}
	}
}

func TestWrap(t *testing.T) {
	var got []string
	for _, row := range Wrap(Styled(theme.Plain, "restored in 290 ms by ").Add(theme.Bold, "a-very-long-name"), 15, 2) {
		got = append(got, strings.TrimRight(row.String(), " "))
	}
	if want := []string{"restored in", "  290 ms by a-v", "  ery-long-name"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAChangeOfStyleIsNoPlaceToWrap(t *testing.T) {
	line := Styled(theme.Muted, "up (now normal)").Add(theme.Plain, "; f5").Add(theme.Muted, ", f6")
	for width := 10; width < line.Width(); width++ {
		for _, row := range Wrap(line, width, 2) {
			if strings.IndexAny(strings.TrimSpace(row.String()), ";,") == 0 || row.Width() > width {
				t.Errorf("at width %d a row is %q", width, row)
			}
		}
	}
}

func TestFramesJoin(t *testing.T) {
	for ascii, want := range map[bool][]string{false: {"╭─┬─╮", "│ │ │", "╰─┴─╯"}, true: {"+-+-+", "| | |", "+-+-+"}} {
		c := New(5, 3, ascii)
		c.Frame(image.Rect(0, 0, 3, 3), theme.Faint)
		c.Frame(image.Rect(2, 0, 5, 3), theme.Faint)
		if !slices.Equal(c.Plain(), want) {
			t.Errorf("got %q, want %q", c.Plain(), want)
		}
	}
}

func TestStrokeIsClipped(t *testing.T) {
	c := New(6, 1, false)
	c.Columns(1, 4).Stroke(Point{-1e12, 0.6}, Point{1e12, 0.6}, Thin, theme.Plain)
	if got, want := c.Plain()[0], " ⠤⠤⠤  "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestReverseVideoEndsWithItsCells(t *testing.T) {
	c := New(5, 1, false)
	c.Text(1, 0, "a ", theme.Reverse)
	if got, want := c.String(theme.Terminal{}.Palette()), " \x1b[7ma \x1b[0m  "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
