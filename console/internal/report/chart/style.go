package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink      = color.Gray{Y: 0x20}
	faintInk = color.Gray{Y: 0x58}
	gridInk  = color.Gray{Y: 0xe4}
)

// styles take their colours from Okabe and Ito's set for the colour-blind, and differ without colour too.
var styles = [...]struct {
	colour color.NRGBA
	dashes []vg.Length
	mark   draw.GlyphDrawer
}{
	{color.NRGBA{0x70, 0x70, 0x70, 0xff}, []vg.Length{1.5, 2.5}, draw.CrossGlyph{}},
	{color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, nil, draw.BoxGlyph{}},
	{color.NRGBA{0x00, 0x72, 0xb2, 0xff}, []vg.Length{6, 2, 1.5, 2}, draw.CircleGlyph{}},
	{color.NRGBA{0x00, 0x9e, 0x73, 0xff}, []vg.Length{6, 4}, draw.PyramidGlyph{}},
}

func (l *Line) stroke() draw.LineStyle {
	return draw.LineStyle{Color: styles[l.Style].colour, Width: 1.6, Dashes: styles[l.Style].dashes}
}

func (l *Line) mark() draw.GlyphStyle {
	return draw.GlyphStyle{Color: styles[l.Style].colour, Radius: 3, Shape: styles[l.Style].mark}
}

func (l *Line) tint(opacity uint8) color.Color {
	c := styles[l.Style].colour
	c.A = opacity
	return c
}
