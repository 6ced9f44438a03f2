package emulator

import (
	"fmt"
	"math"
	"testing"
	"time"

	"meshmend/bus"
)

func TestAHopIsThatOfTheWSN430(t *testing.T) {
	var count, sum, squares, worst float64
	runSoundly(t, sketch(t, "links s-a-p-k", "proxies p", "flow f 4 s k", "run 10m"), Options{Hop: func(d time.Duration) {
		ms := d.Seconds() * 1e3
		count, sum, squares, worst = count+1, sum+ms, squares+ms*ms, max(worst, ms)
	}})
	mean := sum / count
	t.Logf("%g hops: mean %.2f ms, deviation %.2f ms, at most %.2f ms", count, mean, math.Sqrt(squares/count-mean*mean), worst)
	near(t, "the mean", mean, 17.4, 0.05)
	near(t, "the deviation", math.Sqrt(squares/count-mean*mean), 3.2, 0.1)
	near(t, "the longest", worst, 23, 0.05)
}

func TestTheTransmitLedgerChargesAirTime(t *testing.T) {
	state := runSoundly(t, sketch(t, "links s-p-k", "proxies p", "flow f 1 s k", "run 100s"), Options{})
	// A piece's frame is 35 bytes on the air, at 32 µs a byte, 8.5 mA and 3 V.
	source := state.Nodes[0]
	near(t, "the source's data energy", source.Energy.Data, float64(source.Frames)*35*32e-6*8.5e-3*3, 1e-6)
	near(t, "its uplink energy", source.Energy.Controller, 0.070, 1e-9)
	near(t, "the first plan", state.FirstPlanJ, 3*0.070, 1e-9)
	if source.Frames < 99 || state.Energy.Idle != 0 {
		t.Errorf("%d frames, %g J idle", source.Frames, state.Energy.Idle)
	}
}

func TestAnIdleNodeUnderTheFullLedger(t *testing.T) {
	hours := func(mac string) float64 {
		c := sketch(t, "links a-b", "battery a 1", "run 1000h")
		c.Energy.Ledger, c.Radio.MAC = "full", mac
		return float64(runSoundly(t, c, Options{FastForward: true}).Nodes[0].DownAt) / 3600
	}
	csma, csl := hours("csma"), hours("csl")
	t.Logf("1 Wh lasts %.2f h under csma, and %.1f h under csl", csma, csl)
	near(t, "the life under csma, in hours", csma, 17.7, 0.03)
	if csl < 10*csma {
		t.Errorf("csl lasts only %g h", csl)
	}
}

// Two senders either side of a proxy keep the channel busy. In the second plant they hear each other.
func TestHiddenSendersCollideAndOthersDefer(t *testing.T) {
	missed := func(links string) float64 {
		c := sketch(t, "strategy pdd", links, "proxies p", "flow f 50 a p p", "flow g 47 b p p", "run 2m")
		c.Flows[0].Path, c.Flows[1].Path, c.Radio.Model = nil, nil, "factory"
		var total bus.LinkMeter
		for _, l := range runSoundly(t, c, Options{}).Links {
			total.Frames, total.Acked = total.Frames+l.Frames, total.Acked+l.Acked
		}
		return 1 - float64(total.Acked)/float64(total.Frames)
	}
	hidden, heard := missed("links a-p-b"), missed("links a-p-b-a")
	t.Logf("unacknowledged: %.1f%% between hidden senders, %.1f%% between those that hear each other", 100*hidden, 100*heard)
	if hidden < 0.05 || heard > hidden/2 {
		t.Errorf("%g of the hidden senders' frames failed, and %g of the others'", hidden, heard)
	}
}

func TestAMeasuredLinkFollowsItsTrace(t *testing.T) {
	c := sketch(t, "strategy pdd", "links s-p-k", "proxies p", "flow f 10 s k", "run 200s")
	c.Radio.Model = "measured"
	c.Links[0].Trace = []Reading{{0, 1, 1}, {100 * time.Second, 0.5, 1}}
	var half bus.LinkMeter
	state := runSoundly(t, c, Options{Probes: []time.Duration{100 * time.Second}, Probe: func(s bus.State) { half = s.Links[0].LinkMeter }})
	end := state.Links[0]
	near(t, "the first half's delivery", float64(half.Acked)/float64(half.Frames), 1, 0.002)
	near(t, "the second half's delivery", float64(end.Acked-half.Acked)/float64(end.Frames-half.Frames), 0.5, 0.08)
}

func TestAMoteWithAHundredNeighboursStillRepairs(t *testing.T) {
	c := sketch(t, "grid 12 24", "proxies n140", "flow f 2 n121 n144", "at 5s crash relay(f)", "run 10s")
	c.Links, c.Range = nil, 16
	for i, a := range c.Nodes {
		for _, b := range c.Nodes[:i] {
			if math.Hypot(a.X-b.X, a.Y-b.Y) <= c.Range {
				c.Links = append(c.Links, Link{A: a.ID, B: b.ID, PDR: 1, Back: 1})
			}
		}
	}
	state := runSoundly(t, c, Options{})
	if got := fmt.Sprint(len(state.Repairs), state.ControllerCalls, state.Flows[0].State); got != "1 0up" {
		t.Errorf("repairs, calls and state: %s", got)
	}
}
