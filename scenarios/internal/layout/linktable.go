package layout

import (
	"strings"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

// readLinks reads a table with a row for each link, or for each direction of one.
func (t *table) readLinks() error {
	if err := t.use(fieldSrc, fieldDst, fieldPDR, fieldLatency); err != nil {
		return err
	}
	if t.Measured = t.columns.has(fieldPDR); !t.Measured {
		if t.columns.has(fieldLoss) {
			return t.errorf(t.top, "column %s is not read; give the share of frames that arrive, in a column pdr", text.Quote(t.columns[fieldLoss].title))
		}
		t.note(t.top, "no pdr column, so no link loses a frame")
	}
	if c := t.columns[fieldPDR]; c.unit != "" && !c.percent() && !strings.HasSuffix(c.unit, "1") {
		return t.errorf(t.top, "column %s: give ratios from 0 to 1, or in %%", text.Quote(c.title))
	}
	var es edges
	var timed []row
	var timedEdges []*edge
	err := t.each(func(r row) error {
		e, err := t.addLink(&es, r)
		if e != nil && r.cell(t.columns[fieldLatency].at) != "" {
			timed, timedEdges = append(timed, r), append(timedEdges, e)
		}
		return err
	})
	if err != nil {
		return err
	}
	n := t.notationOf(timed, fieldLatency)
	for i, r := range timed {
		if timedEdges[i].latency, err = t.latency(r, n); err != nil {
			return err
		}
	}
	t.reportDoubts(n)
	return t.setLinks(&es, true)
}

// addLink returns nil for a row that leads from a node to itself.
func (t *table) addLink(es *edges, r row) (*edge, error) {
	p, ratio, err := t.linkOf(r, r.cell(t.columns[fieldSrc].at), r.cell(t.columns[fieldDst].at))
	if err != nil {
		return nil, err
	}
	if p.a == p.b {
		es.loops.addLine(r.line)
		return nil, nil
	}
	e, isNew, err := t.edgeOf(es, r.line, p, ratio)
	if err == nil && !isNew {
		err = t.errorf(r.line, "duplicate link from %s to %s, first on line %d", text.Quote(t.Nodes[p.a].ID), text.Quote(t.Nodes[p.b].ID), e.line)
	}
	return e, err
}

func (t *table) linkOf(r row, src, dst string) (p pair, ratio float64, err error) {
	if src == "" || dst == "" {
		return p, 0, t.errorf(r.line, "src or dst is missing from the row %s", text.Quote(r.raw))
	}
	if p.a, err = t.nodeNamed(r.line, src); err != nil {
		return p, 0, err
	}
	if p.b, err = t.nodeNamed(r.line, dst); err != nil {
		return p, 0, err
	}
	if !t.columns.has(fieldPDR) {
		return p, 1, nil
	}
	ratio, err = t.ratio(r)
	return p, ratio, err
}

func (t *table) latency(r row, n *notation) (time.Duration, error) {
	number, unitName, err := t.quantity(r, fieldLatency, n)
	if err != nil {
		return 0, err
	}
	d, err := unit.Duration(number + unitName)
	if err != nil {
		return 0, t.cellError(r, fieldLatency, err)
	}
	if d < emulator.MinLatency || d > emulator.MaxLatency {
		return 0, t.errorf(r.line, "latency %v is outside the limits of %v to %v", d, emulator.MinLatency, emulator.MaxLatency)
	}
	return d, nil
}
