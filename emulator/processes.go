package emulator

import (
	"context"
	"fmt"
	"os"

	"meshmend/bus"
	"meshmend/emulator/internal/fleet"
	"meshmend/emulator/internal/node"
	"meshmend/emulator/internal/process"
	"meshmend/emulator/internal/worker"
)

// NodeMain must come first in the main function, or TestMain, of a program that runs node processes,
// since each of those is the same program started again. In such a process it runs the node and
// never returns. In any other it returns at once.
func NodeMain() {
	if os.Getenv(process.Marker) != "" {
		node.Main()
	}
	nodeMainCalled.Store(true)
}

// checkRoom refuses a plant that is too large for a process per node.
func checkRoom(nodes int, o *Options) error {
	if nodes > process.Limit {
		return badOptions("%d nodes are too many for a process each (the limit is %d): use --in-process, which gives the same results",
			nodes, process.Limit)
	}
	if room := process.Room(); nodes > room && o.Workers == 0 {
		return badOptions("the limit on open files has room for %d node processes, and the plant has %d nodes: "+
			"raise it with ulimit -n, or use --in-process, which gives the same results", room, nodes)
	}
	return canSpawn()
}

// manyNodes is how many processes start in about two seconds.
const manyNodes = 200

// openFleet gives the run a host whose nodes are processes, here or on workers.
func (r *run) openFleet(ctx context.Context, hub *bus.Hub) error {
	mailbox := process.NewMailbox()
	launcher, err := r.openLauncher(ctx, hub, mailbox)
	if err != nil {
		return err
	}
	names := make([]string, len(r.config.Nodes))
	for i, n := range r.config.Nodes {
		names[i] = n.ID
	}
	if r.fleet, err = fleet.New(ctx, hub, names, launcher, mailbox); err != nil {
		return err
	}
	r.onClose(r.fleet.Close)
	if len(names) > manyNodes {
		orNothing(r.options.Notice)(fmt.Sprintf("%d node processes take a while to start; --in-process starts at once, and gives the same results", len(names)))
	}
	r.processNews = mailbox.Posted()
	return nil
}

func (r *run) openLauncher(ctx context.Context, hub *bus.Hub, mailbox *process.Mailbox) (process.Launcher, error) {
	spawner := process.NewSpawner(hub.Access(), mailbox)
	r.onClose(spawner.Close)
	if r.options.NATS.URL == "" && r.options.Workers == 0 {
		return spawner, nil
	}
	conn, err := hub.Connect("meshmend crew")
	if err != nil {
		return nil, err
	}
	r.onClose(conn.Close)
	crew, err := worker.Gather(ctx, conn, r.options.Workers, spawner, mailbox, orNothing(r.options.Notice))
	if err != nil {
		return nil, err
	}
	r.onClose(crew.Close)
	return crew, nil
}
