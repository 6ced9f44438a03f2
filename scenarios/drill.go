package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios/internal/batch"
	"meshmend/scenarios/internal/unit"
)

// Drill is a scenario that has expectations, each of which its run is long enough to judge.
type Drill struct {
	// Ref is the built-in name or the path from which it was loaded.
	Ref string
	*Scenario
}

// LoadDrills loads drills from built-in names, files and folders. A folder stands for each .yaml
// and .yml file below it that is neither hidden nor a layout. The error names every one that is
// not a valid drill.
func LoadDrills(refs []string, o Overrides) ([]Drill, error) {
	var drills []Drill
	var errs []error
	seen := map[string]bool{}
	for _, ref := range refs {
		files, err := drillFiles(ref)
		errs = append(errs, err)
		for _, file := range files {
			if !seen[file] {
				seen[file] = true
				d, err := loadDrill(file, o)
				drills, errs = append(drills, d), append(errs, err)
			}
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return drills, nil
}

// drillFiles returns the drills in a folder, and any other ref as it is.
func drillFiles(ref string) ([]string, error) {
	if info, err := os.Stat(ref); err != nil || !info.IsDir() || slices.Contains(builtinNames(), ref) {
		return []string{ref}, nil
	}
	var files []string
	// Unlike filepath.WalkDir, this enters a folder that is named by a symbolic link.
	err := fs.WalkDir(os.DirFS(ref), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(ref, name)
		switch extension := strings.ToLower(filepath.Ext(name)); {
		case err != nil:
			return fmt.Errorf("%s: %w", ref, err)
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && (extension == ".yaml" || extension == ".yml") && !isLayout(path):
			files = append(files, path)
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no drill, which is a .yaml or .yml file with expect lines", ref)
	}
	return files, err
}

func loadDrill(ref string, o Overrides) (Drill, error) {
	s, err := Load(ref, o)
	if err != nil {
		// A mistake in a flag or a layout would not say which of many drills it is about.
		if !strings.HasPrefix(err.Error(), ref) {
			err = fmt.Errorf("%s: %w", ref, err)
		}
		return Drill{}, err
	}
	if len(s.config.Expect) == 0 {
		return Drill{}, fmt.Errorf("%s: no expectation, so it could never fail; add expect lines, or use meshmend run", ref)
	}
	judge, err := NewJudge(s.config)
	if err != nil {
		return Drill{}, fmt.Errorf("%s: %w", ref, err)
	}
	if end := cmp.Or(s.config.Duration, DefaultDuration); judge.latest() > end {
		return Drill{}, fmt.Errorf("%s: the expectation at %s is after the run's end at %s; give a longer duration",
			ref, unit.FormatDuration(judge.latest()), unit.FormatDuration(end))
	}
	return Drill{ref, s}, nil
}

// DrillRun is what came of one drill under one seed.
type DrillRun struct {
	// Ref is the drill's.
	Ref string `json:"drill"`
	bus.State
	// Passed says that the run reached its end, met every expectation and broke no invariant.
	Passed bool `json:"passed"`
	// Unfired holds the drill's fault lines whose trigger never came.
	Unfired []string `json:"unfired,omitempty"`
	// Error says that the run ended early because a fault could not fire.
	Error string `json:"error,omitempty"`
}

// Outcome sums up a judged run of the drill, for callers that drive the run themselves.
// It takes what [Run] returns, and passes on every error but [emulator.ErrFault].
func (d Drill) Outcome(s bus.State, err error) (DrillRun, error) {
	run := DrillRun{Ref: d.Ref, State: s, Passed: err == nil && Passed(s)}
	if errors.Is(err, emulator.ErrFault) {
		run.Error = err.Error()
		return run, nil
	}
	fired := map[string]bool{}
	for _, f := range s.Faults {
		fired[strings.TrimSpace(f.Line)] = true
	}
	run.Unfired = slices.DeleteFunc(slices.Clone(d.config.Faults), func(line string) bool { return fired[strings.TrimSpace(line)] })
	return run, err
}

// RunDrills runs each drill under as many seeds, counting up from its own, and hands the runs to
// collect in that order. Runs that need no process and write no file share all cores, and call
// the callbacks in o from several goroutines.
func RunDrills(ctx context.Context, drills []Drill, seeds int, o emulator.Options, collect func(DrillRun)) error {
	run := func(ctx context.Context, i int) (DrillRun, error) {
		d := drills[i/seeds]
		c, err := d.WithSeed(d.config.Seed + uint64(i%seeds))
		if err != nil {
			return DrillRun{}, fmt.Errorf("%s: %w: %w", d.Ref, bus.ErrInvalid, err)
		}
		return d.Outcome(Run(ctx, c, o))
	}
	if !o.Processes && o.Recording == nil && o.Capture == nil {
		return batch.Each(ctx, len(drills)*seeds, run, collect)
	}
	for i := range len(drills) * seeds {
		result, err := run(ctx, i)
		if err != nil {
			return err
		}
		collect(result)
	}
	return nil
}
