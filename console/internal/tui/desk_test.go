package tui

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/bus"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/theme"
	"meshmend/emulator"
	"meshmend/scenarios"
)

// emulate returns the events of a scenario, given by name, by path or as YAML.
func emulate(t testing.TB, scenario string, o scenarios.Overrides) (events []bus.Event) {
	t.Helper()
	if strings.Contains(scenario, "plant:") {
		path := filepath.Join(t.TempDir(), "hall.yaml")
		if err := os.WriteFile(path, []byte(scenario), 0o600); err != nil {
			t.Fatal(err)
		}
		scenario = path
	}
	s, err := scenarios.Load(scenario, o)
	if err == nil {
		_, err = emulator.Run(t.Context(), s.Config(), emulator.Options{Observe: func(e bus.Event) { events = append(events, e) }})
	}
	if err != nil {
		t.Fatal(err)
	}
	return events
}

// standIn is a plant that shows the events of a real run, and only notes the commands that it gets.
type standIn struct {
	picture  feed.Picture
	commands []string
}

func (p *standIn) Changed() <-chan struct{}      { return nil }
func (p *standIn) View(look func(*feed.Picture)) { look(&p.picture) }

func (p *standIn) Adjust(_ context.Context, change func(*feed.Pace)) error {
	change(&p.picture.Pace)
	return nil
}

func (p *standIn) note(format string, args ...any) error {
	p.commands = append(p.commands, fmt.Sprintf(format, args...))
	return nil
}

func (p *standIn) Preview(_ context.Context, line string) (bus.Fault, error) {
	return bus.Fault{Action: line, Flows: []string{"temp"}}, nil
}

func (p *standIn) Inject(_ context.Context, line string) (bus.Fault, error) {
	return bus.Fault{ID: 1, Action: line}, p.note("%s", line)
}

func (p *standIn) Acknowledge(_ context.Context, alarm int) error { return p.note("ack %d", alarm) }

func (p *standIn) Shelve(_ context.Context, alarm int, d time.Duration) error {
	return p.note("shelve %d %v", alarm, d)
}

func (p *standIn) Drill(context.Context) ([]byte, error) { return nil, os.ErrPermission }

// desk is a console whose clock, jobs and events move only when its test says so.
type desk struct {
	testing.TB
	*model
	standIn *standIn
	events  []bus.Event
	time    time.Time
}

func newDesk(t testing.TB, events []bus.Event, width, height int, terminal theme.Terminal) *desk {
	d := &desk{TB: t, standIn: &standIn{}, events: events}
	d.standIn.picture.Reset(bus.State{})
	d.standIn.picture.Speed = 1
	d.model = newModel(t.Context(), d.standIn, Options{}, terminal)
	d.clock = func() time.Time { return d.time }
	d.runTo(0)
	d.send(tea.WindowSizeMsg{Width: width, Height: height})
	return d
}

func demoDesk(t testing.TB, width, height int) *desk {
	return newDesk(t, emulate(t, "demo", scenarios.Overrides{Duration: time.Minute}), width, height, theme.Terminal{Colours: 256})
}

func (d *desk) send(msg tea.Msg) {
	for d.Update(msg); len(d.jobs) > 0; {
		d.Update(d.jobs[0](d.ctx))
	}
}

func (d *desk) runTo(t bus.Seconds) {
	for ; len(d.events) > 0 && d.events[0].T <= t; d.events = d.events[1:] {
		d.standIn.picture.Apply(d.events[0])
	}
	d.send(changed{})
}

// raise gives the plant new alarms, numbered from 1.
func (d *desk) raise(alarms ...bus.Alarm) {
	for i, a := range alarms {
		a.ID, a.State, a.Active = i+1, "unacknowledged", true
		d.update(a)
	}
}

// update gives the plant alarms just as they are.
func (d *desk) update(alarms ...bus.Alarm) {
	for _, a := range alarms {
		d.standIn.picture.Apply(bus.Event{Kind: bus.KindAlarm, Alarm: &a})
	}
	d.send(changed{})
}

func (d *desk) wait(span time.Duration) {
	d.time = d.time.Add(span)
	d.send(tick{})
}

var namedKeys = map[string]tea.KeyType{
	"enter": tea.KeyEnter, "esc": tea.KeyEsc, "tab": tea.KeyTab, "shift+tab": tea.KeyShiftTab, "space": tea.KeySpace,
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight,
	"pgup": tea.KeyPgUp, "pgdown": tea.KeyPgDown, "backspace": tea.KeyBackspace, "ctrl+w": tea.KeyCtrlW,
}

// keys presses each named key, and types anything else.
func (d *desk) keys(keys ...string) {
	for _, key := range keys {
		if named, ok := namedKeys[key]; ok {
			d.send(tea.KeyMsg{Type: named, Runes: []rune{' '}})
		} else {
			d.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)})
		}
	}
}

func (d *desk) text() string { return strings.Join(d.screen.Plain(), "\n") }

func (d *desk) shows(patterns ...string) {
	d.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(d.text()) {
			d.Fatalf("no %q on the screen:\n%s", pattern, d.text())
		}
	}
}

func (d *desk) lacks(pattern string) {
	if d.Helper(); regexp.MustCompile(pattern).MatchString(d.text()) {
		d.Fatalf("%q is on the screen:\n%s", pattern, d.text())
	}
}

// sent checks the commands that the plant has had since the last check.
func (d *desk) sent(want ...string) {
	if d.Helper(); strings.Join(d.standIn.commands, "; ") != strings.Join(want, "; ") {
		d.Fatalf("the plant got %q, want %q", d.standIn.commands, want)
	}
	d.standIn.commands = nil
}

var forever = bus.Seconds(math.Inf(1))
