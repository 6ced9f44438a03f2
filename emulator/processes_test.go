package emulator_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
)

func TestProcessesWriteTheSameRecording(t *testing.T) {
	for name, vary := range map[string]func(*emulator.Config){
		"pdd":         func(c *emulator.Config) { c.Strategy = "pdd" },
		"pdd-cr":      func(c *emulator.Config) { c.Strategy = "pdd-cr" },
		"distr":       func(c *emulator.Config) { c.Strategy = "distr" },
		"distr+":      func(*emulator.Config) {},
		"factory":     func(c *emulator.Config) { c.Radio.Model, c.Radio.Shadowing = "factory", 3 },
		"full ledger": func(c *emulator.Config) { c.Energy.Ledger, c.Nodes[10].Battery = "full", 0.5 },
		"csl":         func(c *emulator.Config) { c.Radio.MAC, c.Energy.Ledger = "csl", "full" },
		"measured": func(c *emulator.Config) {
			c.Radio.Model = "measured"
			for i := range c.Links {
				c.Links[i].Trace = []emulator.Reading{{PDR: 0.95, Back: 0.9}, {At: time.Duration(i+1) * time.Second, PDR: 0.6, Back: 0.8}}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := stormy()
			vary(&c)
			var wantAir, gotAir bytes.Buffer
			want, result := recordRun(t, c, emulator.Options{Capture: &wantAir})
			got, _ := recordRun(t, c, emulator.Options{Capture: &gotAir, Processes: true})
			sameRecording(t, got, want)
			if !bytes.Equal(gotAir.Bytes(), wantAir.Bytes()) {
				t.Error("the captures differ")
			}
			if result.Pieces.Delivered == 0 || len(result.Faults) < len(c.Faults) {
				t.Errorf("too little happened: %+v, %d faults", result.Pieces, len(result.Faults))
			}
		})
	}
}

func TestProcessesFastForwardAlike(t *testing.T) {
	t.Parallel()
	c := bay(10*time.Hour, "at 4h crash n6")
	want, result := recordRun(t, c, emulator.Options{FastForward: true})
	got, _ := recordRun(t, c, emulator.Options{FastForward: true, Processes: true})
	sameRecording(t, got, want)
	if result.Skipped == 0 {
		t.Error("nothing was skipped")
	}
}

func TestSignalsToANodeAreFaults(t *testing.T) {
	t.Parallel()
	p := startLive(t, bay(0), emulator.Options{Processes: true, Speed: 20}, emulator.Live{})
	pids := p.allPIDs(t)
	p.runFor(t, 2)
	is := func(node int, state, why string) func() bool {
		return func() bool { return p.state.Nodes[node-1].State == state && p.state.Nodes[node-1].Why == why }
	}

	require(t, syscall.Kill(pids["n6"], syscall.SIGKILL))
	p.until(t, "the crash", is(6, bus.Down, "crashed"))
	p.until(t, "a repair", func() bool { return len(p.state.Repairs) > 0 })
	if f := p.state.Faults[0]; f.Origin != "process" || f.Action != "crash n6" {
		t.Errorf("the fault is %+v", f)
	}

	require(t, syscall.Kill(pids["n5"], syscall.SIGSTOP))
	p.until(t, "the hang", is(5, bus.Down, "hung"))
	p.runFor(t, 3)
	require(t, syscall.Kill(pids["n5"], syscall.SIGCONT))
	p.until(t, "the node to resume", is(5, bus.Up, ""))
	sent := p.state.Nodes[4].Frames
	p.until(t, "it to send again", func() bool { return p.state.Nodes[4].Frames > sent })

	// The Go runtime turns this signal into an exit status. The clock need not be running.
	require(t, p.Pause(t.Context()), syscall.Kill(pids["n1"], syscall.SIGQUIT))
	p.until(t, "the crash", is(1, bus.Down, "crashed"))
	require(t, p.Resume(t.Context()))

	_, errCrash := p.Inject(t.Context(), "crash n12")
	_, errRestart := p.Inject(t.Context(), "restart n6")
	require(t, errCrash, errRestart)
	eventually(t, "the crashed node's process to end", func() bool { return ended(pids["n12"]) })
	p.until(t, "a new process", func() bool { return p.status.PIDs["n6"] != 0 && p.status.PIDs["n6"] != pids["n6"] })

	require(t, p.Stop(t.Context()))
	result, err := p.wait()
	if err != nil || len(result.Violations) > 0 {
		t.Errorf("the run ended with %v and %v", err, result.Violations)
	}
	for id, pid := range p.status.PIDs {
		if !ended(pid) {
			t.Errorf("%s outlived the run", id)
		}
	}
}

func serveUntilKilled(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	_, err = emulator.Run(ctx, bay(0), emulator.Options{
		Processes: true, Speed: 10, Recording: file,
		Live: &emulator.Live{Name: "doomed", Ready: func(bus.Address) { _ = os.Stdout.Close() }},
	})
	return err
}

func TestKillingThePlantLeavesNoChildAndAGoodRecording(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "doomed.jsonl")
	self, err := os.Executable()
	require(t, err)
	parent := exec.CommandContext(t.Context(), self)
	parent.Env, parent.Stderr = append(os.Environ(), serveEnv+"="+path), os.Stderr
	ready, err := parent.StdoutPipe()
	require(t, err, parent.Start())
	_, _ = ready.Read(make([]byte, 1)) // It ends when the plant is ready.

	var p livePlant
	p.follow(t, "doomed")
	pids := p.allPIDs(t)
	p.runFor(t, 2)
	require(t, syscall.Kill(pids["n1"], syscall.SIGSTOP), p.Pause(t.Context()))
	p.until(t, "the hang", func() bool { return len(p.state.Faults) == 1 })
	// Nothing more happens to a paused plant, so only the periodic flush can write this.
	eventually(t, "the recording to catch up", func() bool {
		recording, err := os.ReadFile(path)
		require(t, err)
		recorded, _ := foldRecording(t, recording)
		return len(recorded.Faults) == 1
	})

	require(t, parent.Process.Kill())
	_ = parent.Wait() // Its error says that it was killed.
	for id, pid := range pids {
		eventually(t, id+" to end", func() bool { return ended(pid) })
	}
	startLive(t, bay(0), emulator.Options{Speed: 10}, emulator.Live{Name: "doomed"})
	p.until(t, "the new plant", func() bool { return p.status.PID == os.Getpid() && len(p.state.Faults) == 0 })
}
