package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"meshmend/bus"
	"meshmend/emulator"
	"meshmend/scenarios"
)

func init() { register(groupPlant, newRun) }

func newRun() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run a plant, with the console or for a result",
		Long: `run starts the bus, one process per node and the console. The plant keeps the pace of the wall
clock until you quit. SCENARIO is a built-in name, a scenario file or a layout file (default: demo).

With --headless or --json, or without a terminal, it goes at full speed for the scenario's duration
(default 10m), judges any expect lines and prints the result.`,
		Example: `  meshmend run paper
  meshmend run paper --headless --duration 2m --fault 'at 20s crash busiest'
  meshmend run hall-b.csv --range 7 --json`,
		Args: cobra.MaximumNArgs(1),
	}
	makeRun(cmd)
	return cmd
}

// makeRun gives cmd the flags and the work of run, which is also what a bare meshmend does.
func makeRun(cmd *cobra.Command) {
	var f flags
	var b busFlags
	f.add(cmd, scenarioFlags...)
	f.add(cmd, flagHeadless, flagInProcess, flagSpeed, flagJSON, flagEvents, flagPcap, flagPlant,
		flagFastForward, flagExact, flagASCII, flagMouse)
	b.add(cmd)
	cmd.ValidArgsFunction = completeScenario
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ref := append(args, defaultScenario)[0]
		config, err := f.load(ref)
		if err = cmp.Or(err, f.spare(ref)); err != nil {
			return err
		}
		var options emulator.Options
		b.apply(&options)
		if f.headless || f.json || !onTerminal(cmd) {
			config.Duration = cmp.Or(config.Duration, scenarios.DefaultDuration)
			state, err := f.runHeadless(cmd, config, options)
			return f.conclude(cmd, state, err)
		}

		// The operator decides when the run ends, so the scenario's own end and verdicts do not apply.
		config.Duration, config.Expect = f.duration, nil
		state, err := f.runConsole(cmd, config, options)
		if err == nil && len(state.Violations) > 0 {
			printViolations(cmd, state.Violations)
			return errFailed
		}
		return err
	}
}

// conclude prints the result of a run that ended with err, and returns the command's error.
// A run that was interrupted has a result as far as it got.
func (f *flags) conclude(cmd *cobra.Command, state bus.State, err error) error {
	if state.Version == 0 || (err != nil && cmd.Context().Err() == nil) {
		return err
	}
	if f.json {
		err = cmp.Or(printJSON(cmd, state), err)
	} else {
		printResult(cmd, state)
	}
	return cmp.Or(err, failedIf(!scenarios.Passed(state)))
}

// scenarioOrTypo accepts the arguments of a bare meshmend. A word that is no scenario and is
// close to a command's name is taken for that command, mistyped.
func scenarioOrTypo(root *cobra.Command, args []string) error {
	if len(args) == 0 || (len(args) == 1 && isScenario(args[0])) {
		return nil
	}
	root.SuggestionsMinimumDistance = 2
	if near := root.SuggestionsFor(args[0]); len(near) > 0 && !isScenario(args[0]) {
		return fmt.Errorf("no command %q (did you mean %q?)", args[0], slices.Min(near))
	}
	if len(args) > 1 {
		return fmt.Errorf("%q is not a command, and a run takes one scenario; got %d arguments", args[0], len(args))
	}
	return nil
}
