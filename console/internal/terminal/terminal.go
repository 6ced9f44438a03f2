// Package terminal runs a program in a pseudo-terminal and reads its screen, as a person would.
// The screen tests and the README's picture are made with it; the product does not import it.
package terminal

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"io"
	"os"
	"os/exec"
	"reflect"
	"sync"
	"syscall"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/term"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// Options describes the terminal.
type Options struct {
	Width, Height int
	// Background is what it answers when asked. With none, it answers no query at all.
	Background color.Color
}

// Terminal is a screen and a keyboard with one program attached.
type Terminal struct {
	cmd           *exec.Cmd
	master, slave *os.File
	before        *term.State
	exited        chan struct{}

	mu           sync.Mutex
	screen       *vt.Emulator
	output       []byte
	cursorHidden bool
	// changed is closed, and replaced, whenever the screen changes.
	changed chan struct{}
}

// Start runs cmd with the terminal as its controlling one. The caller closes it.
func Start(cmd *exec.Cmd, o Options) (*Terminal, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, err
	}
	t := &Terminal{
		cmd: cmd, master: master, slave: slave, screen: vt.NewEmulator(o.Width, o.Height),
		exited: make(chan struct{}), changed: make(chan struct{}),
	}
	t.screen.SetCallbacks(vt.Callbacks{CursorVisibility: func(visible bool) { t.cursorHidden = !visible }})
	answers := io.Discard
	if o.Background != nil {
		answers = master
		t.screen.SetBackgroundColor(o.Background)
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = slave, slave, slave
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if t.before, err = term.GetState(slave.Fd()); err == nil {
		err = errors.Join(t.Resize(o.Width, o.Height), cmd.Start())
	}
	if err != nil {
		return nil, errors.Join(err, master.Close(), slave.Close())
	}
	// Both copies end, with an error that means only that, when the terminal is closed.
	go func() { _, _ = io.Copy(answers, t.screen) }()
	go func() { _, _ = io.Copy(display{t}, master) }()
	go func() {
		_ = cmd.Wait() // Wait reports the status
		close(t.exited)
	}()
	return t, nil
}

type display struct{ *Terminal }

func (d display) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	close(d.changed)
	d.changed, d.output = make(chan struct{}), append(d.output, p...)
	return d.screen.Write(p)
}

// Close kills the program if it still runs.
func (t *Terminal) Close() {
	_ = t.cmd.Process.Kill() // it may have exited
	<-t.exited
	_, _ = t.slave.Close(), t.master.Close()
	if answers, ok := t.screen.InputPipe().(io.Closer); ok {
		_ = answers.Close()
	}
}

// Type sends keys.
func (t *Terminal) Type(keys string) error {
	_, err := t.master.WriteString(keys)
	return err
}

// Resize changes the size of the window.
func (t *Terminal) Resize(width, height int) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.screen.Resize(width, height)
	return pty.Setsize(t.slave, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
}

// Await returns the text on the screen once it is as wanted, or an error that shows it.
func (t *Terminal) Await(ctx context.Context, wanted func(screen string) bool) (string, error) {
	for {
		t.mu.Lock()
		screen, changed := t.screen.String(), t.changed
		t.mu.Unlock()
		if wanted(screen) {
			return screen, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return screen, fmt.Errorf("%w; the screen is:\n%s", ctx.Err(), screen)
		}
	}
}

// Wait returns the program's exit status.
func (t *Terminal) Wait(ctx context.Context) (int, error) {
	select {
	case <-t.exited:
		return t.cmd.ProcessState.ExitCode(), nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

// Restored reports whether the terminal is as it was: its modes, its screen and its cursor.
func (t *Terminal) Restored() bool {
	now, err := term.GetState(t.master.Fd())
	t.mu.Lock()
	defer t.mu.Unlock()
	return err == nil && reflect.DeepEqual(now, t.before) && !t.screen.IsAltScreen() && !t.cursorHidden
}

// Output returns every byte that the program has written.
func (t *Terminal) Output() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.output)
}

// Cells returns a copy of the screen, row by row.
func (t *Terminal) Cells() [][]uv.Cell {
	t.mu.Lock()
	defer t.mu.Unlock()
	rows := make([][]uv.Cell, t.screen.Height())
	for y := range rows {
		rows[y] = make([]uv.Cell, t.screen.Width())
		for x := range rows[y] {
			if cell := t.screen.CellAt(x, y); cell != nil {
				rows[y][x] = *cell
			}
		}
	}
	return rows
}
