package cli

import "github.com/spf13/cobra"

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
		RunE: func(cmd *cobra.Command, _ []string) error {
			client, err := t.dial(cmd, false)
			if err != nil {
				return err
			}
			defer client.Close()
			if err := client.Stop(cmd.Context()); err != nil {
				return err
			}
			printf(cmd, "stopped %s\n", client.Plant())
			return nil
		},
	}
	t.add(cmd)
	return cmd
}
