package layout

import (
	"errors"
	"io"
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

// table is a text whose delimiter and columns are known.
type table struct {
	*scanner
	columns columns
	// headings is nil where the table has no header.
	headings []string
	// top is the line of the header, or else of the first row; width is its number of cells.
	top, width int
}

func (r *reader) readTable(s string) error {
	t, err := r.findTable(s)
	switch {
	case err != nil:
		return err
	case t.columns.ofNodes():
		return t.readNodes()
	case t.columns.has(fieldTime) && t.columns.has(fieldChannel):
		return t.readTrace(traceHeader{})
	}
	return t.readLinks()
}

// findTable looks for a header under each delimiter, and failing that for a row of id, x and y.
func (r *reader) findTable(s string) (*table, error) {
	if strings.TrimSpace(s) == "" {
		return nil, r.errorf(0, "the file is empty")
	}
	if err := r.checkLineLengths(s); err != nil {
		return nil, err
	}
	var headed, bare *table
	var above []row // of bare
	var near error
	for _, delimiter := range delimiters {
		rows := r.newScanner(s[:min(len(s), sampleBytes)], delimiter).head()
		for i, row := range rows {
			cells := row.cells
			if delimiter == spaces {
				cells = joinUnits(cells)
			}
			t := &table{scanner: &scanner{delimiter: delimiter}, columns: columnsOf(cells), top: row.line, width: len(cells)}
			if t.columns.ofNodes() || t.columns.ofLinks() {
				t.headings = cells
				if t.betterHeaderThan(headed, row, rows[i+1:]) {
					headed = t
				}
			} else if isBareRow(row) && (bare == nil || row.line < bare.top) {
				bare, above = t, rows[:i]
			} else if near == nil && delimiter != spaces && len(cells) > 1 {
				near = r.almostHeader(row, t.columns)
			}
		}
	}
	t := headed
	switch {
	case headed != nil:
	case near != nil:
		return nil, near
	case bare == nil:
		return nil, r.errorf(0, "no layout found; expected %s", formats)
	default:
		t = bare
		if err := r.nameBareColumns(t, above); err != nil {
			return nil, err
		}
	}
	t.scanner = r.newScanner(s, t.delimiter)
	return t, nil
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

// betterHeaderThan tells the header from a title such as "x, y in metres", which has no row of data
// straight below it, and from a repeat of the header further down.
func (t *table) betterHeaderThan(other *table, header row, below []row) bool {
	next := slices.IndexFunc(below, func(r row) bool { return !r.comment() })
	if next >= 0 {
		c := columnsOf(below[next].cells)
		// A comment is a header only if it matches the rows cell for cell.
		if c.ofNodes() || c.ofLinks() || len(below[next].cells) < 2 || header.comment() && len(below[next].cells) != t.width {
			return false
		}
	}
	return other == nil || t.top < other.top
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

// use settles which fields the table is read for, and notes the columns that this leaves out.
func (t *table) use(fields ...field) error {
	var ignored tally
	for at, title := range t.headings {
		if title != "" && !slices.ContainsFunc(fields, func(f field) bool { return t.columns[f].at == at }) {
			ignored.add(t.top, text.Quote(title))
		}
	}
	t.report(ignored, "column", "ignored")
	return t.checkTwins(fields...)
}

func (t *table) checkTwins(fields ...field) error {
	for _, f := range fields {
		if c := t.columns[f]; c.twin != "" {
			return t.errorf(t.top, "columns %s and %s both mean %s; remove or rename one", text.Quote(c.title), text.Quote(c.twin), fieldNames[f][0])
		}
	}
	return nil
}

// each calls visit for every row of data, and accounts for all the other rows.
func (t *table) each(visit func(row) error) error {
	var titles, comments, repeats, tall tally
	for {
		row, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		switch {
		case row.line == t.top && t.headings != nil:
		case row.comment():
			if t.looksLikeData(row) {
				comments.addLine(row.line)
			}
		case row.line < t.top:
			if t.headings != nil && len(row.cells) == t.width && t.looksLikeData(row) {
				return t.errorf(row.line, "this row of data is above the header, which is on line %d", t.top)
			}
			titles.add(row.line, text.Quote(row.raw))
		case slices.EqualFunc(row.cells, t.headings, strings.EqualFold):
			repeats.addLine(row.line)
		default:
			if strings.Contains(row.raw, "\n") {
				tall.addLine(row.line)
			}
			if err := t.fit(&row); err != nil {
				return err
			}
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	t.report(titles, "line", "above the table, skipped")
	t.report(comments, "row", "starting with #, skipped as a comment (quote an id that starts with #)")
	t.report(repeats, "repeat", "of the header, skipped")
	t.report(tall, "row", "with a quoted cell that runs over several lines")
	return nil
}

func (t *table) looksLikeData(r row) bool {
	if t.delimiter == spaces && r.cell(0) == "#" {
		r.cells = r.cells[1:]
	}
	if t.columns.ofNodes() {
		return numeric(r.cell(t.columns[fieldX].at)) && numeric(r.cell(t.columns[fieldY].at))
	}
	if t.columns.has(fieldPDR) {
		return numeric(r.cell(t.columns[fieldPDR].at))
	}
	return r.comment() && len(r.cells) == t.width
}

// fit checks that a row has no cell beyond the last column.
func (t *table) fit(r *row) error {
	// Typed by hand, one row may have spaces where the others have tabs.
	if t.delimiter == '\t' && len(r.cells) != t.width && (t.headings == nil || len(r.cells) == 1) {
		r.cells = strings.Fields(r.raw)
	}
	if len(r.cells) <= t.width {
		return nil
	}
	if remark := r.cells[t.width]; strings.HasPrefix(remark, "#") {
		r.cells = r.cells[:t.width]
		return nil
	}
	advice := ""
	switch t.delimiter {
	case ',':
		advice = "; a decimal comma needs quotes, or semicolons between the columns"
	case spaces:
		advice = "; a name with a space in it needs quotes"
	}
	return t.errorf(r.line, "%d cells, but line %d has %d%s", len(r.cells), t.top, t.width, advice)
}
