// Package plant owns virtual time. It steps the motes, plays the medium, carries the controller's
// uplink, fires faults, and keeps the books from which every event and result is written.
//
// Time moves in windows. A frame takes milliseconds to get through its sender's stack, so nothing
// that a mote does in a window can reach another before the window ends, and all the motes that
// have work in it can be stepped at once. Whatever concerns the whole plant (a fault, the uplink,
// the tick of each second) happens at a barrier, which no window crosses.
package plant

import (
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/agenda"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/check"
	"meshmend/emulator/internal/medium"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// Options says what a plant reports. Any callback may be nil.
type Options struct {
	// Emit gets every event, and may keep it.
	Emit func(bus.Event)
	// OnAir gets every frame and acknowledgement as it ends.
	OnAir func(at time.Duration, frame []byte)
	// Hop gets the one-hop latency of every frame that is acknowledged.
	Hop func(latency time.Duration)
	// Probe gets the state at each of the Probes.
	Probes []time.Duration
	Probe  func(bus.State)
	// Reached is told of each rare branch of the protocol that is taken.
	Reached     func(branch string)
	FastForward bool
}

// Plant is one run. It belongs to one goroutine.
type Plant struct {
	site    *site.Site
	host    Host
	options Options
	tariff  mote.Tariff
	configs []protocol.Config

	// clock is the time that the motes, the medium and the controller live by. It leaves out what
	// fast-forward has skipped, which everything that a user sees includes.
	clock, skipped time.Duration
	tickAt         time.Duration
	// end includes skipped time.
	end time.Duration
	// probes holds the moments that are still to come.
	probes []time.Duration
	// err is the first thing that broke the run.
	err error

	members []member
	wakes   agenda.Queue
	window  window
	medium  *medium.Medium
	uplink  uplink
	checker *check.Checker

	flows   []flow
	script  script
	effects effects
	repairs repairs
	alarms  *alarm.Board
	watch   watch
	view    view
	steady  steady
}

// New boots a plant, and fires the faults that are due at the start.
func New(s *site.Site, host Host, options Options) (*Plant, error) {
	p := &Plant{
		site: s, host: host, options: options, configs: s.Commission(),
		tariff: mote.NewTariff(s.FullLedger, s.SamplePeriod),
		tickAt: time.Second, end: protocol.Never,
		members: make([]member, len(s.Nodes)), flows: make([]flow, len(s.Flows)),
	}
	if options.Probe != nil {
		p.probes = slices.Sorted(slices.Values(options.Probes))
	}
	if s.Duration > 0 {
		p.end = s.Duration
	}
	p.medium = medium.New(s, radios{p}, p.onAir())
	p.checker = check.New(s, p.violated)
	p.alarms = alarm.New(s.Settings.Cycle, p.alarmChanged)
	p.uplink.open(p)
	p.installMembers()
	for i := range p.flows {
		p.flows[i].state = bus.Down
		p.touch(protocol.FlowID(i))
	}
	if err := p.loadScript(); err != nil {
		return nil, err
	}
	p.announce()
	p.followFlows(0)
	for id := range p.addresses() {
		p.start(id)
	}
	p.stepNow()
	p.runScript()
	p.atBarrier(0)
	return p, p.err
}

func (p *Plant) onAir() func(time.Duration, []byte) {
	if p.options.OnAir == nil {
		return nil
	}
	return func(at time.Duration, frame []byte) { p.options.OnAir(at+p.skipped, frame) }
}

// Now returns the emulated time.
func (p *Plant) Now() time.Duration { return p.clock + p.skipped }

// Advance runs the plant to until, or to the end of the window that is then open, so that how a run
// is cut into calls makes no difference to it. It never passes the plant's duration. Under
// fast-forward, where until may be hours away, it also returns after each second that it emulates.
func (p *Plant) Advance(until time.Duration) error {
	for _, incident := range p.host.Incidents() {
		p.befall(incident)
	}
	until = min(until, p.end)
	pause := p.tickAt
	for barrier := p.barrier(); p.err == nil; barrier = p.barrier() {
		if p.clock >= barrier {
			p.atBarrier(until)
			continue
		}
		if p.probeBefore(p.Now() + 1); p.Now() >= until || p.options.FastForward && p.clock >= pause {
			return nil
		}
		p.runWindow(min(barrier, p.end-p.skipped), until-p.skipped)
	}
	return p.err
}

// probeBefore serves the probes before a moment with the books as they stand. To end a window at
// a probe would change the run that is being looked at.
func (p *Plant) probeBefore(moment time.Duration) {
	for len(p.probes) > 0 && p.probes[0] < moment {
		state := p.State()
		state.Emulated, p.probes = seconds(p.probes[0]), p.probes[1:]
		p.options.Probe(state)
	}
}

// barrier returns the next moment, by the clock, that concerns the whole plant.
func (p *Plant) barrier() time.Duration {
	return min(p.tickAt, p.uplink.next(), p.script.next()-p.skipped)
}

func (p *Plant) atBarrier(until time.Duration) {
	p.serveUplink()
	ticked := p.clock >= p.tickAt
	if ticked {
		p.tickAt += time.Second
		p.tick()
	}
	p.runScript()
	if ticked && p.options.FastForward && p.err == nil {
		p.fastForward(until)
	}
}

// tick brings the books up to date, and looks at what is judged over time.
func (p *Plant) tick() {
	p.collectDeferred()
	p.ageRepairs()
	p.watchBatteries()
	p.watchLatencies()
	p.watchRedundancy()
	p.watchRecovery()
	p.alarms.Tick(p.Now())
	p.sample(false)
}

// Finish closes the books and returns the result.
func (p *Plant) Finish() (bus.State, error) {
	if p.clock+time.Second != p.tickAt {
		p.collectDeferred()
		p.watchLatencies()
	}
	p.alarms.Tick(p.Now())
	p.sample(true)
	p.emit(p.Now(), bus.Event{Kind: bus.KindEnd, Text: "the run has ended"})
	return p.State(), p.err
}

func (p *Plant) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *Plant) reached(branch string) {
	if p.options.Reached != nil {
		p.options.Reached(branch)
	}
}

// addresses yields the address of every node.
func (p *Plant) addresses() func(yield func(protocol.NodeID) bool) {
	return func(yield func(protocol.NodeID) bool) {
		for id := 1; id < len(p.members) && yield(protocol.NodeID(id)); id++ {
		}
	}
}

func (p *Plant) name(id protocol.NodeID) string { return p.site.Nodes[id].Name }

func (p *Plant) cycles(count int) time.Duration { return time.Duration(count) * p.site.Settings.Cycle }
