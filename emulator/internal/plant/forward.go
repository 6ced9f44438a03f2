package plant

import (
	"slices"
	"time"

	"meshmend/emulator/internal/check"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// Fast-forward. Between two changes a plant only repeats itself, so once its rates have been
// measured, whole cycles can be left out and booked at those rates. Only the flows' own traffic and
// the resting draw are extrapolated: a skip stops short of anything else that a node would do.

// steady is the measurement of the present epoch.
type steady struct {
	// settledAt is when, by the clock, the plant will have got over its last change.
	settledAt time.Duration
	// from is the start of the measurement, and nil before it.
	from *reading
	// tryAt is the earliest moment for the next skip.
	tryAt time.Duration
}

// In cycles: the time to settle, the shortest measurement, the least between two skips, and the
// least that is worth skipping.
const (
	settleCycles  = 2
	measureCycles = 12
	betweenCycles = 2
	leastCycles   = 4
)

// disturb ends the epoch.
func (p *Plant) disturb() { p.steady = steady{settledAt: p.clock + p.cycles(settleCycles)} }

// period returns the least time that is whole both in cycles and in ticks.
func (p *Plant) period() time.Duration {
	a, b := p.site.Settings.Cycle, time.Second
	for b != 0 {
		a, b = b, a%b
	}
	return time.Duration(int64(p.site.Settings.Cycle/a)) * time.Second
}

// fastForward skips as far toward limit as the plant will stay steady.
func (p *Plant) fastForward(limit time.Duration) {
	s, period := &p.steady, p.period()
	switch {
	case p.clock < s.settledAt || p.site.Radio == site.Factory:
		return
	case s.from == nil:
		s.from, s.tryAt = p.read(), p.clock+p.cycles(measureCycles)
		return
	case (p.clock-s.from.at)%period != 0:
		return
	}
	if p.markPeriod(s.from); p.clock < s.tryAt {
		return
	}
	s.tryAt = p.clock + p.cycles(betweenCycles)
	// In the cycle before a fault, the frames on their way fall into step with those of the exact run.
	limit = min(limit, p.script.next()-p.cycles(1), p.recoveryDue())
	if len(p.probes) > 0 {
		limit = min(limit, p.probes[0])
	}
	if due, pending := p.alarms.Due(); pending {
		limit = min(limit, due)
	}
	if limit-p.Now() < p.cycles(leastCycles) || p.uplink.controller.Busy() || !p.certain() {
		return
	}
	if !p.flowsSteady() {
		s.from, s.tryAt = p.read(), p.clock+p.cycles(measureCycles)
		return
	}
	if d := min(limit-p.Now(), p.calm()).Truncate(period); d >= p.cycles(leastCycles) && s.from != nil {
		p.skip(d)
	}
}

// certain reports whether chance has no say in what becomes of the frames that the flows send.
func (p *Plant) certain() bool {
	if p.medium.Changing(p.clock) {
		return false
	}
	for _, f := range p.flows {
		for _, l := range f.legs {
			for i, id := range l.nodes {
				next := l.stuckAt
				if i+1 < len(l.nodes) {
					next = l.nodes[i+1]
				}
				if e, linked := p.site.Edge(id, next); linked && p.members[next].state == up && !p.medium.Link(e.Link).Certain() {
					return false
				}
			}
		}
	}
	return true
}

// flowsSteady reports whether each flow has been delivering all its pieces, or losing them all.
func (p *Plant) flowsSteady() bool {
	from := p.steady.from
	for id := range p.flows {
		f, was := p.checker.Flow(protocol.FlowID(id)), &from.counts[id]
		// What is on its way at a tick varies by a few pieces.
		slack := 1 + int64(p.site.Flows[id].Rate)/2
		if growth := f.Pending() - from.pending[id]; max(growth, -growth) > slack || f.Delivered > was.Delivered && f.Lost > was.Lost {
			return false
		}
	}
	return true
}

// calm asks every node how long it will do nothing new, and its battery reach no threshold.
func (p *Plant) calm() time.Duration {
	p.activateAll()
	calls := p.window.calls
	for _, call := range calls {
		call.Step.AskCalm = true
	}
	if p.stepNow(); p.steady.from == nil || p.err != nil {
		return 0
	}
	least := float64(p.end)
	for _, call := range calls {
		m, margin := &p.members[call.Node], call.Answer.Margin
		if !m.low {
			margin = min(margin, m.ledger.Battery-m.lowLevel)
		}
		least = min(least, float64(call.Answer.Calm))
		if hourly := p.cost(call.Node, time.Hour); hourly.Total() > 0 {
			least = min(least, float64(margin)/float64(hourly.Total())*float64(time.Hour))
		}
	}
	return time.Duration(min(least, float64(longestSkip))) - p.cycles(1)
}

// longestSkip keeps the arithmetic of a run without end in range.
const longestSkip = 1000 * time.Hour

func (p *Plant) skip(d time.Duration) {
	from := p.steady.from
	for id := range p.addresses() {
		m := &p.members[id]
		if m.state != up {
			continue
		}
		step := p.activate(id, p.clock)
		step.Skip, step.SkipCost = d, p.cost(id, d)
		for account, amount := range step.SkipCost {
			from.spent[id][account] += amount
		}
		m.skippedFrames += p.scale(p.dataFrames(id)-from.frames[id], d)
	}
	for id := range p.flows {
		f, was := &p.checker.Flow(protocol.FlowID(id)).Counts, &from.counts[id]
		added := p.extrapolate(f, was, d)
		f.Add(&added)
		was.Add(&added)
	}
	p.skipped += d
	p.medium.Skip(d)
	p.uplink.controller.Skip(d)
	p.stepNow()
	p.watchBatteries()
	p.watchRecovery()
	p.alarms.Tick(p.Now())
	p.sample(false)
}

// extrapolate returns what a steady flow adds to its counts in d.
func (p *Plant) extrapolate(now, was *check.Counts, d time.Duration) (added check.Counts) {
	added.Generated = p.scale(now.Generated-was.Generated, d)
	if delivered := now.Delivered - was.Delivered; delivered > 0 {
		added.Delivered = added.Generated
		added.Late = added.Generated * (now.Late - was.Late) / delivered
		return added
	}
	lostBy := make([]int64, len(now.LostBy))
	for cause := range lostBy {
		lostBy[cause] = now.LostBy[cause] - was.LostBy[cause]
	}
	added.Lost = added.Generated
	added.LostBy[slices.Index(lostBy, slices.Max(lostBy))] = added.Lost
	return added
}
