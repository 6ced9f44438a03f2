package layout

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// realFile returns one of other people's files, which are kept beside the repository.
func realFile(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "..", "..", "..", "shared", "data", name))
	if os.IsNotExist(err) {
		t.Skip("the real layouts are not on this machine")
	} else if err != nil {
		t.Fatal(err)
	}
	return data
}

// The answers were computed by a separate script.
func TestRealFiles(t *testing.T) {
	for _, c := range []struct {
		file         string
		nodes, links int
		stated       float64
		within       map[float64]int
		notes        []string
	}{
		{file: "intel-lab.txt", nodes: 54, within: map[float64]int{6: 91, 7: 122, 10: 221}},
		{file: "iotlab-euratech.csv", nodes: 221, within: map[float64]int{0.6: 362, 1: 828, 3: 8468}},
		{file: "iotlab-strasbourg.json", nodes: 318, notes: []string{"19 nodes without a position"}},
		{file: "cooja-9.csc", nodes: 9, stated: 50, within: map[float64]int{50: 15}},
		{file: "cooja-403.csc", nodes: 403, stated: 50, within: map[float64]int{50: 12528}},
		{file: "cooja-ng-32.csc", nodes: 32, stated: 15, within: map[float64]int{15: 31}},
		{file: "cooja-dgrm-25.csc", nodes: 25, links: 222, notes: []string{"436 directed links", "351 with a ratio of at least 0.5"}},
		{file: "otns-office.yaml", nodes: 50, stated: 22, within: map[float64]int{22: 706}},
		{file: "grenoble.k7.gz", nodes: 50, links: 243, notes: []string{"477 directed links in 243 pairs", "9 links heard one way only"}},
		{file: "evalab.k7.gz", nodes: 34, links: 181, notes: []string{"178 links given one way only; the other direction is taken as equal"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			data := realFile(t, c.file)
			if !Recognise(data) {
				t.Error("not recognised as a layout")
			}
			l := mustRead(t, string(data))
			if len(l.Nodes) != c.nodes || len(l.Links) != c.links || l.Range != c.stated {
				t.Errorf("%d nodes, %d links, range %g; want %d, %d, %g", len(l.Nodes), len(l.Links), l.Range, c.nodes, c.links, c.stated)
			}
			for metres, want := range c.within {
				if links, err := LinksWithin(l.Nodes, metres); err != nil || len(links) != want {
					t.Errorf("at %g m: %d links, %v; want %d", metres, len(links), err, want)
				}
			}
			wantNotes(t, l, c.notes...)
			t.Log(strings.Join(l.Notes, "\n"))
		})
	}
}

func TestIntelLabConnects(t *testing.T) {
	l := mustRead(t, string(realFile(t, "intel-lab.txt")))
	if got := fmt.Sprintf("%.3f", ConnectingRange(l.Nodes)); got != "5.657" {
		t.Errorf("connected from %s m, want 5.657", got)
	}
}

func TestRealTraceWithNoUsableLink(t *testing.T) {
	wantError(t, string(realFile(t, "grenoble-unusable.k7.gz")), "f: no link is usable: the best delivery ratio in the file is 0.0102")
}

func BenchmarkRealTrace(b *testing.B) {
	data := realFile(b, "grenoble.k7.gz")
	for b.Loop() {
		readings := 0
		for _, link := range mustRead(b, string(data)).Links {
			readings += len(link.Trace)
		}
		b.ReportMetric(float64(readings), "readings")
	}
}
