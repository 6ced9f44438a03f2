package cli

import "github.com/spf13/cobra"

func init() { register(groupHidden, newNode) }

// newNode answers someone who copies a node's command line from ps. A real node never gets
// this far: emulator.NodeMain takes over its process first.
func newNode() *cobra.Command {
	return &cobra.Command{
		Use:     "node ID",
		Short:   "The process of one node, which only a plant or a worker starts",
		Example: "  meshmend node n9",
		RunE: func(*cobra.Command, []string) error {
			return badInputf("only a plant or a worker starts a node; to bring one back, use: meshmend inject restart ID")
		},
	}
}
