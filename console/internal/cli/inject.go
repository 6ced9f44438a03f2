package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"meshmend/console/internal/show"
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
with at, every or when. It goes into the plant's recording like any other.`,
		Example: `  meshmend inject crash n9
  meshmend inject 'jam n9 n10 loss 70% for 15s'
  meshmend inject --dry-run crash busiest`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			client, err := t.dial(cmd, false)
			if err != nil {
				return err
			}
			defer client.Close()
			send, verb := client.Inject, "fired"
			if dryRun {
				send, verb = client.Preview, "would fire"
			}
			line := strings.Join(args, " ")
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
		},
	}
	f.add(cmd, flagJSON)
	t.add(cmd)
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "say what the fault would hit, and change nothing")
	return cmd
}
