package fault

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SyntaxError says where a line leaves the grammar, and what was expected there.
type SyntaxError struct {
	// Column counts characters from 1.
	Column int
	Msg    string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Msg) }

type tokenKind uint8

const (
	endOfLine tokenKind = iota
	word
	quoted
	mark
)

// marks are tokens of their own, whatever spacing surrounds them.
const marks = ",()"

type token struct {
	kind   tokenKind
	text   string
	column int
}

// is reports whether the token is this keyword or mark. A quoted token never is.
func (t token) is(keyword string) bool {
	return (t.kind == word || t.kind == mark) && strings.EqualFold(t.text, keyword)
}

// String describes the token for a message, with control characters escaped.
func (t token) String() string {
	const longest = 40
	switch {
	case t.kind == endOfLine:
		return "the end of the line"
	case utf8.RuneCountInString(t.text) > longest:
		return fmt.Sprintf("%.*q...", longest, t.text)
	}
	return strconv.Quote(t.text)
}

// scan splits a line into tokens, of which the last is the end of the line.
func scan(line string) ([]token, error) {
	var tokens []token
	column := 1
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		switch {
		case unicode.IsSpace(r):
		case strings.ContainsRune(marks, r):
			tokens = append(tokens, token{mark, line[:size], column})
		case r == '"':
			text, err := strconv.QuotedPrefix(line)
			if err != nil {
				return nil, &SyntaxError{column, `expected a closing quote; inside quotes, write \" and \\ for " and \`}
			}
			name, _ := strconv.Unquote(text) // QuotedPrefix has checked it
			tokens, size = append(tokens, token{quoted, name, column}), len(text)
		default:
			if size = strings.IndexFunc(line, endsWord); size < 0 {
				size = len(line)
			}
			tokens = append(tokens, token{word, line[:size], column})
		}
		if !utf8.ValidString(line[:size]) {
			return nil, &SyntaxError{column, "expected UTF-8 text"}
		}
		column += utf8.RuneCountInString(line[:size])
		line = line[size:]
	}
	return append(tokens, token{endOfLine, "", column}), nil
}

func endsWord(r rune) bool {
	return r == '"' || unicode.IsSpace(r) || strings.ContainsRune(marks, r)
}
