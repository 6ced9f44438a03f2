package scenarios

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios/internal/expect"
)

// Passed reports whether a judged run met every expectation and broke no invariant.
func Passed(s bus.State) bool {
	return len(s.Violations) == 0 && !slices.ContainsFunc(s.Expectations, func(e bus.Expectation) bool { return !e.OK })
}

// Judge judges the expect lines of one run, for callers that drive the run themselves.
// Its methods may be called from several goroutines.
type Judge struct {
	lines []expect.Expectation

	mu sync.Mutex
	// timed holds the verdicts on the lines whose moment has come, by position in lines.
	timed map[int]bus.Expectation
}

// NewJudge returns a judge of c.Expect. It fails only on a line that Load would have refused.
func NewJudge(c emulator.Config) (*Judge, error) {
	j := &Judge{timed: map[int]bus.Expectation{}}
	plant := expect.For(&c)
	for _, line := range c.Expect {
		e, err := plant.Parse(line)
		if err != nil {
			return nil, fmt.Errorf("expect %q: %w", line, err)
		}
		j.lines = append(j.lines, e)
	}
	return j, nil
}

// latest returns the moment of the last timed line, which a run must reach in order to pass.
func (j *Judge) latest() time.Duration {
	var latest time.Duration
	for _, e := range j.lines {
		latest = max(latest, e.At)
	}
	return latest
}

// Follow adds the moments of the timed lines to a run's options. A probe that the options
// already hold is still called, at its own moments only.
func (j *Judge) Follow(o *emulator.Options) {
	theirs, probe := o.Probes, o.Probe
	moments := slices.Clone(theirs)
	for _, e := range j.lines {
		if e.Timed {
			moments = append(moments, e.At)
		}
	}
	if len(moments) == len(theirs) {
		return
	}
	slices.Sort(moments)
	o.Probes = slices.Compact(moments)
	o.Probe = func(s bus.State) {
		j.observe(&s)
		if probe != nil && slices.Contains(theirs, moment(s.Emulated)) {
			probe(s)
		}
	}
}

func (j *Judge) observe(s *bus.State) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for i, e := range j.lines {
		if e.Timed && e.At == moment(s.Emulated) {
			j.timed[i] = e.Judge(s)
		}
	}
}

// Verdicts returns a verdict for each line, in order. A timed line whose moment never came fails.
func (j *Judge) Verdicts(final bus.State) []bus.Expectation {
	j.mu.Lock()
	defer j.mu.Unlock()
	verdicts := make([]bus.Expectation, len(j.lines))
	for i, e := range j.lines {
		switch verdict, judged := j.timed[i]; {
		case judged:
			verdicts[i] = verdict
		case !e.Timed || e.At == moment(final.Emulated):
			verdicts[i] = e.Judge(&final)
		default:
			verdicts[i] = e.Unjudged(final.Emulated)
		}
	}
	return verdicts
}

// moment returns an emulated time as the plant counts it, in whole microseconds.
func moment(t bus.Seconds) time.Duration {
	return time.Duration(float64(t) * float64(time.Second)).Round(time.Microsecond)
}
