package worker

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"meshmend/bus"
	"meshmend/emulator/internal/process"
)

func TestMain(m *testing.M) {
	beat = 100 * time.Millisecond
	m.Run()
}

// machine is a launcher that starts nothing, and says what it was asked.
type machine struct {
	mailbox         *process.Mailbox
	started, killed chan process.Life
	conn            *nats.Conn
	stop            func()
}

func newMachine() *machine {
	return &machine{mailbox: process.NewMailbox(), started: make(chan process.Life, 1000), killed: make(chan process.Life, 1000)}
}

func (m *machine) Start(t process.Ticket) {
	m.mailbox.Post(process.Notice{Life: t.Life, Condition: process.Running, PID: 100 + int(t.Life)})
	m.started <- t.Life
}

func (m *machine) Kill(life process.Life) { m.killed <- life }

// site is a plant's crew and its workers.
type site struct {
	*Crew
	local   *machine
	workers []*machine
	heard   map[process.Life]process.Notice
}

func newSite(t *testing.T, workers int) *site {
	t.Helper()
	t.Parallel()
	hub, err := bus.OpenHub(t.Context(), bus.HubOptions{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(hub.Close)
	connect := func() *nats.Conn {
		conn, err := hub.Connect("test")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(conn.Close)
		return conn
	}
	s := &site{local: newMachine(), heard: map[process.Life]process.Notice{}}
	for range workers {
		m := newMachine()
		ctx, cancel := context.WithCancel(t.Context())
		var serving sync.WaitGroup
		m.conn, m.stop = connect(), func() { cancel(); serving.Wait() }
		serving.Go(func() { _ = Serve(ctx, m.conn, m, m.mailbox, func(string) {}) })
		t.Cleanup(m.stop)
		s.workers = append(s.workers, m)
	}
	if s.Crew, err = Gather(t.Context(), connect(), workers, s.local, s.local.mailbox, func(string) {}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// await returns once the plant has heard that a process is in a condition.
func (s *site) await(t *testing.T, life process.Life, want process.Condition) {
	t.Helper()
	for s.heard[life].Condition != want {
		next(t, s.mailbox.Posted())
		for _, n := range s.mailbox.Take() {
			s.heard[n.Life] = n
		}
	}
}

func next[T any](t *testing.T, from <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-from:
	case <-time.After(time.Minute):
		t.Fatal("nothing came")
	}
	return v
}

func TestNodesAreSpreadAndStartedOnce(t *testing.T) {
	s := newSite(t, 2)
	// Together the tickets are many times the size of a message.
	for life := range process.Life(200) {
		s.Start(process.Ticket{Life: life + 1, Image: make([]byte, 20_000)})
	}
	for life := range process.Life(200) {
		s.await(t, life+1, process.Running)
	}
	for _, m := range s.workers {
		m.stop()
		if len(m.started) != 100 {
			t.Errorf("a worker started %d nodes", len(m.started))
		}
	}
}

func TestNewsOfAProcessCrossesBothWays(t *testing.T) {
	s := newSite(t, 1)
	s.Start(process.Ticket{Life: 1})
	s.await(t, 1, process.Running)
	if s.heard[1].PID != 101 {
		t.Errorf("heard %+v", s.heard[1])
	}
	s.workers[0].mailbox.Post(process.Notice{Life: 1, Condition: process.Stopped})
	s.await(t, 1, process.Stopped)
	s.Kill(1)
	if life := next(t, s.workers[0].killed); life != 1 {
		t.Errorf("killed %d", life)
	}
}

func TestASilentWorkersNodesAreKilled(t *testing.T) {
	s := newSite(t, 2)
	s.Start(process.Ticket{Life: 1})
	s.Start(process.Ticket{Life: 2})
	lost, kept := next(t, s.workers[0].started), next(t, s.workers[1].started)
	s.workers[0].conn.Close()
	s.await(t, lost, process.Killed)
	s.await(t, kept, process.Running)

	s.Start(process.Ticket{Life: 3})
	if life := next(t, s.workers[1].started); life != 3 {
		t.Errorf("the worker that is left started %d", life)
	}
	s.workers[1].stop()
	s.await(t, 3, process.Killed)
	s.Start(process.Ticket{Life: 4})
	if life := next(t, s.local.started); life != 4 {
		t.Errorf("with no worker left, this machine started %d", life)
	}
}

func TestASilentPlantsNodesAreKilled(t *testing.T) {
	s := newSite(t, 1)
	s.Start(process.Ticket{Life: 1})
	s.await(t, 1, process.Running)
	s.conn.Close()
	if life := next(t, s.workers[0].killed); life != 1 {
		t.Errorf("killed %d", life)
	}
}
