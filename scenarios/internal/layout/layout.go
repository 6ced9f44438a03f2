// Package layout reads a plant's nodes and links from tables and from other tools' files.
package layout

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// The limits of a layout, beside those of a Config and of YAML.
const (
	// MaxBytes bounds a file, once unpacked.
	MaxBytes = 256 << 20
	// MaxIDLength bounds a node's id, in characters.
	MaxIDLength = 64
	// maxLine bounds a line of a table or trace, in bytes.
	maxLine = 64 << 10
	// maxMetres bounds a coordinate or a range. It leaves room for map grids such as UTM.
	maxMetres = 1e8
)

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
	data, err := unpack(data)
	if err != nil {
		return nil, &text.Error{File: name, Msg: err.Error()}
	}
	s, notes, err := text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	r := newReader(name, notes)
	format := formatOf(s)
	if o.Site != "" && format != formatIoTLAB {
		r.note(0, "site %s was ignored: only IoT-LAB files have sites", text.Quote(o.Site))
	}
	switch format {
	case formatCooja:
		err = r.readCooja(s)
	case formatIoTLAB:
		err = r.readIoTLAB(s, o.Site)
	case formatOTNS:
		err = r.readOTNS(s)
	case formatK7:
		err = r.readK7(s)
	case formatScenario:
		err = r.errorf(0, "this looks like a scenario, not a layout (%s)", formats)
	case formatTable:
		err = r.readTable(s)
	}
	if err != nil {
		return nil, err
	}
	return r.finish()
}

func packed(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b")) }

func unpack(data []byte) ([]byte, error) {
	if !packed(data) {
		if len(data) > MaxBytes {
			return nil, fmt.Errorf("larger than the limit of %d MB", MaxBytes>>20)
		}
		return data, nil
	}
	// The first pass only measures, so that refusing a file takes no memory.
	size, err := gunzip(io.Discard, data)
	if err != nil {
		return nil, err
	}
	out := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = gunzip(out, data)
	return out.Bytes(), err
}

func gunzip(w io.Writer, data []byte) (size int64, err error) {
	z, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		size, err = io.Copy(w, io.LimitReader(z, MaxBytes+1))
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("the gzip file is damaged or cut short: %w", err)
	case size > MaxBytes:
		return 0, fmt.Errorf("larger than the limit of %d MB once unpacked", MaxBytes>>20)
	}
	return size, nil
}
