package layout

import (
	"slices"
	"strings"

	"meshmend/scenarios/internal/text"
)

const (
	// maxTitleRows is how far down a header is looked for.
	maxTitleRows = 100
	// sampleBytes is enough of a file to hold those rows.
	sampleBytes = 4 * maxLine
)

// support is how well the row below a possible header bears it out. A title such as
// "Links from hall A to hall B" holds the names of columns too.
type support uint8

const (
	unsupported support = iota
	sameWidth
	numbersInPlace
)

// search holds the best readings so far of the top of a file.
type search struct {
	*reader
	headed  *table
	support support
	// bare is a table that starts at a row of id, x and y, and above holds the rows before that.
	bare  *table
	above []row
	// near explains a row that was nearly a header.
	near error
}

// findTable looks for a header under each delimiter, and failing that for a row of id, x and y.
func (r *reader) findTable(s string) (*table, error) {
	if strings.TrimSpace(s) == "" {
		return nil, r.errorf(0, "the file is empty")
	}
	if err := r.checkLineLengths(s); err != nil {
		return nil, err
	}
	found := search{reader: r}
	for _, delimiter := range delimiters {
		sample := r.newScanner(s[:min(len(s), sampleBytes)], delimiter)
		rows := sample.head()
		for i := range rows {
			found.consider(sample, rows, i)
		}
	}
	t, err := found.best()
	if err != nil {
		return nil, err
	}
	t.scanner = r.newScanner(s, t.delimiter)
	return t, nil
}

func (s *search) consider(sample *scanner, rows []row, i int) {
	row, cells := rows[i], rows[i].cells
	if sample.delimiter == spaces {
		cells = joinUnits(cells)
	}
	t := &table{scanner: sample, columns: columnsOf(cells), top: row.line, width: len(cells), padded: row.padded}
	switch {
	case t.columns.ofNodes() || t.columns.ofLinks():
		t.headings = cells
		support := t.supportFrom(rows[i+1:])
		// A comment is a header only if it names every column and nothing else.
		if row.comment() && (support == unsupported || t.columns.count() < t.width) {
			return
		}
		if s.headed == nil || support > s.support || support == s.support && t.top < s.headed.top {
			s.headed, s.support = t, support
		}
	case isBareRow(row):
		if s.bare == nil || t.top < s.bare.top {
			s.bare, s.above = t, rows[:i]
		}
	case s.near == nil && sample.delimiter != spaces && len(cells) > 1:
		s.near = s.almostHeader(row, t.columns)
	}
}

func (t *table) supportFrom(below []row) support {
	next := slices.IndexFunc(below, func(r row) bool { return !r.comment() })
	switch {
	case next < 0:
		return unsupported
	case t.looksLikeData(below[next]):
		return numbersInPlace
	case len(below[next].cells) == t.width:
		return sameWidth
	}
	return unsupported
}

func (s *search) best() (*table, error) {
	switch {
	case s.headed != nil && (s.support != unsupported || s.headed.delimiter != spaces || s.bare == nil):
		return s.headed, nil
	case s.near != nil:
		return nil, s.near
	case s.bare == nil:
		return nil, s.errorf(0, "no layout found; expected %s", formats)
	}
	return s.bare, s.nameBareColumns(s.bare, s.above)
}

// head returns the first rows, up to any that cannot be read.
func (s *scanner) head() (rows []row) {
	for len(rows) < maxTitleRows {
		row, err := s.next()
		if err != nil {
			break
		}
		rows = append(rows, row)
	}
	return rows
}

func isBareRow(r row) bool {
	return !r.comment() && len(r.cells) >= 3 && numeric(r.cells[1]) && numeric(r.cells[2])
}

// almostHeader explains what a row lacks, if it was plainly meant as a header.
func (r *reader) almostHeader(row row, c columns) error {
	if row.comment() || slices.ContainsFunc(row.cells, numeric) {
		return nil
	}
	if c.has(fieldDegrees) {
		return r.errorf(row.line, "column %s is in degrees; give positions in metres, in columns x and y", text.Quote(c[fieldDegrees].title))
	}
	for _, need := range [][2]field{{fieldX, fieldY}, {fieldY, fieldX}, {fieldSrc, fieldDst}, {fieldDst, fieldSrc}} {
		if c.has(need[0]) {
			return r.errorf(row.line, "the header has column %s but no column %s", text.Quote(c[need[0]].title), fieldNames[need[1]][0])
		}
	}
	return nil
}

const addHeader = "add a header such as id,x,y or src,dst,pdr"

// nameBareColumns takes a table with no header as id x y, or id x y z, unless that would be a guess.
func (r *reader) nameBareColumns(t *table, above []row) error {
	for _, row := range above {
		c := columnsOf(row.cells)
		switch {
		case row.comment():
		case !slices.ContainsFunc(row.cells, func(cell string) bool { return !numeric(cell) }),
			len(row.cells) == t.width && slices.ContainsFunc(row.cells, numeric):
			t.top = min(t.top, row.line) // a first row with a slip in it, not a title
		case len(row.cells) == t.width && (t.delimiter != spaces || c.has(fieldID) || c.has(fieldDegrees)):
			return r.errorf(row.line, "no columns x and y, or src and dst, in the header %s", text.Quote(row.raw))
		}
	}
	if t.width > 4 {
		return r.errorf(t.top, "%d columns and no header to say what they are; %s", t.width, addHeader)
	}
	t.columns = columnsOf([]string{"id", "x", "y", "z"}[:t.width])
	return nil
}
