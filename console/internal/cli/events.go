package cli

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"meshmend/bus"
	"meshmend/console/internal/show"
)

func init() { register(groupService, newEvents) }

func newEvents() *cobra.Command {
	var f flags
	var t targetFlags
	var log eventLog
	cmd := &cobra.Command{
		Use:   "events",
		Short: "Print a running plant's recent events",
		Long: `events prints the history that a running plant keeps: up to its last 10,000 events.
With --follow it goes on until the run ends, and waits for a plant that was killed to return.`,
		Example: `  meshmend events
  meshmend events --follow --json`,
		Args: cobra.NoArgs,
		RunE: t.asViewer(func(cmd *cobra.Command, _ []string, client *bus.Client) error {
			log.cmd, log.json = cmd, f.json
			for update := range client.Watch(cmd.Context()) {
				if done, err := log.take(update); done || err != nil {
					return err
				}
			}
			return cmd.Context().Err()
		}),
	}
	f.add(cmd, flagJSON)
	t.add(cmd)
	cmd.Flags().BoolVarP(&log.follow, "follow", "f", false, "keep printing events as they happen")
	cmd.Flags().BoolVar(&log.samples, "samples", false, "with --follow and --json, print the samples of the meters too")
	return cmd
}

// eventLog prints what a watch delivers.
type eventLog struct {
	cmd                   *cobra.Command
	json, follow, samples bool
	status                bus.Status
}

func (l *eventLog) take(u bus.Update) (done bool, err error) {
	switch {
	case u.Lost != nil && l.status.Finished:
		return true, nil
	case u.Lost != nil && !l.follow:
		return true, u.Lost
	case u.Lost != nil:
		notef(l.cmd, "%v; waiting for it", u.Lost)
	case u.Status != nil:
		l.status = *u.Status
	case u.Event != nil:
		done, err = u.Event.Kind == bus.KindEnd, l.print(*u.Event)
	case u.State != nil:
		done = !l.follow || l.status.Finished
		if u.Missed > 0 {
			notef(l.cmd, "(%s no longer in the history)", show.Plural(u.Missed, "event"))
		}
		for i := 0; i < len(u.Recent) && err == nil; i++ {
			err = l.print(u.Recent[i])
		}
	}
	if err == nil && l.status.Error != "" {
		err = fmt.Errorf("the run broke: %s", l.status.Error)
	}
	return done, err
}

// print returns the error of a failed write, as a follower would otherwise never end.
func (l *eventLog) print(e bus.Event) error {
	var line []byte
	switch {
	case l.json && (l.samples || e.Kind != bus.KindSample):
		encoded, err := json.Marshal(e)
		if err != nil {
			return err
		}
		line = show.SafeJSON(encoded)
	case !l.json && e.Text != "":
		line = fmt.Appendf(nil, "%11.3f  %-14s  %s", e.T, show.Safe(string(e.Kind)), show.Safe(e.Text))
	default:
		return nil
	}
	_, err := l.cmd.OutOrStdout().Write(append(line, '\n'))
	return err
}
