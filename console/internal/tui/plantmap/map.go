// Package plantmap draws the plant: its nodes at their places, its links, the path of one flow
// and the steps of a repair.
//
// A sheet lays the plant flat, a lens puts the sheet on the canvas, and a look says how each node
// and link is to appear. A grid with room for its names is then drawn in box characters, and
// anything else in braille.
package plantmap

import (
	"fmt"
	"image"
	"math"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// Map is the plant panel.
type Map struct {
	s       *scene.Scene
	overlay overlay
	search  string

	// mesh is the plant that the fields below were worked out for.
	mesh      *feed.Mesh
	views     []view
	view      int
	sheet     sheet
	names     []string
	nameWidth int

	zoom   int
	centre point
	// followed is the selection that was last brought into view.
	followed string
	// size is that of the last drawing, without its legend.
	size image.Point
}

// New returns the map of a scene.
func New(s *scene.Scene) *Map { return &Map{s: s} }

// maxName is the most columns that a node's name takes on the map.
const maxName = 12

// prepare lays out a plant that has not been seen before.
func (m *Map) prepare() {
	if m.mesh == m.s.Mesh {
		return
	}
	m.mesh, m.views = m.s.Mesh, views(m.s.Plant, slices.Clone(m.s.Nodes), m.s.Ends)
	m.names, m.nameWidth = make([]string, len(m.s.Nodes)), 1
	for i := range m.s.Nodes {
		m.names[i] = clipName(m.s.Short(m.s.Nodes[i].ID))
		m.nameWidth = max(m.nameWidth, canvas.Width(m.names[i]))
	}
	m.look(0)
}

// clipName keeps both ends of a long name, since ids tend to differ at one or the other.
func clipName(name string) string {
	runes := []rune(name)
	for keep := min(len(runes), maxName) - 1; canvas.Width(name) > maxName; keep-- {
		name = string(runes[:keep/2]) + "…" + string(runes[len(runes)-(keep+1)/2:])
	}
	return name
}

func (m *Map) look(view int) {
	m.view, m.zoom = view, 0
	m.sheet = m.views[view].sheet()
}

// cardWidth leaves room for a name with its marks, and for the figure under it.
func (m *Map) cardWidth() int { return max(m.nameWidth+2, 5) }

func (m *Map) lens() lens { return newLens(m.sheet, m.size, m.zoom, m.centre, m.cardWidth()) }

// Title implements scene.Panel.
func (m *Map) Title() string { return "Plant" }

// Note implements scene.Panel.
func (m *Map) Note() canvas.Line {
	m.prepare()
	var notes []string
	if m.search != "" {
		notes = append(notes, fmt.Sprintf("/%s %d found", m.search, len(m.matches())))
	}
	notes = append(notes, overlayNames[m.overlay], m.views[m.view].name)
	if m.zoom > 0 {
		notes = append(notes, fmt.Sprintf("×%.1f", math.Pow(zoomStep, float64(m.zoom))))
	}
	var note canvas.Line
	for _, text := range notes {
		if text != "" {
			note = note.Add(theme.Muted, text+" · ")
		}
	}
	// A dense map may have no room for the name of the selection, which is what the fault keys hit.
	if i, ok := m.s.NodeIndex(m.s.Node); ok {
		note = note.Add(theme.Accent, m.names[i])
		if n := &m.s.Nodes[i]; n.State == bus.Down {
			note = note.Add(theme.Danger, " "+scene.Condition(n))
		} else if m.overlay == charge {
			note = note.Add(theme.Muted, " "+scene.Percent(feed.Charge(n)))
		}
	}
	return note
}

// Subject implements scene.Panel.
func (m *Map) Subject() scene.Subject { return scene.Subject{Node: m.s.Node, Peer: m.s.Peer} }

// Draw implements scene.Panel.
func (m *Map) Draw(c canvas.Canvas) {
	m.prepare()
	if len(m.s.Nodes) == 0 {
		return
	}
	legend := c.Rows(c.H-1, c.H)
	if c.H < 4 {
		legend = canvas.Canvas{}
	}
	m.size = image.Pt(c.W, c.H-legend.H)
	m.follow()
	d := drawing{Canvas: c.Rows(0, m.size.Y), lens: m.lens(), sheet: m.sheet, look: m.newLook()}
	if d.cardRows > 0 {
		d.drawGrid()
	} else {
		d.drawScatter()
	}
	m.drawLegend(legend, d.look)
}

// drawing is one frame of the map in the making.
type drawing struct {
	canvas.Canvas
	lens
	*look
	sheet sheet
}

// follow brings a newly selected node into view, whichever panel selected it.
func (m *Map) follow() {
	if i, ok := m.s.NodeIndex(m.s.Node); ok && m.followed != m.s.Node {
		m.followed = m.s.Node
		inner := image.Rect(m.cardWidth(), 1, m.size.X-m.cardWidth(), m.size.Y-2)
		if !m.lens().cell(m.sheet.at[i]).In(inner) {
			m.centre = m.sheet.at[i]
		}
	}
}
