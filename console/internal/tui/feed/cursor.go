package feed

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"meshmend/bus"
)

// maxLine bounds a line of a recording, as bus.Reader does.
const maxLine = 512 << 20

// place is a point between two lines of a recording.
type place struct {
	offset int64
	line   int
}

// cursor reads events from any place in a recording, which bus.Reader cannot.
type cursor struct {
	lines *bufio.Scanner
	// read is how far lines has got, and taken is the place after the last event taken.
	read, taken place
	whole       bool
	next        *bus.Event
	// err is io.EOF after the last whole line.
	err error
}

func newCursor(file io.ReaderAt, from place) *cursor {
	c := &cursor{read: from, taken: from}
	c.lines = bufio.NewScanner(io.NewSectionReader(file, from.offset, math.MaxInt64-from.offset))
	c.lines.Buffer(make([]byte, 64<<10), maxLine)
	c.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		size, line, err := bufio.ScanLines(data, atEOF)
		if size > 0 {
			c.read, c.whole = place{c.read.offset + int64(size), c.read.line + 1}, data[size-1] == '\n'
		}
		return size, line, err
	})
	return c
}

// peek returns the next event, or nil once err is set.
func (c *cursor) peek() *bus.Event {
	for c.next == nil && c.err == nil {
		if !c.lines.Scan() {
			if c.err = io.EOF; c.lines.Err() != nil {
				c.err = fmt.Errorf("line %d: %w", c.read.line+1, c.lines.Err())
			}
			break
		}
		if c.read.line == 1 || len(bytes.TrimSpace(c.lines.Bytes())) == 0 {
			continue // the header, or nothing
		}
		var e bus.Event
		switch err := json.Unmarshal(c.lines.Bytes(), &e); {
		case err == nil:
			c.next = &e
		case c.whole:
			c.err = fmt.Errorf("line %d: %w", c.read.line, err)
		default:
			c.err = io.EOF // the plant was killed as it wrote this line
		}
	}
	return c.next
}

// take returns the next event if it is due by the given moment, and otherwise nil.
func (c *cursor) take(by bus.Seconds) *bus.Event {
	e := c.peek()
	if e == nil || e.T > by {
		return nil
	}
	c.next, c.taken = nil, c.read
	return e
}
