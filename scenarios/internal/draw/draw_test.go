package draw

import (
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"meshmend/emulator"
)

// lattice links each node to its four neighbours, so that hops are easy to count.
type lattice struct{ rows, cols int }

func (l lattice) config() *emulator.Config {
	c := emulator.Defaults()
	link := func(a, b int) {
		c.Links = append(c.Links, emulator.Link{A: strconv.Itoa(a), B: strconv.Itoa(b), PDR: 1, Back: 1})
	}
	for i := range l.rows * l.cols {
		c.Nodes = append(c.Nodes, emulator.Node{ID: strconv.Itoa(i)})
		if i%l.cols > 0 {
			link(i-1, i)
		}
		if i >= l.cols {
			link(i-l.cols, i)
		}
	}
	return &c
}

func (l lattice) hops(a, b int) int {
	rows, cols := a/l.cols-b/l.cols, a%l.cols-b%l.cols
	return max(rows, -rows) + max(cols, -cols)
}

func (l lattice) within(hops, node int, among []int) []int {
	return slices.DeleteFunc(slices.Clone(among), func(n int) bool { return l.hops(n, node) > hops })
}

func TestEnoughProxiesServeEveryNodeAndFlowsNeedRelays(t *testing.T) {
	for _, l := range []lattice{{1, 32}, {8, 8}, {5, 30}} {
		g, n := NewGraph(l.config()), l.rows*l.cols
		for seed := range uint64(20) {
			proxies := g.Proxies(seed, Enough, Demand{})
			for node := range n {
				if len(l.within(2, node, proxies)) == 0 {
					t.Fatalf("%v, seed %d: node %d is more than two hops from %v", l, seed, node, proxies)
				}
			}
			if len(proxies) > n/3 {
				t.Errorf("%v, seed %d: %d proxies", l, seed, len(proxies))
			}
			flows, err := g.Flows(seed, Enough, proxies, 5)
			if err != nil || len(flows) != n/6 {
				t.Fatalf("%v, seed %d: %d flows, %v", l, seed, len(flows), err)
			}
			consumers := map[int]bool{}
			for _, f := range flows {
				source, _ := strconv.Atoi(f.Source)
				consumer, _ := strconv.Atoi(f.Consumer)
				direct := len(l.within(1, source, l.within(2, consumer, proxies))) > 0
				if direct || source == consumer || consumers[consumer] || slices.Contains(proxies, source) || slices.Contains(proxies, consumer) || f.Rate < 1 || f.Rate > 5 {
					t.Errorf("%v, seed %d: %+v with proxies %v", l, seed, f, proxies)
				}
				consumers[consumer] = true
			}
		}
	}
}

func TestACountOfProxiesIsMetExactly(t *testing.T) {
	c := lattice{3, 3}.config()
	c.Nodes = append(c.Nodes, emulator.Node{ID: "alone"})
	for count := 1; count <= len(c.Nodes); count++ {
		proxies := NewGraph(c).Proxies(1, count, Demand{Pinned: []int{8}})
		if len(slices.Compact(proxies)) != count || !slices.Contains(proxies, 8) || slices.Contains(proxies, 9) != (count == 10) {
			t.Errorf("%d proxies: %v", count, proxies)
		}
	}
}

func TestListedConsumersAreServedFirst(t *testing.T) {
	l := lattice{1, 40}
	for seed := range uint64(20) {
		proxies := NewGraph(l.config()).Proxies(seed, 2, Demand{Consumers: []int{5, 30}})
		if len(l.within(2, 5, proxies)) != 1 || len(l.within(2, 30, proxies)) != 1 || slices.Contains(proxies, 5) {
			t.Errorf("seed %d: %v", seed, proxies)
		}
	}
}

func TestFlowsKeepToSoundLinksAndToLmax(t *testing.T) {
	c := lattice{1, 9}.config()
	c.Links[5].Back = 0.2                      // 5 to 6
	c.Links[0].Latency = 40 * time.Millisecond // 0 to 1
	flows, err := NewGraph(c).Flows(1, 50, []int{2}, 8)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range flows {
		if f.Source > "5" || !slices.Contains([]string{"1", "3", "4"}, f.Consumer) {
			t.Errorf("%+v", f)
		}
	}
	if _, err := NewGraph(lattice{1, 2}.config()).Flows(1, 1, []int{0}, 8); !errors.Is(err, ErrNoRoom) {
		t.Errorf("two nodes: %v", err)
	}
}

func TestTheOneFarNodeDoesNotFeedEveryFlow(t *testing.T) {
	// All but node 6 neighbour a proxy.
	flows, err := NewGraph(lattice{1, 7}.config()).Flows(1, 6, []int{1, 3, 4}, 8)
	feeds := map[string]int{}
	for _, f := range flows {
		if feeds[f.Source]++; feeds[f.Source] > fairShare {
			t.Fatalf("%+v", flows)
		}
	}
	if err != nil || feeds["6"] == 0 {
		t.Errorf("%+v, %v", flows, err)
	}
}

func TestBatteriesAreUniform(t *testing.T) {
	var quarters [4]int
	for seed := range uint64(4000) {
		quarters[int((Battery(seed, "n1", 100, 500)-100.0005)/100)]++
	}
	// The deviation of each count is 27.
	if slices.Min(quarters[:]) < 900 || slices.Max(quarters[:]) > 1100 {
		t.Errorf("the quarters of the range hold %v", quarters)
	}
}
