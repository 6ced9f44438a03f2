package alarm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
)

const sec = time.Second

var (
	none      Subject
	relayDown = Subject{Kind: NodeDown, Node: "n9"}
	tempDown  = Subject{Kind: FlowDown, Flow: "temp"}
	badLink   = Subject{Kind: LinkDegraded, Node: "n9", Peer: "n10"}
)

func nodeDown(n int) Subject { return Subject{Kind: NodeDown, Node: fmt.Sprint("m", n)} }

// story is a board, with the changes that it has told of since the last look.
type story struct {
	*Board
	t    *testing.T
	told []string
}

func newStory(t *testing.T) *story {
	s := &story{t: t}
	s.Board = New(sec, func(a bus.Alarm) {
		line := fmt.Sprint(a.ID, " ", a.State)
		if a.Cause != 0 {
			line += fmt.Sprint(" under ", a.Cause)
		}
		if a.Count > 1 {
			line += fmt.Sprint(" x", a.Count)
		}
		if a.Chatter {
			line += " chatter"
		}
		s.told = append(s.told, line)
	})
	return s
}

func (s *story) expect(want ...string) {
	s.t.Helper()
	if !slices.Equal(s.told, want) {
		s.t.Fatalf("told %q, want %q", s.told, want)
	}
	s.told = nil
}

func (s *story) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func TestAnAlarmClearsOnceReturnedAndAcknowledgedInEitherOrder(t *testing.T) {
	s := newStory(t)
	s.Set(1*sec, relayDown, "n9 is not answering", none)
	s.Set(2*sec, relayDown, "n9 is not answering", none)
	s.must(s.Acknowledge(3*sec, 1))
	s.must(s.Acknowledge(3*sec, 1))
	s.Clear(4*sec, relayDown)
	s.Clear(5*sec, relayDown)
	s.expect("1 unacknowledged", "1 acknowledged", "1 cleared")

	s.Set(6*sec, relayDown, "again", none)
	s.Clear(7*sec, relayDown)
	s.must(s.Acknowledge(8*sec, 0))
	s.expect("2 unacknowledged", "2 returned", "2 cleared")

	want := bus.Alarm{ID: 1, Kind: "node_down", Priority: "high", State: "cleared", Node: "n9",
		Text: "n9 is not answering", Raised: 1, Returned: 4, Count: 1}
	if got := s.Alarms()[0]; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestDelays(t *testing.T) {
	s := newStory(t)
	s.Set(10*sec, tempDown, "", none)
	s.Clear(11*sec, tempDown)
	s.Tick(20 * sec)
	s.expect() // repaired within the on-delay

	s.Set(20*sec, tempDown, "", none)
	if due, ok := s.Due(); !ok || due != 22*sec {
		t.Errorf("due at %v, %v", due, ok)
	}
	s.Tick(22*sec - 1)
	s.expect()
	s.Clear(30*sec, tempDown)
	s.Set(31*sec, tempDown, "", none)
	s.Tick(40 * sec)
	s.expect("1 unacknowledged") // back within the off-delay

	s.Clear(40*sec, tempDown)
	s.Tick(50 * sec)
	s.expect("1 returned")
	if a := s.Alarms()[0]; a.Raised != 22 || a.Returned != 42 {
		t.Errorf("raised at %v and returned at %v, want 22 and 42", a.Raised, a.Returned)
	}
	if _, ok := s.Due(); ok {
		t.Error("something is still due")
	}
}

func TestALinkIsTheSameFromEitherEnd(t *testing.T) {
	s := newStory(t)
	s.Set(0, badLink, "", none)
	s.Clear(sec, Subject{Kind: LinkDegraded, Node: badLink.Peer, Peer: badLink.Node})
	s.Tick(time.Minute)
	s.expect("1 unacknowledged", "1 returned")
}

func TestThreeTimesInAMinuteIsChatter(t *testing.T) {
	s := newStory(t)
	for _, at := range []time.Duration{0, 40 * sec, 61 * sec, 70 * sec} {
		s.Set(at, relayDown, "", none)
		s.Clear(at+sec, relayDown)
	}
	s.expect("1 unacknowledged", "1 returned", "1 unacknowledged x2", "1 returned x2",
		"1 unacknowledged x3", "1 returned x3", "1 unacknowledged x4 chatter", "1 returned x4 chatter")
	if raised := s.Alarms()[0].Raised; raised != 0 {
		t.Errorf("raised at %v, want the first time", raised)
	}
	s.must(s.Acknowledge(72*sec, 1))
	s.Set(73*sec, relayDown, "", none)
	s.expect("1 cleared x4 chatter", "2 unacknowledged chatter")
}

func TestConsequencesFoldUnderTheRoot(t *testing.T) {
	s := newStory(t)
	s.Set(0, relayDown, "", none)
	s.Set(0, badLink, "", relayDown)
	s.Set(0, tempDown, "", badLink)
	s.Set(3*sec, nodeDown(1), "", nodeDown(2))
	s.expect("1 unacknowledged", "2 unacknowledged under 1", "3 unacknowledged under 1", "4 unacknowledged")

	s.must(s.Acknowledge(4*sec, 1))
	s.expect("1 acknowledged", "2 acknowledged under 1", "3 acknowledged under 1")

	// What outlasts its cause gets a row of its own.
	s.Clear(5*sec, tempDown)
	s.Clear(10*sec, relayDown)
	s.Tick(20*sec - 1)
	s.expect("3 cleared under 1", "1 cleared")
	s.Tick(20 * sec)
	s.expect("2 acknowledged")
}

func TestRecoveringConsequencesStayWithTheirClearedCause(t *testing.T) {
	s := newStory(t)
	s.Set(0, relayDown, "", none)
	s.Set(0, badLink, "", relayDown)
	s.Set(0, tempDown, "", relayDown)
	s.must(s.Acknowledge(5*sec, 1))
	s.told = nil
	s.Clear(10*sec, relayDown)
	s.Clear(11*sec, tempDown)
	s.Clear(19*sec, badLink)
	s.Tick(22 * sec)
	s.expect("1 cleared", "3 cleared under 1")
	// A relapse within the off-delay, after the grace, is no longer the cause's doing.
	s.Set(23*sec, badLink, "", relayDown)
	s.expect("2 acknowledged")
}

func TestACauseFoundLaterTakesTheWholeGroup(t *testing.T) {
	s := newStory(t)
	s.Set(0, badLink, "", none)
	s.Set(0, tempDown, "", badLink)
	s.Set(5*sec, relayDown, "", none)
	s.expect("1 unacknowledged", "2 unacknowledged under 1", "3 unacknowledged")
	s.Set(5*sec, badLink, "", relayDown)
	s.Set(5*sec, relayDown, "", tempDown) // a circle, which changes nothing
	s.expect("2 unacknowledged under 3", "1 unacknowledged under 3")
}

func TestMoreThanTenRowsInTenMinutesIsAFlood(t *testing.T) {
	b := New(sec, nil)
	for n := range 10 {
		b.Set(time.Duration(n)*time.Minute, nodeDown(n), "", none)
		b.Set(time.Duration(n)*time.Minute, nodeDown(100+n), "", nodeDown(n))
	}
	b.Set(10*time.Minute, nodeDown(10), "", none)
	b.Set(11*time.Minute+1, nodeDown(11), "", none)
	for _, a := range b.Alarms() {
		if a.Flood != (a.Node == "m10") {
			t.Errorf("%s: flood is %v", a.Node, a.Flood)
		}
	}
}

func TestShelving(t *testing.T) {
	s := newStory(t)
	s.Set(0, relayDown, "", none)
	s.must(s.Acknowledge(0, 1))
	s.must(s.Shelve(sec, 1, time.Minute))
	s.Clear(2*sec, relayDown)
	s.Set(3*sec, relayDown, "", none)
	if until := s.Alarms()[0].ShelvedUntil; until != 61 {
		t.Errorf("shelved until %v", until)
	}
	s.Tick(61*sec - 1)
	s.expect("1 unacknowledged", "1 acknowledged", "1 shelved", "1 shelved", "1 shelved x2")
	s.Tick(61 * sec)
	s.expect("1 unacknowledged x2")

	s.must(s.Shelve(62*sec, 1, time.Hour))
	s.Clear(63*sec, relayDown)
	s.must(s.Shelve(64*sec, 1, 0))
	s.expect("1 shelved x2", "1 shelved x2", "1 cleared x2")
	if _, ok := s.Due(); ok {
		t.Error("the shelf still runs")
	}
}

func TestRefusals(t *testing.T) {
	s := newStory(t)
	early := s.Acknowledge(0, 1)
	s.Set(0, relayDown, "", none)
	s.Clear(0, relayDown)
	s.must(s.Acknowledge(0, 1))
	for want, err := range map[string]error{
		"none has been raised":             early,
		"no alarm 2: they run from 1 to 1": s.Acknowledge(sec, 2),
		"no alarm -1":                      s.Acknowledge(sec, -1),
		"no alarm 0":                       s.Shelve(sec, 0, sec),
		"negative":                         s.Shelve(sec, 1, -sec),
		"as long as":                       s.Shelve(sec, 1, math.MaxInt64),
		"has cleared":                      s.Shelve(sec, 1, sec),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// shift works a board at random, and returns every change that it told of.
func shift(t *testing.T, seed uint64, ticking bool) (changes []bus.Alarm) {
	subjects := []Subject{none, relayDown, tempDown, badLink, nodeDown(1), {Kind: Latency, Flow: "temp"}, {Kind: ControllerDown}}
	var mirror []bus.Alarm
	b := New(sec, func(a bus.Alarm) {
		if a.ID > len(mirror) {
			mirror = append(mirror, a)
		}
		mirror[a.ID-1], changes = a, append(changes, a)
	})
	r := rand.New(rand.NewPCG(seed, 1))
	for now := time.Duration(0); now < 5*time.Minute; now += sec / 4 {
		if ticking {
			b.Tick(now)
		}
		switch subject := subjects[1+r.IntN(len(subjects)-1)]; r.IntN(24) {
		case 0, 1, 2:
			b.Set(now, subject, fmt.Sprint(r.IntN(2)), subjects[r.IntN(len(subjects))])
		case 3, 4, 5:
			b.Clear(now, subject)
		case 6:
			b.Tick(now)
			_ = b.Acknowledge(now, len(mirror)-r.IntN(6))
		case 7:
			b.Tick(now)
			_ = b.Shelve(now, len(mirror)-r.IntN(6), time.Duration(r.IntN(9))*sec)
		}
		if !slices.Equal(mirror, b.Alarms()) {
			t.Fatalf("seed %d at %v: a change went untold", seed, now)
		}
		for _, a := range mirror {
			if a.Cause == 0 || a.State == "cleared" {
				continue
			}
			cause := mirror[a.Cause-1]
			gone := ticking && cause.State == "cleared" && seconds(now) >= cause.Returned+graceCycles
			if cause.Cause != 0 || gone && a.Active && b.alarms[a.ID-1].condition.holds {
				t.Fatalf("seed %d at %v: %+v is hidden under %+v", seed, now, a, cause)
			}
		}
	}
	b.Tick(time.Hour)
	return changes
}

func TestChangesDoNotDependOnTicks(t *testing.T) {
	for seed := range uint64(50) {
		if changes := shift(t, seed, true); len(changes) < 50 || !slices.Equal(changes, shift(t, seed, false)) {
			t.Fatalf("seed %d: %d changes, which are too few or differ without ticks", seed, len(changes))
		}
	}
}
