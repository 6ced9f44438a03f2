package scenarios_test

import (
	"path/filepath"
	"testing"

	"meshmend/emulator"
	"meshmend/scenarios"
)

// Each of these drills was written by explore. Its first line is the violation that it showed.
func TestWhatExploreFoundStaysMended(t *testing.T) {
	drills, err := scenarios.LoadDrills([]string{filepath.Join("testdata", "found")}, scenarios.Overrides{})
	if err == nil {
		err = scenarios.RunDrills(t.Context(), drills, 1, emulator.Options{}, func(run scenarios.DrillRun) {
			if wantPassed(t, run.State); !run.Passed {
				t.Errorf("%s: %s", run.Scenario, run.Error)
			}
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}
