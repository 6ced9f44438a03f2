package plantmap

import (
	"image"
	"math"
	"slices"
	"strings"

	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

var directions = map[string]image.Point{
	"left": {-1, 0}, "down": {0, 1}, "up": {0, -1}, "right": {1, 0},
	"h": {-1, 0}, "j": {0, 1}, "k": {0, -1}, "l": {1, 0},
}

// Bindings implements scene.Panel.
func (m *Map) Bindings() []scene.Binding {
	m.prepare()
	return []scene.Binding{
		scene.Bind("←↑↓→ hjkl", "select a node", m.move, "left", "down", "up", "right", "h", "j", "k", "l").Hinted("select", 2),
		scene.Bind("pgup pgdown", "previous, next node or match", m.page, "pgup", "pgdown"),
		scene.Key("!", "next node that is down or in alarm", m.nextInTrouble),
		scene.Key("enter", "open the node's detail", func() { m.s.SelectNode(m.s.Node, m.s.Peer); m.s.Go(scene.Detail) }),
		scene.Bind("z Z", "zoom in, out", m.magnify, "z", "Z").Hinted("zoom", 7),
		scene.Bind("HJKL", "pan (or shift and an arrow)", m.pan,
			"H", "J", "K", "L", "shift+left", "shift+down", "shift+up", "shift+right"),
		scene.Key("0", "fit the whole plant", func() { m.zoom = 0 }),
		scene.Key("o", "overlay: time left, load, link quality", func() { m.overlay = (m.overlay + 1) % overlays }).Hinted("overlay", 7),
		scene.Key("v", "view from another side, or by links", func() { m.look((m.view + 1) % len(m.views)) }),
	}
}

func (m *Map) choose(node int) { m.s.SelectNode(m.s.Nodes[node].ID, "") }

// move selects the nearest node in a direction, and prefers one that lies straight that way.
func (m *Map) move(key string) {
	from, ok := m.s.NodeIndex(m.s.Node)
	if !ok {
		return
	}
	way, scale := directions[key], m.lens().scale
	if m.sheet.grid {
		scale = point{2, 1}
	}
	m.chooseCheapest(func(p point) float64 {
		dx, dy := (p.x-m.sheet.at[from].x)*scale.x/2, (p.y-m.sheet.at[from].y)*scale.y
		along := dx*float64(way.X) + dy*float64(way.Y)
		aside := math.Abs(dx*float64(way.Y) + dy*float64(way.X))
		if along < 1e-6 {
			return math.Inf(1)
		}
		return along + 2*aside + aside*aside/along/4
	})
}

func (m *Map) chooseCheapest(cost func(point) float64) {
	best, least := -1, math.Inf(1)
	for i, p := range m.sheet.at {
		if c := cost(p); c < least {
			best, least = i, c
		}
	}
	if best >= 0 {
		m.choose(best)
	}
}

// Click implements scene.Panel.
func (m *Map) Click(at image.Point) {
	m.prepare()
	lens := m.lens()
	m.chooseCheapest(func(p point) float64 {
		off := lens.cell(p).Sub(at)
		return math.Hypot(float64(off.X), 2*float64(off.Y))
	})
}

// next selects the first wanted node after the selected one, going round in the given direction.
func (m *Map) next(by int, wanted func(node int) bool) {
	from, _ := m.s.NodeIndex(m.s.Node)
	for n, i := len(m.s.Nodes), 1; i <= n; i++ {
		if node := (from + by*i + n) % n; wanted(node) {
			m.choose(node)
			return
		}
	}
}

func (m *Map) page(key string) {
	m.next(map[string]int{"pgup": -1, "pgdown": 1}[key], m.matched)
}

func (m *Map) nextInTrouble() {
	inks := m.s.NodeInks()
	m.next(1, func(node int) bool { return inks[node] != theme.Plain })
}

func (m *Map) magnify(key string) {
	before := m.lens()
	if key == "Z" {
		m.zoom = max(m.zoom-1, 0)
		return
	}
	if m.zoom < maxZoom {
		if m.zoom++; m.lens().scale == before.scale && before.cardRows == 2 {
			m.zoom-- // a grid is already as large as it gets
		}
	}
	// The selected node is the likely target, unless the operator has panned away from it.
	if i, ok := m.s.NodeIndex(m.s.Node); ok && before.cell(m.sheet.at[i]).In(image.Rectangle{Max: m.size}) {
		m.centre = m.sheet.at[i]
	}
}

func (m *Map) pan(key string) {
	way := directions[strings.ToLower(strings.TrimPrefix(key, "shift+"))]
	m.centre = m.lens().under(m.size.Div(2).Add(image.Pt(way.X*(m.size.X/4+1), way.Y*(m.size.Y/4+1))))
}

// Filter implements scene.Filterer.
func (m *Map) Filter() string { return m.search }

// SetFilter selects the node of that id, or else the first whose id holds the text.
func (m *Map) SetFilter(text string) {
	m.prepare()
	m.search = text
	if found := m.matches(); len(found) > 0 {
		exact := slices.IndexFunc(found, func(node int) bool {
			id := m.s.Nodes[node].ID
			return strings.EqualFold(id, text) || strings.EqualFold(m.s.Short(id), text)
		})
		m.choose(found[max(exact, 0)])
	}
}

func (m *Map) matched(node int) bool {
	return strings.Contains(strings.ToLower(m.s.Nodes[node].ID), strings.ToLower(m.search))
}

// matches returns the nodes that the search finds; with no search, none.
func (m *Map) matches() []int {
	var found []int
	for i := 0; m.search != "" && i < len(m.s.Nodes); i++ {
		if m.matched(i) {
			found = append(found, i)
		}
	}
	return found
}
