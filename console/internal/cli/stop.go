package cli

import (
	"github.com/spf13/cobra"

	"meshmend/bus"
)

func init() { register(groupService, newStop) }

func newStop() *cobra.Command {
	var t targetFlags
	cmd := &cobra.Command{
		Use:   "stop",
		Short: "End a running plant",
		Long:  "stop ends a running plant, and returns once its recording is complete and its name is free.",
		Example: `  meshmend stop
  meshmend stop --plant hall-b`,
		Args: cobra.NoArgs,
		RunE: t.asOperator(func(cmd *cobra.Command, _ []string, client *bus.Client) error {
			if err := client.Stop(cmd.Context()); err != nil {
				return err
			}
			printf(cmd, "stopped %s\n", client.Plant())
			return nil
		}),
	}
	t.add(cmd)
	return cmd
}
