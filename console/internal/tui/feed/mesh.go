package feed

import (
	"strings"

	"meshmend/bus"
)

// Mesh indexes what never changes in a run. Nodes, flows and links are numbered by their
// positions in the state. Another plant has another Mesh, so the pointer can key a cache.
type Mesh struct {
	// Ends holds the two nodes of each link, and Around the links of each node.
	Ends   [][2]int
	Around [][]int

	nodes, flows map[string]int
	// prefix is the long beginning that all ids share, as hardware addresses do.
	prefix string
}

func newMesh(s *bus.State) *Mesh {
	m := &Mesh{
		Ends: make([][2]int, len(s.Links)), Around: make([][]int, len(s.Nodes)),
		nodes: make(map[string]int, len(s.Nodes)), flows: make(map[string]int, len(s.Flows)),
		prefix: sharedPrefix(s.Nodes),
	}
	for i := range s.Nodes {
		m.nodes[s.Nodes[i].ID] = i
	}
	for i := range s.Flows {
		m.flows[s.Flows[i].Name] = i
	}
	for i := range s.Links {
		a, b := m.nodes[s.Links[i].A], m.nodes[s.Links[i].B]
		m.Ends[i] = [2]int{a, b}
		if len(s.Nodes) > 0 {
			m.Around[a], m.Around[b] = append(m.Around[a], i), append(m.Around[b], i)
		}
	}
	return m
}

// sharedPrefix returns what every id starts with, up to a separator, if that is worth dropping.
func sharedPrefix(nodes []bus.Node) string {
	const worthDropping = 6
	if len(nodes) < 2 {
		return ""
	}
	prefix := nodes[0].ID
	for i := range nodes {
		for id := nodes[i].ID; prefix != "" && (id == prefix || !strings.HasPrefix(id, prefix)); {
			prefix = prefix[:len(prefix)-1]
		}
	}
	if prefix = prefix[:strings.LastIndexAny(prefix, "-:._/")+1]; len(prefix) < worthDropping {
		return ""
	}
	return prefix
}

// NodeIndex returns the position of a node.
func (m *Mesh) NodeIndex(id string) (int, bool) {
	i, ok := m.nodes[id]
	return i, ok
}

// FlowIndex returns the position of a flow.
func (m *Mesh) FlowIndex(name string) (int, bool) {
	i, ok := m.flows[name]
	return i, ok
}

// Across returns the node at the other end of a link.
func (m *Mesh) Across(link, node int) int { return m.Ends[link][0] + m.Ends[link][1] - node }

// Short returns an id without the beginning that all ids share.
func (m *Mesh) Short(id string) string { return strings.TrimPrefix(id, m.prefix) }

// Brief shortens every id in a text.
func (m *Mesh) Brief(text string) string {
	if m.prefix == "" {
		return text
	}
	return strings.ReplaceAll(text, m.prefix, "")
}

// Full returns the id that a word is short for, or else the word.
func (m *Mesh) Full(word string) string {
	if _, ok := m.nodes[m.prefix+word]; ok {
		return m.prefix + word
	}
	return word
}
