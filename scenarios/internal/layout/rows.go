package layout

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

// spaces, as a delimiter, stands for any run of white space.
const spaces = ' '

// delimiters are tried in this order: a file with one of the earlier may hold the later in its cells.
var delimiters = []rune{'\t', ';', '|', ',', spaces}

// row is a record that is not empty. Its cells are trimmed, and empty ones at its end are dropped.
type row struct {
	line  int
	cells []string
	// padded counts the cells with the empty ones at the end.
	padded int
	// raw is the record's text, of more than one line where a quoted cell holds a line end.
	raw string
}

func (r row) comment() bool { return strings.HasPrefix(r.raw, "#") }

// cell returns the cell at a column, which is empty if the row is short or the column is absent.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// scanner yields the rows of a text.
type scanner struct {
	*reader
	text      string
	delimiter rune
	csv       *csv.Reader
}

func (r *reader) newScanner(s string, delimiter rune) *scanner {
	if delimiter == spaces {
		s = strings.NewReplacer("\t", " ", "\u00a0", " ", "\u3000", " ").Replace(s)
	}
	c := newCSV(s, delimiter)
	c.LazyQuotes = true // for a note such as: under the 12" pipe
	return &scanner{reader: r, text: s, delimiter: delimiter, csv: c}
}

func newCSV(s string, delimiter rune) *csv.Reader {
	c := csv.NewReader(strings.NewReader(s))
	c.Comma, c.FieldsPerRecord, c.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return c
}

// next returns the next row, or io.EOF.
func (s *scanner) next() (row, error) {
	for {
		start := s.csv.InputOffset()
		cells, err := s.csv.Read()
		if errors.Is(err, io.EOF) {
			return row{}, io.EOF
		} else if err != nil {
			return row{}, s.errorf(0, "%v", err)
		}
		r := row{padded: len(cells), raw: strings.TrimSpace(s.text[start:s.csv.InputOffset()])}
		r.line, _ = s.csv.FieldPos(0)
		if strings.Contains(r.raw, "\n") {
			// Read leniently, a quote left open would swallow the rows below it.
			if _, err := newCSV(r.raw, s.delimiter).Read(); err != nil {
				return row{}, s.errorf(r.line, "a quote opens on this line and is not properly closed")
			}
		}
		for i, cell := range cells {
			cells[i] = strings.TrimFunc(cell, invisible)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if r.cells = cells; slices.ContainsFunc(cells, notRule) {
			return r, nil
		}
	}
}

// invisible matches white space, and the zero-width marks that come along with pasted text.
func invisible(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

// notRule reports whether a cell is more than a piece of a line drawn around a table or under its header.
func notRule(cell string) bool { return strings.Trim(cell, "-=:+` ") != "" }

func (r *reader) checkLineLengths(s string) error {
	number := 0
	for line := range strings.Lines(s) {
		if number++; len(line) > maxLine {
			return r.errorf(number, "the line is longer than the limit of %d KB", maxLine>>10)
		}
	}
	return nil
}
