package plantmap

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/scene"
)

// plant links the nodes within reach of each other. Their ids all have one length, so that a name
// which another has overprinted reads as no name.
func plant(count int, reach float64, place func(i int) (x, y, z float64)) bus.State {
	s := bus.State{Plant: bus.Size{Positioned: true}}
	for i := range count {
		n := bus.Node{ID: fmt.Sprintf("n%03dq", i), State: bus.Up, CapacityJ: 100, Proxy: i%17 == 4}
		n.X, n.Y, n.Z = place(i)
		n.BatteryJ = 90
		for _, other := range s.Nodes {
			if math.Hypot(math.Hypot(n.X-other.X, n.Y-other.Y), n.Z-other.Z) <= reach {
				s.Links = append(s.Links, bus.Link{A: other.ID, B: n.ID, PDR: 1})
			}
		}
		s.Nodes = append(s.Nodes, n)
	}
	return s
}

func grid(rows, columns int) bus.State {
	return plant(rows*columns, 3.8, func(i int) (x, y, z float64) { return 2.8 * float64(i%columns), 2.5 * float64(i/columns), 0 })
}

func plants() map[string]bus.State {
	random := rand.New(rand.NewPCG(5, 6))
	anywhere := func(int) (x, y, z float64) { return 40 * random.Float64(), 30 * random.Float64(), 0 }
	unplaced := plant(50, 9, anywhere)
	unplaced.Plant.Positioned = false
	return map[string]bus.State{
		"small grid": grid(3, 6), "large grid": grid(25, 40), "chain": grid(1, 30), "one node": grid(1, 1),
		"scattered": plant(54, 7, anywhere), "dense": plant(900, 2, anywhere), "unplaced": unplaced,
		"one spot": plant(5, 1, func(int) (x, y, z float64) { return 3, 3, 3 }),
		"stacked": plant(200, 1, func(i int) (x, y, z float64) {
			return 0.6 * float64(i%5), 0.83 * float64(i/100), 0.6 * float64(i%100/5)
		}),
	}
}

func newMap(state bus.State) *Map {
	var (
		picture feed.Picture
		s       scene.Scene
	)
	picture.Reset(state.Clone())
	s.Sync(&picture, time.Time{})
	return New(&s)
}

func (m *Map) picture(w, h int) []string {
	c := canvas.New(w, h, false)
	m.Draw(c)
	return c.Plain()
}

func (m *Map) press(t *testing.T, keys string) {
	t.Helper()
	for _, name := range keys {
		i := slices.IndexFunc(m.Bindings(), func(b scene.Binding) bool { return slices.Contains(b.Keys(), string(name)) })
		if i < 0 {
			t.Fatalf("no key %q", name)
		}
		m.Bindings()[i].Do(string(name))
	}
}

// sizes are about those of the map on screens of 80 by 24, 120 by 36 and 200 by 50.
var sizes = []image.Point{{48, 11}, {52, 14}, {82, 22}, {142, 32}}

func TestEveryNodeThatIsDownIsMarkedAndNoNameIsOverprinted(t *testing.T) {
	random, nameLike := rand.New(rand.NewPCG(7, 8)), regexp.MustCompile(`n\d*q?|\d*q`)
	for name, state := range plants() {
		m := newMap(state)
		for round := range 24 {
			size := sizes[round%len(sizes)]
			m.s.Nodes[random.IntN(len(m.s.Nodes))].State = bus.Down
			m.choose(random.IntN(len(m.s.Nodes)))
			rows := m.picture(size.X, size.Y)[:size.Y-1]
			screen := strings.Join(rows, "\n")
			for _, word := range nameLike.FindAllString(strings.ReplaceAll(screen, "down", ""), -1) {
				if m.s.NodeNamed(word) == nil {
					t.Fatalf("%s at %v shows the broken name %q:\n%s", name, size, word, screen)
				}
			}
			for i, n := range m.s.Nodes {
				// The mark may be that of a crowd, which stands a few cells to the left or one above.
				at, near := m.lens().cell(m.sheet.at[i]), ""
				for _, row := range rows[max(at.Y-1, 0) : at.Y+1] {
					near += string([]rune(row)[max(at.X-9, 0) : at.X+1])
				}
				if n.State == bus.Down && !strings.Contains(near, "✖") {
					t.Fatalf("%s at %v does not mark %s, at %v:\n%s", name, size, n.ID, at, screen)
				}
			}
		}
	}
}

func TestCountsAndMarkersAddUpToThePlant(t *testing.T) {
	counts := regexp.MustCompile(`\((\d+)\)|[•◆●]`)
	for _, name := range []string{"scattered", "dense", "stacked", "one spot"} {
		for _, size := range sizes {
			m, total := newMap(plants()[name]), 0
			m.s.Node = "" // the selection's name may cover a marker
			screen := strings.Join(m.picture(size.X, size.Y)[:size.Y-1], "\n")
			for _, match := range counts.FindAllStringSubmatch(screen, -1) {
				count := 1
				_, _ = fmt.Sscan(match[1], &count) // a lone marker has none
				total += count
			}
			if total != len(m.s.Nodes) {
				t.Errorf("%s at %v shows %d of %d nodes:\n%s", name, size, total, len(m.s.Nodes), screen)
			}
		}
	}
}

func TestAGridShowsPathsFaultsAndBatteries(t *testing.T) {
	state := grid(2, 3)
	state.Flows = []bus.Flow{{Name: "temp", Push: []string{"n000q", "n004q"}, Pull: []string{"n002q", "n005q", "n004q"}}}
	state.Repairs = []bus.Repair{{ID: 1, Flow: "temp", Old: []string{"n000q", "n003q", "n004q"}}}
	state.Nodes[3].State = bus.Down
	state.Links[slices.IndexFunc(state.Links, func(l bus.Link) bool { return l.A == "n001q" && l.B == "n002q" })].Loss = 1
	want := `
 [n000q] · · · n001q ───✖── n002q
  ▇ 90% ╲╲     ▇ 90%        ▇ 90%
    ┆    ╲╲      ·            ▲
    ┆     ╲╲     ·     ··     ┃
    ┆       ◢    ·            ┃
 ✖n003q ┄┄┄┄┄ ◆n004q ━━━━━▶ n005q
  down         ▇ 90%        ▇ 90%
 ━▶ temp  ✖ n003q down  ┄┄ old path`
	got := ""
	for _, row := range newMap(state).picture(36, 8) {
		got += "\n" + strings.TrimRight(row, " ")
	}
	if got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}

func TestArrowsSearchAndTroubleKeySelect(t *testing.T) {
	m := newMap(grid(25, 40))
	m.picture(52, 14)
	if m.press(t, "lljjhk"); m.s.Node != "n041q" {
		t.Errorf("the arrows led to %s", m.s.Node)
	}
	m.press(t, "zzzzzzzz")
	m.s.Nodes[777].State = bus.Down
	if screen := strings.Join(m.picture(52, 14)[:13], "\n"); !strings.ContainsAny(screen, "◢▼▶") {
		t.Errorf("nothing points to the node that is down and out of sight:\n%s", screen)
	}
	m.press(t, "!")
	if screen := strings.Join(m.picture(52, 14), "\n"); !strings.Contains(screen, "[✖n777q]") {
		t.Errorf("the map did not move to the node that is down:\n%s", screen)
	}
	m.SetFilter("N999")
	m.picture(52, 14)
	if m.press(t, "HHKK"); m.s.Node != "n999q" || strings.Contains(strings.Join(m.picture(52, 14), ""), "n999q") {
		t.Errorf("the search selected %s, or panning did not leave it behind", m.s.Node)
	}
}

func TestAStackIsSeenAtASlant(t *testing.T) {
	m := newMap(plants()["stacked"])
	if m.prepare(); m.views[0].name != "slanted" || m.sheet.distinct() != 200 {
		t.Errorf("the view %q tells %d of 200 nodes apart", m.views[0].name, m.sheet.distinct())
	}
}

func TestUnfoldingRecoversAGrid(t *testing.T) {
	m := newMap(grid(10, 30))
	s := newSheet(unfold(300, m.s.Ends), true)
	for i, ends := range m.s.Ends {
		a, b := s.at[ends[0]], s.at[ends[1]]
		if length := math.Hypot(a.x-b.x, a.y-b.y); length < 0.4 || length > 2 {
			t.Fatalf("link %v is %.2f hops long", m.s.Links[i], length)
		}
	}
	if s.size.x < 2*s.size.y {
		t.Errorf("a grid of 10 by 30 is laid out %.0f wide and %.0f high", s.size.x, s.size.y)
	}
}
