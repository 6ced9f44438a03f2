package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"meshmend/bus"
)

func twoNodes() *bus.State {
	return &bus.State{
		Nodes: []bus.Node{{ID: "a", State: bus.Up, CapacityJ: 1e6}, {ID: "b", State: bus.Up, CapacityJ: 1e6}},
		Links: []bus.Link{{A: "a", B: "b", PDR: 1}},
		Flows: []bus.Flow{{Name: "f"}},
	}
}

// run returns the events of a plant whose link carries ten frames a second and loses three.
// Every tenth second brings a fault, an alarm and a repair. The first fault never ends,
// and the first alarm is never acknowledged.
func run(seconds int) []bus.Event {
	events := []bus.Event{{Kind: bus.KindPlant, State: twoNodes()}}
	for s := 1; s <= seconds; s++ {
		t, n, id := bus.Seconds(s), int64(s), s/10
		events = append(events, bus.Event{T: t, Kind: bus.KindSample, Sample: &bus.Sample{
			Nodes: map[int]bus.NodeMeter{0: {BatteryJ: 1e6 - float64(s), Frames: 10 * n}},
			Links: map[int]bus.LinkMeter{0: {Frames: 10 * n, Acked: 7 * n}},
		}})
		if s%10 == 0 {
			events = append(events,
				bus.Event{T: t, Kind: bus.KindFault, Text: "fault", Fault: &bus.Fault{ID: id, Active: id == 1}},
				bus.Event{T: t + 0.25, Kind: bus.KindAlarm, Text: "alarm", Alarm: &bus.Alarm{ID: id, State: map[bool]string{true: "returned", false: "cleared"}[id == 1]}},
				bus.Event{T: t + 0.5, Kind: bus.KindRepair, Text: "repair", Repair: &bus.Repair{ID: id, Flow: "f"}})
		}
	}
	return events
}

func fold(events []bus.Event, until bus.Seconds) *Picture {
	var p Picture
	for _, e := range events {
		if e.T <= until {
			p.Apply(e)
		}
	}
	return &p
}

func record(t testing.TB, events []bus.Event) []byte {
	var file bytes.Buffer
	w, err := bus.NewWriter(&file, []byte("{}"))
	for _, e := range events {
		err = errors.Join(err, w.Write(e))
	}
	if err = errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// await returns a copy of the picture once it is as wanted.
func await(t testing.TB, f Feed, wanted func(*Picture) bool) (found Picture) {
	t.Helper()
	for deadline, ok := time.After(30*time.Second), false; ; {
		if f.View(func(p *Picture) { ok, found = wanted(p), p.clone() }); ok {
			return found
		}
		select {
		case <-f.Changed():
		case <-deadline:
			t.Fatalf("still waiting, with status %+v", found.Status)
		}
	}
}

type countingFile struct {
	io.ReaderAt
	read atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.ReaderAt.ReadAt(p, offset)
	f.read.Add(int64(n))
	return n, err
}

// open returns a recording that is paused and has been read through.
func open(t testing.TB, data []byte) (*Recording, *countingFile) {
	t.Helper()
	file := &countingFile{ReaderAt: bytes.NewReader(data)}
	r, err := Open(t.Context(), file, int64(len(data)))
	if err == nil {
		err = r.Adjust(t.Context(), func(p *Pace) { p.Paused = true })
	}
	if err != nil {
		t.Fatal(err)
	}
	await(t, r, func(p *Picture) bool { return p.Timeline.Read == 1 })
	return r, file
}

func seek(t testing.TB, r *Recording, to bus.Seconds) Picture {
	r.Seek(to)
	return await(t, r, func(p *Picture) bool { return !p.Timeline.Seeking })
}

func TestLoadsAndQualityComeFromTheMeters(t *testing.T) {
	for _, seconds := range []int{1, 30} {
		p := fold(run(seconds), 100)
		quality, counted := p.Quality(0)
		if math.Abs(p.NodeTrends[0].Load-10) > 1e-9 || math.Abs(quality-0.7) > 1e-9 || !counted {
			t.Errorf("after %d s: load %v, quality %v (counted: %v), want 10 and 0.7", seconds, p.NodeTrends[0].Load, quality, counted)
		}
	}
}

func TestALongRunKeepsABoundedPast(t *testing.T) {
	p := fold(run(30_000), 1e9)
	if most := keptRecords * 5 / 4; len(p.Log) > keptEntries*5/4 || max(len(p.Faults), len(p.Alarms), len(p.Repairs)) > most {
		t.Errorf("it holds %d entries, %d faults, %d alarms and %d repairs", len(p.Log), len(p.Faults), len(p.Alarms), len(p.Repairs))
	}
	if p.Faults[0].ID != 1 || p.Alarms[0].ID != 1 || p.LatestRepair("f").ID != 3000 {
		t.Errorf("it lost the fault or the alarm that still stands, or the latest repair")
	}
}

func TestCatchingUpKeepsTheLogAndANewRunDoesNot(t *testing.T) {
	p, start := fold(run(10), 100), time.Now()
	mesh, later := p.Mesh, twoNodes()
	later.Emulated = 50
	p.take(bus.Update{State: later, Missed: 7, Recent: []bus.Event{{T: 49, Text: "recent"}}}, start)
	if got := fmt.Sprint(p.Log); p.Mesh != mesh || len(p.Log) != 5 || !strings.Contains(got, "not received: 7") {
		t.Errorf("after catching up the log is %v", got)
	}
	if p.take(bus.Update{Lost: io.EOF}, start.Add(time.Minute)); !p.Lost || !p.Heard.Equal(start) {
		t.Errorf("a lost plant has status %+v", p.Status)
	}
	p.take(bus.Update{Status: &bus.Status{Speed: bus.FullSpeed}}, start)
	if p.take(bus.Update{State: twoNodes(), NewRun: true}, start); p.Lost || len(p.Log) != 0 || p.Now != 0 || !math.IsInf(p.Speed, 1) {
		t.Errorf("a new run starts at %v with log %v and status %+v", p.Now, p.Log, p.Status)
	}
}

func TestSeekingGivesWhatPlayingWouldAndReadsLittle(t *testing.T) {
	events := run(8000)
	data := record(t, events)
	r, file := open(t, data)
	random := rand.New(rand.NewPCG(3, 4))
	for range 12 {
		to := bus.Seconds(random.IntN(32_000)) / 4
		file.read.Store(0)
		got, want := seek(t, r, to), fold(events, to)
		if !reflect.DeepEqual(got.State, want.Clone()) || !reflect.DeepEqual(got.Log, want.Log) || !reflect.DeepEqual(got.NodeTrends, want.NodeTrends) {
			t.Fatalf("the picture at %v differs from the events up to then", to)
		}
		if read := file.read.Load(); read > 2*minStride || len(data) < 8*minStride {
			t.Errorf("a seek read %d of %d bytes", read, len(data))
		}
	}
	if end := seek(t, r, 1e9); !end.Ended || end.Now != 8000.5 || len(end.Timeline.Marks) != 1600 {
		t.Errorf("the end is at %v, with %d marks", end.Now, len(end.Timeline.Marks))
	}
}

func TestPlayingStopsAtTheEnd(t *testing.T) {
	r, _ := open(t, record(t, run(100)))
	if err := r.Adjust(t.Context(), func(p *Pace) { *p = Pace{Speed: math.Inf(1)} }); err != nil {
		t.Fatal(err)
	}
	if p := await(t, r, func(p *Picture) bool { return p.Ended }); !p.Paused || len(p.Repairs) != 10 {
		t.Errorf("at the end: paused %v, %d repairs", p.Paused, len(p.Repairs))
	}
}

func TestRecordingsAsTheyAreFound(t *testing.T) {
	clean := string(record(t, run(5)))
	for name, tc := range map[string]struct {
		text, problem string
		end           bus.Seconds
	}{
		"cut short":      {text: clean[:len(clean)-20], end: 4},
		"no last break":  {text: strings.TrimSpace(clean), end: 5},
		"from Windows":   {text: "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n\r\n"), end: 5},
		"a later kind":   {text: clean + `{"t":6,"kind":"weather","wind":3}` + "\n", end: 6},
		"damaged inside": {text: strings.Replace(clean, `{"t":3,`, `{"t":3?`, 1), end: 2, problem: "damaged at line 5"},
	} {
		r, _ := open(t, []byte(tc.text))
		if p := seek(t, r, 100); p.Now != tc.end || !strings.Contains(p.Problem, tc.problem) || (p.Problem == "") != (tc.problem == "") {
			t.Errorf("%s: ends at %v with problem %q", name, p.Now, p.Problem)
		}
	}
}

func TestWhatIsNoRecordingIsRefused(t *testing.T) {
	const header = `{"version":1,"scenario":{}}` + "\n"
	for text, want := range map[string]string{
		"plant: {}\n":                      "not a recording",
		header:                             "ends before its first event",
		header + "nonsense\n":              "line 2",
		header + `{"t":1,"kind":"sample"}`: "not the plant",
	} {
		if _, err := Open(t.Context(), strings.NewReader(text), int64(len(text))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestIDsLoseOnlyALongSharedBeginning(t *testing.T) {
	for ids, want := range map[string]string{
		"14-15-92-00-c3-21 14-15-92-00-c2-3a": "c3-21",
		"n10 n11":                             "n10",
		"m3-1 m3-2":                           "m3-1",
		"hall-b- hall-b-2":                    "hall-b-",
	} {
		var s bus.State
		for id := range strings.FieldsSeq(ids) {
			s.Nodes = append(s.Nodes, bus.Node{ID: id})
		}
		if got := newMesh(&s).Short(s.Nodes[0].ID); got != want {
			t.Errorf("of %s the first is shown as %q, want %q", ids, got, want)
		}
	}
}

// BenchmarkSeek seeks at random in a day of recording.
func BenchmarkSeek(b *testing.B) {
	r, _ := open(b, record(b, run(86_400)))
	random := rand.New(rand.NewPCG(3, 4))
	for b.Loop() {
		seek(b, r, bus.Seconds(random.IntN(86_400)))
	}
}
