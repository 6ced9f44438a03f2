package text

import (
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// The limits of a YAML file.
const (
	MaxYAMLBytes = 32 << 20
	// MaxDepth bounds the nesting of lists and mappings, and that of JSON and XML too.
	MaxDepth = 32
	// MaxAliased bounds the values that aliases add to those written out.
	MaxAliased = 1_000_000
)

// CheckYAML refuses a file that is too large, nests too deeply or expands too far through aliases.
// Passing it does not mean that the syntax is right.
func CheckYAML(name, s string) error {
	if len(s) > MaxYAMLBytes {
		return &Error{File: name, Msg: fmt.Sprintf("larger than the limit of %d MB for YAML", MaxYAMLBytes>>20)}
	}
	// The lexer takes a whole text at once, so a look at the start spares it a huge run of brackets.
	const start = 16 << 10
	if len(s) > start {
		if err := checkDepth(name, lexer.Tokenize(s[:start])); err != nil {
			return err
		}
	}
	tokens := lexer.Tokenize(s)
	if err := checkDepth(name, tokens); err != nil {
		return err
	}
	aliased := false
	for _, t := range tokens {
		// Pasted from a web page, these look like spaces but silently become part of a key or value.
		if t.Type == token.StringType && (strings.HasPrefix(t.Value, "\u00a0") || strings.Contains(t.Value, ":\u00a0")) &&
			(t.Prev == nil || t.Prev.Type != token.LiteralType && t.Prev.Type != token.FoldedType) {
			return errorAtToken(name, t, "a no-break space stands where YAML needs a plain one; retype the spaces on this line")
		}
		aliased = aliased || t.Type == token.AliasType
	}
	if aliased {
		return checkAliases(name, tokens)
	}
	return nil
}

// YAMLError gives an error of the YAML library the form of our own.
func YAMLError(name string, err error) *Error {
	var placed yaml.Error
	if errors.As(err, &placed) && placed.GetToken() != nil {
		msg := placed.GetMessage()
		if strings.Contains(msg, "'\t'") || strings.Contains(msg, `'\t'`) {
			msg = "YAML is indented with spaces, not tabs"
		}
		return errorAtToken(name, placed.GetToken(), "%s", msg)
	}
	return &Error{File: name, Msg: err.Error()}
}

func errorAtToken(name string, t *token.Token, format string, args ...any) *Error {
	return &Error{File: name, Line: t.Position.Line, Column: t.Position.Column, Msg: fmt.Sprintf(format, args...)}
}

// checkDepth works on tokens because the parser's time and memory grow with the square of the depth.
func checkDepth(name string, tokens token.Tokens) error {
	var indents []int // the columns of the open blocks
	brackets, prefixes := 0, 0
	open := func(column int) {
		for len(indents) > 0 && indents[len(indents)-1] >= column {
			indents = indents[:len(indents)-1]
		}
		indents = append(indents, column)
	}
	for i, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		case token.SequenceEntryType, token.MappingKeyType:
			open(t.Position.Column)
		case token.MappingValueType:
			if brackets == 0 && i > 0 {
				open(tokens[i-1].Position.Column)
			}
		}
		// The parser also recurses for each tag or anchor in a row.
		if t.Type == token.TagType || t.Type == token.AnchorType {
			prefixes++
		} else if i == 0 || tokens[i-1].Type != token.AnchorType {
			prefixes = 0
		}
		if brackets+len(indents)+prefixes > MaxDepth {
			return errorAtToken(name, t, "nested deeper than the limit of %d levels", MaxDepth)
		}
	}
	return nil
}

func checkAliases(name string, tokens token.Tokens) error {
	file, syntax := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if syntax != nil {
		return YAMLError(name, syntax)
	}
	e := &expansion{name: name, sizes: map[string]int{}}
	for _, doc := range file.Docs {
		if doc.Body != nil {
			ast.Walk(e, doc.Body)
		}
	}
	return e.err
}

// expansion counts the values that a document would have with its aliases written out.
type expansion struct {
	name string
	// sizes holds each anchor's count, or stillOpen while the walk is inside it.
	sizes          map[string]int
	total, aliased int
	err            error
}

const stillOpen = -1

func (e *expansion) Visit(n ast.Node) ast.Visitor {
	if e.err != nil || n == nil {
		return nil
	}
	switch n := n.(type) {
	case *ast.AnchorNode:
		anchor, before := n.Name.GetToken().Value, e.total
		e.sizes[anchor] = stillOpen
		ast.Walk(e, n.Value)
		e.sizes[anchor] = e.total - before
		return nil
	case *ast.AliasNode:
		anchor := n.Value.GetToken().Value
		size, known := e.sizes[anchor]
		e.total, e.aliased = e.total+size, e.aliased+size
		switch {
		case !known:
			e.err = errorAtToken(e.name, n.Start, "alias %s has no anchor above it", Quote(anchor))
		case size == stillOpen:
			e.err = errorAtToken(e.name, n.Start, "alias %s is inside its own anchor", Quote(anchor))
		case e.aliased > MaxAliased:
			e.err = errorAtToken(e.name, n.Start, "aliases expand past the limit of %d values", MaxAliased)
		}
		return nil
	}
	e.total++
	return e
}
