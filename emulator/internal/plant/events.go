package plant

import (
	"fmt"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/emulator/internal/check"
	"meshmend/emulator/internal/protocol"
)

// view is what the plant has told its listeners.
type view struct {
	// latest is the moment of the last event, whether or not anyone listened.
	latest time.Duration
	// touched lists the flows that must be read from the tables again.
	touched    []protocol.FlowID
	violations []bus.Violation
	// The meters as they were last emitted.
	nodes []bus.NodeMeter
	flows []bus.FlowMeter
	links []bus.LinkMeter
}

// maxViolations keeps a broken run from filling the memory with its repercussions.
const maxViolations = 100

// emit tells of something that happened at a moment, or at once after the last event if that was later.
func (p *Plant) emit(at time.Duration, e bus.Event) {
	p.view.latest = max(p.view.latest, at)
	if p.options.Emit != nil {
		e.T = seconds(p.view.latest)
		p.options.Emit(e)
	}
}

// heard moves the time of events on, and reports whether anyone listens.
func (p *Plant) heard(at time.Duration) bool {
	p.view.latest = max(p.view.latest, at)
	return p.options.Emit != nil
}

func (p *Plant) announce() {
	if !p.heard(0) {
		return
	}
	state := p.State()
	v := &p.view
	v.nodes, v.flows, v.links = make([]bus.NodeMeter, len(p.members)), make([]bus.FlowMeter, len(p.flows)), make([]bus.LinkMeter, len(state.Links))
	for i, n := range state.Nodes {
		v.nodes[i+1] = n.NodeMeter
	}
	text := fmt.Sprintf("%s starts: %d nodes, %d links, %d flows", state.Scenario, len(state.Nodes), len(state.Links), len(state.Flows))
	p.emit(0, bus.Event{Kind: bus.KindPlant, Text: text, State: &state})
}

func (p *Plant) emitNode(at time.Duration, kind bus.Kind, id protocol.NodeID, text string) {
	if p.heard(at) {
		n := p.nodeRecord(id)
		p.view.nodes[id] = n.NodeMeter
		p.emit(at, bus.Event{Kind: kind, Text: text, Node: &n})
	}
}

func (p *Plant) emitLink(at time.Duration, link int32, text string) {
	if p.heard(at) {
		l := p.linkRecord(link)
		p.view.links[link] = l.LinkMeter
		p.emit(at, bus.Event{Kind: bus.KindLink, Text: text, Link: &l})
	}
}

func (p *Plant) emitFlow(at time.Duration, id protocol.FlowID, text string) {
	if p.heard(at) {
		f := p.flowRecord(id)
		p.view.flows[id] = f.FlowMeter
		p.emit(at, bus.Event{Kind: bus.KindFlow, Text: text, Flow: &f})
	}
}

// sample emits the meters that have moved. Unless it is to be exact, it looks only at the links of
// nodes that have sent something, and may leave an acknowledgement for the next sample.
func (p *Plant) sample(exact bool) {
	if !p.heard(p.Now()) {
		return
	}
	v := &p.view
	s := &bus.Sample{Totals: p.totals(), Nodes: map[int]bus.NodeMeter{}, Flows: map[int]bus.FlowMeter{}, Links: map[int]bus.LinkMeter{}}
	for id := range p.addresses() {
		meter := p.nodeMeter(id)
		if meter != v.nodes[id] {
			v.nodes[id], s.Nodes[int(id)-1] = meter, meter
		} else if !exact {
			continue
		}
		for _, e := range p.site.Nodes[id].Edges {
			if meter := p.linkMeter(e.Link); meter != v.links[e.Link] {
				v.links[e.Link], s.Links[int(e.Link)] = meter, meter
			}
		}
	}
	for id := range p.flows {
		if meter := p.flowMeter(protocol.FlowID(id)); meter != v.flows[id] {
			v.flows[id], s.Flows[id] = meter, meter
		}
	}
	p.emit(p.Now(), bus.Event{Kind: bus.KindSample, Sample: s})
}

func (p *Plant) violated(invariant check.Invariant, text string) {
	v := &p.view
	if len(v.violations) == maxViolations || slices.ContainsFunc(v.violations, func(old bus.Violation) bool { return old.Text == text }) {
		return
	}
	violation := bus.Violation{T: seconds(p.Now()), Invariant: string(invariant), Text: text}
	v.violations = append(v.violations, violation)
	p.emit(p.Now(), bus.Event{Kind: bus.KindViolation, Text: text, Violation: &violation})
}
