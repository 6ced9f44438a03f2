package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/console/internal/tui/theme"
)

// job is work that may wait on the bus or the disk. Jobs run one at a time, in the order of the
// keys that caused them, and off the console's goroutine, so that no key waits for one.
type job func(context.Context) finished

// finished is what a job leaves to be done on the console's goroutine.
type finished func()

const (
	jobTimeout = 10 * time.Second
	// maxJobs keeps a held key from piling up commands for a plant that is slow to answer.
	maxJobs = 32
)

func (m *model) start(j job) {
	if len(m.jobs) >= maxJobs {
		m.warn("Still waiting for the plant to answer.")
		return
	}
	if m.jobs = append(m.jobs, j); len(m.jobs) == 1 {
		m.runJob()
	}
}

func (m *model) runJob() {
	j := m.jobs[0]
	m.pending = append(m.pending, func() tea.Msg {
		ctx, cancel := context.WithTimeout(m.ctx, jobTimeout)
		defer cancel()
		return j(ctx)
	})
}

func (m *model) finish(rest finished) {
	if m.jobs = m.jobs[1:]; len(m.jobs) > 0 {
		m.runJob()
	}
	rest()
}

// ask starts a job with a result. Its error, if any, is shown instead.
func ask[T any](m *model, work func(context.Context) (T, error), then func(T)) {
	m.start(func(ctx context.Context) finished {
		result, err := work(ctx)
		if err != nil {
			return func() { m.warn(err.Error()) }
		}
		return func() { then(result) }
	})
}

// order starts a job that commands the feed, and says done, if that is not empty, once it has.
func (m *model) order(done string, work func(context.Context) error) {
	if m.scene.Lost {
		m.warn(plantLost)
		return
	}
	ask(m, func(ctx context.Context) (string, error) { return done, work(ctx) }, func(done string) {
		if done != "" {
			m.say(done)
		}
	})
}

const plantLost = "The plant does not answer, so nothing was sent."

// notice is the console's answer to the last thing that the operator did.
type notice struct {
	text  string
	style theme.Style
	until time.Time
}

func (m *model) say(text string) { m.notice = notice{text, theme.Plain, m.now.Add(5 * time.Second)} }

func (m *model) warn(text string) {
	m.notice = notice{text, theme.Warning | theme.Bold, m.now.Add(10 * time.Second)}
}
