package plant

import (
	"math"
	"slices"
	"time"

	"meshmend/emulator/internal/check"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// reading is the books at the start of a measurement, plus all that skips have added since.
type reading struct {
	at      time.Duration
	spent   []mote.Spent
	frames  []int64
	counts  []check.Counts
	pending []int64
	// marks holds each node's spending on data since, at the start and after each of the first periods.
	marks [][]mote.Nanojoules
}

const mostMarks = 64

func (p *Plant) read() *reading {
	r := &reading{at: p.clock, spent: make([]mote.Spent, len(p.members)), frames: make([]int64, len(p.members))}
	for id := range p.addresses() {
		r.spent[id], r.frames[id] = p.members[id].ledger.Spent, p.dataFrames(id)
	}
	for id := range p.flows {
		f := p.checker.Flow(protocol.FlowID(id))
		r.counts, r.pending = append(r.counts, f.Counts), append(r.pending, f.Pending())
	}
	p.markPeriod(r)
	return r
}

func (p *Plant) markPeriod(r *reading) {
	if len(r.marks) == mostMarks {
		return
	}
	mark := make([]mote.Nanojoules, len(p.members))
	for id := range p.addresses() {
		mark[id] = p.members[id].ledger.Spent[mote.Data] - r.spent[id][mote.Data]
	}
	r.marks = append(r.marks, mark)
}

func (p *Plant) dataFrames(id protocol.NodeID) int64 {
	return p.medium.Frames(id) - p.members[id].controlFrames
}

// scale turns what was counted during the measurement into what would be counted in d.
func (p *Plant) scale(count int64, d time.Duration) int64 {
	return int64(math.Round(float64(count) * float64(d) / float64(p.clock-p.steady.from.at)))
}

// cost returns what a node would spend in d at its measured rate.
func (p *Plant) cost(id protocol.NodeID, d time.Duration) (cost mote.Spent) {
	for _, account := range [...]mote.Account{mote.Data, mote.Idle} {
		cost[account] = mote.Nanojoules(p.scale(int64(p.members[id].ledger.Spent[account]-p.steady.from.spent[id][account]), d))
	}
	if each, found := p.exactRate(id); found {
		cost[mote.Data] = mote.Nanojoules(math.Round(float64(each) * float64(d) / float64(p.period())))
	}
	return cost
}

// exactRate returns what a node spends on data in each period, where that is a constant. The mean
// is blurred by the frames that were on their way at either end of the measurement, and over a long
// skip that would move a battery's death. The constant is the amount, of those that explain the
// total as well, that single periods cost most often.
func (p *Plant) exactRate(id protocol.NodeID) (each mote.Nanojoules, found bool) {
	from := p.steady.from
	total := p.members[id].ledger.Spent[mote.Data] - from.spent[id][mote.Data]
	miss := func(amount mote.Nanojoules) mote.Nanojoules {
		off := amount*mote.Nanojoules((p.clock-from.at)/p.period()) - total
		return max(off, -off)
	}
	var amounts []mote.Nanojoules
	for i := 1; i < len(from.marks); i++ {
		if amount := from.marks[i][id] - from.marks[i-1][id]; miss(amount) <= mote.ToNanojoules(3*p.site.Settings.Prices.Reply) {
			amounts = append(amounts, amount)
		}
	}
	slices.Sort(amounts)
	most := 0
	for i, run := 0, 0; i < len(amounts); i++ {
		if run++; i > 0 && amounts[i] != amounts[i-1] {
			run = 1
		}
		if run > most || run == most && miss(amounts[i]) < miss(each) {
			each, most = amounts[i], run
		}
	}
	return each, most > 1
}
