package cli

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/emulator"
)

func init() { register(groupService, newInject) }

func newInject() *cobra.Command {
	var f flags
	var t targetFlags
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "inject FAULT",
		Short: "Fire a fault in a running plant",
		Long: `inject sends one line of the fault grammar to a running plant. It fires at once, unless it begins
with at, every or when. It goes into the plant's recording like any other. Of several
arguments, one that is a node's id or a flow's name stays whole, whatever it holds.`,
		Example: `  meshmend inject crash n9
  meshmend inject 'jam n9 n10 loss 70% for 15s'
  meshmend inject --dry-run crash busiest`,
		Args: cobra.MinimumNArgs(1),
		RunE: t.asOperator(func(cmd *cobra.Command, args []string, client *bus.Client) error {
			send, verb := client.Inject, "fired"
			if dryRun {
				send, verb = client.Preview, "would fire"
			}
			line := args[0]
			if len(args) > 1 {
				state, err := client.State(cmd.Context())
				if err != nil {
					return err
				}
				line = faultLine(args, &state)
			}
			fault, err := send(cmd.Context(), line)
			switch {
			case err != nil:
				return err
			case f.json:
				return printJSON(cmd, fault)
			case fault.ID == 0 && !dryRun:
				printf(cmd, "scheduled: %s\n", show.Safe(line))
				return nil
			}
			printf(cmd, "%s at %s: %s\n", verb, show.Clock(fault.T), show.Safe(fault.Action))
			if len(fault.Flows) > 0 {
				printf(cmd, "flows hit: %s\n", show.Names(fault.Flows, 12))
			}
			if fault.Undo != "" && !dryRun {
				printf(cmd, "to undo it: %s\n", show.Safe(fault.Undo))
			}
			return nil
		}),
	}
	f.add(cmd, flagJSON)
	t.add(cmd)
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "say what the fault would hit, and change nothing")
	return cmd
}

// listed matches what stands between the fault grammar's commas and parentheses.
var listed = regexp.MustCompile(`[^,()\s]([^,()]*[^,()\s])?`)

// faultLine joins a shell's arguments, and gives the plant's names back the quotes that the shell took.
func faultLine(args []string, plant *bus.State) string {
	names := make(map[string]bool)
	for i := range plant.Nodes {
		names[plant.Nodes[i].ID] = true
	}
	for i := range plant.Flows {
		names[plant.Flows[i].Name] = true
	}
	quote := func(text string) string {
		// Letters alone need quotes only if they spell a keyword, and then the keyword may be meant.
		if names[text] && strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
			return emulator.QuoteName(text)
		}
		return text
	}
	words := []string{args[0]}
	for _, arg := range args[1:] {
		if names[arg] || strings.Contains(arg, `"`) {
			words = append(words, quote(arg))
		} else {
			words = append(words, listed.ReplaceAllStringFunc(arg, quote))
		}
	}
	return strings.Join(words, " ")
}
