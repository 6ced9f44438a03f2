package spec

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"meshmend/emulator"
	"meshmend/scenarios/internal/draw"
	"meshmend/scenarios/internal/text"
)

func isProxy(n emulator.Node) bool { return n.Proxy }

// readProxies keeps those that a layout file marks, unless the scenario says otherwise.
func (l *loader) readProxies(plant fields) {
	v := plant["proxies"]
	if v.absent() {
		if !slices.ContainsFunc(l.base.Nodes, isProxy) {
			l.proxies = draw.Enough
		}
		return
	}
	for i := range l.base.Nodes {
		l.base.Nodes[i].Proxy = false
	}
	if v.shape == scalar {
		if _, isNode := l.index[v.text]; isNode && !isNumber(v.text) {
			l.fail(v, "proxies: expected a count or a list; write [%s]", v.text)
		}
		set(&l.reader, plant, "proxies", &l.proxies, whole(0, len(l.base.Nodes)))
		return
	}
	for _, item := range l.items(v, "proxies", emulator.MaxNodes) {
		n := &l.base.Nodes[l.index[l.node(item, "proxies")]]
		if n.Proxy {
			l.fail(item, "proxies: %s is listed twice", item)
		}
		n.Proxy = true
	}
}

func isNumber(s string) bool {
	_, err := strconv.Atoi(s)
	return err == nil
}

// fastest is the highest rate that the cycle allows.
func (s *Spec) fastest() int {
	return int(min(emulator.MaxRate, emulator.MaxRate*s.base.Protocol.Cycle/time.Second))
}

func (l *loader) readFlows(top fields) {
	switch v := top["flows"]; {
	case v == nil:
		l.flows = draw.Enough
	case !v.absent() && v.shape == scalar:
		set(&l.reader, top, "flows", &l.flows, whole(0, emulator.MaxFlows))
	default:
		l.readFlowList(v)
	}
	if wanted := l.flows > 0 || len(l.base.Flows) > 0; wanted && l.proxies == 0 && !slices.ContainsFunc(l.base.Nodes, isProxy) {
		l.fail(top["flows"], "flows need a proxy, and the plant has none")
	}
	if l.err == nil && (l.proxies != 0 || l.flows != 0) {
		l.graph = draw.NewGraph(&l.base)
	}
}

func (l *loader) readFlowList(v *value) {
	lines := map[string]int{}
	for i, item := range l.items(v, "flows", emulator.MaxFlows) {
		flow := l.readFlow(item, "f"+strconv.Itoa(i+1))
		if line, taken := lines[flow.Name]; taken {
			l.fail(item, "duplicate flow name %s, first on line %d", text.Quote(flow.Name), line)
		}
		lines[flow.Name] = item.line
		l.base.Flows = append(l.base.Flows, flow)
		l.demand.Sources = append(l.demand.Sources, l.index[flow.Source])
		if flow.Proxy == "" {
			l.demand.Consumers = append(l.demand.Consumers, l.index[flow.Consumer])
		}
	}
}

func (l *loader) readFlow(v *value, name string) emulator.Flow {
	f := l.fields(v, inFlow, "source", "consumer")
	flow := emulator.Flow{Name: name, Rate: 1}
	set(&l.reader, f, "name", &flow.Name, identifier)
	what := "flow " + text.Quote(flow.Name)
	flow.Source, flow.Consumer = l.node(f["source"], what), l.node(f["consumer"], what)
	if flow.Source == flow.Consumer {
		l.fail(f["consumer"], "%s: %s is both its source and its consumer", what, text.Quote(flow.Source))
	}
	if rate := f["rate"]; rate != nil {
		var err error
		if flow.Rate, err = whole(1, l.fastest())(l.scalar(rate, "rate")); err != nil {
			l.fail(rate, "%s: rate, in pieces a cycle: %v", what, err)
		}
	}
	if f["proxy"] != nil {
		flow.Proxy = l.node(f["proxy"], what)
		l.pinProxy(f["proxy"], what, flow.Proxy)
	}
	if f["path"] != nil {
		l.readPath(f["path"], what, &flow)
	}
	return flow
}

// pinProxy checks a flow's proxy. Where the proxies are drawn, it becomes one of them.
func (l *loader) pinProxy(at *value, what, id string) {
	i := l.index[id]
	switch {
	case l.proxies == 0 && !l.base.Nodes[i].Proxy:
		l.fail(at, "%s: %s is not one of the plant's proxies", what, at)
	case l.proxies == 0 || slices.Contains(l.demand.Pinned, i):
	case len(l.demand.Pinned) == l.proxies:
		l.fail(at, "%s: the flows name more proxies than the plant's %d", what, l.proxies)
	default:
		l.demand.Pinned = append(l.demand.Pinned, i)
	}
}

func (l *loader) readPath(v *value, what string, flow *emulator.Flow) {
	hops := l.items(v, what+": path", 2*emulator.MaxNodes)
	for _, hop := range hops {
		flow.Path = append(flow.Path, l.node(hop, what))
	}
	path := flow.Path
	switch {
	case l.err != nil:
		return
	case len(path) == 0 || path[0] != flow.Source:
		l.fail(v, "%s: its path must start at its source, %s", what, text.Quote(flow.Source))
	case path[len(path)-1] != flow.Consumer:
		l.fail(hops[len(hops)-1], "%s: its path must end at its consumer, %s", what, text.Quote(flow.Consumer))
	}
	flow.Proxy = cmp.Or(flow.Proxy, l.onlyProxy(path))
	turn := slices.Index(path, flow.Proxy)
	switch {
	case flow.Proxy == "":
		l.fail(v, "%s: say with the key proxy which node of its path is its proxy", what)
	case turn < 0:
		l.fail(v, "%s: its path does not pass its proxy, %s", what, text.Quote(flow.Proxy))
	}
	onLeg := map[string]bool{}
	for i, id := range path {
		if onLeg[id] {
			l.fail(hops[i], "%s: its path passes %s twice on one leg", what, hops[i])
		}
		if i > 0 {
			if _, linked := l.linked[between(path[i-1], id)]; !linked {
				l.fail(hops[i], "%s: no link between %s and %s", what, hops[i-1], hops[i])
			}
		}
		if i == turn {
			clear(onLeg)
		}
		onLeg[id] = true
	}
}

// onlyProxy returns the one proxy on a path, or "" if there are more or none.
func (l *loader) onlyProxy(path []string) string {
	proxies := slices.DeleteFunc(slices.Clone(path), func(id string) bool { return !l.base.Nodes[l.index[id]].Proxy })
	if len(proxies) != 1 {
		return ""
	}
	return proxies[0]
}
