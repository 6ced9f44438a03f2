package plant

import (
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/alarm"
	"meshmend/emulator/internal/controller"
	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/mote"
	"meshmend/emulator/internal/protocol"
)

// uplink is the long-range radio between the nodes and the controller.
type uplink struct {
	plant      *Plant
	controller *controller.Controller
	down       bool
	// inFlight is in order of arrival.
	inFlight []transfer
	calls    int
	// firstPlan is what the exchanges cost until the first plan arrived.
	firstPlan mote.Nanojoules
	planned   bool
}

// transfer is a status on its way from a node, or else a directive on its way to it.
type transfer struct {
	at        time.Duration
	node      protocol.NodeID
	status    *protocol.Status
	directive protocol.Directive
}

func (u *uplink) open(p *Plant) {
	u.plant = p
	u.controller = controller.New(p.site, u)
	u.controller.SetUplink(0, true)
}

func (u *uplink) next() time.Duration {
	if len(u.inFlight) == 0 {
		return u.controller.Wake()
	}
	return min(u.inFlight[0].at, u.controller.Wake())
}

func (u *uplink) send(t transfer) {
	i := len(u.inFlight)
	for i > 0 && u.inFlight[i-1].at > t.at {
		i--
	}
	u.inFlight = slices.Insert(u.inFlight, i, t)
}

// Direct implements controller.Uplink.
func (u *uplink) Direct(to protocol.NodeID, d protocol.Directive) {
	u.send(transfer{at: u.plant.clock + hardware.UplinkLatency, node: to, directive: d})
}

// Log implements controller.Uplink.
func (u *uplink) Log(text string) {
	u.plant.emit(u.plant.Now(), bus.Event{Kind: bus.KindController, Text: text})
}

func (p *Plant) sendStatus(from protocol.NodeID, status protocol.Status) {
	u := &p.uplink
	u.send(transfer{at: max(status.At+hardware.UplinkLatency, p.clock), node: from, status: &status})
	if len(status.Calls) > 0 {
		u.calls++
	}
	if !u.planned {
		u.firstPlan += mote.ToNanojoules(p.site.Settings.Uplink)
	}
	p.billExchange(status.Calls)
}

func (p *Plant) serveUplink() {
	u := &p.uplink
	for len(u.inFlight) > 0 && u.inFlight[0].at <= p.clock {
		t := u.inFlight[0]
		u.inFlight = u.inFlight[1:]
		switch {
		case t.status != nil:
			if !u.down {
				u.controller.Hear(p.clock, t.node, *t.status)
			}
		case p.members[t.node].state == up:
			u.planned = u.planned || t.directive.Whole
			step := p.activate(t.node, p.clock)
			step.Inputs = append(step.Inputs, mote.Input{Kind: mote.Directed, At: p.clock})
			step.Directives = append(step.Directives, t.directive)
		case !t.directive.Poll:
			u.controller.Undelivered(p.clock, t.node)
		}
	}
	p.stepNow()
	if u.controller.Wake() <= p.clock {
		u.controller.Tick(p.clock)
	}
}

func (p *Plant) setController(down bool) {
	u := &p.uplink
	if u.down == down {
		return
	}
	u.down = down
	u.controller.SetUplink(p.clock, !down)
	subject := alarm.Subject{Kind: alarm.ControllerDown}
	if down {
		p.alarms.Set(p.Now(), subject, "the controller cannot be reached", alarm.Subject{})
	} else {
		p.alarms.Clear(p.Now(), subject)
	}
}
