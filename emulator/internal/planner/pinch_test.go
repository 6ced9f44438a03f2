package planner

import (
	"slices"
	"testing"
)

// parts counts the connected parts that are left without one node.
func parts(neighbours [][]int, without int) (count int) {
	seen := map[int]bool{without: true}
	var flood func(int)
	flood = func(n int) {
		seen[n] = true
		for _, next := range neighbours[n] {
			if !seen[next] {
				flood(next)
			}
		}
	}
	for n := range neighbours {
		if !seen[n] {
			count++
			flood(n)
		}
	}
	return count
}

func TestPinchPointsAreThoseWhoseLossSplitsThePlant(t *testing.T) {
	for seed := range 300 {
		r := seeded(seed)
		neighbours := make([][]int, 1+r.IntN(14))
		for range r.IntN(20) {
			if a, b := r.IntN(len(neighbours)), r.IntN(len(neighbours)); a != b {
				neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
			}
		}
		var want []int
		for n := range neighbours {
			if parts(neighbours, n) > parts(neighbours, -1) {
				want = append(want, n)
			}
		}
		if got := PinchPoints(neighbours); !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, want %v", neighbours, got, want)
		}
	}
}

func TestPinchPointsOfALongChain(t *testing.T) {
	neighbours := make([][]int, 10_000)
	for n := 1; n < len(neighbours); n++ {
		neighbours[n], neighbours[n-1] = append(neighbours[n], n-1), append(neighbours[n-1], n)
	}
	if got := PinchPoints(neighbours); len(got) != 9998 || got[0] != 1 {
		t.Errorf("got %d points, want all but the two ends", len(got))
	}
}
