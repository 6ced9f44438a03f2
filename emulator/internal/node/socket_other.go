//go:build !linux

package node

import "github.com/nats-io/nats.go"

// tuning has nothing to add where system calls go through the C library.
func tuning() []nats.Option { return nil }
