package cli

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"meshmend/console/internal/tui"
	"meshmend/console/internal/tui/feed"
)

func init() { register(groupPlant, newReplay) }

func newReplay() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Open a recording in the console",
		Long: `Open a recording in the console: play it, pause, seek, and jump to the next fault or repair.
It shows the recorded events and emulates nothing. A run's --events flag writes a recording.`,
		Example: `  meshmend run demo --headless --duration 2m --events demo.jsonl
  meshmend replay demo.jsonl`,
		Args: needs("a recording"),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := args[0]
			info, err := os.Stat(path)
			if err != nil {
				return badInputf("%s: %w", path, errors.Unwrap(err))
			}
			if !info.Mode().IsRegular() {
				return badInputf("%s: not a regular file, which replay needs in order to seek", path)
			}
			file, err := os.Open(path)
			if err != nil {
				return badInput(err)
			}
			defer file.Close()

			ctx, cancel := context.WithCancel(cmd.Context())
			defer cancel()
			recording, err := feed.Open(ctx, file, info.Size())
			if err != nil {
				return badInputf("%s: %w", path, err)
			}
			if err := needsTerminal(cmd, "a recording is JSON Lines, which other tools can read"); err != nil {
				return err
			}
			if f.speed != 0 {
				if err := recording.Adjust(ctx, func(p *feed.Pace) { p.Speed = f.speed }); err != nil {
					return err
				}
			}
			return tui.Replay(ctx, recording, tui.Options{ASCII: f.ascii, Mouse: f.mouse})
		},
	}
	f.add(cmd, flagSpeed, flagASCII, flagMouse)
	return cmd
}
