package tui

import (
	"context"
	"image"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/panel"
	"meshmend/console/internal/tui/plantmap"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

// frameTime is the least time between two frames that no key asked for.
const frameTime = 100 * time.Millisecond

// modal is a dialog or a prompt. While there is one, it gets every key.
type modal interface {
	press(key tea.KeyMsg)
	// draw is given the screen below the header, the footer's row included.
	draw(c canvas.Canvas)
}

// model is the whole console. The scene's picture may be read only within Update.
type model struct {
	ctx     context.Context
	options Options
	feed    feed.Feed
	// plant or tape is the feed again, as what it is.
	plant feed.Plant
	tape  feed.Tape
	// verdict, until it has been called, gives the banner for a run that has ended.
	verdict func(context.Context) (string, error)
	banner  string

	terminal theme.Terminal
	palette  *theme.Palette
	answer   backgroundAnswer
	size     image.Point
	screen   canvas.Canvas

	scene  *scene.Scene
	panels [scene.Places]scene.Panel
	// full gives the whole screen to the panel with the focus.
	full    bool
	modal   modal
	notice  notice
	history []string

	clock func() time.Time
	now   time.Time
	// alarm is when the next tick comes.
	alarm       time.Time
	jobs        []job
	pending     []tea.Cmd
	interrupted bool
}

func newModel(ctx context.Context, source feed.Feed, o Options, terminal theme.Terminal) *model {
	terminal.ASCII = terminal.ASCII || o.ASCII
	s := &scene.Scene{}
	m := &model{
		ctx: ctx, options: o, feed: source, terminal: terminal, palette: terminal.Palette(), scene: s, clock: time.Now,
		panels: [...]scene.Panel{
			scene.Map: plantmap.New(s), scene.Alarms: panel.Alarms(s), scene.Flows: panel.Flows(s),
			scene.Nodes: panel.Nodes(s), scene.Repairs: panel.Repairs(s), scene.Faults: panel.Faults(s),
			scene.Log: panel.Log(s), scene.Story: panel.Story(s), scene.Detail: panel.Detail(s),
		},
	}
	m.plant, _ = source.(feed.Plant)
	m.tape, _ = source.(feed.Tape)
	return m
}

type (
	changed struct{}
	tick    struct{}
)

func (m *model) Init() tea.Cmd {
	m.pending = append(m.pending, m.awaitChange(0))
	return m.flush()
}

// awaitChange rests before it listens, so a plant at full speed costs no more frames than one at 1x.
func (m *model) awaitChange(rest time.Duration) tea.Cmd {
	return func() tea.Msg {
		time.Sleep(rest)
		select {
		case <-m.feed.Changed():
			return changed{}
		case <-m.ctx.Done():
			return nil
		}
	}
}

func (m *model) flush() tea.Cmd {
	commands := m.pending
	m.pending = nil
	return tea.Batch(commands...)
}

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	m.now = m.clock()
	m.feed.View(func(p *feed.Picture) {
		m.scene.Sync(p, m.now)
		m.handle(msg)
		m.judge()
		m.draw()
		m.setAlarm()
	})
	return m, m.flush()
}

func (m *model) View() string { return m.screen.String(m.palette) }

func (m *model) handle(msg tea.Msg) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.size = image.Pt(msg.Width, msg.Height)
		if m.size == (image.Point{}) {
			m.size = image.Pt(80, 24) // a serial line or a bare pseudo-terminal does not know its size
		}
	case tea.KeyMsg:
		m.input(msg)
	case tea.MouseMsg:
		m.point(msg)
	case changed:
		m.pending = append(m.pending, m.awaitChange(frameTime))
	case finished:
		m.finish(msg)
	}
}

// setAlarm asks for a tick while something on screen moves by itself. A console at rest has none.
func (m *model) setAlarm() {
	var wait time.Duration
	switch _, _, playing := m.scene.Playing(); {
	case playing:
		wait = frameTime
	case m.scene.Lost || m.now.Before(m.notice.until):
		wait = time.Second
	default:
		return
	}
	if at := m.now.Add(wait); !m.alarm.After(m.now) || at.Before(m.alarm) {
		m.alarm = at
		m.pending = append(m.pending, tea.Tick(wait, func(time.Time) tea.Msg { return tick{} }))
	}
}

// judge asks for the banner once the run has ended.
func (m *model) judge() {
	if verdict := m.verdict; verdict != nil && m.scene.Ended && len(m.scene.Nodes) > 0 {
		m.verdict = nil
		ask(m, verdict, func(line string) { m.banner = line })
	}
}

func (m *model) focused() scene.Panel { return m.panels[m.scene.Focus] }
