package scenarios_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios"
)

// write puts a file below a folder, and returns its path.
func write(t testing.TB, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const (
	smallPlant = "plant: {nodes: [s, p, k], links: [[s, p], [p, k]], proxies: [p]}\nflows: [{name: f, source: s, consumer: k}]\n"
	smallDrill = smallPlant + "duration: 5s\nexpect: [lost == 0]\n"
)

func TestAFolderStandsForItsDrills(t *testing.T) {
	folder := t.TempDir()
	want := []string{write(t, folder, "a.yaml", smallDrill), write(t, folder, "bay/B.YML", smallDrill), "welder"}
	write(t, folder, "office.yaml", "nodes:\n  - {id: 1, pos: [0, 0, 0]}\n")
	for _, other := range []string{".git/x.yaml", ".draft.yaml", "notes.txt"} {
		write(t, folder, other, "not a drill")
	}
	drills, err := scenarios.LoadDrills([]string{folder, "welder", want[0]}, scenarios.Overrides{})
	var got []string
	for _, d := range drills {
		got = append(got, d.Ref)
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestEveryInvalidDrillIsNamedBeforeAnyRuns(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, "good.yaml", smallDrill)
	write(t, folder, "silent.yaml", smallPlant)
	write(t, folder, "typo.yaml", smallPlant+"expect: [lsot == 0]")
	write(t, folder, "endless.yaml", smallPlant+"expect: [at 11m lost == 0]")
	drills, err := scenarios.LoadDrills([]string{folder, t.TempDir(), "paper"}, scenarios.Overrides{})
	for _, want := range []string{
		"silent.yaml: no expectation", `typo.yaml:3:10: expect: no metric "lsot"`, "paper: no expectation",
		"endless.yaml: the expectation at 11m is after the run's end at 10m", "the folder holds no drill",
	} {
		if drills != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := scenarios.LoadDrills([]string{"relay-crash"}, scenarios.Overrides{Duration: time.Second}); err == nil {
		t.Error("a drill cut too short to be judged is accepted")
	}
}

func runDrills(t *testing.T, refs []string, o scenarios.Overrides, seeds int) (runs []scenarios.DrillRun) {
	t.Helper()
	drills, err := scenarios.LoadDrills(refs, o)
	if err == nil {
		err = scenarios.RunDrills(t.Context(), drills, seeds, emulator.Options{}, func(r scenarios.DrillRun) { runs = append(runs, r) })
	}
	if err != nil {
		t.Fatal(err)
	}
	return runs
}

func TestNoFaultIsSkippedInSilence(t *testing.T) {
	file := []string{write(t, t.TempDir(), "d.yaml", smallDrill)}
	never := []string{"when repairing(f) crash s", "at 6s crash s", "every 6s crash s"}
	run := runDrills(t, file, scenarios.Overrides{Faults: append(never, " AT 1s  jam s loss 1% ")}, 1)[0]
	if !slices.Equal(run.Unfired, never) {
		t.Errorf("unfired: %q", run.Unfired)
	}
	run = runDrills(t, file, scenarios.Overrides{Faults: []string{"at 3s crash relay(f)"}}, 1)[0]
	if run.Passed || !strings.Contains(run.Error, "relay(f)") {
		t.Errorf("a selector that matches nothing gives passed %v and the error %q", run.Passed, run.Error)
	}
}

func builtinDrills() (names []string) {
	for _, b := range scenarios.Builtins() {
		if b.Drill {
			names = append(names, b.Name)
		}
	}
	return names
}

func TestBuiltinDrillsPass(t *testing.T) {
	const seeds = 10
	for i, run := range runDrills(t, builtinDrills(), scenarios.Overrides{}, seeds) {
		wantPassed(t, run.State)
		if !run.Passed || len(run.Unfired) > 0 || run.Ref != builtinDrills()[i/seeds] || run.Seed != uint64(1+i%seeds) {
			t.Errorf("run %d is %s, seed %d: unfired %q, error %q", i, run.Ref, run.Seed, run.Unfired, run.Error)
		}
	}
}

func TestBuiltinDrillsNeedTheirFaultsAndARepair(t *testing.T) {
	for _, name := range builtinDrills() {
		calm := load(t, name, scenarios.Overrides{})
		calm.Faults = nil
		if scenarios.Passed(emulate(t, calm, emulator.Options{})) {
			t.Errorf("%s passes without its faults", name)
		}
		if scenarios.Passed(emulate(t, load(t, name, scenarios.Overrides{Strategy: "pdd"}), emulator.Options{})) {
			t.Errorf("%s passes under pdd, which repairs nothing", name)
		}
	}
}
