package plantmap

import (
	"image"
	"math"

	"meshmend/console/internal/tui/canvas"
)

const (
	zoomStep = 1.5
	maxZoom  = 16
	// A grid's nodes are never further apart than this, in cells.
	maxPitchX, maxPitchY = 22, 13
)

// lens turns places on a sheet into places on a canvas.
type lens struct {
	scale, origin point
	// cardRows is the height of a grid node drawn with its name, or zero where there is room only
	// for markers.
	cardRows int
}

// newLens returns the lens that fits the sheet on a canvas and then zooms in on centre.
// A node's card is cardWidth wide.
func newLens(s sheet, size image.Point, zoom int, centre point, cardWidth int) lens {
	w, h, magnify := float64(size.X), float64(size.Y), math.Pow(zoomStep, float64(zoom))
	var l lens
	margin := point{3, 0}
	if s.grid {
		l = gridLens(s, w, h, magnify, float64(cardWidth))
		if l.cardRows > 0 {
			margin.x = float64(cardWidth/2 + 1)
			h -= float64(l.cardRows - 1)
		} else {
			margin.x = 1
		}
	} else {
		if h >= 16 {
			margin.y = 1
		}
		fit := s.fit(w-1-2*margin.x, h-1-2*margin.y)
		l.scale = point{fit.x * magnify, fit.y * magnify}
	}
	l.origin = point{
		offset(s.size.x*l.scale.x, centre.x*l.scale.x, w, margin.x),
		offset(s.size.y*l.scale.y, centre.y*l.scale.y, h, margin.y),
	}
	return l
}

// gridLens keeps a grid's pitch to whole cells, so that its rows and columns are even.
func gridLens(s sheet, w, h, magnify, cardWidth float64) lens {
	pitch := func(w, h float64) point {
		x, y := max(w, 1)/max(s.size.x, 1), max(h, 1)/max(s.size.y, 1)
		x, y = min(x, max(5*y, cardWidth+2)), min(y, max(x/2, x-cardWidth-3, 1))
		return point{min(x*magnify, max(maxPitchX, cardWidth+6)), min(y*magnify, maxPitchY)}
	}
	for rows := 2; rows > 0; rows-- {
		p := pitch(w-cardWidth-2, h-float64(rows))
		// A diagonal runs at one column a row, and must fit between the cards.
		p = point{math.Floor(p.x), math.Floor(min(p.y, p.x-cardWidth+1))}
		if p.x >= cardWidth+2 && p.y > float64(rows) {
			return lens{scale: p, cardRows: rows}
		}
	}
	p := pitch(w-3, h-1)
	return lens{scale: point{whole(p.x, 2), whole(p.y, 4)}}
}

// whole rounds a pitch down to cells, or failing that to the braille dots of a cell unless
// that would leave much of the room unused.
func whole(pitch, dots float64) float64 {
	switch {
	case pitch >= 1:
		return math.Floor(pitch)
	case math.Floor(pitch*dots) >= 0.7*pitch*dots:
		return math.Floor(pitch*dots) / dots
	}
	return pitch
}

// offset returns where the sheet starts along one axis: centred if it fits, and otherwise with
// centre as near the middle as the sheet's edges allow.
func offset(length, centre, room, margin float64) float64 {
	if length <= room-1-2*margin+1e-9 {
		return math.Floor((room - 1 - length + 1e-9) / 2)
	}
	return math.Round(min(max((room-1)/2-centre, room-1-margin-length), margin))
}

func (l lens) place(p point) canvas.Point {
	return canvas.Point{X: l.origin.x + p.x*l.scale.x + 0.5, Y: l.origin.y + p.y*l.scale.y + 0.5}
}

func (l lens) cell(p point) image.Point { return image.Pt(l.place(p).Cell()) }

// under returns the place on the sheet that a cell shows.
func (l lens) under(cell image.Point) point {
	return point{(float64(cell.X) - l.origin.x) / l.scale.x, (float64(cell.Y) - l.origin.y) / l.scale.y}
}
