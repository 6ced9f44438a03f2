// Package theme says how the console looks on a given terminal.
//
// After ISA-101, what is normal is muted, saturated colour means abnormal, and one accent marks
// the selection. The terminal's own background is never painted over.
package theme

import (
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// Style is one ink, with Bold and Reverse added as wanted.
type Style uint8

// The inks, named for what they mean.
const (
	Plain Style = iota
	// Muted is for captions and for figures that are as they should be.
	Muted
	// Faint is for borders and idle links.
	Faint
	// Accent is for the selection.
	Accent
	// Repair is for the steps of a repair and the path that it left.
	Repair
	// Warning and Danger are for what is abnormal.
	Warning
	Danger
	inks

	Bold    Style = 1 << 3
	Reverse Style = 1 << 4
)

// Reset ends a style.
const Reset = "\x1b[0m"

// colours gives each ink for 256 and for 16 colours. An ink with no entry uses the text colour.
var colours = map[Style]lipgloss.CompleteAdaptiveColor{
	Muted:   adaptive("247", "", "241", ""),
	Faint:   adaptive("240", "8", "248", "8"),
	Accent:  adaptive("75", "14", "25", "4"),
	Repair:  adaptive("176", "13", "91", "5"),
	Warning: adaptive("214", "11", "130", "3"),
	Danger:  adaptive("203", "9", "160", "1"),
}

func adaptive(dark256, dark16, light256, light16 string) lipgloss.CompleteAdaptiveColor {
	return lipgloss.CompleteAdaptiveColor{
		Dark:  lipgloss.CompleteColor{ANSI256: dark256, ANSI: dark16},
		Light: lipgloss.CompleteColor{ANSI256: light256, ANSI: light16},
	}
}

// Palette holds the escape sequence of every style. The zero Palette styles nothing.
type Palette [2 * Reverse]string

// Sequence returns what starts a style.
func (p *Palette) Sequence(s Style) string { return p[s] }

// Palette returns the styles that suit the terminal.
func (t Terminal) Palette() *Palette {
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetHasDarkBackground(!t.Light)
	renderer.SetColorProfile(termenv.ANSI)
	if t.Colours >= 256 {
		renderer.SetColorProfile(termenv.ANSI256)
	}
	var p Palette
	for ink := range inks {
		base := renderer.NewStyle()
		if colour, ok := colours[ink]; ok && t.Colours > 0 {
			base = base.Foreground(colour)
		}
		weighty := t.Colours == 0 && ink >= Accent
		for _, added := range []Style{0, Bold, Reverse, Bold | Reverse} {
			style := base.Faint(t.Colours == 0 && ink|added == Faint).
				Bold(weighty || added&Bold != 0).Reverse(added&Reverse != 0)
			p[ink|added], _, _ = strings.Cut(style.Render("x"), "x")
		}
	}
	return &p
}
