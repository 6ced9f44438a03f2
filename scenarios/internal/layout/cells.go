package layout

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

// micrometres returns the size of a unit of length.
func micrometres(name string) (float64, bool) {
	switch strings.ToLower(name) {
	case "mm", "millimetres", "millimeters":
		return 1e3, true
	case "cm", "centimetres", "centimeters":
		return 1e4, true
	case "dm":
		return 1e5, true
	case "m", "metre", "metres", "meter", "meters":
		return 1e6, true
	case "km":
		return 1e9, true
	case "in", "inch", "inches":
		return 25_400, true
	case "ft", "foot", "feet":
		return 304_800, true
	case "yd", "yards":
		return 914_400, true
	}
	return 0, false
}

// cutQuantity splits a cell into its number and its unit. It undoes what typesetting does to a number:
// a long minus, and spaces or apostrophes between thousands.
func cutQuantity(cell string) (number, unitName string) {
	if rest, long := strings.CutPrefix(cell, "−"); long {
		cell = "-" + rest
	} else if rest, long := strings.CutPrefix(cell, "–"); long {
		cell = "-" + rest
	}
	for _, gap := range []string{" ", "\u00a0", "\u202f", "\u2009", "'", "’"} {
		if !strings.Contains(cell, gap) {
			continue
		}
		marked := strings.ReplaceAll(cell, gap, "_")
		whole := strings.TrimSuffix(marked[:len(marked)-len(strings.TrimLeft(marked, "+-0123456789_"))], "_")
		if unit.Grouped(whole, '_') {
			cell = strings.Replace(cell, gap, "", strings.Count(whole, "_"))
		}
	}
	return unit.Cut(cell)
}

// numeric reports whether a cell holds a length or a ratio, in any notation.
func numeric(cell string) bool {
	number, unitName := cutQuantity(cell)
	_, isLength := micrometres(unitName)
	return strings.ContainsAny(number, "0123456789") && (unitName == "" || unitName == "%" || isLength)
}

// notation is what the numbers of one table show about its decimal mark. It settles
// a number such as 1,250, which could be either.
type notation struct {
	// decimal and thousands say which marks some number can only be using in that way.
	decimal, thousands [2]bool
	// semicolons between columns are themselves a sign of decimal commas.
	semicolons bool
	// doubted holds the numbers that were read on such a sign alone.
	doubted tally
}

const marks = ".,"

func (n *notation) observe(cell string) {
	number, _ := cutQuantity(cell)
	last := strings.LastIndexAny(number, marks)
	if last < 0 {
		return
	}
	mark := strings.IndexByte(marks, number[last])
	switch {
	case strings.Count(number, marks[mark:mark+1]) > 1:
		n.thousands[mark] = n.thousands[mark] || unit.Grouped(number, marks[mark])
	case unit.Grouped(number[:last], marks[1-mark]):
		n.decimal[mark], n.thousands[1-mark] = true, true
	case !unit.Grouped(number, marks[mark]):
		n.decimal[mark] = true
	}
}

// plain rewrites a number with a decimal point and nothing between its thousands.
func (n *notation) plain(line int, number string) (string, error) {
	last := strings.LastIndexAny(number, marks)
	if last < 0 {
		return number, nil
	}
	mark := strings.IndexByte(marks, number[last])
	whole := number[:last]
	if unit.Grouped(whole, marks[1-mark]) {
		whole = strings.ReplaceAll(whole, marks[1-mark:2-mark], "")
	}
	asDecimal := whole + "." + number[last+1:]
	if !unit.Grouped(number, marks[mark]) {
		return asDecimal, nil
	}
	asThousands := strings.ReplaceAll(number, marks[mark:mark+1], "")
	unopposed := !n.decimal[1-mark] && !n.thousands[mark]
	switch {
	case len(number)-len(asThousands) > 1, n.thousands[mark] && !n.decimal[mark]:
		return asThousands, nil
	case unopposed && (n.decimal[mark] || marks[mark] == '.' && !n.semicolons):
		return asDecimal, nil
	case unopposed && n.semicolons:
		n.doubted.add(line, number)
		return asDecimal, nil
	}
	return "", fmt.Errorf("%s is ambiguous, and the other numbers do not settle it: write %s0 or %s", text.Quote(number), asDecimal, asThousands)
}

// notationOf studies the numbers in some columns.
func (t *table) notationOf(rows []row, fields ...field) *notation {
	n := &notation{semicolons: t.delimiter == ';'}
	for _, row := range rows {
		for _, f := range fields {
			n.observe(row.cell(t.columns[f].at))
		}
	}
	return n
}

func (t *table) reportDoubts(n *notation) {
	t.report(n.doubted, "number", "read with a decimal mark that could be a thousands separator")
}

func (t *table) cellError(r row, f field, err error) error {
	return t.errorf(r.line, "%s: %v", fieldNames[f][0], err)
}

// quantity returns a cell's plain number, and its own unit or else that of its column.
func (t *table) quantity(r row, f field, n *notation) (number, unitName string, err error) {
	cell := r.cell(t.columns[f].at)
	number, unitName = cutQuantity(cell)
	if number, err = n.plain(r.line, number); err != nil {
		return "", "", t.cellError(r, f, err)
	}
	if _, ok := parseNumber(number); !ok {
		return "", "", t.notNumber(r, f)
	}
	return number, cmp.Or(unitName, t.columns[f].unit), nil
}

func (t *table) notNumber(r row, f field) error {
	cell := r.cell(t.columns[f].at)
	if cell == "" {
		return t.errorf(r.line, "%s is missing from the row %s", fieldNames[f][0], text.Quote(r.raw))
	}
	return t.cellError(r, f, fmt.Errorf("expected a number, not %s", text.Quote(cell)))
}

func (t *table) metres(r row, f field, n *notation) (float64, error) {
	number, unitName, err := t.quantity(r, f, n)
	if err != nil {
		return 0, err
	}
	size, known := micrometres(cmp.Or(unitName, "m"))
	if !known {
		return 0, t.notNumber(r, f)
	}
	v, _ := parseNumber(number)
	if size != 1e6 {
		v = math.Round(v*size) / 1e6 // so that 3 ft is 0.9144 m to the last digit
	}
	return v, nil
}

// ratio reads a delivery ratio. None reaches a thousand, so a comma in one is a decimal mark.
func (t *table) ratio(r row) (float64, error) {
	c := t.columns[fieldPDR]
	cell := strings.Replace(r.cell(c.at), ",", ".", 1)
	percent := c.percent()
	if v, err := strconv.ParseFloat(cell, 64); err == nil && v > 0 && v <= 1 && !percent {
		return v, nil // a trace has millions of these
	}
	if !numeric(cell) {
		return 0, t.notNumber(r, fieldPDR)
	}
	if percent && !strings.HasSuffix(cell, "%") {
		cell += "%"
	}
	v, err := unit.Share(cell)
	if err != nil {
		return 0, t.cellError(r, fieldPDR, err)
	}
	return v, nil
}
