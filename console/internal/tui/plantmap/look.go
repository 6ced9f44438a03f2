package plantmap

import (
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// rank says how much a node matters. Where room is short, the higher rank gets it.
type rank uint8

const (
	ordinary rank = iota
	proxy
	onPath
	found
	alarmed
	acting
	down
	selected
)

// nodeLook is how one node is to appear.
type nodeLook struct {
	name string
	rank rank
	// mark is the shape of its role or its trouble, or zero.
	mark  rune
	style theme.Style
	// trouble is the ink of its condition: Plain, Warning or Danger.
	trouble theme.Style
	gauge
}

// weight is the kind of line that joins two nodes. Heavier ones are drawn later, on top.
type weight uint8

const (
	idle weight = iota
	busy
	former
	heavy
)

// stroke is a line from one node to another.
type stroke struct {
	from, to int
	weight   weight
	style    theme.Style
	arrow    bool
}

// tag is a mark or a figure on a link, a share of the way along it.
type tag struct {
	from, to int
	along    float64
	canvas.Span
}

// look is how everything is to appear, wherever it falls on the canvas.
type look struct {
	nodes   []nodeLook
	strokes []stroke
	tags    []tag
	overlay overlay
	// A drawing sets crowded if it put a count in place of some nodes, and barred if it drew a bar.
	crowded, barred bool
	// flow is the one whose path is drawn, and repair the one that its old path comes from.
	flow   *bus.Flow
	repair *bus.Repair
}

func (m *Map) newLook() *look {
	s := m.s
	l := &look{nodes: make([]nodeLook, len(s.Nodes)), strokes: make([]stroke, 0, len(s.Links)+32), overlay: m.overlay}
	for i := range s.Nodes {
		l.nodes[i] = nodeLook{name: m.names[i], style: theme.Muted}
		if s.Nodes[i].Proxy {
			l.nodes[i].mark = '◆'
			l.raise(i, proxy, theme.Muted)
		}
	}
	l.addLinks(s)
	if _, _, playing := s.Playing(); playing || m.overlay < load {
		l.addPaths(s)
	}
	for _, node := range m.matches() {
		l.raise(node, found, theme.Plain|theme.Bold)
	}
	l.addTrouble(s)
	l.addGauges(s)
	l.addSelection(s)
	slices.SortStableFunc(l.strokes, func(a, b stroke) int { return int(a.weight) - int(b.weight) })
	return l
}

func (l *look) raise(node int, to rank, style theme.Style) {
	if n := &l.nodes[node]; to >= n.rank {
		n.rank, n.style = to, style
	}
}

func (l *look) addLinks(s *scene.Scene) {
	busiest := 0.0
	for i := range s.LinkTrends {
		busiest = max(busiest, s.LinkTrends[i].Load)
	}
	for i, ends := range s.Ends {
		line := stroke{from: ends[0], to: ends[1], style: theme.Faint}
		dead := s.Nodes[line.from].State == bus.Down || s.Nodes[line.to].State == bus.Down
		if s.LinkTrends[i].Load >= feed.Trickle && !dead {
			line.weight = busy
		}
		label := faultMark(&s.Links[i])
		switch {
		case dead:
			label = canvas.Span{}
		case l.overlay == load && line.weight == busy && s.LinkTrends[i].Load > busiest/2:
			line.weight, line.style = heavy, theme.Plain
		case l.overlay == load && line.weight == busy:
			line.style = theme.Muted
		case l.overlay == quality && s.Links[i].Loss < 1:
			if share, _ := s.Quality(i); scene.QualityInk(share) != theme.Muted {
				label = canvas.Span{Text: scene.Percent(share), Style: scene.QualityInk(share)}
			}
		}
		if label.Text != "" {
			line.weight, line.style = busy, label.Style
			l.tags = append(l.tags, tag{line.from, line.to, 0.5, label})
		}
		l.strokes = append(l.strokes, line)
	}
}

// faultMark returns the mark of what is wrong with a link, if anything is.
func faultMark(link *bus.Link) canvas.Span {
	switch {
	case link.Loss >= 1:
		return canvas.Span{Text: "✖", Style: theme.Danger}
	case link.Loss > 0 || link.SlowMS > 0 || link.Tripped:
		return canvas.Span{Text: "≈", Style: theme.Warning}
	}
	return canvas.Span{}
}

// addPaths draws the traced flow: as it is, as an earlier repair left it, or as far as the repair
// being played has got.
func (l *look) addPaths(s *scene.Scene) {
	if l.flow, l.repair = s.Traced(); l.flow == nil {
		return
	}
	now := stroke{weight: heavy, style: theme.Accent | theme.Bold, arrow: true}
	if l.repair != nil {
		l.addPath(s, l.repair.Old, stroke{weight: former, style: theme.Repair})
	}
	step, done, playing := s.Playing()
	switch {
	case playing && l.repair != nil && l.repair.Steps[step].Kind != "restored":
		l.addSteps(s, l.repair.Steps[:step+1], done)
	case l.repair != nil && l.repair.ID != s.LatestRepair(l.flow.Name).ID:
		l.addPath(s, l.repair.New, now)
	default:
		// Pieces travel against the direction of the pull leg.
		toConsumer := slices.Clone(l.flow.Pull)
		slices.Reverse(toConsumer)
		l.addPath(s, l.flow.Push, now)
		l.addPath(s, toConsumer, now)
	}
}

func (l *look) addPath(s *scene.Scene, path []string, like stroke) {
	previous := -1
	for _, id := range path {
		node, ok := s.NodeIndex(id)
		if !ok {
			previous = -1
			continue
		}
		if l.raise(node, onPath, like.style); previous >= 0 && previous != node {
			like.from, like.to = previous, node
			l.strokes = append(l.strokes, like)
		}
		previous = node
	}
}

// addSteps draws the messages of a repair so far, with the last on its way.
func (l *look) addSteps(s *scene.Scene, steps []bus.Step, done float64) {
	for i, step := range steps {
		node, acts := s.NodeIndex(step.Node)
		peer, addressed := s.NodeIndex(step.Peer)
		if addressed = addressed && acts; i < len(steps)-1 {
			if addressed && slices.Contains([]string{"choose", "join", "modify_path", "explore_report"}, step.Kind) {
				l.addPath(s, []string{step.Node, step.Peer}, stroke{weight: heavy, style: theme.Accent | theme.Bold})
			}
			continue
		}
		if acts {
			l.raise(node, acting, theme.Repair|theme.Bold|theme.Reverse)
		}
		if addressed && peer != node {
			style := theme.Repair | theme.Bold
			l.raise(peer, acting, style)
			l.strokes = append(l.strokes, stroke{from: node, to: peer, weight: heavy, style: style})
			l.tags = append(l.tags, tag{node, peer, min(done, 1), canvas.Span{Text: token(step.Kind), Style: style}})
		}
	}
}

// token returns what travels along a link in a step.
func token(kind string) string {
	switch kind {
	case "weigh", "explore":
		return "?"
	case "detect", "alert", "hand_back", "give_up":
		return "!"
	}
	return "●"
}

func (l *look) addTrouble(s *scene.Scene) {
	for i, ink := range s.NodeInks() {
		switch l.nodes[i].trouble = ink; ink {
		case theme.Danger:
			l.nodes[i].mark = '✖'
			l.raise(i, down, theme.Danger|theme.Bold)
		case theme.Warning:
			l.nodes[i].mark = '!'
			l.raise(i, alarmed, theme.Warning|theme.Bold)
		default:
		}
	}
}

func (l *look) addSelection(s *scene.Scene) {
	node, ok := s.NodeIndex(s.Node)
	if !ok {
		return
	}
	ink := max(l.nodes[node].trouble, theme.Accent)
	l.raise(node, selected, ink|theme.Bold|theme.Reverse)
	if peer, ok := s.NodeIndex(s.Peer); ok {
		l.raise(peer, acting, max(l.nodes[peer].trouble, theme.Accent)|theme.Bold|theme.Reverse)
	}
}
