package main

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	uv "github.com/charmbracelet/ultraviolet"
)

const (
	cellWidth, cellHeight = 9, 18
	baseline, margin      = 14, 12
	paper, ink            = "#14161b", "#e6e6e6"
)

// shape is a symbol as a path within one cell, with the width of its line or, if it is filled, zero.
// Symbols are drawn and not set in type, so that they join up whatever fonts the reader has.
type shape struct {
	path  string
	width float64
}

var shapes = map[rune]shape{
	'─': {"m0 9h9", 1}, '│': {"m4.5 0v18", 1}, '━': {"m0 9h9", 3}, '┃': {"m4.5 0v18", 3},
	'┄': {"m1 9h3m2 0h2", 1}, '┆': {"m4.5 1v4m0 2v4m0 2v4", 1},
	'├': {"m4.5 0v18m0-9h4.5", 1}, '┤': {"m4.5 0v18m0-9h-4.5", 1}, '┼': {"m4.5 0v18m-4.5-9h9", 1},
	'┬': {"m0 9h9m-4.5 0v9", 1}, '┴': {"m0 9h9m-4.5 0v-9", 1},
	'╭': {"m9 9q-4.5 0-4.5 4.5v4.5", 1}, '╮': {"m0 9q4.5 0 4.5 4.5v4.5", 1},
	'╰': {"m9 9q-4.5 0-4.5-4.5v-4.5", 1}, '╯': {"m0 9q4.5 0 4.5-4.5v-4.5", 1},
	'╲': {"m0 0l9 18", 1}, '╱': {"m9 0l-9 18", 1}, '╳': {"m0 0l9 18m0-18l-9 18", 1},
	'⋱': {"m1 2l1 2m2 4l1 2m2 4l1 2", 1.2}, '⋰': {"m8 2l-1 2m-2 4l-1 2m-2 4l-1 2", 1.2},
	'▶': {"m0 4l9 5l-9 5z", 0}, '◀': {"m9 4l-9 5l9 5z", 0}, '▲': {"m0 14l4.5-9l4.5 9z", 0}, '▼': {"m0 4l4.5 9l4.5-9z", 0},
	'◢': {"m9 4v9h-9z", 0}, '◣': {"m0 4v9h9z", 0}, '◤': {"m0 14v-9h9z", 0}, '◥': {"m9 14v-9h-9z", 0},
	'◆': {"m4.5 5l4 4.5l-4 4.5l-4-4.5z", 0}, '▸': {"m2 6.5l5 3l-5 3z", 0}, '✖': {"m1.5 6l6 6m0-6l-6 6", 2.2},
}

func shapeOf(glyph rune) (shape, bool) {
	if glyph >= '▁' && glyph <= '█' {
		height := float64(glyph-'▁'+1) * cellHeight / 8
		return shape{path: fmt.Sprintf("m0 18h9v-%gh-9z", height)}, true
	}
	s, ok := shapes[glyph]
	return s, ok
}

// svg draws a screen.
func svg(rows [][]uv.Cell) []byte {
	var out bytes.Buffer
	width, height := len(rows[0])*cellWidth+2*margin, len(rows)*cellHeight+2*margin
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-size="15" `+
		`font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace">`+"\n<title>The meshmend console</title>\n"+
		`<rect width="%[1]d" height="%[2]d" rx="8" fill="%s"/>`+"\n", width, height, paper)
	for y, row := range rows {
		for start, end := 0, 0; start < len(row); start = end {
			for end < len(row) && row[end].Style.Equal(&row[start].Style) {
				end++
			}
			drawRun(&out, margin+start*cellWidth, margin+y*cellHeight, row[start:end])
		}
		out.WriteByte('\n')
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

// drawRun draws cells that share a style.
func drawRun(out *bytes.Buffer, x, y int, cells []uv.Cell) {
	style := cells[0].Style
	colour, weight := hex(style.Fg), ""
	if style.Attrs&uv.AttrBold != 0 {
		weight = ` font-weight="bold"`
	}
	if style.Attrs&uv.AttrReverse != 0 {
		fmt.Fprintf(out, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`, x, y, len(cells)*cellWidth, cellHeight, colour)
		colour = paper
	}
	var word strings.Builder
	paths, wordStart := make(map[float64]string), x
	for i, cell := range append(cells[:len(cells):len(cells)], uv.EmptyCell) {
		at := x + i*cellWidth
		glyph, _ := utf8.DecodeRuneInString(cell.Content)
		s, drawn := shapeOf(glyph)
		if !drawn && glyph != ' ' {
			word.WriteString(cell.Content)
			continue
		}
		if word.Len() > 0 {
			fmt.Fprintf(out, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`,
				wordStart, y+baseline, at-wordStart, colour, weight, html.EscapeString(word.String()))
			word.Reset()
		}
		if wordStart = at + cellWidth; drawn {
			paths[s.width] += fmt.Sprintf("M%d %d%s", at, y, s.path)
		}
	}
	for _, width := range slices.Sorted(maps.Keys(paths)) {
		if width == 0 {
			fmt.Fprintf(out, `<path d="%s" fill="%s"/>`, paths[width], colour)
		} else {
			fmt.Fprintf(out, `<path d="%s" fill="none" stroke="%s" stroke-width="%g"/>`, paths[width], colour, width)
		}
	}
}

func hex(c color.Color) string {
	if c == nil {
		return ink
	}
	r, g, b, _ := c.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}
