package bus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "meshmend-test")
	if err == nil {
		err = os.Setenv("MESHMEND_RUNTIME_DIR", dir)
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	jobLease = time.Second
	m.Run()
}

// testPlant serves events that a test makes up, and notes the commands that reach it.
type testPlant struct {
	*Service
	hub   *Hub
	close func()

	mu     sync.Mutex
	obeyed []string
}

func servePlant(t *testing.T, o HubOptions, first ...Event) *testPlant {
	t.Helper()
	o.Public = true
	hub, err := OpenHub(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	p := &testPlant{hub: hub}
	if p.Service, err = hub.Serve(ctx, map[string]string{"name": "row"}, Status{Speed: 1}, stop); err != nil {
		t.Fatal(err)
	}
	for _, e := range first {
		p.Publish(e)
	}
	var running sync.WaitGroup
	running.Go(func() {
		defer hub.Close()
		defer p.Close()
		for ctx.Err() == nil {
			select {
			case command := <-p.Commands():
				command(p)
			case <-ctx.Done():
			}
		}
	})
	p.close = func() { stop(); running.Wait() }
	t.Cleanup(p.close)
	return p
}

func (p *testPlant) note(words ...any) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.obeyed = append(p.obeyed, "["+strings.TrimSpace(fmt.Sprintln(words...))+"]")
	return nil
}

func (p *testPlant) commandsSoFar() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return fmt.Sprint(p.obeyed)
}

func (p *testPlant) Inject(line string) (Fault, error) {
	if line == "nonsense" {
		return Fault{}, errors.New("no such action\r\nas that")
	}
	return Fault{ID: 1, Line: line}, p.note("inject", line)
}

func (p *testPlant) Preview(line string) (Fault, error)      { return Fault{Line: line}, nil }
func (p *testPlant) Acknowledge(alarm int) error             { return p.note("acknowledge", alarm) }
func (p *testPlant) Shelve(alarm int, d time.Duration) error { return p.note("shelve", alarm, d) }
func (p *testPlant) SetSpeed(speed float64) error            { return p.note("speed", speed) }

func (p *testPlant) SetPaused(paused bool) error {
	p.SetStatus(Status{Paused: paused})
	return p.note("paused", paused)
}

func dial(t *testing.T, target Target) *Client {
	t.Helper()
	c, err := Dial(t.Context(), target)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// connect is a stock NATS client, and a channel of what the server refused it.
func connect(t *testing.T, a Access, options ...nats.Option) (*nats.Conn, <-chan error) {
	t.Helper()
	refusals := make(chan error, 16)
	conn, err := a.Connect("test", append(options, nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { refusals <- err }))...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn, refusals
}

func next[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(time.Minute):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func until(t *testing.T, updates <-chan Update, wanted func(Update) bool) Update {
	t.Helper()
	for {
		if u := next(t, updates); wanted(u) {
			return u
		}
	}
}

func hasState(u Update) bool { return u.State != nil }

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}
