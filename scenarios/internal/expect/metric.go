package expect

import (
	"math"

	"meshmend/bus"
)

// metric is a number that can be read from a plant's state.
type metric struct {
	name string
	// of lists what the metric can be narrowed to.
	of    []subjectKind
	scale scale
	// measure returns the number, or why there is none.
	measure func(*bus.State, subject) (value float64, missing string)
}

var (
	ofFlow  = []subjectKind{aFlow}
	ofNode  = []subjectKind{aNode}
	ofAlarm = []subjectKind{aFlow, aNode, anAlarmKind}
)

var metrics = []metric{
	{"delivery", ofFlow, share, delivery},
	{"delivered", ofFlow, count, delivered},
	{"lost", ofFlow, count, lost},
	{"late", ofFlow, count, late},
	{"latency_p99", ofFlow, seconds, latency(func(l bus.Latency) float64 { return l.P99 })},
	{"latency_max", ofFlow, seconds, latency(func(l bus.Latency) float64 { return l.Max })},
	{"repairs", ofFlow, count, repairs},
	{"repair_time", ofFlow, seconds, repairTime},
	{"controller_calls", nil, count, controllerCalls},
	{"energy", ofNode, joules, energy},
	batteryShare,
	{"alarms", ofAlarm, count, alarms(func(a bus.Alarm) bool { return a.Active })},
	{"alarms_raised", ofAlarm, count, alarms(func(bus.Alarm) bool { return true })},
	{"violations", nil, count, violations},
}

// A battery is measured in whichever way its line's value is written.
var (
	batteryShare  = metric{"battery", ofNode, share, lowest(func(n bus.Node) float64 { return n.BatteryJ / n.CapacityJ })}
	batteryCharge = metric{"battery", ofNode, joules, lowest(func(n bus.Node) float64 { return n.BatteryJ })}
)

func meter(s *bus.State, of subject) bus.FlowMeter {
	if of.kind == aFlow {
		return of.flow(s).FlowMeter
	}
	return bus.FlowMeter{Pieces: s.Pieces, Latency: s.Latency}
}

func delivery(s *bus.State, of subject) (float64, string) {
	ratio, ok := meter(s, of).Delivery()
	if !ok {
		return 0, "no piece was delivered or lost"
	}
	return ratio, ""
}

func delivered(s *bus.State, of subject) (float64, string) {
	return float64(meter(s, of).Delivered), ""
}

func lost(s *bus.State, of subject) (float64, string) {
	m := meter(s, of)
	if m.Generated == 0 {
		return 0, "no piece was generated"
	}
	return float64(m.Lost), ""
}

func late(s *bus.State, of subject) (float64, string) {
	m := meter(s, of)
	if m.Delivered == 0 {
		return 0, "no piece was delivered"
	}
	return float64(m.Late), ""
}

func latency(milliseconds func(bus.Latency) float64) func(*bus.State, subject) (float64, string) {
	return func(s *bus.State, of subject) (float64, string) {
		l := meter(s, of).Latency
		if l.Samples == 0 {
			return 0, "no request was answered"
		}
		return milliseconds(l) / 1000, ""
	}
}

func repairs(s *bus.State, of subject) (float64, string) {
	n := 0
	for _, r := range s.Repairs {
		if of.covers(r.Flow) {
			n++
		}
	}
	return float64(n), ""
}

// repairTime has no value while a repair is open: the worst one would be left out.
func repairTime(s *bus.State, of subject) (float64, string) {
	for _, r := range s.OpenRepairs {
		if of.covers(r.Flow) {
			return 0, spell(r.Flow) + " is still not restored, " + seconds.format(span(r.Fault, s.Emulated), 3) + " after its fault"
		}
	}
	worst, missing := 0.0, "no repair happened"
	for _, r := range s.Repairs {
		if of.covers(r.Flow) {
			worst, missing = max(worst, span(r.Fault, r.Restored)), ""
		}
	}
	return worst, missing
}

// span rounds to the plant's microsecond, so that 20.3 s less 20 s is 300 ms exactly.
func span(from, to bus.Seconds) float64 { return math.Round(float64(to-from)*1e6) / 1e6 }

func controllerCalls(s *bus.State, _ subject) (float64, string) {
	return float64(s.ControllerCalls), ""
}

func energy(s *bus.State, of subject) (float64, string) {
	if of.kind == aNode {
		return of.node(s).SpentJ, ""
	}
	return s.Energy.Total, ""
}

func lowest(level func(bus.Node) float64) func(*bus.State, subject) (float64, string) {
	return func(s *bus.State, of subject) (float64, string) {
		least, missing := math.Inf(1), "no battery holds a charge"
		for _, n := range s.Nodes {
			if of.covers(n.ID) && n.CapacityJ > 0 {
				least, missing = min(least, level(n)), ""
			}
		}
		return least, missing
	}
}

func alarms(counts func(bus.Alarm) bool) func(*bus.State, subject) (float64, string) {
	return func(s *bus.State, of subject) (float64, string) {
		n := 0
		for _, a := range s.Alarms {
			if counts(a) && of.concerns(a) {
				n++
			}
		}
		return float64(n), ""
	}
}

func violations(s *bus.State, _ subject) (float64, string) {
	return float64(len(s.Violations)), ""
}
