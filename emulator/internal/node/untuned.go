//go:build !linux

package node

import "github.com/nats-io/nats.go"

// tuning has nothing to add where system calls go through the C library.
func tuning() []nats.Option { return nil }

// stopSampling is left out, as the sampling differs from system to system.
func stopSampling() {}
