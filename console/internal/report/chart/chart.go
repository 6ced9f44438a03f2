// Package chart draws estimates with their intervals, as SVG.
package chart

import (
	"bytes"
	"image/color"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Kind says how a panel draws its lines.
type Kind int

// The kinds of panel.
const (
	// Bands draws each line within a band.
	Bands Kind = iota
	// Marks draws each line through marks with whiskers.
	Marks
	// Bars draws a named bar for each line, whose one point has the line's place as its X.
	Bars
	// Histogram draws a bar around each point of one line. The first bar starts at zero.
	Histogram
)

// Panel is one pair of axes. Both start at zero.
type Panel struct {
	Kind  Kind
	Title string
	// X and Y label the axes.
	X, Y string
	// End, if set, is the least X to show, however soon the lines stop.
	End   float64
	Lines []Line
	Limit Limit
}

// Line is a set of points. Style, from 0 to 3, picks its colour, dashes and marks.
type Line struct {
	Name   string
	Style  int
	Points []Point
}

// Point is a value Y whose interval runs from Low to High.
type Point struct{ X, Y, Low, High float64 }

// Limit, if it has a name, is drawn across the panel.
type Limit struct {
	Name string
	Y    float64
}

const (
	width, height vg.Length = 720, 330
	margin        vg.Length = 12
	lineHeight    vg.Length = 14
)

func lettering(size vg.Length, ink color.Color) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// SVG draws panels side by side, on one vertical scale, under a title and some lines of remarks.
func SVG(title string, remarks []string, panels []Panel) ([]byte, error) {
	plots := make([]*plot.Plot, len(panels))
	var top float64
	for i := range panels {
		var err error
		if plots[i], err = panels[i].plot(); err != nil {
			return nil, err
		}
		top = max(top, plots[i].Y.Max)
	}
	if top == 0 {
		top = 1
	}
	svg := vgsvg.New(width, height)
	sheet := draw.New(svg)
	sheet.SetColor(color.White)
	sheet.Fill(sheet.Path())
	sheet = heading(draw.Crop(sheet, margin, -margin, margin, -margin), title, remarks)
	for _, p := range plots {
		p.Y.Min, p.Y.Max = 0, 1.05*top
	}
	places := plot.Align([][]*plot.Plot{plots}, draw.Tiles{Rows: 1, Cols: len(plots), PadX: 2 * margin}, panels[0].legend(sheet))
	for i, p := range plots {
		p.Draw(places[0][i])
	}
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	// The library names only the font that it measured the text in. These have the same widths.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;")), err
}

// heading writes at the top of the sheet, and returns the rest of it.
func heading(sheet draw.Canvas, title string, remarks []string) draw.Canvas {
	style := lettering(14, ink)
	style.Font.Weight = xfont.WeightBold
	for _, line := range append([]string{title}, remarks...) {
		sheet.Max.Y -= lineHeight
		sheet.FillText(style, vg.Point{X: sheet.Min.X, Y: sheet.Max.Y}, line)
		style = lettering(9.5, faintInk)
	}
	sheet.Max.Y -= margin / 2
	return sheet
}

// legend names the lines in a row at the foot of the sheet, and returns the rest of it.
func (p *Panel) legend(sheet draw.Canvas) draw.Canvas {
	if p.Kind != Bands && p.Kind != Marks {
		return sheet
	}
	const sample, entry vg.Length = 30, 90
	style, x := lettering(10, ink), sheet.Min.X+3*margin
	style.YAlign = draw.YCenter
	for _, l := range p.Lines {
		if len(l.Points) == 0 {
			continue
		}
		y := sheet.Min.Y + lineHeight/4
		sheet.StrokeLine2(l.stroke(), x, y, x+sample, y)
		if p.Kind == Marks {
			sheet.DrawGlyph(l.mark(), vg.Point{X: x + sample/2, Y: y})
		}
		sheet.FillText(style, vg.Point{X: x + sample + 5, Y: y}, l.Name)
		x += entry
	}
	sheet.Min.Y += 1.3 * lineHeight
	return sheet
}
