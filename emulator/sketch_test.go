package emulator

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
)

const wattHour = 3600

// sketch builds a plant from lines such as these. Any other line is a fault.
//
//	strategy distr
//	links s-a-b-p a-w-p/15ms    chains of links, with a latency or without
//	grid 3 6                    n1 to n18, as in the paper
//	proxies p
//	battery w 0.5               in Wh; the others have 2
//	flow f 2 s a b p k          its rate and pinned path, or only its source and consumer
//	run 30s
func sketch(t testing.TB, lines ...string) Config {
	t.Helper()
	c := Defaults()
	c.Name = "sketch"
	for _, line := range lines {
		word, rest, _ := strings.Cut(line, " ")
		switch args := strings.Fields(rest); word {
		case "", "#":
		case "strategy":
			c.Strategy = rest
		case "links":
			sketchLinks(t, &c, args)
		case "grid":
			sketchGrid(&c, must(strconv.Atoi(args[0])), must(strconv.Atoi(args[1])))
		case "proxies":
			for _, id := range args {
				c.node(id).Proxy = true
			}
		case "battery":
			c.node(args[0]).Battery = Joules(wattHour * must(strconv.ParseFloat(args[1], 64)))
		case "flow":
			sketchFlow(&c, args[0], must(strconv.Atoi(args[1])), args[2:])
		case "run":
			c.Duration = must(time.ParseDuration(rest))
		default:
			c.Faults = append(c.Faults, line)
		}
	}
	return c
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// node returns the named node, which it adds if need be.
func (c *Config) node(id string) *Node {
	i := slices.IndexFunc(c.Nodes, func(n Node) bool { return n.ID == id })
	if i < 0 {
		i, c.Nodes = len(c.Nodes), append(c.Nodes, Node{ID: id, Battery: 2 * wattHour})
	}
	return &c.Nodes[i]
}

func sketchLinks(t testing.TB, c *Config, chains []string) {
	t.Helper()
	for _, chain := range chains {
		chain, latency, timed := strings.Cut(chain, "/")
		ids := strings.Split(chain, "-")
		for i := 1; i < len(ids); i++ {
			l := Link{A: c.node(ids[i-1]).ID, B: c.node(ids[i]).ID, PDR: 1, Back: 1}
			if timed {
				l.Latency = must(time.ParseDuration(latency))
			}
			c.Links = append(c.Links, l)
		}
	}
}

func sketchGrid(c *Config, rows, cols int) {
	c.Positioned, c.Range = true, 3.8
	for i := range rows * cols {
		n := c.node(fmt.Sprint("n", i+1))
		n.X, n.Y = 2.8*float64(i%cols), 2.5*float64(i/cols)
		for _, other := range c.Nodes[:i] {
			if math.Hypot(n.X-other.X, n.Y-other.Y) <= c.Range {
				c.Links = append(c.Links, Link{A: other.ID, B: n.ID, PDR: 1, Back: 1})
			}
		}
	}
}

func sketchFlow(c *Config, name string, rate int, path []string) {
	f := Flow{Name: name, Rate: rate, Source: path[0], Consumer: path[len(path)-1]}
	if len(path) > 2 {
		f.Path, f.Proxy = path, path[slices.IndexFunc(path, func(id string) bool { return c.node(id).Proxy })]
	}
	c.Flows = append(c.Flows, f)
}

// hall is the paper's grid with five flows.
func hall(t testing.TB, more ...string) Config {
	t.Helper()
	return sketch(t, append([]string{
		"grid 3 6", "proxies n2 n5 n14 n17",
		"flow a 3 n1 n12", "flow b 7 n13 n9", "flow c 1 n8 n18", "flow d 4 n16 n1", "flow e 8 n6 n13",
	}, more...)...)
}

// runSoundly fails the test if the run breaks, or breaks an invariant.
func runSoundly(t testing.TB, c Config, o Options) bus.State {
	t.Helper()
	state, err := Run(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	if len(state.Violations) > 0 {
		t.Fatalf("violations: %v", state.Violations)
	}
	return state
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %g, want %g within %g%%", what, got, want, 100*share)
	}
}
