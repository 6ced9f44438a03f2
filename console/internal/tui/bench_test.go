package tui

import (
	"runtime"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"meshmend/bus"
	"meshmend/console/internal/tui/theme"
	"meshmend/emulator"
	"meshmend/scenarios"
)

// BenchmarkFrame makes whole frames of 200 by 50 cells, escape sequences included, for a plant of
// 1,000 nodes and 100 flows in which 20 nodes have failed.
func BenchmarkFrame(b *testing.B) {
	events := emulate(b, "bench-1000", scenarios.Overrides{Duration: 21 * time.Second, Faults: []string{"every 1s crash busiest"}})
	for _, view := range []struct{ name, keys string }{
		{"grid", ""}, {"zoomed", "zzz"}, {"by-links", "v"}, {"link-quality", "ooo"}, {"nodes", "4f"}, {"log", "7f"},
	} {
		b.Run(view.name, func(b *testing.B) {
			d := newDesk(b, events, 200, 50, theme.Terminal{Colours: 256})
			d.runTo(forever)
			d.keys(view.keys)
			b.ReportAllocs()
			for b.Loop() {
				d.Update(tick{})
				d.View()
			}
		})
	}
}

// BenchmarkMemory reports the heap of a console after one hour and after ten, over a plant with
// a fault every five seconds. Each is the heap that is freed when that console is dropped.
func BenchmarkMemory(b *testing.B) {
	s, err := scenarios.Load("paper", scenarios.Overrides{Faults: []string{"every 5s hang random for 3s"}})
	if err != nil {
		b.Fatal(err)
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	after := func(span time.Duration) float64 {
		config := s.Config()
		config.Duration = span
		var d *desk
		_, err := emulator.Run(b.Context(), config, emulator.Options{Observe: func(e bus.Event) {
			if d == nil {
				d = newDesk(b, []bus.Event{e}, 200, 50, theme.Terminal{Colours: 256})
			} else if d.standIn.picture.Apply(e); e.Kind == bus.KindFault && e.Fault.ID%10 == 0 {
				d.send(tea.KeyMsg{Type: tea.KeyTab})
				d.wait(time.Second)
			}
		}})
		if err != nil {
			b.Fatal(err)
		}
		with := heap()
		runtime.KeepAlive(d)
		d = nil
		return with - heap()
	}
	for b.Loop() {
		b.ReportMetric(after(time.Hour), "MiB@1h")
		b.ReportMetric(after(10*time.Hour), "MiB@10h")
	}
}
