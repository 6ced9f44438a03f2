// Package hush makes the terminal look dumb while bubbletea is initialised. Import quiet instead.
//
// It imports only os, so Go initialises it before bubbletea, which waits for os/signal.
package hush

import "os"

var term, wasSet = os.LookupEnv("TERM")

func init() { _ = os.Setenv("TERM", "dumb") } // fails only for a malformed name

// Restore gives TERM the value that the process started with.
func Restore() {
	if wasSet {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
