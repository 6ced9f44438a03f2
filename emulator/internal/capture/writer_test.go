package capture

import (
	"bytes"
	"errors"
	"fmt"
	"syscall"
	"testing"
	"time"
)

var acknowledgement = []byte{0x02, 0x00, 0x6a, 0xe4, 0x79}

func TestTheBytesOfACapture(t *testing.T) {
	var file bytes.Buffer
	w, err := NewWriter(&file)
	if err != nil {
		t.Fatal(err)
	}
	w.Frame(2000*time.Hour+258*time.Microsecond, acknowledgement)
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	const header = "d4c3b2a1" + "0200" + "0400" + "00000000" + "00000000" + "7f000000" + "c3000000"
	const record = "00dd6d00" + "02010000" + "05000000" + "05000000" + "02006ae479"
	if got := fmt.Sprintf("%x", file.Bytes()); got != header+record {
		t.Errorf("got  %s\nwant %s", got, header+record)
	}
}

// disk refuses writes while it is full.
type disk struct{ full bool }

func (d *disk) Write(p []byte) (int, error) {
	if d.full {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestAFailedWriteIsNeverForgotten(t *testing.T) {
	if _, err := NewWriter(&disk{full: true}); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("on a full disk: %v", err)
	}
	d := &disk{}
	w, err := NewWriter(d)
	if err != nil {
		t.Fatal(err)
	}
	d.full = true
	for range 10_000 {
		w.Frame(0, acknowledgement)
	}
	d.full = false
	w.Frame(0, acknowledgement)
	if err := w.Flush(); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("after frames were lost: %v", err)
	}
}
