package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
)

// Crashed stands in Violation.Invariant for a run that ended in an error or a panic. That is a
// finding like any other: it should be shrunk, and should not end the search.
const Crashed = "emulator"

// extensions bounds how often a run is made again to outlast a fault that fired late.
const extensions = 2

// Engine is emulator.Run, or in a test that with a bug planted in it.
type Engine func(context.Context, emulator.Config, emulator.Options) (bus.State, error)

// Outcome is what came of a run.
type Outcome struct {
	// Config is the one that was finally run.
	Config emulator.Config
	State  bus.State
	// Branches counts the rare branches of the protocol that were taken.
	Branches map[string]int
	// Dropped counts the faults that could not fire, and were left out.
	Dropped int
	// Settled is true if the faults stopped long enough before the end for recovery to be judged.
	Settled bool
}

// Try runs c, without the faults that cannot fire, as when an earlier one has taken the relay
// that a selector asks for, and for long enough to judge recovery. Its error is the context's.
func (run Engine) Try(ctx context.Context, c emulator.Config) (Outcome, error) {
	o := Outcome{Config: c}
	for extended := 0; ; {
		var err error
		o.Branches = map[string]int{}
		o.State, err = run.emulate(ctx, o.Config, func(branch string) { o.Branches[branch]++ })
		if errors.Is(err, emulator.ErrFault) {
			if i := culprit(o.Config.Faults, err); i >= 0 {
				o.Config.Faults = without(o.Config.Faults, i)
				o.Dropped++
				continue
			}
		}
		crashed := slices.ContainsFunc(o.State.Violations, func(v bus.Violation) bool { return v.Invariant == Crashed })
		if err != nil || crashed || restless(o.Config.Faults) {
			return o, err
		}
		needed := wholeSeconds(lastChange(&o.State) + settleCycles*o.Config.Protocol.Cycle)
		o.Settled = needed <= o.Config.Duration
		if o.Settled || extended == extensions || len(o.State.Violations) > 0 {
			return o, nil
		}
		o.Config.Duration = needed
		extended++
	}
}

// Rehearse runs a plant's own faults alone. One that cannot fire even then is a mistake, which
// Try would hide by dropping it from every run.
func (run Engine) Rehearse(ctx context.Context, c emulator.Config) error {
	if len(c.Faults) == 0 {
		return nil
	}
	c.Duration = lastTimed(c.Faults) + restlessCycles*c.Protocol.Cycle
	_, err := run.emulate(ctx, c, nil)
	return err
}

// emulate turns a breakdown of the emulator into a violation.
func (run Engine) emulate(ctx context.Context, c emulator.Config, reached func(string)) (s bus.State, err error) {
	crashed := func(cause any) {
		s.Violations = append(s.Violations, bus.Violation{T: s.Emulated, Invariant: Crashed, Text: fmt.Sprint(cause)})
		err = nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			crashed(fmt.Sprint("panic: ", cause))
		}
	}()
	s, err = run(ctx, c, emulator.Options{Reached: reached})
	if err != nil && ctx.Err() == nil && !errors.Is(err, emulator.ErrFault) {
		crashed(err)
	}
	return s, err
}

// culprit returns the index of the line that err quotes, or -1.
func culprit(lines []string, err error) int {
	return slices.IndexFunc(lines, func(line string) bool { return strings.Contains(err.Error(), strconv.Quote(line)) })
}

// lastChange is when a fault last fired or ended, or a battery last ran flat.
func lastChange(s *bus.State) time.Duration {
	var last bus.Seconds
	for _, f := range s.Faults {
		last = max(last, f.T, f.Ended)
	}
	for _, n := range s.Nodes {
		last = max(last, n.DownAt)
	}
	return time.Duration(float64(last) * float64(time.Second))
}

func without[T any](list []T, i int) []T { return slices.Concat(list[:i], list[i+1:]) }
