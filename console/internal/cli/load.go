package cli

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"meshmend/emulator"
	"meshmend/scenarios"
)

const defaultScenario = "demo"

func (f *flags) overrides() scenarios.Overrides {
	return scenarios.Overrides{
		Seed: f.seed, Strategy: f.strategy, Range: f.rangeM, Duration: f.duration, Faults: f.faults, Site: f.site,
	}
}

// scenario reads a built-in, a scenario file or a layout, with the flags applied.
func (f *flags) scenario(ref string) (*scenarios.Scenario, error) {
	return digest(f.cmd.Context(), func() (*scenarios.Scenario, error) { return scenarios.Load(ref, f.overrides()) })
}

// load is scenario, under the scenario's own seed.
func (f *flags) load(ref string) (emulator.Config, error) {
	s, err := f.scenario(ref)
	if err != nil {
		return emulator.Config{}, err
	}
	return s.Config(), nil
}

func isScenario(ref string) bool {
	_, notBuiltin := scenarios.BuiltinText(ref)
	_, notFile := os.Stat(ref)
	return notBuiltin == nil || notFile == nil
}

// digest does work on the user's input, which can fail only by that input's fault. A large input
// takes a while and the work cannot be cancelled, so when ctx ends it is left to end with the process.
func digest[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, badInput(err)
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// completeScenario completes a command's one argument to a built-in name or, failing that, a file.
func completeScenario(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	names, directive := completeBuiltin(cmd, args, typed)
	if len(args) == 0 {
		directive = cobra.ShellCompDirectiveDefault
	}
	return names, directive
}

func completeBuiltin(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	for _, b := range scenarios.Builtins() {
		if len(args) == 0 && strings.HasPrefix(b.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(b.Name, b.Description))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// needs accepts exactly one argument, and says what it should be.
func needs(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return badInputf("%s takes one argument, %s; got %d", cmd.Name(), what, len(args))
		}
		return nil
	}
}

var needsScenario = needs("a built-in name, a scenario file or a layout file")
