package emulator

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"meshmend/bus"
)

// damage lists what is wrong with a plant's nodes, links and controller.
func damage(s bus.State) string {
	var parts []string
	for _, n := range s.Nodes {
		if n.State != bus.Up {
			parts = append(parts, n.ID+" "+n.Why)
		}
	}
	for _, l := range s.Links {
		if l.Loss > 0 || l.SlowMS > 0 {
			parts = append(parts, fmt.Sprintf("%s-%s %.2f %gms", l.A, l.B, l.Loss, l.SlowMS))
		}
	}
	if s.Controller == bus.Down {
		parts = append(parts, "controller")
	}
	return strings.Join(parts, ", ")
}

func TestFaultsOverlapAndEnd(t *testing.T) {
	for faults, want := range map[string]string{
		"crash a for 2s":                                 "",
		"crash a for 2s; at 1s crash a":                  "a crashed",
		"hang a; at 1s crash a; at 2s resume a":          "a crashed",
		"hang a; at 1s drain a; at 2s resume a":          "a flat",
		"drain a; at 1s restart a":                       "a flat",
		"drain a to 0%; at 1s crash a for 1s":            "a flat",
		"drain a; at 1s crash a; at 2s recharge a":       "a crashed",
		"drain a; at 1s recharge a":                      "",
		"drain a to 20%; at 1s drain a for 1s":           "",
		"drain a; at 1s drain a to 50% for 1s":           "a flat",
		"at 1s drain a for 10ms":                         "",
		"jam s a loss 50%; jam a loss 50%":               "s-a 0.75 0ms, a-p 0.50 0ms",
		"cut s a for 1s; jam s a loss 10%":               "s-a 0.10 0ms",
		"slow s a by 5ms; slow a s by 2ms; undo 1":       "s-a 0.00 2ms",
		"partition s,a":                                  "a-p 1.00 0ms, s-b 1.00 0ms",
		"partition s,a; at 1s heal a p":                  "s-b 1.00 0ms",
		"crash a; cut a p; cut b p; at 1s heal a":        "b-p 1.00 0ms",
		"crash a; hang b; controller down; at 1s heal":   "",
		"controller down for 1s; controller down":        "controller",
		"crash relay(f)":                                 "a crashed",
		"cut link(f)":                                    "s-a 1.00 0ms",
		"crash proxy(f)":                                 "p crashed",
		"crash busiest":                                  "p crashed",
		"cut k random":                                   "p-k 1.00 0ms",
		"every 2s crash a for 1500ms":                    "a crashed",
		"at 1s crash a; when repairing(f) hang b":        "a crashed, b hung",
		"when repairing(f) crash b; at 1s jam b loss 0%": "",
	} {
		lines := append([]string{"links s-a-p-k s-b-p", "proxies p", "flow f 2 s a p k", "run 5s"}, strings.Split(faults, "; ")...)
		if got := damage(runSoundly(t, sketch(t, lines...), Options{})); got != want {
			t.Errorf("%s: left %q, want %q", faults, got, want)
		}
	}
}

func TestASelectorThatMatchesNothingIsAnError(t *testing.T) {
	_, err := Run(t.Context(), sketch(t, "links s-p-k", "proxies p", "flow f 1 s k", "at 1s crash relay(f)", "run 5s"), Options{})
	if !errors.Is(err, ErrFault) || !strings.Contains(err.Error(), "at 1s crash relay(f)") {
		t.Errorf("got %v", err)
	}
}

func TestEventsAddUpToTheResult(t *testing.T) {
	for _, strategy := range []string{"pdd", "pdd-cr", "distr", "distr+"} {
		for _, duration := range []string{"4.3s", "25s"} {
			c := hall(t, "strategy "+strategy, "run "+duration, "jam n9 loss 20%", "at 2s drain relay(a)", "at 4s crash n14 for 9s",
				"at 6s hang n10 for 3s", "at 15s partition n6,n12", "at 20s controller down")
			var folded bus.State
			state := runSoundly(t, c, Options{Observe: func(e bus.Event) {
				if e.T < folded.Emulated {
					t.Fatalf("%s at %v follows %v", e.Kind, e.T, folded.Emulated)
				}
				folded.Apply(e)
			}})
			if !reflect.DeepEqual(folded, state) {
				t.Errorf("%s for %s: the events give\n%+v\nand the result is\n%+v", strategy, duration, folded, state)
			}
			if unheard := runSoundly(t, c, Options{}); !reflect.DeepEqual(unheard, state) {
				t.Errorf("%s for %s: listening changed the result", strategy, duration)
			}
			if p := state.Pieces; p.Generated != p.Delivered+p.Lost+p.Pending || p.Delivered == 0 {
				t.Errorf("%s for %s: pieces %+v", strategy, duration, p)
			}
		}
	}
}
