package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"meshmend/bus"
	"meshmend/scenarios"
)

func TestAFindingsDrillIsWrittenAndOverwritesNoOther(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "found")
	for _, step := range []struct{ drill, file string }{
		{"first", "explore-7.yaml"}, {"first", "explore-7.yaml"}, {"second", "explore-7-2.yaml"},
	} {
		var stdout, stderr bytes.Buffer
		cmd := new(cobra.Command)
		cmd.SetOut(&stdout)
		cmd.SetErr(&stderr)
		found := scenarios.Exploration{Runs: 9, Violations: []scenarios.Finding{
			{Seed: 7, Violation: bus.Violation{Invariant: "loop", Text: "a circle"}, Drill: step.drill}, {Seed: 8},
		}}
		if err := new(flags).reportExploration(cmd, &found, folder); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(folder, step.file)
		if text, err := os.ReadFile(path); err != nil || string(text) != step.drill {
			t.Errorf("%s holds %q: %v", step.file, text, err)
		}
		if !strings.Contains(stdout.String(), "a circle") || stderr.String() != "to reproduce: meshmend drill "+shellWord(path)+"\n" {
			t.Errorf("printed %q and %q", &stdout, &stderr)
		}
	}
	if files, _ := os.ReadDir(folder); len(files) != 2 {
		t.Errorf("wrote %v", files)
	}
}
