package layout

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

var (
	proxyRoles = []string{"proxy", "gateway", "sink"}
	plainRoles = []string{"", "node", "mote", "sensor", "relay", "router", "actuator"}
	// sumLabels head the row that a spreadsheet puts below a table.
	sumLabels = []string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "average", "mean"}
)

// nodeTable reads a table with a row for each node.
type nodeTable struct {
	*table
	notation *notation
	// flat holds the nodes with an empty z, and otherRoles those with a role that means nothing here.
	flat, otherRoles tally
}

func (t *table) readNodes() error {
	t.Positioned = true
	t.findIDs()
	if err := t.use(fieldID, fieldX, fieldY, fieldZ, fieldRole, fieldBattery); err != nil {
		return err
	}
	if err := t.checkLengthUnits(); err != nil {
		return err
	}
	var rows []row
	err := t.each(func(r row) error {
		if rows = append(rows, r); len(rows) > emulator.MaxNodes {
			return t.errorf(r.line, "more than the limit of %d nodes", emulator.MaxNodes)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if t.headings == nil {
		if err := t.checkBare(rows); err != nil {
			return err
		}
	}
	nt := &nodeTable{table: t, notation: t.notationOf(rows, fieldX, fieldY, fieldZ, fieldBattery)}
	for _, r := range rows {
		if err := nt.add(r); err != nil {
			return err
		}
	}
	if len(rows) == 0 && len(t.Notes) > 0 {
		return t.errorf(t.top, "no node below the header (%s)", strings.Join(t.Notes, "; "))
	}
	t.report(nt.flat, "node", "with no z, placed at 0")
	t.report(nt.otherRoles, "node", "with a role other than proxy, which changes nothing")
	t.reportDoubts(nt.notation)
	return nil
}

// findIDs takes the ids from the first column if no heading says where they are.
func (t *table) findIDs() {
	switch {
	case t.columns.has(fieldID):
	case slices.ContainsFunc(t.columns[:], func(c column) bool { return c.at == 0 }), t.delimiter == '|' && t.headings[0] == "":
		t.note(t.top, "no id column, so the nodes are numbered from 1")
	default:
		t.columns[fieldID].at = 0
		t.note(t.top, "no id column, so the ids are taken from the first, %s", text.Quote(t.headings[0]))
	}
}

func (t *table) checkLengthUnits() error {
	var scaled, unmarked string
	for _, c := range t.columns[fieldX : fieldZ+1] {
		size, known := micrometres(c.unit)
		switch {
		case c.at == absent:
		case c.unit == "":
			unmarked = c.title
		case !known:
			return t.errorf(t.top, "column %s: no such unit of length; use m, cm, mm, km, ft, in or yd", text.Quote(c.title))
		case size != 1e6:
			scaled = c.title
		}
	}
	if scaled != "" && unmarked != "" {
		return t.errorf(t.top, "column %s gives a unit but %s does not; give each its unit", text.Quote(scaled), text.Quote(unmarked))
	}
	return nil
}

// checkBare refuses a table with no header whose numbers suggest another reading than id x y.
func (t *table) checkBare(rows []row) error {
	value := func(r row, column int) (v float64, fraction bool) {
		v, _ = parseNumber(strings.Replace(r.cell(column), ",", ".", 1))
		return v, v != math.Trunc(v)
	}
	var fractionalIDs, ratios, fractionalRatios, wholeXs, namedXs int
	ids := map[string]bool{}
	for _, r := range rows {
		ids[r.cell(0)] = true
	}
	for _, r := range rows {
		if _, fraction := value(r, 0); fraction {
			fractionalIDs++
		}
		if _, fraction := value(r, 1); !fraction {
			wholeXs++
		}
		if ids[r.cell(1)] {
			namedXs++
		}
		if y, fraction := value(r, 2); y > 0 && y <= 1 {
			if ratios++; fraction {
				fractionalRatios++
			}
		}
	}
	switch {
	case t.width == 3 && fractionalIDs > 0:
		return t.errorf(t.top, "with no header, these columns could be id x y or x y z; %s", addHeader)
	case t.width == 3 && ratios == len(rows) && wholeXs == len(rows) && fractionalRatios > 0 && namedXs > 0:
		return t.errorf(t.top, "with no header, these columns could be id x y or src dst pdr; %s", addHeader)
	}
	t.note(0, "no header, so the columns are read as %s, in metres", "id x y z"[:2*t.width])
	return nil
}

func (t *nodeTable) add(r row) (err error) {
	n := Node{ID: r.cell(t.columns[fieldID].at)}
	if !t.columns.has(fieldID) {
		n.ID = strconv.Itoa(len(t.Nodes) + 1)
	}
	if slices.Contains(sumLabels, text.Fold(n.ID)) {
		return t.errorf(r.line, "%s looks like a row of totals; delete the row, or rename the node", text.Quote(n.ID))
	}
	if n.X, err = t.metres(r, fieldX, t.notation); err != nil {
		return err
	}
	if n.Y, err = t.metres(r, fieldY, t.notation); err != nil {
		return err
	}
	if r.cell(t.columns[fieldZ].at) != "" {
		if n.Z, err = t.metres(r, fieldZ, t.notation); err != nil {
			return err
		}
	} else if t.columns.has(fieldZ) {
		t.flat.add(r.line, text.Quote(n.ID))
	}
	if n.Proxy, err = t.isProxy(r, n.ID); err != nil {
		return err
	}
	if n.Battery, err = t.battery(r); err != nil {
		return err
	}
	return t.addNode(r.line, n)
}

func (t *nodeTable) isProxy(r row, id string) (bool, error) {
	cell := r.cell(t.columns[fieldRole].at)
	switch role := text.Fold(cell); {
	case slices.Contains(proxyRoles, role):
		return true, nil
	case slices.Contains(plainRoles, role):
		return false, nil
	}
	if hint := text.Hint(cell, proxyRoles); hint != "" {
		return false, t.errorf(r.line, "no role %s%s", text.Quote(cell), hint)
	}
	t.otherRoles.add(r.line, text.Quote(id)+" is "+text.Quote(cell))
	return false, nil
}

func (t *nodeTable) battery(r row) (emulator.Joules, error) {
	cell := r.cell(t.columns[fieldBattery].at)
	if cell == "" {
		return 0, nil
	}
	number, unitName, err := t.quantity(r, fieldBattery, t.notation)
	if err != nil {
		return 0, err
	}
	if unitName == "" {
		return 0, t.errorf(r.line, "battery %s has no unit; put one in the cell, as in 830mAh, or in the header, as in battery (Wh)", text.Quote(cell))
	}
	energy, err := unit.Charge(number + " " + unitName)
	if err != nil {
		return 0, t.cellError(r, fieldBattery, err)
	}
	if energy == 0 {
		return 0, t.errorf(r.line, "battery %s is empty from the start; leave the cell blank for the default", text.Quote(cell))
	}
	return energy, nil
}
