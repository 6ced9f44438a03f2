package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"meshmend/console/internal/show"
)

// printJSON writes v to standard output, indented.
func printJSON(cmd *cobra.Command, v any) error {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	if err := enc.Encode(v); err != nil {
		return err
	}
	_, err := cmd.OutOrStdout().Write(show.SafeJSON(buf.Bytes()))
	return err
}

// printf writes to standard output. Nothing in the text can control a terminal.
// Execute notices a write that failed.
func printf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprint(cmd.OutOrStdout(), show.SafeLines(fmt.Sprintf(format, args...)))
}

// notef writes one line to standard error: a warning, or news that is no part of the result.
func notef(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), show.Safe(fmt.Sprintf(format, args...)))
}

// newProgress returns a progress line on standard error, which draws only on a terminal.
func newProgress(cmd *cobra.Command, label string) *show.Progress {
	return show.NewProgress(cmd.ErrOrStderr(), label)
}

// onTerminal reports whether a person is at both the keyboard and the screen.
func onTerminal(cmd *cobra.Command) bool {
	return show.IsTerminal(cmd.InOrStdin()) && show.IsTerminal(cmd.OutOrStdout())
}

// checkedWriter remembers the first error, so that a result cut short by a full disk
// cannot end with status 0.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	var n int
	n, c.err = c.w.Write(p)
	return n, c.err
}

// outputFile is a file that the user named for a result. It is opened at once, so that a bad
// path is refused before any work is done, but keeps what it held until the first write.
type outputFile struct {
	file    *os.File
	created bool
	written bool
}

// openOutput opens path for writing. Its error is marked as bad input.
func openOutput(path string) (*outputFile, error) {
	_, err := os.Lstat(path)
	created := err != nil
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, badInput(err)
	}
	return &outputFile{file: file, created: created}, nil
}

func (o *outputFile) Write(p []byte) (int, error) {
	if !o.written {
		o.written = true
		// Pipes and devices cannot be truncated, and need not be.
		if info, err := o.file.Stat(); err == nil && info.Mode().IsRegular() {
			if err := o.file.Truncate(0); err != nil {
				return 0, err
			}
		}
	}
	return o.file.Write(p)
}

// Close closes the file, and removes it if openOutput made it and nothing was written.
func (o *outputFile) Close() error {
	if err := o.file.Close(); err != nil {
		return err
	}
	if o.created && !o.written {
		return os.Remove(o.file.Name())
	}
	return nil
}
