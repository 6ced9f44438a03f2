package cli

import (
	"github.com/spf13/cobra"

	"meshmend/console/internal/show"
	"meshmend/console/internal/tui"
)

func init() { register(groupService, newAttach) }

func newAttach() *cobra.Command {
	var (
		f        flags
		t        targetFlags
		readOnly bool
	)
	cmd := &cobra.Command{
		Use:   "attach",
		Short: "Open the console on a running plant",
		Long: `Open the console on a plant that is already running. Any number of terminals may attach, and all
see the same alarms and acknowledgements. Quitting leaves the plant running. If the plant goes
away, the console shows the age of its data and reconnects when the plant returns.`,
		Example: `  meshmend attach
  meshmend attach --plant hall-b --read-only`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := needsTerminal(cmd, "'meshmend status' and 'meshmend events' print the plant instead"); err != nil {
				return err
			}
			client, err := t.dial(cmd, readOnly)
			if err != nil {
				return err
			}
			defer client.Close()
			return tui.Watch(cmd.Context(), client, tui.Options{ASCII: f.ascii, Mouse: f.mouse, ReadOnly: readOnly})
		},
	}
	t.add(cmd)
	f.add(cmd, flagASCII, flagMouse)
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "connect as a viewer, whose commands the bus refuses")
	return cmd
}

// needsTerminal refuses to open the console where there is nothing to draw on or type at.
func needsTerminal(cmd *cobra.Command, instead string) error {
	if !show.IsTerminal(cmd.InOrStdin()) || !show.IsTerminal(cmd.OutOrStdout()) {
		return badInputf("%s needs a terminal; %s", cmd.Name(), instead)
	}
	return nil
}
