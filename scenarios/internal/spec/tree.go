package spec

import (
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

type shape uint8

const (
	blank shape = iota
	scalar
	list
	mapping
)

// value is a piece of YAML with its place, its aliases resolved. A scalar is kept as it was
// spelt, because only its key says whether 007 is a number or a name.
type value struct {
	shape        shape
	line, column int
	text         string
	// inset is how far text starts from column: one where it is quoted.
	inset int
	items []*value
	pairs []pair
}

type pair struct{ key, value *value }

// absent reports whether a list or a mapping was left out, or left empty as "key:" or "key: null".
func (v *value) absent() bool {
	return v == nil || v.shape == blank || v.shape == scalar && v.inset == 0 && (v.text == "~" || v.text == "null")
}

// String describes the value for a message.
func (v *value) String() string {
	return [...]string{blank: "nothing", scalar: text.Quote(v.text), list: "a list", mapping: "keys and values"}[v.shape]
}

// parseYAML returns a file's one document, or nil if it is empty.
func parseYAML(name, source string) (*value, error) {
	lists := map[string]int{
		"nodes": emulator.MaxNodes, "proxies": emulator.MaxNodes, "links": emulator.MaxLinks, "flows": emulator.MaxFlows,
		"faults": mostLines, "expect": mostLines,
	}
	if err := text.CheckLengths(name, source, lists); err != nil {
		return nil, err
	}
	if err := text.CheckYAML(name, source); err != nil {
		return nil, err
	}
	file, err := parser.ParseBytes([]byte(source), 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxError(name, source, err)
	}
	b := treeBuilder{reader: reader{file: name}, anchors: map[string]*value{}}
	var root *value
	for _, doc := range file.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if v := b.build(doc.Body); root == nil {
			root = v
		} else {
			b.fail(v, "a second YAML document starts here; keep one scenario to a file")
		}
	}
	return root, b.err
}

// syntaxError blames a tab in the indentation where there is one, as the parser's own words
// for that mistake point elsewhere.
func syntaxError(name, source string, err error) error {
	for i, line := range strings.Split(source, "\n") {
		rest := strings.TrimLeft(line, " \t")
		if tab := strings.IndexByte(line[:len(line)-len(rest)], '\t'); tab >= 0 && rest != "" && rest[0] != '#' {
			return &text.Error{File: name, Line: i + 1, Column: tab + 1, Msg: "YAML is indented with spaces, and this line has a tab"}
		}
	}
	return text.YAMLError(name, err)
}

type treeBuilder struct {
	reader
	anchors map[string]*value
}

func (b *treeBuilder) build(node ast.Node) *value {
	t := node.GetToken()
	v := &value{line: t.Position.Line, column: t.Position.Column}
	switch n := node.(type) {
	case *ast.AnchorNode:
		v = b.build(n.Value)
		b.anchors[n.Name.GetToken().Value] = v
	case *ast.AliasNode:
		if anchored, ok := b.anchors[n.Value.GetToken().Value]; ok {
			return anchored
		}
		b.fail(v, "this alias has no anchor above it")
	case *ast.TagNode:
		return b.build(n.Value)
	case *ast.MappingKeyNode:
		return b.build(n.Value)
	case *ast.SequenceNode:
		v.shape = list
		for _, item := range n.Values {
			v.items = append(v.items, b.build(item))
		}
	case *ast.MappingNode:
		b.fill(v, n.Values, n.IsFlowStyle)
	case *ast.MappingValueNode:
		b.fill(v, []*ast.MappingValueNode{n}, false)
	case *ast.LiteralNode:
		v.shape, v.text = scalar, strings.TrimSpace(n.Value.Value)
	default:
		if t.Type != token.ImplicitNullType {
			v.shape, v.text = scalar, t.Value
		}
		if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
			v.inset = 1
		}
	}
	return v
}

// fill makes v a mapping. Keys that come through "<<" yield to those written out.
func (b *treeBuilder) fill(v *value, entries []*ast.MappingValueNode, braced bool) {
	v.shape = mapping
	var merged []pair
	for _, entry := range entries {
		p := pair{b.build(entry.Key), b.build(entry.Value)}
		if p.value.shape == blank {
			p.value.line, p.value.column = p.key.line, p.key.column
		}
		if !entry.Key.IsMergeKey() {
			v.pairs = append(v.pairs, p)
			continue
		}
		sources := []*value{p.value}
		if p.value.shape == list {
			sources = p.value.items
		}
		for _, source := range sources {
			merged = append(merged, b.pairs(source, "<<")...)
		}
	}
	if !braced && len(v.pairs) > 0 {
		v.line, v.column = v.pairs[0].key.line, v.pairs[0].key.column
	}
	if len(merged) == 0 {
		return
	}
	held := map[string]bool{}
	for _, p := range v.pairs {
		held[p.key.text] = true
	}
	v.pairs = append(v.pairs, slices.DeleteFunc(merged, func(p pair) bool {
		repeated := held[p.key.text]
		held[p.key.text] = true
		return repeated
	})...)
}
