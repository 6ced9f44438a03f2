package spec

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios/internal/expect"
	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

// mostLines bounds the faults of a scenario, and its expectations.
const mostLines = 100_000

// readScript reads the faults and the expectations. It checks them against one draw of the plant,
// which stands for all: no name and no link depends on the seed.
func (l *loader) readScript(top fields) {
	c, err := l.Resolve(l.base.Seed)
	if err != nil {
		l.fail(top["flows"], "%v", err)
		return
	}
	l.readFaults(top["faults"], &c)
	l.readExpectations(top["expect"], &c)
}

func (l *loader) readFaults(v *value, c *emulator.Config) {
	for _, item := range l.items(v, "faults", mostLines) {
		line := l.scalar(item, "fault")
		if l.err != nil {
			return
		}
		if column, msg := l.addFault(c, line); msg != "" {
			l.fail(item.within(column), "fault: %s", msg)
		}
	}
	for _, line := range l.overrides.Faults {
		if column, msg := l.addFault(c, line); msg != "" {
			l.keep(fmt.Errorf("--fault %s: column %d: %s", text.Quote(line), column, msg))
		}
	}
}

// addFault returns what is wrong with the line, if anything is.
func (l *loader) addFault(c *emulator.Config, line string) (column int, msg string) {
	if at, timed := FaultTime(line); timed && c.Duration > 0 && at > c.Duration {
		l.note("the fault %s comes after the run's end at %s", text.Quote(line), unit.FormatDuration(c.Duration))
	}
	l.base.Faults = append(l.base.Faults, line)
	return 0, ""
}

// FaultTime returns the moment of a valid fault line that starts with "at".
func FaultTime(line string) (time.Duration, bool) {
	words := strings.Fields(line)
	if len(words) < 3 || !strings.EqualFold(words[0], "at") {
		return 0, false
	}
	at, err := unit.Duration(words[1])
	if err != nil {
		at, err = unit.Duration(words[1] + words[2])
	}
	return at, err == nil
}

func (l *loader) readExpectations(v *value, c *emulator.Config) {
	plant := expect.For(c)
	for _, item := range l.items(v, "expect", mostLines) {
		line := l.scalar(item, "expect")
		if l.err != nil {
			return
		}
		e, err := plant.Parse(line)
		if placed, ok := errors.AsType[*expect.Error](err); ok {
			l.fail(item.within(placed.Column), "expect: %s", placed.Msg)
		}
		// Whoever shortens a run with --duration may not be judging it, as an audit is not.
		if e.At > c.Duration && c.Duration > 0 && l.overrides.Duration == 0 {
			l.fail(item, "expect: %s is after the run's end at %s", unit.FormatDuration(e.At), unit.FormatDuration(c.Duration))
		}
		l.base.Expect = append(l.base.Expect, line)
	}
}

// within returns the place of a column of a scalar's text.
func (v *value) within(column int) *value {
	return &value{line: v.line, column: v.column + v.inset + max(column, 1) - 1}
}
