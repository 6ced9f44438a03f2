package node

import (
	"encoding/binary"

	"meshmend/emulator/internal/process"
)

// Envelope leads each step and each answer on the bus.
type Envelope struct {
	Life process.Life
	// Number counts a process's steps from 1. An answer numbered 0 says that it is listening.
	Number uint64
}

const envelopeSize = 16

// Append adds the envelope to b, for the payload to follow.
func (e Envelope) Append(b []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, uint64(e.Life)), e.Number)
}

// Open splits a message. One that is too short has the zero Life, which no process has.
func Open(message []byte) (Envelope, []byte) {
	if len(message) < envelopeSize {
		return Envelope{}, nil
	}
	return Envelope{process.Life(binary.BigEndian.Uint64(message)), binary.BigEndian.Uint64(message[8:])}, message[envelopeSize:]
}
