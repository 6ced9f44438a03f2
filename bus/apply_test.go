package bus

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// opening is the first event of a plant with so many nodes in a row, and one flow.
func opening(nodes int) Event {
	s := &State{Version: FormatVersion, Scenario: "row", Flows: []Flow{{Name: "temp", State: Up}}}
	for i := range nodes {
		s.Nodes = append(s.Nodes, Node{ID: fmt.Sprint("n", i+1), State: Up})
		if i > 0 {
			s.Links = append(s.Links, Link{A: s.Nodes[i-1].ID, B: s.Nodes[i].ID, PDR: 1})
		}
	}
	return Event{Kind: KindPlant, Text: "start", State: s}
}

func fold(events ...Event) State {
	var s State
	for _, e := range events {
		s.Apply(e)
	}
	return s
}

func asJSON(t testing.TB, v any) string {
	t.Helper()
	data, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestApplyReplacesRecordsByIdentity(t *testing.T) {
	start := opening(3)
	got := fold(start,
		Event{T: 1, Kind: KindFault, Fault: &Fault{ID: 1, Active: true}},
		Event{T: 1, Kind: KindFault, Fault: &Fault{ID: 2, Active: true}},
		Event{T: 1, Kind: KindNode, Node: &Node{ID: "n2", State: Down}},
		Event{T: 1, Kind: KindLink, Link: &Link{A: "n2", B: "n3", Loss: 1}},
		Event{T: 1, Kind: KindAlarm, Alarm: &Alarm{ID: 1, State: "unacknowledged"}},
		Event{T: 2, Kind: KindRepairStart, Repair: &Repair{ID: 1}},
		Event{T: 2, Kind: KindRepairStart, Repair: &Repair{ID: 2}},
		Event{T: 2, Kind: KindRepairStart, Repair: &Repair{ID: 3}},
		Event{T: 2, Kind: KindRepairStart, Repair: &Repair{ID: 3, Cause: "again"}},
		Event{T: 3, Kind: KindRepair, Repair: &Repair{ID: 2, Restored: 3}},
		Event{T: 3, Kind: KindRepairDropped, Repair: &Repair{ID: 1}},
		Event{T: 3, Kind: KindFlow, Flow: &Flow{Name: "temp", State: Down}},
		Event{T: 4, Kind: KindSample, Sample: &Sample{
			Totals: Totals{Frames: 9},
			Nodes:  map[int]NodeMeter{1: {BatteryJ: 5}},
			Flows:  map[int]FlowMeter{0: {RecentMS: 7}},
			Links:  map[int]LinkMeter{1: {Acked: 2}},
		}},
		Event{T: 5, Kind: KindFaultEnd, Fault: &Fault{ID: 1, Ended: 5}},
		Event{T: 5, Kind: KindAlarm, Alarm: &Alarm{ID: 1, State: "cleared"}},
		Event{T: 6, Kind: KindViolation, Violation: &Violation{Invariant: "loop"}},
	)
	want := State{
		Version: FormatVersion, Scenario: "row",
		Totals:       Totals{Emulated: 6, Frames: 9, LostBy: map[string]int64{}},
		Flows:        []Flow{{Name: "temp", State: Down, FlowMeter: FlowMeter{RecentMS: 7}}},
		Nodes:        []Node{{ID: "n1", State: Up}, {ID: "n2", State: Down, NodeMeter: NodeMeter{BatteryJ: 5}}, {ID: "n3", State: Up}},
		Links:        []Link{{A: "n1", B: "n2", PDR: 1}, {A: "n2", B: "n3", Loss: 1, LinkMeter: LinkMeter{Acked: 2}}},
		Repairs:      []Repair{{ID: 2, Restored: 3}},
		OpenRepairs:  []Repair{{ID: 3, Cause: "again"}},
		Faults:       []Fault{{ID: 1, Ended: 5}, {ID: 2, Active: true}},
		Alarms:       []Alarm{{ID: 1, State: "cleared"}},
		Violations:   []Violation{{Invariant: "loop"}},
		Expectations: []Expectation{},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %s\nwant %s", asJSON(t, got), asJSON(t, want))
	}
	if !reflect.DeepEqual(start, opening(3)) {
		t.Error("folding changed the first event")
	}
}

func TestApplyPassesOverWhatItCannotPlace(t *testing.T) {
	events := []Event{
		opening(2),
		{Kind: "from_a_later_release", Node: &Node{ID: "n1"}, Repair: &Repair{ID: 1}},
		{Kind: KindNode, Node: &Node{ID: "stranger"}},
		{Kind: KindSample, Sample: &Sample{Nodes: map[int]NodeMeter{-1: {}, 2: {}}, Flows: map[int]FlowMeter{1: {}}, Links: map[int]LinkMeter{1: {}}}},
	}
	for _, kind := range []Kind{KindPlant, KindSample, KindNode, KindLink, KindFlow, KindFault, KindRepair, KindAlarm, KindViolation} {
		events = append(events, Event{Kind: kind})
	}
	if got := fold(events...); !reflect.DeepEqual(got, fold(opening(2))) {
		t.Errorf("the state changed: %s", asJSON(t, got))
	}
}

func TestEmptyListsAreNotNull(t *testing.T) {
	if got := asJSON(t, fold(Event{Kind: KindPlant, State: &State{}})); strings.Contains(got, "null") {
		t.Error(got)
	}
}

func BenchmarkApplySample1000(b *testing.B) {
	s := fold(opening(1000))
	e := Event{Kind: KindSample, Sample: &Sample{Nodes: map[int]NodeMeter{}, Links: map[int]LinkMeter{}}}
	for i := range 999 {
		e.Sample.Nodes[i], e.Sample.Links[i] = NodeMeter{Frames: 1}, LinkMeter{Frames: 1}
	}
	for b.Loop() {
		s.Apply(e)
	}
}
