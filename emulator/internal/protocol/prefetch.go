package protocol

import "meshmend/emulator/internal/prefetch"

// Prefetch fetches the node's tables into the processor's cache, or if deep, what they point to.
func (n *Node) Prefetch(deep bool) {
	if !deep {
		prefetch.Slice(n.entries)
		prefetch.Slice(n.links)
		prefetch.Slice(n.duties)
		prefetch.Slice(n.caches)
		prefetch.Slice(n.outbox.slots[:min(1, len(n.outbox.slots))])
		return
	}
	for _, e := range n.entries {
		prefetch.Value(e)
	}
	for i := range n.caches {
		prefetch.Slice(n.caches[i].pieces)
	}
}
