package plant

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/fault"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// ErrFault matches the error of a scenario's fault that could not fire.
var ErrFault = errors.New("a fault could not fire")

// Who asked for a fault.
const (
	fromScenario = "scenario"
	fromOperator = "operator"
	fromProcess  = "process"
)

// script holds the faults that are still to fire or to end.
type script struct {
	// due is in reverse order.
	due []cue
	// waiting holds the faults that fire when a flow's repair begins.
	waiting map[protocol.FlowID][]*order
	// firings counts how often each line has fired, which keys its random choices.
	firings map[string]int
	orders  int
}

// order is a fault as someone asked for it.
type order struct {
	fault.Fault
	line, origin string
	// number counts the orders: the scenario's from 1, then the operators'.
	number int
}

// cue fires an order, or else ends an effect.
type cue struct {
	at     time.Duration
	order  *order
	effect *effect
}

func (s *script) next() time.Duration {
	if len(s.due) == 0 {
		return protocol.Never
	}
	return s.due[len(s.due)-1].at
}

// later orders cues. At one moment, endings come first and then orders by their number, so that
// an operator's fault can be repeated by a line added to the scenario.
func later(a, b cue) int { return cmp.Or(cmp.Compare(b.at, a.at), cmp.Compare(b.number(), a.number())) }

func (c cue) number() int {
	if c.order == nil {
		return 0
	}
	return c.order.number
}

func (s *script) newOrder(f fault.Fault, line, origin string) *order {
	s.orders++
	return &order{f, line, origin, s.orders}
}

func (s *script) add(c cue) {
	i, _ := slices.BinarySearchFunc(s.due, c, later)
	s.due = slices.Insert(s.due, i, c)
}

func (p *Plant) loadScript() error {
	p.script = script{waiting: map[protocol.FlowID][]*order{}, firings: map[string]int{}}
	p.effects = effects{onLink: map[int32][]*effect{}, lastOnLink: map[int32]*effect{}}
	var cues []cue
	for _, line := range p.site.Faults {
		f, err := fault.Read(line, p.site)
		if err != nil {
			return fmt.Errorf("%w: %q: %w", ErrFault, line, err)
		}
		if c, timed := p.cueFor(p.script.newOrder(f, line, fromScenario)); timed {
			cues = append(cues, c)
		}
	}
	slices.SortFunc(cues, later)
	p.script.due = cues
	return nil
}

// cueFor returns an order's first cue. One that waits for a repair has none, and is set waiting.
func (p *Plant) cueFor(o *order) (cue, bool) {
	at := p.Now()
	switch o.Trigger {
	case fault.WhenRepairing:
		id, _ := p.site.Flow(o.Flow)
		p.script.waiting[id] = append(p.script.waiting[id], o)
		return cue{}, false
	case fault.At:
		at = o.Time
	case fault.Every:
		at += o.Time
	case fault.Now:
	}
	if slices.ContainsFunc(o.Targets, needsPlan) {
		at = max(at, site.SetupTime)
	}
	return cue{at: at, order: o}, true
}

func (p *Plant) fireWhenRepairing(id protocol.FlowID) {
	for _, o := range p.script.waiting[id] {
		p.script.add(cue{at: p.Now(), order: o})
	}
	delete(p.script.waiting, id)
}

func (p *Plant) runScript() {
	for s := &p.script; s.next() <= p.Now() && p.err == nil; {
		c := s.due[len(s.due)-1]
		s.due = s.due[:len(s.due)-1]
		if c.effect != nil {
			p.lift(c.effect)
			continue
		}
		_, err := p.fire(c.order)
		switch {
		case err == nil:
		case c.order.origin == fromScenario:
			p.fail(fmt.Errorf("%w: %q at %v: %w", ErrFault, c.order.line, p.Now(), err))
		default:
			p.emit(p.Now(), bus.Event{Kind: bus.KindNotice, Text: fmt.Sprintf("%q could not fire, and is dropped: %v", c.order.line, err)})
			continue
		}
		if c.order.Trigger == fault.Every {
			s.add(cue{at: c.at + c.order.Time, order: c.order})
		}
	}
}

// Inject fires an operator's fault. One with a trigger is scheduled, and comes back with no ID.
func (p *Plant) Inject(line string) (bus.Fault, error) {
	o, err := p.readOrder(line)
	if err != nil {
		return bus.Fault{}, err
	}
	c, timed := p.cueFor(o)
	if o.Trigger == fault.Now && c.at == p.Now() {
		fired, err := p.fire(o)
		p.runScript()
		return fired, err
	}
	scheduled := bus.Fault{Line: line, Action: fault.Fault{Action: o.Action, For: o.For}.String(), Origin: fromOperator}
	if timed {
		p.script.add(c)
		scheduled.T = seconds(c.at)
	}
	p.emit(p.Now(), bus.Event{Kind: bus.KindNotice, Text: "scheduled: " + o.String()})
	return scheduled, nil
}

// Preview returns what a fault would hit if it fired now.
func (p *Plant) Preview(line string) (bus.Fault, error) {
	o, err := p.readOrder(line)
	if err != nil {
		return bus.Fault{}, err
	}
	e, err := p.aim(o)
	if err != nil {
		return bus.Fault{}, err
	}
	return e.record, nil
}

func (p *Plant) readOrder(line string) (*order, error) {
	f, err := fault.Read(line, p.site)
	if err == nil && f.Trigger == fault.At && f.Time < p.Now() {
		err = fmt.Errorf("%v is past: the plant is at %v", f.Time, p.Now().Round(time.Millisecond))
	}
	return p.script.newOrder(f, line, fromOperator), err
}

// befall records what someone did to a node's process as a fault.
func (p *Plant) befall(incident Incident) {
	var verb fault.Verb
	switch state := p.members[incident.Node].state; {
	case incident.Fate == Killed && (state == up || state == hung):
		verb = fault.Crash
	case incident.Fate == Stopped && state == up:
		verb = fault.Hang
	case incident.Fate == Running && p.latestEffect(func(e *effect) bool { return e.stops(incident.Node) }) != nil:
		verb = fault.Resume
	default:
		return
	}
	f := fault.Fault{Action: fault.Action{Verb: verb, Targets: []fault.Target{{Name: p.name(incident.Node)}}}}
	_, err := p.fire(p.script.newOrder(f, f.String(), fromProcess))
	p.fail(err)
}
