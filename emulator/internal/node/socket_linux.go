package node

import (
	"io"
	"net"
	"os"
	"syscall"
	"time"
	"unsafe"

	"github.com/nats-io/nats.go"
)

// tuning makes a step cheaper. An ordinary system call wakes the Go runtime's monitor thread, in
// case the call blocks, and in a process that sleeps between steps that costs as much as the step.
// Calls on a non-blocking socket never block, so they can be made without telling the runtime.
func tuning() []nats.Option { return []nats.Option{nats.SetCustomDialer(quietDialer{})} }

type quietDialer struct{}

func (quietDialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, 10*time.Second) //nolint:noctx // The interface has no context.
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn, err
	}
	raw, err := tcp.SyscallConn()
	return &quietConn{conn, raw}, err
}

type quietConn struct {
	net.Conn
	raw syscall.RawConn
}

func (c *quietConn) Read(p []byte) (int, error) {
	n, err := transfer(c.raw.Read, syscall.SYS_READ, p)
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

func (c *quietConn) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = transfer(c.raw.Write, syscall.SYS_WRITE, p[written:])
		written += n
	}
	return written, err
}

// transfer makes one read or write, once the socket is ready for it.
func transfer(whenReady func(func(fd uintptr) bool) error, call uintptr, p []byte) (int, error) {
	var n uintptr
	var errno syscall.Errno
	err := whenReady(func(fd uintptr) bool {
		for errno = syscall.EINTR; errno == syscall.EINTR; {
			n, _, errno = syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p))) //nolint:gosec // The kernel needs the address.
		}
		return errno != syscall.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, os.NewSyscallError("socket", errno)
	}
	return int(n), nil
}
