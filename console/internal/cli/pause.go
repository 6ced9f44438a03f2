package cli

import (
	"github.com/spf13/cobra"

	"meshmend/bus"
)

func init() {
	register(groupService, newPause)
	register(groupService, newResume)
}

func newPause() *cobra.Command {
	var t targetFlags
	cmd := &cobra.Command{
		Use:     "pause",
		Short:   "Stop the clock of a running plant",
		Long:    "pause stops emulated time. The plant still answers, and faults that are injected all fire at that moment.",
		Example: "  meshmend pause",
		Args:    cobra.NoArgs,
		RunE: t.asOperator(func(cmd *cobra.Command, _ []string, client *bus.Client) error {
			if err := client.Pause(cmd.Context()); err != nil {
				return err
			}
			printf(cmd, "paused %s\n", client.Plant())
			return nil
		}),
	}
	t.add(cmd)
	return cmd
}

func newResume() *cobra.Command {
	var f flags
	var t targetFlags
	cmd := &cobra.Command{
		Use:   "resume",
		Short: "Let a plant's clock run, or change its speed",
		Example: `  meshmend resume
  meshmend resume --speed 10`,
		Args: cobra.NoArgs,
		RunE: t.asOperator(func(cmd *cobra.Command, _ []string, client *bus.Client) error {
			if f.speed != 0 {
				if err := client.SetSpeed(cmd.Context(), f.pace(1)); err != nil {
					return err
				}
			}
			if err := client.Resume(cmd.Context()); err != nil {
				return err
			}
			printf(cmd, "resumed %s\n", client.Plant())
			return nil
		}),
	}
	f.add(cmd, flagSpeed)
	t.add(cmd)
	return cmd
}
