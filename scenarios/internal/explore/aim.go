package explore

import (
	"math"
	"slices"
	"strings"

	"meshmend/bus"
	"meshmend/emulator"
)

// aim chooses what a fault strikes. A fault far from every path tests nothing, so most strike
// the first plan's paths, or their neighbours, which are the stand-ins that a repair will choose.
// Everything that it returns is spelt as a fault line needs it.
type aim struct {
	dice
	config *emulator.Config
	// routed are the flows that have a path, and relayed those with a relay on it.
	routed, relayed []bus.Flow
	neighbours      map[string][]string
}

func newAim(d dice, c *emulator.Config, plan []bus.Flow) *aim {
	a := &aim{dice: d, config: c, neighbours: map[string][]string{}}
	for _, f := range plan {
		if len(f.Path) > 1 {
			a.routed = append(a.routed, f)
		}
		if len(relays(f)) > 0 {
			a.relayed = append(a.relayed, f)
		}
	}
	for _, l := range c.Links {
		a.neighbours[l.A] = append(a.neighbours[l.A], l.B)
		a.neighbours[l.B] = append(a.neighbours[l.B], l.A)
	}
	return a
}

func relays(f bus.Flow) []string {
	return slices.DeleteFunc(slices.Clone(f.Path), func(id string) bool {
		return id == f.Source || id == f.Proxy || id == f.Consumer
	})
}

// flow prefers a flow with a relay.
func (a *aim) flow() string {
	if len(a.relayed) > 0 {
		return emulator.QuoteName(oneOf(a.dice, a.relayed...).Name)
	}
	return emulator.QuoteName(oneOf(a.dice, a.config.Flows...).Name)
}

// place returns a node's id as it is, unquoted.
func (a *aim) place() string {
	if len(a.routed) == 0 || a.chance(0.05) {
		return oneOf(a.dice, a.config.Nodes...).ID
	}
	f := oneOf(a.dice, a.routed...)
	if between := relays(f); len(between) > 0 && a.chance(0.55) {
		return oneOf(a.dice, between...)
	}
	id := oneOf(a.dice, f.Path...)
	if a.chance(0.6) {
		return oneOf(a.dice, a.neighbours[id]...)
	}
	return id
}

func (a *aim) id() string { return emulator.QuoteName(a.place()) }

// node returns an id or a selector.
func (a *aim) node() string {
	switch {
	case len(a.relayed) == 0 || a.chance(0.55):
		return a.id()
	case a.chance(0.6):
		return "relay(" + a.flow() + ")"
	}
	return oneOf(a.dice, "proxy("+a.flow()+")", "busiest", "random")
}

// pair returns the two ends of a link.
func (a *aim) pair() string {
	l := oneOf(a.dice, a.config.Links...)
	ends := []string{l.A, l.B}
	if len(a.routed) > 0 && a.chance(0.7) {
		path := oneOf(a.dice, a.routed...).Path
		ends = path[a.IntN(len(path)-1):]
	} else if id := a.place(); len(a.neighbours[id]) > 0 {
		ends = []string{id, oneOf(a.dice, a.neighbours[id]...)}
	}
	return emulator.QuoteName(ends[0]) + " " + emulator.QuoteName(ends[1])
}

// link returns a pair or a selector.
func (a *aim) link() string {
	if len(a.relayed) > 0 && a.chance(0.4) {
		return "link(" + a.flow() + ")"
	}
	return a.pair()
}

// island returns a few nodes that hang together, and never the whole plant.
func (a *aim) island() string {
	ids := []string{a.place()}
	for range min(a.between(0, 4), len(a.config.Nodes)-2) {
		if near := a.neighbours[oneOf(a.dice, ids...)]; len(near) > 0 {
			if id := oneOf(a.dice, near...); !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
		}
	}
	for i, id := range ids {
		ids[i] = emulator.QuoteName(id)
	}
	return strings.Join(ids, ",")
}

// area returns a node near a path, and the distance from it to one of its neighbours.
func (a *aim) area() (centre emulator.Node, radius float64) {
	find := func(id string) emulator.Node {
		return a.config.Nodes[slices.IndexFunc(a.config.Nodes, func(n emulator.Node) bool { return n.ID == id })]
	}
	centre, radius = find(a.place()), 0.5
	if near := a.neighbours[centre.ID]; len(near) > 0 {
		edge := find(oneOf(a.dice, near...))
		radius += tenth(math.Hypot(edge.X-centre.X, edge.Y-centre.Y))
	}
	return centre, radius
}
