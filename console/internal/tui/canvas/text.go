package canvas

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"github.com/mattn/go-runewidth"

	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/theme"
)

// narrow measures as wcwidth does, whatever the locale.
var narrow = runewidth.Condition{StrictEmojiNeutral: true}

// firstWide is the first character that takes two columns.
const firstWide = 0x1100

// Span is text in one style.
type Span struct {
	Text  string
	Style theme.Style
}

// Line is text in several styles.
type Line []Span

// Styled returns a line of one span.
func Styled(style theme.Style, text string) Line { return Line{{text, style}} }

// Add returns the line with one more span.
func (l Line) Add(style theme.Style, text string) Line { return append(l, Span{text, style}) }

// Width returns the number of columns that the line takes.
func (l Line) Width() int {
	width := 0
	for _, span := range l {
		width += Width(span.Text)
	}
	return width
}

// String returns the line's text.
func (l Line) String() string {
	var b strings.Builder
	for _, span := range l {
		b.WriteString(span.Text)
	}
	return b.String()
}

// Width returns the number of columns that Text takes for s.
func Width(s string) int {
	width := 0
	for _, w := range characters(s) {
		width += w
	}
	return width
}

// characters yields each character of s, made safe, with its width of 1 or 2.
func characters(s string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		for s = show.Safe(s); s != ""; {
			char, width, size := s[:1], 1, 1
			if s[0] >= utf8.RuneSelf || len(s) > 1 && s[1] >= utf8.RuneSelf {
				char, width, size = firstCharacter(s)
			}
			if s = s[size:]; width > 0 && !yield(char, width) {
				return
			}
		}
	}
}

// firstCharacter returns what to draw for the first size bytes of s. Some terminals measure a
// cluster, such as a joined emoji, as a whole and some by its runes. Where the two differ, only
// the first rune is drawn.
func firstCharacter(s string) (char string, width, size int) {
	cluster, whole := ansi.FirstGraphemeCluster(s, ansi.GraphemeWidth)
	first, _ := utf8.DecodeRuneInString(cluster)
	sum := 0
	for _, r := range cluster {
		sum += narrow.RuneWidth(r)
	}
	width = narrow.RuneWidth(first)
	switch {
	case whole == width && sum == width:
		return cluster, width, len(cluster)
	case ansi.StringWidth(string(first)) == width:
		return string(first), width, len(cluster)
	}
	return "?", 1, len(cluster)
}

// Text draws s from column x, and returns the column after it.
func (c Canvas) Text(x, y int, s string, style theme.Style) int {
	for char, width := range characters(s) {
		if c.holds(x, y) && c.holds(x+width-1, y) {
			glyph, size := utf8.DecodeRuneInString(char)
			c.Set(x+width-1, y, covered, style)
			c.Set(x, y, glyph, style)
			if size < len(char) {
				c.cells[y*c.stride+x].cluster = char
			}
		}
		x += width
	}
	return x
}

// Print draws a line from column x, and returns the column after it.
// One that does not fit ends in an ellipsis.
func (c Canvas) Print(x, y int, line Line) int {
	for _, span := range line {
		if x = c.Text(x, y, span.Text, span.Style); x > c.W {
			c.Set(c.W-1, y, '…', span.Style)
			return c.W
		}
	}
	return x
}

// PrintRight draws a line against the right edge.
func (c Canvas) PrintRight(y int, line Line) { c.Print(max(c.W-line.Width(), 0), y, line) }

// Wrap breaks a line into rows of at most width columns, between words where it can.
// Rows after the first are indented.
func Wrap(line Line, width, indent int) []Line {
	if width < 2 || line.Width() <= width {
		return []Line{line}
	}
	if indent > width/2 {
		indent = 0
	}
	rows, used := []Line{nil}, 0
	add := func(text string, style theme.Style, needs int) {
		if used+needs > width && used > indent {
			rows, used = append(rows, Styled(theme.Plain, strings.Repeat(" ", indent))), indent
		}
		rows[len(rows)-1] = rows[len(rows)-1].Add(style, text)
		used += needs
	}
	for _, word := range styledWords(line) {
		last := &word[len(word)-1]
		text, spaced := strings.CutSuffix(last.Text, " ")
		last.Text = text
		needs := word.Width()
		for _, span := range word {
			if word.Width() > width-indent {
				for char, needs := range characters(span.Text) {
					add(char, span.Style, needs)
				}
			} else if span.Text != "" {
				add(span.Text, span.Style, needs)
				needs = 0 // the first span has made room for the whole word
			}
		}
		if spaced && used < width {
			add(" ", last.Style, 1)
		}
	}
	return rows
}

// styledWords splits a line into words, each with the space after it. A change of style ends none.
func styledWords(line Line) (all []Line) {
	open := false
	for _, span := range line {
		for _, text := range words(span.Text) {
			if text == "" {
				continue
			}
			if !open {
				all = append(all, nil)
			}
			all[len(all)-1], open = all[len(all)-1].Add(span.Style, text), !strings.HasSuffix(text, " ")
		}
	}
	return all
}

var units = []string{"ms", "s", "min", "h", "d", "J", "mJ", "uJ", "µJ", "more", "message", "messages"}

// words splits text after each space, except one between a figure and its unit.
func words(text string) (all []string) {
	for word := range strings.SplitAfterSeq(text, " ") {
		if n := len(all); n > 0 && strings.ContainsAny(all[n-1], "0123456789") && slices.Contains(units, strings.TrimRight(word, " .,:;)")) {
			all[n-1] += word
		} else {
			all = append(all, word)
		}
	}
	return all
}
