package protocol

import (
	"math"
	"time"
)

// codec moves fields between a message and its bytes, in either direction, so that each layout is
// written once.
type codec struct {
	b       []byte
	reading bool
	// short is set when a read runs past the end.
	short bool
}

// word writes the low bytes of v, or reads as many, and returns the value.
func (c *codec) word(v uint32, bytes int) uint32 {
	if !c.reading {
		for i := range bytes {
			c.b = append(c.b, byte(v>>(8*i)))
		}
		return v
	}
	if len(c.b) < bytes {
		c.short = true
		return 0
	}
	v = 0
	for i := range bytes {
		v |= uint32(c.b[i]) << (8 * i)
	}
	c.b = c.b[bytes:]
	return v
}

func field8[T ~uint8](c *codec, v *T)   { *v = T(c.word(uint32(*v), 1)) }
func field16[T ~uint16](c *codec, v *T) { *v = T(c.word(uint32(*v), 2)) }
func field32[T ~uint32](c *codec, v *T) { *v = T(c.word(uint32(*v), 4)) }

func spanOf(d time.Duration) uint16 { return uint16(min(max(d, 0), unlimited) / SpanUnit) }

func (c *codec) span(d *time.Duration) {
	*d = time.Duration(c.word(uint32(spanOf(*d)), 2)) * SpanUnit
}

func (c *codec) lifetime(l *Lifetime) {
	*l = Lifetime(math.Float32frombits(c.word(math.Float32bits(float32(*l)), 4)))
}

// route takes the rest of the payload.
func (c *codec) route(route *[]NodeID) {
	if c.reading {
		*route = make([]NodeID, min(len(c.b)/2, MaxRelays))
	}
	for i := range *route {
		field16(c, &(*route)[i])
	}
}
