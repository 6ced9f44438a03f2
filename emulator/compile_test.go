package emulator

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
)

func TestValidateNamesWhatIsWrong(t *testing.T) {
	fault := func(line string) func(*Config) { return func(c *Config) { c.Faults = []string{"crash relay", line} } }
	for want, spoil := range map[string]func(*Config){
		`the strategy is "best"`:                     func(c *Config) { c.Strategy = "best" },
		"the cycle is 1ms":                           func(c *Config) { c.Protocol.Cycle = time.Millisecond },
		"gamma is NaN":                               func(c *Config) { c.Protocol.Gamma = math.NaN() },
		`node "s": its id is used twice`:             func(c *Config) { c.Nodes = append(c.Nodes, c.Nodes[0]) },
		`node "s": its battery in joules is -1`:      func(c *Config) { c.Nodes[0].Battery = -1 },
		`node "s": its position`:                     func(c *Config) { c.Nodes[0].X = math.Inf(1) },
		"it is listed twice":                         func(c *Config) { c.Links = append(c.Links, Link{A: "relay", B: "s"}) },
		"its latency is 7ms":                         func(c *Config) { c.Links[0].Latency = 7 * time.Millisecond },
		`flow "f": its rate is -2`:                   func(c *Config) { c.Flows[0].Rate = -2 },
		`flow "f": no node "x"`:                      func(c *Config) { c.Flows[0].Source = "x" },
		`"relay" is not a proxy`:                     func(c *Config) { c.Flows[0].Proxy = "relay" },
		`needs a link between "s" and "p"`:           func(c *Config) { c.Flows[0].Path = []string{"s", "p", "k"} },
		"visits a node twice":                        func(c *Config) { c.Flows[0].Path = strings.Fields("s relay s relay p k") },
		`column 13: no node "rely" (did you mean`:    fault("at 1s crash rely"),
		`column 16: no flow "g"`:                     fault("when repairing(g) crash s"),
		`column 5: there is no link between "s" and`: fault("cut s k"),
		"no positions":                               fault("jam around 1,1 radius 2 loss 5%"),
	} {
		c := sketch(t, "links s-relay-p-k", "proxies p", "flow f 2 s relay p k")
		if err := c.Validate(); err != nil {
			t.Fatal(err)
		}
		spoil(&c)
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCheckNamesWeakSpots(t *testing.T) {
	r := must(Check(sketch(t, "links s-a-p-b-c-k s-x-a y-z", "proxies p", "flow late 1 s k", "flow none 1 s z", "battery b 0.1", "crash a")))
	if want := []string{"a", "p", "b", "c"}; !slices.Equal(r.PinchPoints, want) {
		t.Errorf("pinch points %v, want %v", r.PinchPoints, want)
	}
	if len(r.Warnings) != 2 || !strings.Contains(r.Warnings[0], "cannot meet Lmax") || !strings.Contains(r.Warnings[1], "no route") {
		t.Errorf("warnings %q", r.Warnings)
	}
	if r.FirstToDie != "b" || slices.Contains(r.FewNeighbours, "a") || !slices.Contains(r.FewNeighbours, "s") {
		t.Errorf("%s dies first, and %v have few neighbours", r.FirstToDie, r.FewNeighbours)
	}
}

func TestTheExpectedLifetimeComesTrue(t *testing.T) {
	c := hall(t, "strategy pdd", "run 5000h")
	r := must(Check(c))
	state := runSoundly(t, c, Options{FastForward: true})
	i := slices.IndexFunc(r.Nodes, func(n bus.Node) bool { return n.ID == r.FirstToDie })
	near(t, "the first death", float64(state.Nodes[i].DownAt), float64(r.Lifetime), 0.01)
}
