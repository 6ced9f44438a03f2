package expect

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Error says where a line goes wrong, and why.
type Error struct {
	// Column counts characters from 1.
	Column int
	Msg    string
}

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Column, e.Msg) }

type tokenKind uint8

const (
	endOfLine tokenKind = iota
	word
	quoted
	// A mark is a parenthesis, a comma or a run of comparison signs, whatever spacing surrounds it.
	mark
)

const (
	punctuation = "(),"
	signs       = "<>=!≤≥≠"
)

type token struct {
	kind   tokenKind
	text   string
	column int
}

// is reports whether the token is this keyword or mark. A quoted token never is.
func (t token) is(keyword string) bool {
	return t.kind != quoted && strings.EqualFold(t.text, keyword)
}

func (t token) isName() bool { return t.kind == word || t.kind == quoted }

// String describes the token for a message.
func (t token) String() string {
	if t.kind == endOfLine {
		return "the end of the line"
	}
	return fmt.Sprintf("%.40q", t.text)
}

func (t token) errorf(format string, args ...any) error {
	return &Error{t.column, fmt.Sprintf(format, args...)}
}

func (t token) expected(what string) error { return t.errorf("expected %s, found %s", what, t) }

// tokens is what remains of a line. Its last element is the end of the line, which is never taken.
type tokens []token

func (ts tokens) peek() token { return ts[0] }

func (ts *tokens) next() token {
	t := ts.peek()
	if t.kind != endOfLine {
		*ts = (*ts)[1:]
	}
	return t
}

func (ts *tokens) accept(keyword string) bool {
	if !ts.peek().is(keyword) {
		return false
	}
	ts.next()
	return true
}

func scan(line string) (tokens, error) {
	var ts tokens
	column := 1
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		switch {
		case unicode.IsSpace(r):
		case strings.ContainsRune(punctuation, r):
			ts = append(ts, token{mark, line[:size], column})
		case strings.ContainsRune(signs, r):
			size = len(line) - len(strings.TrimLeft(line, signs))
			ts = append(ts, token{mark, line[:size], column})
		case r == '"':
			literal, err := strconv.QuotedPrefix(line)
			if err != nil {
				return nil, &Error{column, "this quotation mark is never closed"}
			}
			name, _ := strconv.Unquote(literal) // QuotedPrefix has checked it.
			ts, size = append(ts, token{quoted, name, column}), len(literal)
		default:
			if size = strings.IndexFunc(line, endsWord); size < 0 {
				size = len(line)
			}
			ts = append(ts, token{word, line[:size], column})
		}
		column += utf8.RuneCountInString(line[:size])
		line = line[size:]
	}
	return append(ts, token{endOfLine, "", column}), nil
}

func endsWord(r rune) bool {
	return r == '"' || unicode.IsSpace(r) || strings.ContainsRune(punctuation+signs, r)
}

// spell writes names as a line of this grammar would hold them.
func spell(names ...string) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = name
		if name == "" || strings.ContainsFunc(name, endsWord) {
			words[i] = strconv.Quote(name)
		}
	}
	return strings.Join(words, " ")
}
