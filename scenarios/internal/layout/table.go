package layout

import (
	"errors"
	"io"
	"slices"
	"strings"

	"meshmend/scenarios/internal/text"
)

// table is a text whose delimiter and columns are known.
type table struct {
	*scanner
	columns columns
	// headings is nil where the table has no header.
	headings []string
	// top is the line of the header, or else of the first row; width is its number of cells.
	top, width int
	// padded is the width with the columns at the end that have no heading.
	padded int
	// overlong holds the rows with cells in such columns.
	overlong tally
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
	t.report(t.overlong, "row", "with cells under no heading, which are ignored")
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
	// With a comma or a space between columns, an extra cell may be half of a number or a name.
	if t.headings != nil && t.delimiter != spaces && (t.delimiter != ',' || r.padded == t.padded) {
		t.overlong.addLine(r.line)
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
