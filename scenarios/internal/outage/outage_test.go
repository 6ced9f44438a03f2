package outage

import (
	"testing"

	"meshmend/bus"
)

func TestWhy(t *testing.T) {
	const source, relay, proxy = 0, 1, 2
	for name, c := range map[string]struct {
		spoil func(*bus.State)
		want  Reason
	}{
		"nothing amiss":   {func(*bus.State) {}, RepairFailed},
		"slightly lossy":  {func(s *bus.State) { s.Links[1].Loss = 0.2 }, RepairFailed},
		"just unsound":    {func(s *bus.State) { s.Links[1].PDR, s.Links[1].Loss = 0.9, 0.15 }, NoPath},
		"link slowed":     {func(s *bus.State) { s.Links[1].SlowMS = 250 }, NoPath},
		"relay near flat": {func(s *bus.State) { s.Nodes[relay].BatteryJ = 0.2 }, LowBattery},
		"relay dying":     {func(s *bus.State) { s.Nodes[relay].Lifetime = 60 }, LowBattery},
		"no controller":   {func(s *bus.State) { s.Controller = bus.Down }, ControllerDown},
		"source down":     {func(s *bus.State) { s.Nodes[source].State = bus.Down }, EndpointDown},
		"only relay down": {func(s *bus.State) { s.Nodes[relay].State = bus.Down }, NoPath},
		"link jammed":     {func(s *bus.State) { s.Links[0].Loss = 0.9 }, NoPath},
		"link poor":       {func(s *bus.State) { s.Links[0].PDR = 0.2 }, NoPath},
		"consumer cut":    {func(s *bus.State) { s.Links[2].Loss = 1 }, NoPath},
		"no live proxy":   {func(s *bus.State) { s.Nodes[proxy].State = bus.Down }, NoPath},
	} {
		s := bus.State{
			Nodes: []bus.Node{
				{ID: "s", State: bus.Up}, {ID: "r", State: bus.Up}, {ID: "p", State: bus.Up, Proxy: true}, {ID: "k", State: bus.Up},
			},
			Links:  []bus.Link{{A: "s", B: "r", PDR: 1}, {A: "p", B: "r", PDR: 1}, {A: "r", B: "k", PDR: 1}},
			Totals: bus.Totals{Controller: bus.Up},
			Model:  bus.Model{Cycle: 1, UplinkJ: 0.07, ReserveJ: 0.005},
		}
		for i := range s.Nodes {
			s.Nodes[i].BatteryJ = 1
		}
		c.spoil(&s)
		if got := Why(&s, bus.Flow{Source: "s", Consumer: "k"}); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
