// Package capture writes the frames on the air as a pcap file, and holds the Wireshark dissector
// for their payloads.
package capture

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"time"
)

const (
	// pcapMagic says that time stamps are in microseconds.
	pcapMagic = 0xa1b2c3d4
	// linkType is LINKTYPE_IEEE802_15_4_WITHFCS.
	linkType = 195
	// longestFrame is the standard's aMaxPHYPacketSize.
	longestFrame = 127
)

// Writer writes one pcap file. Emulated time zero is the Unix epoch, so that a run's capture is
// always the same bytes.
//
// The two headers are written here because pcapgo brings in all of gopacket's decoders, whose
// start-up would cost every node process about 3 ms and 0.9 MiB.
type Writer struct {
	// out keeps its first error and then takes no more bytes, so only Flush need look.
	out *bufio.Writer
}

// NewWriter writes the file's header at once, so that a full disk is found before the run.
func NewWriter(w io.Writer) (*Writer, error) {
	const version = 2 | 4<<16 // 2.4
	c := &Writer{out: bufio.NewWriterSize(w, 64<<10)}
	c.words(pcapMagic, version, 0, 0, longestFrame, linkType)
	if err := c.Flush(); err != nil {
		return nil, err
	}
	return c, nil
}

// Frame records a frame, from its control field to its FCS. It keeps no reference to the bytes.
func (w *Writer) Frame(at time.Duration, frame []byte) {
	size := uint32(len(frame))
	w.words(uint32(at/time.Second), uint32(at%time.Second/time.Microsecond), size, size)
	_, _ = w.out.Write(frame)
}

// Flush writes what is buffered. Once any write has failed, it always returns that error.
func (w *Writer) Flush() error {
	if err := w.out.Flush(); err != nil {
		return fmt.Errorf("writing the capture: %w", err)
	}
	return nil
}

func (w *Writer) words(words ...uint32) {
	header := w.out.AvailableBuffer()
	for _, word := range words {
		header = binary.LittleEndian.AppendUint32(header, word)
	}
	_, _ = w.out.Write(header)
}
