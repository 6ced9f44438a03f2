package medium

import (
	"meshmend/emulator/internal/prefetch"
	"meshmend/emulator/internal/protocol"
)

// PrefetchSender fetches what a frame from the node will need.
func (m *Medium) PrefetchSender(id protocol.NodeID) {
	queue := m.radios[id].queue
	prefetch.Slice(queue[:min(1, len(queue))])
	if m.hall != nil {
		prefetch.Slice(m.hall.transmissions[frameOf(id) : ackTo(id)+1])
	}
}

// PrefetchHop fetches what a frame will need on its way to its addressee.
func (m *Medium) PrefetchHop(from, to protocol.NodeID) {
	prefetch.Value(&m.radios[to])
	if e, linked := m.site.Edge(from, to); linked {
		prefetch.Value(&m.links[e.Link])
	}
}
