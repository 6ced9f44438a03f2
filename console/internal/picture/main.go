// Command picture takes the README's picture of the console from the running program.
//
//	picture MESHMEND OUT.svg
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"meshmend/console/internal/terminal"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: picture MESHMEND OUT.svg")
		os.Exit(2)
	}
	if err := take(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "picture:", err)
		os.Exit(1)
	}
}

// moment is when, in the demo, its second repair has been played and both faults still stand.
const moment = "00:00:34"

func take(program, path string) error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, "run", "demo", "--plant", fmt.Sprint("picture-", os.Getpid()))
	cmd.Env = append(os.Environ(), "TERM=xterm-256color", "LC_ALL=C.UTF-8", "NO_COLOR=", "MESHMEND_THEME=dark")
	t, err := terminal.Start(cmd, terminal.Options{Width: 132, Height: 38})
	if err != nil {
		return err
	}
	defer t.Close()
	await := func(text string) error {
		_, err := t.Await(ctx, func(screen string) bool { return strings.Contains(screen, text) })
		return err
	}
	// The detail panel is to show the node whose battery is running down.
	if err := errors.Join(await("100% delivered"), t.Type(":node n7\r"), await(moment)); err != nil {
		return err
	}
	// The header comes first in a frame, so let the rest arrive.
	time.Sleep(300 * time.Millisecond)
	cells := t.Cells()
	if err := t.Type("q"); err != nil {
		return err
	}
	_, err = t.Wait(ctx)
	return errors.Join(err, os.WriteFile(path, svg(cells), 0o644))
}
