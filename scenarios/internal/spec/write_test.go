package spec

import (
	"encoding/json"
	"flag"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"meshmend/emulator"
)

func checkRoundTrip(t rapid.TB, c emulator.Config) {
	t.Helper()
	written := Write(c)
	s, err := Read("other.yaml", written, Overrides{})
	if err != nil {
		t.Fatalf("%v, in\n%s", err, written)
	}
	back, err := s.Resolve(s.Seed())
	if err != nil {
		t.Fatal(err)
	}
	if got, want := canonical(back), canonical(c); got != want {
		t.Fatalf("%s\n got %s\nwant %s", written, got, want)
	}
}

// canonical leaves out the notes, and makes no difference between an empty list and none.
func canonical(c emulator.Config) string {
	c.Notes = nil
	encoded, _ := json.Marshal(c)
	return strings.NewReplacer(`":null`, `":[]`, `":-0,`, `":0,`).Replace(string(encoded))
}

var awkwardName = rapid.OneOf(
	rapid.SampledFrom([]string{"007", "7", "1.10", "no", "null", "~", "default", "proxy", "a: b", "# x", "<<", "*a", "&a", "---", `\`, `"`, "'", " a ", "a\nb", "\x1b[2J", "\ufeffa", "a\u2028b", "a\u0085b", "\U000e0001", "u\u0308", "\n\u0303"}),
	rapid.StringN(1, 6, -1),
).Filter(func(s string) bool { return strings.TrimSpace(s) != "" })

func anyConfig(t *rapid.T) emulator.Config {
	share, metres := rapid.Float64Range(0, 1), rapid.Float64Range(-100, 100)
	c := emulator.Defaults()
	c.Name, c.Seed = awkwardName.Draw(t, "name"), rapid.Uint64().Draw(t, "seed")
	c.Duration = time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "duration")) * time.Microsecond
	c.Protocol.Gamma = rapid.Float64Range(0.01, 0.99).Draw(t, "gamma")
	c.Notes = []string{awkwardName.Draw(t, "note")}
	c.Positioned = rapid.Bool().Draw(t, "positioned")
	ids := rapid.SliceOfNDistinct(awkwardName, 3, 6, rapid.ID).Draw(t, "ids")
	for i, id := range ids {
		n := emulator.Node{ID: id, Proxy: i == 1, Battery: emulator.Joules(rapid.Float64Range(0.1, 1e4).Draw(t, "battery"))}
		if c.Positioned {
			n.X, n.Y, n.Z = metres.Draw(t, "x"), metres.Draw(t, "y"), metres.Draw(t, "z")
			c.Range = float64(rapid.IntRange(0, 200).Draw(t, "range"))
		}
		c.Nodes = append(c.Nodes, n)
		if i > 0 {
			link := emulator.Link{A: ids[i-1], B: id, PDR: share.Draw(t, "pdr"), Back: share.Draw(t, "back")}
			for minute := range rapid.IntRange(0, 2).Draw(t, "readings") {
				link.Trace = append(link.Trace, emulator.Reading{At: time.Duration(minute) * time.Minute, PDR: share.Draw(t, "pdr"), Back: share.Draw(t, "back")})
			}
			c.Links = append(c.Links, link)
		}
	}
	c.Flows = []emulator.Flow{{Name: awkwardName.Draw(t, "flow"), Source: ids[0], Consumer: ids[2], Rate: 3, Proxy: ids[1], Path: ids[:3]}}
	c.Faults = []string{"at 1s crash " + emulator.QuoteName(ids[0])}
	c.Expect = []string{"lost(" + quote(c.Flows[0].Name) + ") == 0"}
	return c
}

func TestAnyConfigLoadsBackFromItsFile(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) { checkRoundTrip(t, anyConfig(t)) })
}

func TestAGridIsWrittenAsAGrid(t *testing.T) {
	c := resolve(t, `plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  links: [{between: [n2, n1], pdr: 90%}]
  proxies: [n2]
  battery: {n7: 20mWh}
flows: [{source: n1, consumer: n3}]
faults: [at 1s crash relay(f1)]`, Overrides{})
	const want = `version: 1
name: hall
seed: 1
strategy: distr+
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  links:
    - {between: [n2, n1], pdr: 0.9}
  proxies: [n2]
  battery: {default: 1Wh, proxy: 3Wh, n7: 72J}
radio: {model: disk, mac: csma}
energy: {ledger: transmit, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows:
  - {name: f1, source: n1, consumer: n3, rate: 1}
faults:
  - at 1s crash relay(f1)
`
	if got := string(Write(c)); got != want {
		t.Errorf("got\n%s", got)
	}
	checkRoundTrip(t, c)
}

func BenchmarkRead(b *testing.B) {
	c := resolve(b, "plant: {grid: {rows: 50, cols: 100, dx: 1}, range: 1.5, battery: 0..1Wh}\nflows: 500", Overrides{})
	listed := Clone(c)
	listed.Nodes[0].Z, listed.Range = 0.1, 0
	for how, source := range map[string][]byte{"grid": Write(c), "listed": Write(listed)} {
		b.Run(how, func(b *testing.B) {
			for b.Loop() {
				resolve(b, string(source), Overrides{})
			}
		})
	}
}
