// Package layout reads a plant's nodes and links from tables and from other tools' files.
package layout

import (
	"errors"

	"meshmend/emulator"
)

// MaxBytes bounds a layout file, once unpacked.
const MaxBytes = 256 << 20

// Options holds what a file can leave for the user to choose.
type Options struct {
	// Site picks one site of an IoT-LAB file that has several.
	Site string
}

// Node is a node as its file gives it. Battery is zero where the file states none.
type Node = emulator.Node

// Layout is what a file says of a plant.
type Layout struct {
	Nodes []Node
	// Positioned says whether the nodes' coordinates mean anything.
	Positioned bool
	// Range is in metres. It is zero where the file states none, and wherever Links is set.
	Range float64
	// Links is nil where positions and a range decide.
	Links []emulator.Link
	// Measured says that Links holds measured ratios, which suit the measured radio model.
	Measured bool
	// Notes holds every warning and assumption, each naming the file.
	Notes []string
}

// Read returns the layout in a file's bytes, whatever its format. Its errors are *text.Error.
func Read(name string, data []byte, o Options) (*Layout, error) {
	return nil, errors.New(name + ": no reader for this format yet")
}

// Recognise reports whether a file's bytes are for Read, as opposed to being a scenario.
func Recognise(data []byte) bool { return false }
