// Package expect reads the lines of a drill, and judges them against a plant's state:
//
//	[at TIME] METRIC[(SUBJECT)] OP VALUE
//	[at TIME] path(FLOW) == NODE... | != NODE... | uses NODE | avoids NODE
//	[at TIME] alarm KIND[(SUBJECT)] raised within DURATION
package expect

import (
	"slices"
	"strings"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// Expectation is one line, checked against its plant.
type Expectation struct {
	Text string
	// Timed says that the line is judged At a moment, and not at the end.
	Timed bool
	At    time.Duration
	check check
}

// check returns what it measured, in words, and whether that was expected.
type check func(*bus.State) (value string, ok bool)

// Judge returns the verdict on a state, which the caller took at the right moment.
func (e Expectation) Judge(s *bus.State) bus.Expectation {
	value, ok := e.check(s)
	return bus.Expectation{Text: e.Text, Value: value, OK: ok}
}

// Unjudged returns the verdict on a line whose moment never came.
func (e Expectation) Unjudged(ended bus.Seconds) bus.Expectation {
	return bus.Expectation{Text: e.Text, Value: nothing("the run ended at " + seconds.format(float64(ended), 3))}
}

// nothing words the value of a line that cannot be judged, and so fails.
func nothing(why string) string { return "nothing to measure: " + why }

// Plant holds the names that lines may use.
type Plant struct{ nodes, flows []string }

// For returns the names of c.
func For(c *emulator.Config) Plant {
	var p Plant
	for _, n := range c.Nodes {
		p.nodes = append(p.nodes, n.ID)
	}
	for _, f := range c.Flows {
		p.flows = append(p.flows, f.Name)
	}
	return p
}

// Parse reads one line. Its error is an *Error.
func (p Plant) Parse(line string) (Expectation, error) {
	ts, err := scan(line)
	if err != nil {
		return Expectation{}, err
	}
	in := parser{p, ts}
	e := Expectation{Text: strings.TrimSpace(line)}
	if e.Timed = in.accept("at"); e.Timed {
		if e.At, err = in.duration(); err != nil {
			return Expectation{}, err
		}
	}
	if e.check, err = in.statement(); err != nil {
		return Expectation{}, err
	}
	if t := in.peek(); t.kind != endOfLine {
		return Expectation{}, t.expected("the end of the line")
	}
	return e, nil
}

type parser struct {
	Plant
	tokens
}

func (p *parser) statement() (check, error) {
	t := p.next()
	switch {
	case t.is("path"):
		return p.path()
	case t.is("state"):
		return p.state()
	case t.is("alarm"):
		return p.alarm()
	case t.kind != word:
		return nil, t.expected("a metric, such as delivery")
	}
	if i := slices.IndexFunc(metrics, func(m metric) bool { return t.is(m.name) }); i >= 0 {
		return p.comparison(metrics[i])
	}
	names := []string{"path", "state", "alarm"}
	for _, m := range metrics {
		names = append(names, m.name)
	}
	return nil, t.errorf("no metric %s%s", t, text.HintOrList(t.text, names))
}
