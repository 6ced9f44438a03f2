package scenarios_test

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios"
)

func load(t testing.TB, ref string, o scenarios.Overrides) emulator.Config {
	t.Helper()
	s, err := scenarios.Load(ref, o)
	if err != nil {
		t.Fatal(err)
	}
	return s.Config()
}

func TestEveryBuiltinFileIsListedAndLoads(t *testing.T) {
	var files, listed []string
	err := fs.WalkDir(os.DirFS("builtin"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, strings.TrimSuffix(path.Base(name), ".yaml"))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range scenarios.Builtins() {
		listed = append(listed, b.Name)
		c := load(t, b.Name, scenarios.Overrides{})
		if c.Name != b.Name || b.Description == "" || b.Drill != (len(c.Expect) > 0) || len(c.Notes) > 0 {
			t.Errorf("%+v loads as %q, with %d expectations and the notes %q", b, c.Name, len(c.Expect), c.Notes)
		}
	}
	slices.Sort(files)
	slices.Sort(listed)
	if !slices.Equal(files, listed) {
		t.Errorf("the files are %q, and the list is %q", files, listed)
	}
}

func TestBuiltinPlantSizes(t *testing.T) {
	for name, want := range map[string][3]int{
		"paper": {18, 47, 8}, "demo": {18, 47, 6}, "bench-18": {18, 47, 8},
		"bench-1000": {1000, 25*39 + 24*40 + 2*24*39, 100},
	} {
		c := load(t, name, scenarios.Overrides{})
		if got := [3]int{len(c.Nodes), len(c.Links), len(c.Flows)}; got != want {
			t.Errorf("%s has nodes, links and flows %v, want %v", name, got, want)
		}
	}
}

// The rule is that of the ns-3 baseline, whose flows run three hops east.
func TestBenchFlowsAreThoseOfTheBaseline(t *testing.T) {
	for name, g := range map[string]struct{ rows, cols int }{"bench-18": {3, 6}, "bench-1000": {25, 40}} {
		c := load(t, name, scenarios.Overrides{})
		perRow := (len(c.Flows) + g.rows - 1) / g.rows
		for i, f := range c.Flows {
			source := i%g.rows*g.cols + i/g.rows*((g.cols-3)/perRow)
			var want []string
			for _, n := range c.Nodes[source : source+4] {
				want = append(want, n.ID)
			}
			if !slices.Equal(f.Path, want) || f.Rate != 4 {
				t.Errorf("%s: %+v, want rate 4 over %q", name, f, want)
			}
		}
		if c.Radio.Model != "factory" || c.Range != 15 || c.Nodes[g.cols+1].X != 10 || c.Nodes[g.cols+1].Y != 10 {
			t.Errorf("%s: radio %+v, range %g and second row %+v differ from the baseline", name, c.Radio, c.Range, c.Nodes[g.cols+1])
		}
	}
}

func TestPaperMeetsLmaxAndLosesNothing(t *testing.T) {
	for seed := range uint64(20) {
		c := load(t, "paper", scenarios.Overrides{Seed: &seed, Duration: 30 * time.Second})
		report := check(t, c)
		if report.Plant.Nodes != 18 || report.Plant.Links != 47 {
			t.Errorf("seed %d: %+v", seed, report.Plant)
		}
		for _, f := range report.Flows {
			if f.RoundTripMS <= 0 || f.RoundTripMS > report.Model.LmaxMS {
				t.Errorf("seed %d: the pull leg %q of %s takes %g ms", seed, f.Pull, f.Name, f.RoundTripMS)
			}
		}
		c.Expect = []string{"lost == 0", "repairs == 0", "state == up"}
		wantPassed(t, emulate(t, c, emulator.Options{}))
	}
}

func TestDemoShowsARepairAndABatteryRunningDown(t *testing.T) {
	c := load(t, "demo", scenarios.Overrides{Duration: 3 * time.Minute})
	c.Expect = []string{
		"at 7s path(temp) uses n9", "at 15s path(temp) avoids n9", "at 15s repair_time(temp) < 1s",
		"at 5s battery(n7) > 80%", "at 45s battery(n7) < 30%", "at 1m alarms_raised(battery_low) == 1",
		"at 40s repairs(valve) >= 1", "state(n7) == down", "state(temp) == up", "state(valve) == up",
	}
	wantPassed(t, emulate(t, c, emulator.Options{}))
}

// As in the baseline, every piece is sampled four times a second and few are lost.
func TestBenchPlantsCarryTheirLoad(t *testing.T) {
	for _, name := range []string{"bench-18", "bench-1000"} {
		c := load(t, name, scenarios.Overrides{Duration: 10 * time.Second})
		c.Expect = []string{"delivery >= 99%", "repairs == 0"}
		s := emulate(t, c, emulator.Options{})
		wantPassed(t, s)
		if want := int64(40 * len(c.Flows)); s.Pieces.Generated < want*9/10 || s.Pieces.Generated > want || s.Pieces.Delivered < want*8/10 {
			t.Errorf("%s: %+v, want about %d", name, s.Pieces, want)
		}
	}
}
