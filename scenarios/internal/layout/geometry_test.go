package layout

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"meshmend/emulator"
)

// scatter places nodes on a lattice of 0.1 m, where many pairs are exactly a round range apart.
func scatter(random *rand.Rand, n, side int) []Node {
	nodes := make([]Node, n)
	for i := range nodes {
		at := func(side int) float64 { return float64(random.IntN(side)-side/2) * 0.1 }
		nodes[i] = Node{ID: strconv.Itoa(i), X: at(side), Y: at(side), Z: at(8)}
	}
	return nodes
}

func TestLinksWithinMatchesTryingEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		nodes, metres := scatter(random, 60, 20), float64(random.IntN(12))/10
		if round%10 == 0 {
			nodes[0].X = 1e300
		}
		want := []emulator.Link{}
		for i, a := range nodes {
			for _, b := range nodes[i+1:] {
				if math.Hypot(math.Hypot(a.X-b.X, a.Y-b.Y), a.Z-b.Z) <= metres+1e-6 {
					want = append(want, emulator.Link{A: a.ID, B: b.ID, PDR: 1, Back: 1})
				}
			}
		}
		got, err := LinksWithin(nodes, metres)
		if err != nil {
			t.Fatal(err)
		}
		wantEqual(t, fmt.Sprint("round ", round), got, want)
	}
}

func TestLinksWithinRefuses(t *testing.T) {
	for want, c := range map[string]struct {
		nodes  []Node
		metres float64
	}{
		"limit of 500000 links": {make([]Node, emulator.MaxNodes), 1},
		"not NaN":               {make([]Node, 2), math.NaN()},
		"not -1":                {make([]Node, 2), -1},
		"no finite position":    {[]Node{{Y: math.NaN()}}, 1},
	} {
		if _, err := LinksWithin(c.nodes, c.metres); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func connectedAt(t *testing.T, nodes []Node, metres float64) bool {
	t.Helper()
	links, err := LinksWithin(nodes, metres)
	if err != nil {
		t.Fatal(err)
	}
	reached := map[string]bool{nodes[0].ID: true}
	for range nodes {
		for _, l := range links {
			if reached[l.A] || reached[l.B] {
				reached[l.A], reached[l.B] = true, true
			}
		}
	}
	return len(reached) == len(nodes)
}

func TestConnectingRangeIsTheShortestThatConnects(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		nodes := scatter(random, 2+random.IntN(30), 200)
		if metres := ConnectingRange(nodes); !connectedAt(t, nodes, metres) || connectedAt(t, nodes, metres-1e-5) {
			t.Errorf("%g m is wrong for %v", metres, nodes)
		}
	}
	wantEqual(t, "one node", ConnectingRange(make([]Node, 1)), 0)
}

func BenchmarkGeometry(b *testing.B) {
	for _, n := range []int{1000, emulator.MaxNodes} {
		nodes := scatter(rand.New(rand.NewPCG(5, 6)), n, int(25*math.Sqrt(float64(n))))
		b.Run(fmt.Sprint("LinksWithin/", n), func(b *testing.B) {
			for b.Loop() {
				if _, err := LinksWithin(nodes, 5); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(fmt.Sprint("ConnectingRange/", n), func(b *testing.B) {
			for b.Loop() {
				ConnectingRange(nodes)
			}
		})
	}
}
