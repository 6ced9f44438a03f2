package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// canvas is a plot under construction, with the first error in making its parts.
type canvas struct {
	*plot.Plot
	err error
}

func (c *canvas) ok(err error) bool {
	if c.err == nil {
		c.err = err
	}
	return err == nil
}

func (p *Panel) plot() (*plot.Plot, error) {
	c := &canvas{Plot: p.axes()}
	lines := slices.DeleteFunc(slices.Clone(p.Lines), func(l Line) bool { return len(l.Points) == 0 })
	// No band may cover another line.
	for _, l := range lines {
		if p.Kind == Bands {
			c.band(&l)
		}
	}
	for _, l := range lines {
		switch p.Kind {
		case Bands:
			c.line(&l)
		case Marks:
			c.line(&l)
			c.marks(&l)
			c.whiskers(&l, l.tint(0xff))
		case Bars:
			c.bars(&l, 0.3)
		case Histogram:
			c.bars(&l, 0.9*l.Points[0].X)
		}
	}
	c.X.Min, c.X.Max = 0, max(c.X.Max, p.End)
	if c.X.Max == 0 {
		c.X.Max = 1
	}
	if p.Kind == Bars {
		var names plot.ConstantTicks
		for i, l := range p.Lines {
			names = append(names, plot.Tick{Value: float64(i), Label: l.Name})
		}
		c.X.Tick.Marker, c.X.Min, c.X.Max = names, -0.5, float64(len(names))-0.5
	}
	if p.Limit.Name != "" {
		c.limit(p.Limit)
	}
	return c.Plot, c.err
}

func (p *Panel) axes() *plot.Plot {
	axes := plot.New()
	axes.Title.Text, axes.X.Label.Text, axes.Y.Label.Text = p.Title, p.X, p.Y
	axes.Title.TextStyle.Font, axes.Title.Padding = lettering(11, ink).Font, 4
	for _, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding = lettering(10, ink).Font, 4
		axis.Tick.Label.Font, axis.Tick.Length, axis.Tick.Marker = lettering(9.5, ink).Font, 4, plot.TickerFunc(roundTicks)
		axis.Padding = 0
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridInk, nil
	axes.Add(grid)
	return axes
}

// roundTicks steps from zero by 1, 2 or 5 times a power of ten. The library's own are often three to an axis.
func roundTicks(_, top float64) (ticks []plot.Tick) {
	const most = 7
	power := math.Floor(math.Log10(top / most))
	step := math.Pow(10, power)
	for _, factor := range []float64{2, 2.5, 2} {
		if top/step > most {
			step *= factor
		}
	}
	for i := 0.0; i*step <= top; i++ {
		// The rounding drops what a tenth leaves behind in binary.
		value, _ := strconv.ParseFloat(strconv.FormatFloat(i*step, 'g', 6, 64), 64)
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(value, 'f', -1, 64)})
	}
	return ticks
}

// Len, XY and YError let the plotters read a line.
func (l *Line) Len() int                { return len(l.Points) }
func (l *Line) XY(i int) (x, y float64) { return l.Points[i].X, l.Points[i].Y }
func (l *Line) YError(i int) (down, up float64) {
	return l.Points[i].Y - l.Points[i].Low, l.Points[i].High - l.Points[i].Y
}

func (c *canvas) line(l *Line) {
	if line, err := plotter.NewLine(l); c.ok(err) {
		line.LineStyle = l.stroke()
		c.Add(line)
	}
}

func (c *canvas) marks(l *Line) {
	if marks, err := plotter.NewScatter(l); c.ok(err) {
		marks.GlyphStyle = l.mark()
		c.Add(marks)
	}
}

func (c *canvas) whiskers(l *Line, colour color.Color) {
	if whiskers, err := plotter.NewYErrorBars(l); c.ok(err) {
		whiskers.Color, whiskers.Width, whiskers.CapWidth = colour, 0.8, 6
		c.Add(whiskers)
	}
}

func (c *canvas) fill(colour color.Color, outline plotter.XYs) {
	if shape, err := plotter.NewPolygon(outline); c.ok(err) {
		shape.Color, shape.Width = colour, 0
		c.Add(shape)
	}
}

func (c *canvas) band(l *Line) {
	var outline plotter.XYs
	for _, p := range l.Points {
		outline = append(outline, plotter.XY{X: p.X, Y: p.Low})
	}
	for _, p := range slices.Backward(l.Points) {
		outline = append(outline, plotter.XY{X: p.X, Y: p.High})
	}
	c.fill(l.tint(0x24), outline)
}

// bars reach so far to either side of each point.
func (c *canvas) bars(l *Line, reach float64) {
	for _, p := range l.Points {
		c.fill(l.tint(0xc0), plotter.XYs{{X: p.X - reach}, {X: p.X - reach, Y: p.Y}, {X: p.X + reach, Y: p.Y}, {X: p.X + reach}})
	}
	c.whiskers(l, ink)
}

func (c *canvas) limit(l Limit) {
	ends := plotter.XYs{{X: c.X.Min, Y: l.Y}, {X: c.X.Max, Y: l.Y}}
	if line, err := plotter.NewLine(ends); c.ok(err) {
		line.Color = ink
		c.Add(line)
	}
	if label, err := plotter.NewLabels(plotter.XYLabels{XYs: ends[1:], Labels: []string{l.Name}}); c.ok(err) {
		label.TextStyle[0], label.Offset = lettering(9.5, ink), vg.Point{X: 3}
		label.TextStyle[0].YAlign = draw.YCenter
		c.Add(label)
	}
}
