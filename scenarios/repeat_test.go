package scenarios_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios"
)

// repeat returns the drill of a recording, after a trip through its file.
func repeat(t *testing.T, recording []byte) emulator.Config {
	t.Helper()
	drill, err := scenarios.FromRecording(write(t, t.TempDir(), "run.jsonl", string(recording)))
	if err != nil {
		t.Fatal(err)
	}
	return load(t, write(t, t.TempDir(), "drill.yaml", string(scenarios.Marshal(drill))), scenarios.Overrides{})
}

// outcome leaves out of a result what tells who wrote its faults.
func outcome(s bus.State) string {
	s.Expectations, s.Notes, s.Faults = nil, nil, slices.Clone(s.Faults)
	for i := range s.Faults {
		s.Faults[i].Line, s.Faults[i].Origin = "", ""
	}
	encoded, _ := json.MarshalIndent(s, "", " ")
	return string(encoded)
}

func wantSameOutcome(t *testing.T, s, earlier bus.State) {
	t.Helper()
	got, want := strings.Split(outcome(s), "\n"), strings.Split(outcome(earlier), "\n")
	for i := range min(len(want), len(got)) {
		if got[i] != want[i] {
			t.Fatalf("line %d of the result is %s and was %s", i+1, got[i], want[i])
		}
	}
}

// A drill made from a recording drops the timed lines, and must still be the same run.
func TestTimedLinesLeaveTheRunAsItWas(t *testing.T) {
	c := load(t, "demo", scenarios.Overrides{Duration: 12 * time.Second})
	plain := emulate(t, c, emulator.Options{})
	for at := 8 * time.Second; at < 8500*time.Millisecond; at += 7 * time.Millisecond {
		c.Expect = append(c.Expect, "at "+at.String()+" violations == 0")
	}
	wantSameOutcome(t, emulate(t, c, emulator.Options{}), plain)
}

func TestADrillRepeatsAnOperatorsFaults(t *testing.T) {
	t.Setenv("XDG_RUNTIME_DIR", t.TempDir())
	// Commands are served each quarter second, so each lands just as one of these jams ends and the next begins.
	c := load(t, "demo", scenarios.Overrides{Faults: []string{"every 250ms jam random loss 20% for 250ms"}})
	lines := []string{"crash random for 4s", "hang relay(valve)", "undo 1", "cut link(temp)", "drain busiest to 3%", "heal", "crash n4"}

	// The plant tells its time each emulated second, and the operator acts on hearing it.
	ticks, operated := make(chan time.Duration, 1), make(chan error, 1)
	operate := func(plant string) error {
		client, err := bus.Dial(t.Context(), bus.Target{Plant: plant})
		if err != nil {
			return err
		}
		defer client.Close()
		var errs []error
		var last time.Duration
		for _, line := range lines {
			for next := last + 3*time.Second; last < next; {
				last = <-ticks
			}
			// Which are refused depends on when they land, and the drill must hold just the others.
			if _, err := client.Inject(t.Context(), line); !errors.Is(err, bus.ErrInvalid) {
				errs = append(errs, err)
			}
		}
		return errors.Join(append(errs, client.Stop(t.Context()))...)
	}
	var recording bytes.Buffer
	first := emulate(t, c, emulator.Options{
		Speed: 50, Recording: &recording,
		Live: &emulator.Live{Ready: func(a bus.Address) { go func() { operated <- operate(a.Plant) }() }},
		Progress: func(now time.Duration) {
			select {
			case ticks <- now:
			default:
			}
		},
	})
	if err := <-operated; err != nil {
		t.Fatal(err)
	}

	drill := repeat(t, recording.Bytes())
	added := slices.DeleteFunc(slices.Clone(drill.Faults), func(line string) bool { return slices.Contains(c.Faults, line) })
	if len(added) < 3 || !slices.Equal(drill.Expect, []string{"violations == 0"}) {
		t.Errorf("the drill has the faults %q, and expects %q", drill.Faults, drill.Expect)
	}
	t.Logf("the faults: %q", drill.Faults)
	wantSameOutcome(t, emulate(t, drill, emulator.Options{}), first)
}

func TestADrillKeepsExpectationsOnlyForTheRunTheyDescribe(t *testing.T) {
	c := load(t, "rolling-reboot", scenarios.Overrides{})
	var recording bytes.Buffer
	emulate(t, c, emulator.Options{Recording: &recording})
	if whole := repeat(t, recording.Bytes()); !slices.Equal(whole.Expect, c.Expect) || !slices.Equal(whole.Faults, c.Faults) || whole.Duration != c.Duration {
		t.Errorf("the whole recording gives %+v", whole)
	}
	cut := repeat(t, recording.Bytes()[:bytes.Index(recording.Bytes(), []byte(`{"t":26,`))+5])
	if !slices.Equal(cut.Faults, c.Faults[:2]) || len(cut.Expect) != 1 || cut.Duration.Truncate(time.Second) != 25*time.Second {
		t.Errorf("a recording cut off at 26 s gives %v, %q and %q", cut.Duration, cut.Faults, cut.Expect)
	}
}
