package study

import (
	"math"
	"time"
)

// hops holds the one-hop latencies of a run, in milliseconds.
type hops struct {
	// Bins counts them by whole millisecond.
	Bins    map[int]int64 `json:"bins"`
	Count   int64         `json:"count"`
	Sum     float64       `json:"sum"`
	Squares float64       `json:"squares"`
	Max     float64       `json:"max"`
}

func (h *hops) add(latency time.Duration) {
	if h.Bins == nil {
		h.Bins = map[int]int64{}
	}
	ms := float64(latency) / float64(time.Millisecond)
	h.Bins[int(ms)]++
	h.Count++
	h.Sum += ms
	h.Squares += float64(ms * ms) // The conversion forbids a fused operation, which would round otherwise.
	h.Max = max(h.Max, ms)
}

// HopLatency describes the time from handing a frame to the stack until its addressee has it,
// over every acknowledged frame of an undisturbed run of each seed.
type HopLatency struct {
	Frames    int64    `json:"frames"`
	Mean      Estimate `json:"mean_ms"`
	Deviation Estimate `json:"deviation_ms"`
	MaxMS     float64  `json:"max_ms"`
	Bins      []HopBin `json:"bins"`
}

// HopBin is the share of the hops that took from FromMS up to ToMS.
type HopBin struct {
	FromMS int      `json:"from_ms"`
	ToMS   int      `json:"to_ms"`
	Share  Estimate `json:"share"`
}

// mostBins bounds the histogram, whose bins widen where hops are slow.
const mostBins = 50

func hopLatency(runs sample) HopLatency {
	runs = runs.where(func(o *outcome) bool { return o.Hops.Count > 0 })
	average := func(o *outcome) float64 { return o.Hops.Sum / float64(o.Hops.Count) }
	l := HopLatency{
		Mean: mean(runs.of(average)),
		Deviation: mean(runs.of(func(o *outcome) float64 {
			return math.Sqrt(max(o.Hops.Squares/float64(o.Hops.Count)-math.Pow(average(o), 2), 0))
		})),
	}
	for _, o := range runs {
		l.Frames += o.Hops.Count
		l.MaxMS = max(l.MaxMS, o.Hops.Max)
	}
	width := int(l.MaxMS)/mostBins + 1
	for from := 0; len(runs) > 0 && from <= int(l.MaxMS); from += width {
		l.Bins = append(l.Bins, HopBin{from, from + width, mean(runs.of(func(o *outcome) float64 {
			var count int64
			for ms := from; ms < from+width; ms++ {
				count += o.Hops.Bins[ms]
			}
			return float64(count) / float64(o.Hops.Count)
		}))})
	}
	return l
}
