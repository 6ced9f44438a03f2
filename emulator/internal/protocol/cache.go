package protocol

import "slices"

// Window is the pieces that a consumer has: Last, and of the 63 before it those whose bit is set.
// A repair can reorder pieces, so the last number alone would not do. Older ones count as had.
type Window struct {
	Last Seq
	// Bit i stands for piece Last − i.
	Mask uint64
}

const windowSize = 64

// Lacks reports whether the consumer would take the piece.
func (w Window) Lacks(seq Seq) bool {
	return seq > w.Last || w.Last-seq < windowSize && w.Mask>>(w.Last-seq)&1 == 0
}

// fate says why a piece that the consumer does not lack is let go.
func (w Window) fate(seq Seq) Act {
	if w.Last-seq < windowSize {
		return Released
	}
	return Stale
}

func (w *Window) add(seq Seq) {
	if seq > w.Last {
		w.Mask <<= seq - w.Last
		w.Last = seq
	}
	w.Mask |= 1 << (w.Last - seq)
}

// cache holds one flow's pieces at its proxy, oldest first, until a request shows that they arrived.
type cache struct {
	flow   FlowID
	pieces []Seq
}

func (n *Node) cache(flow FlowID) *cache {
	for i := range n.caches {
		if n.caches[i].flow == flow {
			return &n.caches[i]
		}
	}
	n.caches = append(n.caches, cache{flow: flow})
	return &n.caches[len(n.caches)-1]
}

func (n *Node) store(flow FlowID, seq Seq) {
	c := n.cache(flow)
	at := len(c.pieces)
	for at > 0 && c.pieces[at-1] >= seq {
		at--
	}
	switch {
	case at == len(c.pieces):
		c.pieces = append(c.pieces, seq)
	case c.pieces[at] == seq:
		n.account(flow, seq, Released)
		return
	default:
		c.pieces = slices.Insert(c.pieces, at, seq)
	}
	n.cached++
	if n.cached > int(n.bounds.Cached) {
		for i := range n.caches {
			if len(n.caches[i].pieces) > len(c.pieces) {
				c = &n.caches[i]
			}
		}
	} else if len(c.pieces) <= maxCachePerFlow {
		return
	}
	n.account(c.flow, c.pieces[0], CacheFull)
	c.pieces = c.pieces[1:]
	n.cached--
}

// answer turns a request into its reply, with copies of the oldest pieces that the consumer lacks.
func (n *Node) answer(m *message) {
	m.kind = KindReply
	c := n.cache(m.leg.Flow())
	kept := c.pieces[:0]
	for _, seq := range c.pieces {
		if !m.window.Lacks(seq) {
			n.account(c.flow, seq, m.window.fate(seq))
			n.cached--
			continue
		}
		kept = append(kept, seq)
		if m.count < maxReplyPieces {
			n.account(c.flow, seq, Taken)
			m.pieces[m.count] = seq
			m.count++
		}
	}
	c.pieces = kept
}

func (n *Node) takeCache(flow FlowID) []Seq {
	i := slices.IndexFunc(n.caches, func(c cache) bool { return c.flow == flow })
	if i < 0 {
		return nil
	}
	pieces := n.caches[i].pieces
	n.caches = slices.Delete(n.caches, i, i+1)
	n.cached -= len(pieces)
	return pieces
}
