package scenarios_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios"
)

func check(t testing.TB, c emulator.Config) emulator.Report {
	t.Helper()
	report, err := emulator.Check(c)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// Other people's files are kept beside the repository. The counts were computed by a separate script.
func TestRealLayoutsRunAndImport(t *testing.T) {
	data, _ := filepath.Abs(filepath.Join("..", "..", "shared", "data"))
	if _, err := os.Stat(data); err != nil {
		t.Skip("the real layouts are not on this machine")
	}
	for _, real := range []struct {
		file         string
		metres       float64
		nodes, links int
	}{
		{"intel-lab.txt", 7, 54, 122}, {"iotlab-euratech.csv", 1, 221, 828}, {"iotlab-euratech.csv", 3, 221, 8468},
		{"iotlab-strasbourg.json", 0, 318, -1}, {"cooja-9.csc", 0, 9, 15}, {"cooja-403.csc", 0, 403, 12528},
		{"cooja-ng-32.csc", 0, 32, 31}, {"cooja-dgrm-25.csc", 0, 25, 222}, {"otns-office.yaml", 0, 50, 706},
		{"grenoble.k7.gz", 0, 50, 243}, {"evalab.k7.gz", 0, 34, 181},
	} {
		t.Run(real.file, func(t *testing.T) {
			path, o := filepath.Join(data, real.file), scenarios.Overrides{Range: real.metres, Duration: time.Minute}
			c := load(t, path, o)
			report := check(t, c)
			if report.Plant.Nodes != real.nodes || real.links >= 0 && report.Plant.Links != real.links {
				t.Errorf("check reports %+v", report.Plant)
			}

			imported, err := scenarios.Import(path, o)
			if err != nil {
				t.Fatal(err)
			}
			for how, text := range map[string]string{"import": string(imported), "plant.file": fmt.Sprintf("plant: {file: %q}", path)} {
				other := load(t, write(t, t.TempDir(), c.Name+".yaml", text), o)
				if other.Notes = c.Notes; !reflect.DeepEqual(other, c) {
					t.Errorf("%s gives another plant", how)
				}
			}

			relayed := slices.IndexFunc(report.Flows, func(f bus.Flow) bool { return len(f.Push) > 2 || len(f.Pull) > 2 })
			if relayed < 0 {
				t.Fatal("no flow has a relay to crash")
			}
			c.Faults = []string{"at 20s crash relay(" + report.Flows[relayed].Name + ")"}
			c.Expect = []string{"delivered > 0", "alarms_raised(node_down) >= 1"}
			wantPassed(t, emulate(t, c, emulator.Options{}))
		})
	}
}

// BenchmarkCheck is all that meshmend check does but print: it loads a plant, draws its proxies
// and flows, and plans them.
func BenchmarkCheck(b *testing.B) {
	for _, g := range []struct{ rows, cols int }{{20, 25}, {50, 100}} {
		nodes := g.rows * g.cols
		path := write(b, b.TempDir(), "hall.yaml", fmt.Sprintf(
			"plant: {grid: {rows: %d, cols: %d, dx: 2.8, dy: 2.5}, range: 3.8, battery: {default: 0.1..1Wh, proxy: 3Wh}}\nflows: %d", g.rows, g.cols, nodes/10))
		b.Run(fmt.Sprintf("nodes=%d", nodes), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if report := check(b, load(b, path, scenarios.Overrides{})); len(report.Warnings) > 0 {
					b.Fatal(report.Warnings)
				}
			}
		})
	}
}
