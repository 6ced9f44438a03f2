package study

import (
	"meshmend/bus"
	"meshmend/emulator"
)

// watcher builds an outcome from what a run reports.
type watcher struct {
	outcome
	cycle bus.Seconds
	flows []watchedFlow
	down  map[string]bool
	// reconfigured holds the numbers of the cycles in which a repair began.
	reconfigured map[int64]bool
	// worstMS is the worst latency of the open window.
	worstMS float64
}

type watchedFlow struct {
	consumer string
	// lost is the count at the last sample, and before those at the start of the open window.
	lost   int64
	before bus.Pieces
}

func newWatcher(c *emulator.Config) *watcher {
	w := &watcher{cycle: seconds(c.Protocol.Cycle), down: map[string]bool{}, reconfigured: map[int64]bool{}}
	for _, f := range c.Flows {
		w.flows = append(w.flows, watchedFlow{consumer: f.Consumer})
	}
	return w
}

func (w *watcher) observe(e bus.Event) {
	switch e.Kind {
	case bus.KindSample:
		for i, meter := range e.Sample.Flows {
			f := &w.flows[i]
			if w.down[f.consumer] {
				w.Unwanted += meter.Lost - f.lost
			}
			f.lost, w.worstMS = meter.Lost, max(w.worstMS, meter.RecentMS)
		}
	case bus.KindRepairStart:
		w.reconfigured[int64(e.Repair.Detected/w.cycle)] = true
	case bus.KindNode:
		w.down[e.Node.ID] = e.Node.State == bus.Down
		switch e.Node.Why {
		case "disconnected":
			w.Disconnections++
		case "flat":
			if w.Deaths++; w.Deaths == 1 {
				w.FirstDeath = e.T
			}
		}
	}
}

func (w *watcher) closeWindow(s bus.State) {
	closed := window{EnergyJ: s.Energy.Total, Delivered: s.Pieces.Delivered, Lost: s.Pieces.Lost, WorstMS: w.worstMS}
	for i, f := range s.Flows {
		before := &w.flows[i].before
		if delivered := f.Delivered - before.Delivered; delivered > 0 {
			closed.Late = max(closed.Late, float64(f.Late-before.Late)/float64(delivered))
		}
		*before = f.Pieces
	}
	w.Windows, w.worstMS = append(w.Windows, closed), 0
}
