package cli

import (
	"cmp"
	"io"
	"math"
	"os"

	"meshmend/bus"
	"meshmend/emulator"
)

// pace returns --speed as emulator.Options wants it, or usual if it was not given.
func (f *flags) pace(usual float64) float64 {
	if math.IsInf(f.speed, 1) {
		return bus.FullSpeed
	}
	return cmp.Or(f.speed, usual)
}

// withOutputs applies --in-process, --fast-forward, --events and --pcap to o, calls run,
// and closes the files. A run that fails before it writes leaves them as they were.
func (f *flags) withOutputs(o *emulator.Options, run func() error) error {
	o.Processes, o.FastForward = !f.inProcess, f.fastForward
	return withOutput(f.events, &o.Recording, func() error {
		if sameFile(f.events, f.pcap) {
			return badInputf("--events and --pcap both name %s", f.pcap)
		}
		return withOutput(f.pcap, &o.Capture, run)
	})
}

func withOutput(path string, w *io.Writer, run func() error) error {
	if path == "" {
		return run()
	}
	file, err := openOutput(path)
	if err != nil {
		return err
	}
	*w = file
	return cmp.Or(run(), file.Close())
}

// spare refuses to write --events or --pcap over the file that is being run.
func (f *flags) spare(input string) error {
	if sameFile(input, f.events) || sameFile(input, f.pcap) {
		return badInputf("%s is the scenario; name another file for the output", input)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}
