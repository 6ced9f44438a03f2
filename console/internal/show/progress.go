package show

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
)

// IsTerminal reports whether stream, a reader or a writer, is a terminal that can move its cursor.
func IsTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(f.Fd()) && os.Getenv("TERM") != "dumb"
}

const (
	redrawEvery = 100 * time.Millisecond
	barCells    = 20
)

// Progress is a line that rewrites itself while a job runs. It writes nothing unless its stream
// is a terminal, nor for a job that ends within the first redraw. Any goroutine may call it.
type Progress struct {
	out   *os.File // nil where there is no terminal
	label string

	mu             sync.Mutex
	started, drawn time.Time
	visible        bool
}

// NewProgress returns the progress line of the job called label, to be drawn on w.
func NewProgress(w io.Writer, label string) *Progress {
	now := time.Now()
	p := &Progress{label: label, started: now, drawn: now}
	if IsTerminal(w) {
		p.out, _ = w.(*os.File)
	}
	return p
}

// Count reports that done of total parts are finished.
func (p *Progress) Count(done, total int) {
	p.Update(float64(done)/float64(max(total, 1)), Count(done)+" of "+Count(total))
}

// Update reports that a share of the job, from 0 to 1, is finished; detail follows the bar.
func (p *Progress) Update(share float64, detail string) {
	p.draw(func(elapsed time.Duration) string { return progressLine(p.label, share, detail, elapsed) })
}

// Say reports on a part of the job whose length is not known.
func (p *Progress) Say(text string) {
	p.draw(func(time.Duration) string { return Safe(p.label + ": " + text) })
}

func (p *Progress) draw(compose func(elapsed time.Duration) string) {
	if p.out == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if now.Sub(p.drawn) < redrawEvery {
		return
	}
	p.drawn, p.visible = now, true
	line := compose(now.Sub(p.started))
	// A line that wrapped could not be rewritten.
	if width, _, err := term.GetSize(p.out.Fd()); err == nil && width > 0 {
		line = ansi.Truncate(line, width-1, "")
	}
	fmt.Fprint(p.out, "\r", line, ansi.EraseLineRight)
}

// Clear erases the line. Call it before printing anything else; a later Update draws it again.
func (p *Progress) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.visible {
		fmt.Fprint(p.out, "\r", ansi.EraseLineRight)
		p.visible = false
	}
}

func progressLine(label string, share float64, detail string, elapsed time.Duration) string {
	share = min(max(share, 0), 1)
	full := int(share * barCells)
	line := fmt.Sprintf("%s [%s%s] %3d%%  %s", label,
		strings.Repeat("#", full), strings.Repeat(".", barCells-full), int(share*100), detail)
	// The first second is mostly start-up, and predicts little.
	if share > 0 && elapsed > time.Second {
		line += ", " + Span(max(1, (time.Duration(float64(elapsed)*(1-share)/share)).Round(time.Second).Seconds())) + " left"
	}
	return Safe(line)
}
