// Package process starts node processes as children of this program, and asks the system what
// becomes of them. No child outlives its parent, however that ends.
package process

import (
	"sync"
	"sync/atomic"

	"meshmend/bus"
)

// Marker is set in the environment of a node process, and of no other.
const Marker = "MESHMEND_NODE_PROCESS"

// ExitBroken is the status of a node that failed by itself. Any other end of a node that has
// been running is a kill from outside.
const ExitBroken = 70

// Life identifies one process of one node. It is never used again, so a message to or from
// an earlier process at the same address is known for what it is.
type Life uint64

// Ticket is what a node needs to boot, wherever it is started.
type Ticket struct {
	Life  Life          `json:"life"`
	Name  string        `json:"name"`
	Grant bus.NodeGrant `json:"grant"`
	Image []byte        `json:"image"`
}

// Brief is what a node reads from its standard input, where no other user can see it.
type Brief struct {
	Ticket
	Access bus.Access `json:"access"`
}

// Launcher starts and ends node processes without waiting, and posts notices of what follows.
type Launcher interface {
	Start(Ticket)
	Kill(Life)
}

// Condition is what the system says of a process.
type Condition uint8

// The conditions. Nothing follows the last three.
const (
	Queued Condition = iota
	Running
	Stopped
	// Killed is an end by a signal, or with the machine that it ran on.
	Killed
	// Exited is an end with a status of the Go runtime's: on SIGQUIT, or for want of memory.
	Exited
	// Broken is a process that could not be started, or failed by itself.
	Broken
)

// Notice reports the new condition of a process.
type Notice struct {
	Life      Life      `json:"life"`
	Condition Condition `json:"condition"`
	PID       int       `json:"pid,omitempty"`
	// Detail says why it Exited or is Broken.
	Detail string `json:"detail,omitempty"`
}

// Mailbox carries notices from any goroutine to one reader. Posting never blocks.
type Mailbox struct {
	mu      sync.Mutex
	notices []Notice
	// full spares the reader the lock, as it looks before every step.
	full   atomic.Bool
	posted chan struct{}
}

// NewMailbox returns an empty mailbox.
func NewMailbox() *Mailbox { return &Mailbox{posted: make(chan struct{}, 1)} }

// Post adds a notice.
func (m *Mailbox) Post(n Notice) {
	m.mu.Lock()
	m.notices = append(m.notices, n)
	m.full.Store(true)
	m.mu.Unlock()
	select {
	case m.posted <- struct{}{}:
	default:
	}
}

// Posted is ready when there may be notices to take.
func (m *Mailbox) Posted() <-chan struct{} { return m.posted }

// Take removes and returns the notices, oldest first.
func (m *Mailbox) Take() []Notice {
	if !m.full.Load() {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	notices := m.notices
	m.notices = nil
	m.full.Store(false)
	return notices
}
