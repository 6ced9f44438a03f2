// Package agenda orders the nodes' pending moments: by time, and ties by node.
package agenda

import (
	"time"

	"meshmend/emulator/internal/protocol"
)

// Horizon is the latest moment that a Queue can hold, about eight years. Later ones never come.
const Horizon = (1<<48 - 1) * time.Microsecond

// Queue is a binary heap of moments in whole microseconds. Each is packed with its node into one
// word, which makes it several times faster than container/heap on the emulator's hottest path.
type Queue struct{ keys []uint64 }

// Next returns the earliest moment, or protocol.Never.
func (q *Queue) Next() time.Duration {
	if len(q.keys) == 0 {
		return protocol.Never
	}
	return time.Duration(q.keys[0]>>16) * time.Microsecond
}

// First returns the node of the earliest moment.
func (q *Queue) First() protocol.NodeID { return protocol.NodeID(q.keys[0]) }

func key(at time.Duration, node protocol.NodeID) uint64 {
	return uint64(at)/uint64(time.Microsecond)<<16 | uint64(node)
}

// Push adds a moment.
func (q *Queue) Push(at time.Duration, node protocol.NodeID) {
	if at > Horizon {
		return
	}
	k, i := key(at, node), len(q.keys)
	q.keys = append(q.keys, k)
	for keys := q.keys; i > 0 && keys[(i-1)/2] > k; i = (i - 1) / 2 {
		keys[i], keys[(i-1)/2] = keys[(i-1)/2], k
	}
}

// Pop removes the earliest moment.
func (q *Queue) Pop() {
	last := len(q.keys) - 1
	k := q.keys[last]
	if q.keys = q.keys[:last]; last > 0 {
		q.sink(k)
	}
}

// Postpone moves the earliest moment to a later time.
func (q *Queue) Postpone(at time.Duration) { q.sink(key(at, q.First())) }

// sink puts k in place of the root.
func (q *Queue) sink(k uint64) {
	keys, i := q.keys, 0
	for child := 1; child < len(keys); child = 2*i + 1 {
		if child+1 < len(keys) && keys[child+1] < keys[child] {
			child++
		}
		if k <= keys[child] {
			break
		}
		keys[i], i = keys[child], child
	}
	keys[i] = k
}
