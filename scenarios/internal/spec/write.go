package spec

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios/internal/layout"
	"meshmend/scenarios/internal/unit"
)

// Write returns the file that Read and Resolve turn back into c, whose notes become comments.
// It is laid out by hand, a node or a flow to a line, because people are to edit it.
func Write(c emulator.Config) []byte {
	w := &writer{Config: c}
	for _, note := range c.Notes {
		w.line("# %s", comment(note))
	}
	w.line("version: %d", bus.FormatVersion)
	if strings.TrimSpace(c.Name) != "" {
		w.line("name: %s", name(c.Name))
	}
	w.line("seed: %d", c.Seed)
	if c.Duration > 0 {
		w.line("duration: %s", unit.FormatDuration(c.Duration))
	}
	w.line("strategy: %s", name(c.Strategy))
	w.line("plant:")
	batteries := w.nodes()
	byRange := w.links()
	w.proxies()
	w.line("  battery: {%s}", wrap(batteries, 4))
	w.settings(byRange)
	w.list("flows", each(c.Flows, flowEntry))
	if len(c.Faults) > 0 {
		w.list("faults", each(c.Faults, sentence))
	}
	if len(c.Expect) > 0 {
		w.list("expect", each(c.Expect, sentence))
	}
	return w.out.Bytes()
}

type writer struct {
	emulator.Config
	out bytes.Buffer
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(&w.out, format+"\n", args...) }

// list writes an entry a line, under a key that comes with its indentation.
func (w *writer) list(key string, entries []string) {
	if len(entries) == 0 {
		w.line("%s: []", key)
		return
	}
	w.line("%s:", key)
	indent := strings.TrimRightFunc(key, func(r rune) bool { return r != ' ' })
	for _, entry := range entries {
		w.line("%s  - %s", indent, entry)
	}
}

// nodes writes the grid or the list of nodes, and returns the entries of plant.battery.
func (w *writer) nodes() []string {
	usual := map[bool]emulator.Joules{false: commonest(w.Nodes, false, wattHour), true: commonest(w.Nodes, true, 3*wattHour)}
	batteries := []string{"default: " + unit.FormatEnergy(usual[false]), "proxy: " + unit.FormatEnergy(usual[true])}
	if g, ok := asGrid(w.Nodes); ok && w.Positioned {
		w.line("  grid: {rows: %d, cols: %d, dx: %s, dy: %s}", g.rows, g.cols, number(g.dx), number(g.dy))
		for _, n := range w.Nodes {
			if n.Battery != usual[n.Proxy] {
				batteries = append(batteries, n.ID+": "+unit.FormatEnergy(n.Battery))
			}
		}
		return batteries
	}
	w.list("  nodes", each(w.Nodes, func(n emulator.Node) string {
		entry := "{id: " + name(n.ID)
		if w.Positioned || n.X != 0 || n.Y != 0 || n.Z != 0 {
			entry += ", x: " + number(n.X) + ", y: " + number(n.Y)
		}
		if n.Z != 0 {
			entry += ", z: " + number(n.Z)
		}
		if n.Battery != usual[n.Proxy] {
			entry += ", battery: " + unit.FormatEnergy(n.Battery)
		}
		return entry + "}"
	}))
	return batteries
}

// commonest returns the battery that most proxies have, or most other nodes.
func commonest(nodes []emulator.Node, proxy bool, otherwise emulator.Joules) emulator.Joules {
	best, counts := otherwise, map[emulator.Joules]int{}
	for _, n := range nodes {
		if n.Proxy == proxy {
			if counts[n.Battery]++; counts[n.Battery] > counts[best] {
				best = n.Battery
			}
		}
	}
	return best
}

// asGrid returns the grid that gives exactly these nodes, if there is one.
func asGrid(nodes []emulator.Node) (grid, bool) {
	cols := slices.IndexFunc(nodes, func(n emulator.Node) bool { return n.Y != 0 })
	if cols < 2 {
		return grid{}, false
	}
	g := grid{rows: len(nodes) / cols, cols: cols, dx: nodes[1].X, dy: nodes[cols].Y}
	return g, g.dx > 0 && g.dy > 0 && slices.EqualFunc(nodes, g.nodes(), func(a, b emulator.Node) bool {
		return a.ID == b.ID && a.X == b.X && a.Y == b.Y && a.Z == 0
	})
}

// links writes a range and the exceptions to it where that gives the same links in the same
// order, and reports that it did. Otherwise it lists them all.
func (w *writer) links() (byRange bool) {
	var implied []emulator.Link
	if w.Range > 0 {
		var err error
		implied, err = layout.LinksWithin(w.Nodes, w.Range)
		byRange = err == nil && len(implied) <= len(w.Links) && slices.EqualFunc(implied, w.Links[:len(implied)],
			func(a, b emulator.Link) bool { return between(a.A, a.B) == between(b.A, b.B) })
	}
	var entries []string
	for i, link := range w.Links {
		if !byRange || i >= len(implied) || !reflect.DeepEqual(link, implied[i]) {
			entries = append(entries, linkEntry(link))
		}
	}
	if byRange {
		w.line("  range: %s", number(w.Range))
	}
	if !byRange || len(entries) > 0 {
		w.list("  links", entries)
	}
	return byRange
}

func linkEntry(l emulator.Link) string {
	pair, more := "["+name(l.A)+", "+name(l.B)+"]", ""
	if l.PDR != 1 || l.Back != 1 || len(l.Trace) > 0 {
		more += ", pdr: " + number(l.PDR)
	}
	if l.Back != l.PDR {
		more += ", back: " + number(l.Back)
	}
	if l.Latency != 0 {
		more += ", latency: " + unit.FormatDuration(l.Latency)
	}
	if len(l.Trace) > 0 {
		more += `, trace: "` + strings.Join(each(l.Trace, readingEntry), ", ") + `"`
	}
	if more == "" {
		return pair
	}
	return "{between: " + pair + more + "}"
}

func readingEntry(r emulator.Reading) string {
	entry := unit.FormatDuration(r.At) + " " + number(r.PDR)
	if r.Back != r.PDR {
		entry += " " + number(r.Back)
	}
	return entry
}

func (w *writer) proxies() {
	var ids []string
	for _, n := range w.Nodes {
		if n.Proxy {
			ids = append(ids, name(n.ID))
		}
	}
	w.line("  proxies: [%s]", wrap(ids, 4))
}

func (w *writer) settings(byRange bool) {
	radio := "model: " + name(w.Radio.Model) + ", mac: " + name(w.Radio.MAC)
	if w.Radio.MAC == "csl" || w.Radio.Period != emulator.Defaults().Radio.Period {
		radio += ", period: " + unit.FormatDuration(w.Radio.Period)
	}
	if w.Radio.Shadowing != 0 {
		radio += ", shadowing: " + number(w.Radio.Shadowing)
	}
	if w.Range > 0 && !byRange {
		radio += ", range: " + number(w.Range)
	}
	w.line("radio: {%s}", radio)
	w.line("energy: {ledger: %s, uplink: %s, reserve: %s}",
		name(w.Energy.Ledger), unit.FormatEnergy(w.Energy.Uplink), unit.FormatEnergy(w.Energy.Reserve))
	p := w.Protocol
	w.line("protocol: {cycle: %s, lmax: %s, ttl: %d, gamma: %s}",
		unit.FormatDuration(p.Cycle), unit.FormatDuration(p.Lmax), p.TTL, percent(p.Gamma))
}

func flowEntry(f emulator.Flow) string {
	entry := fmt.Sprintf("{name: %s, source: %s, consumer: %s, rate: %d", name(f.Name), name(f.Source), name(f.Consumer), f.Rate)
	if f.Proxy != "" {
		entry += ", proxy: " + name(f.Proxy)
	}
	if len(f.Path) > 0 {
		entry += ", path: [" + strings.Join(each(f.Path, name), ", ") + "]"
	}
	return entry + "}"
}

func each[T any](items []T, write func(T) string) []string {
	out := make([]string, len(items))
	for i, item := range items {
		out[i] = write(item)
	}
	return out
}
