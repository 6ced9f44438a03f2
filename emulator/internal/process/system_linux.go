package process

import (
	"os"
	"syscall"
)

// attributes gives a child its own process group, so that Ctrl-C does not reach it and read as a
// crash. Pdeathsig ends even a stopped child, which cannot see the end of its input.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// executable returns this very program, even after its file was rebuilt or removed.
// It prefers the ordinary path, which gives a child the name that ps shows.
func executable() (string, error) {
	const self = "/proc/self/exe"
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	running, errRunning := os.Stat(self)
	onDisk, errOnDisk := os.Stat(path)
	if errRunning == nil && (errOnDisk != nil || !os.SameFile(running, onDisk)) {
		return self, nil
	}
	return path, nil
}
