package tui

import (
	"image"
	"slices"
	"strconv"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
)

// slot is a frame on the screen, which shows one of its panels. Neighbours share a border.
type slot struct {
	frame  image.Rectangle
	places []scene.Place
}

func (s slot) inside() image.Rectangle { return s.frame.Inset(1) }

// body returns the screen between the header, with any strip under it, and the footer.
func (m *model) body() image.Rectangle {
	top := 1
	if m.tape != nil || m.strip() != nil {
		top = 2
	}
	return image.Rectangle{image.Pt(0, top), image.Pt(m.size.X, max(m.size.Y-1, top))}
}

// places returns the panels from first to last, in the order of their keys.
func places(first, last scene.Place) (all []scene.Place) {
	for p := first; p <= last; p++ {
		all = append(all, p)
	}
	return all
}

// crowdedPlant is the number of nodes beyond which the map gets more of the screen.
const crowdedPlant = 40

// slots divides the body. A smaller screen has fewer slots, and never fewer panels.
func (m *model) slots() []slot {
	body := m.body()
	w, h := body.Dx(), body.Dy()
	if m.full || h < 14 || w < 40 {
		return []slot{{body, places(scene.Map, scene.Detail)}}
	}
	lower, side := min((h-3)*43/100, 16), min(max(w*38/100, 30), 62)
	if len(m.scene.Nodes) > crowdedPlant {
		lower, side = min(max((h-3)*30/100, 6), 13), min(max(w*30/100, 26), 56)
	}
	top, bottom := splitRows(body, h-lower-1)
	if w < 72 {
		return []slot{{top, places(scene.Map, scene.Map)}, {bottom, places(scene.Alarms, scene.Detail)}}
	}
	plant, alarms := splitColumns(top, w-side)
	if w >= 160 && h >= 36 {
		alarms, detail := splitRows(alarms, alarms.Dy()*45/100)
		lists, story := splitColumns(bottom, w-side)
		lists, log := splitColumns(lists, lists.Dx()*54/100)
		return []slot{
			{plant, places(scene.Map, scene.Map)}, {alarms, places(scene.Alarms, scene.Alarms)},
			{detail, places(scene.Detail, scene.Detail)}, {lists, places(scene.Flows, scene.Faults)},
			{log, places(scene.Log, scene.Log)}, {story, places(scene.Story, scene.Story)},
		}
	}
	// On a narrow screen, the lower panel that has the focus gets the wider share.
	share := 52
	switch focus := m.scene.Focus; {
	case w >= 110:
	case focus >= scene.Story:
		share = 30
	case focus >= scene.Flows:
		share = 66
	default:
		share = 47
	}
	lists, pages := splitColumns(bottom, w*share/100)
	return []slot{
		{plant, places(scene.Map, scene.Map)}, {alarms, places(scene.Alarms, scene.Alarms)},
		{lists, places(scene.Flows, scene.Log)}, {pages, places(scene.Story, scene.Detail)},
	}
}

func splitRows(r image.Rectangle, first int) (upper, lower image.Rectangle) {
	upper, lower = r, r
	upper.Max.Y = r.Min.Y + first
	lower.Min.Y = upper.Max.Y - 1
	return upper, lower
}

func splitColumns(r image.Rectangle, first int) (left, right image.Rectangle) {
	left, right = r, r
	left.Max.X = r.Min.X + first
	right.Min.X = left.Max.X - 1
	return left, right
}

// tab is a panel's name on the top border of its slot.
type tab struct {
	place scene.Place
	cells image.Rectangle
	// number is its key. Title is empty where only that fits.
	number, title string
}

// tabs names as many of a slot's panels as fit, the one in front first.
func (m *model) tabs(s slot) []tab {
	front := m.scene.Front(s.places)
	room := s.frame.Dx() - 4 - 2*len(s.places)
	tabs := make([]tab, len(s.places))
	for _, p := range slices.Insert(slices.Clone(s.places), 0, front) {
		t, title := &tabs[p-s.places[0]], m.panels[p].Title()
		if t.place, t.number = p, strconv.Itoa(int(p)+1); t.title == "" && (p == front || len(title)+2 <= room) {
			t.title, room = title, room-len(title)-2
		}
	}
	if room < 0 {
		tabs = tabs[front-s.places[0]:][:1]
	}
	x := s.frame.Min.X + 1
	for i, t := range tabs {
		width := canvas.Width(t.text())
		tabs[i].cells = image.Rect(x, s.frame.Min.Y, x+width, s.frame.Min.Y+1)
		x += width
	}
	return tabs
}

func (t tab) text() string {
	if t.title == "" {
		return " " + t.number
	}
	return " " + t.number + " " + t.title + " "
}
