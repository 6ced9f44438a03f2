// Bench measures the emulator in frames per CPU second, beside ns-3 where that is installed.
// Both sides count their set-up, and neither counts acknowledgements.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"syscall"
	"text/tabwriter"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios"
)

// benches pairs each built-in with the arguments that give ns-3 the same grid and flows:
// rows, columns, flows, and emulated seconds enough to outweigh its set-up.
var benches = []struct {
	scenario string
	ns3      []string
}{
	{"bench-18", []string{"3", "6", "8", "600"}},
	{"bench-1000", []string{"25", "40", "100", "10"}},
}

func main() {
	log.SetFlags(0)
	repeats := flag.Int("repeats", 3, "runs of each side, of which the median counts")
	flag.Parse()
	if err := compare(max(*repeats, 1)); err != nil {
		log.Fatal("bench: ", err)
	}
}

func compare(repeats int) error {
	dir, err := os.MkdirTemp("", "meshmend-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	ns3, err := buildNS3(dir)
	if err != nil {
		log.Printf("Going on without ns-3, which needs g++ and libns3-dev: %v", err)
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "frames per CPU second, median of %d\tmeshmend\tns-3\tratio\t\n", repeats)
	var ours float64
	for _, b := range benches {
		log.Printf("Running %s", b.scenario)
		ours, err = median(repeats, func() (float64, error) { return runOurs(b.scenario) })
		if err != nil {
			return err
		}
		if ns3 == "" {
			fmt.Fprintf(table, "%s\t%.0f\t-\t-\t\n", b.scenario, ours)
			continue
		}
		theirs, err := median(repeats, func() (float64, error) { return runNS3(ns3, b.ns3) })
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%.0f\t%.0f\t%.1f x\t\n", b.scenario, ours, theirs, ours/theirs)
	}
	large, err := writeLarge(dir)
	if err != nil {
		return err
	}
	log.Print("Running bench-1000 with ten times the rows")
	scaled, err := median(repeats, func() (float64, error) { return runOurs(large) })
	if err != nil {
		return err
	}
	fmt.Fprintf(table, "10,000 nodes\t%.0f\t-\t-\t\n\n", scaled)
	fmt.Fprintf(table, "A frame costs %.2f x as much at 10,000 nodes as at 1,000.\n", ours/scaled)
	return table.Flush()
}

func median(n int, measure func() (float64, error)) (_ float64, err error) {
	values := make([]float64, n)
	for i := range values {
		if values[i], err = measure(); err != nil {
			return 0, err
		}
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2, nil
}

// runOurs runs in process, with the checker on and no fast-forward.
func runOurs(name string) (float64, error) {
	runtime.GC() // The previous run's garbage is not this one's cost.
	start := cpuTime()
	s, err := scenarios.Load(name, scenarios.Overrides{})
	if err != nil {
		return 0, err
	}
	state, err := emulator.Run(context.Background(), s.Config(), emulator.Options{})
	if err != nil {
		return 0, err
	}
	if len(state.Violations) > 0 {
		return 0, fmt.Errorf("%s broke an invariant: %s", name, state.Violations[0].Text)
	}
	return float64(state.Frames) / (cpuTime() - start).Seconds(), nil
}

// cpuTime covers every thread, the garbage collector's included.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only on a bad argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
