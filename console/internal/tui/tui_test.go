package tui

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"meshmend/bus"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
	"meshmend/scenarios"
)

// renamed returns the demo's events with other names, as a recording from anywhere may hold them.
func renamed(t *testing.T, events []bus.Event, names map[string]string) (changed []bus.Event) {
	text, err := json.Marshal(events)
	for from, to := range names {
		quoted, _ := json.Marshal(to) // a string always encodes
		text = bytes.ReplaceAll(text, []byte(from), quoted[1:len(quoted)-1])
	}
	if err != nil || json.Unmarshal(text, &changed) != nil {
		t.Fatal("the renamed events are not JSON")
	}
	return changed
}

var ownStyles = regexp.MustCompile(`\x1b\[[\d;]*m`)

// checkFrame holds the screen to what every frame must be.
func (d *desk) checkFrame() {
	d.Helper()
	frame := ownStyles.ReplaceAllString(d.View(), "")
	rows := strings.Split(frame, "\n")
	if len(rows) != d.size.Y || slices.ContainsFunc(rows, func(row string) bool { return ansi.StringWidth(row) != d.size.X }) {
		d.Fatalf("the frame is not %v:\n%s", d.size, frame)
	}
	if strings.ContainsAny(frame, "\x1b\a\r\u009b\u202e") || strings.Contains(d.View(), "\x1b[41m") {
		d.Fatalf("a name controls the terminal: %q", d.View())
	}
	if i := strings.IndexFunc(frame, func(r rune) bool { return r > 127 }); d.terminal.ASCII && i >= 0 {
		d.Fatalf("%q is not ASCII:\n%s", []rune(frame[i:])[0], frame)
	}
}

func TestNoKeySizeOrNameBreaksAFrame(t *testing.T) {
	demo := emulate(t, "demo", scenarios.Overrides{Duration: time.Minute})
	awkward := renamed(t, demo, map[string]string{
		"n9": "\x1b[2J\x1b[41m9", "n8": "温度センサー", "n4": "👩‍🔧\u202e4", "temp": "\x1b]0;x\a\r温", "demo": "\u009b31m", "n12": strings.Repeat("long", 40),
	})
	unplaced := emulate(t, "plant: {nodes: [{id: a}, {id: b}, {id: c}, {id: d}, {id: e}], links: [[a, b], [b, c], [c, d]], proxies: [c]}\n"+
		"flows: [{name: f, source: a, consumer: d, rate: 1}, {name: g, source: e, consumer: a, rate: 1}]\n"+
		"faults: [at 3s hang b for 5s, at 12s controller down, at 14s cut c d, at 20s drain a]", scenarios.Overrides{Duration: time.Minute})
	keys := strings.Fields("1 2 3 4 5 6 7 8 9 tab shift+tab enter enter esc esc esc up down down left right pgup pgdown g G space + - " +
		"x c i d r y y e a A s S w f [ ] p / : ? z z Z H J K L 0 o v ! backspace ctrl+w n1 温")
	sizes := [][2]int{{1, 1}, {1, 30}, {90, 1}, {2, 2}, {80, 24}, {80, 24}, {120, 36}, {200, 50}}
	for i, tc := range []struct {
		events []bus.Event
		ascii  bool
	}{{demo, true}, {awkward, false}, {unplaced, true}, {nil, true}} {
		random := rand.New(rand.NewPCG(9, uint64(i)))
		d := newDesk(t, tc.events, 80, 24, theme.Terminal{Colours: 256, ASCII: tc.ascii})
		const rounds = 900
		for round := range rounds {
			switch d.runTo(bus.Seconds(60 * round / rounds)); random.IntN(16) {
			case 0:
				size := sizes[random.IntN(len(sizes))]
				d.send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
			case 1:
				d.send(tea.WindowSizeMsg{Width: 1 + random.IntN(130), Height: 1 + random.IntN(40)})
			case 2:
				d.wait(time.Duration(random.IntN(2000)) * time.Millisecond)
			case 3:
				button := []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown}[random.IntN(3)]
				d.send(tea.MouseMsg{X: random.IntN(d.size.X), Y: random.IntN(d.size.Y), Button: button})
			default:
				if key := keys[random.IntN(len(keys))]; !tc.ascii || key != "温" {
					d.keys(key)
				}
			}
			d.checkFrame()
		}
	}
}

func TestEveryPanelDrawsAtEverySmallSize(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.runTo(30)
	for width := 1; width <= 44; width += 1 + width/12 {
		for height := 1; height <= 18; height++ {
			d.send(tea.WindowSizeMsg{Width: width, Height: height})
			for _, key := range strings.Fields("2 3 4 5 6 7 8 9 1 x esc ? esc : esc") {
				d.keys(key)
				d.checkFrame()
			}
		}
	}
}

func TestAFaultNeedsY(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.runTo(2)
	d.keys("/", "n9", "enter")
	for _, refusal := range []string{"enter", "esc", "x", "n", "space"} {
		d.keys("x")
		d.shows(`crash n9\?`, `It hits 1 flow: temp`)
		d.keys(refusal)
		d.shows(`Cancelled`)
	}
	d.sent()
	d.keys("xy", "x", "right", "y", "cy", "iy", "dy")
	d.sent("crash n9", "crash n9 for 15s", "cut n9 n4", "jam n9 loss 60%", "drain n9")
}

func TestAFaultIsUndoneFromItsNodeOrFromTheList(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.runTo(30)
	faults := d.scene.Faults
	d.keys("/", "n9", "enter", "r")
	d.sent(faults[0].Undo)
	d.keys("6")
	d.shows(`▸.*active +jam n15 n16`)
	d.keys("r")
	d.sent(faults[1].Undo)
	d.runTo(50)
	d.keys("r")
	d.shows(`nothing left to undo`)
	d.sent()
}

func TestSelectionFollowsItsNodeThroughASort(t *testing.T) {
	d := demoDesk(t, 120, 36)
	d.runTo(5)
	d.keys("4", "g")
	d.shows(`LEFT▾.*\n│▸ .n7 `, `Next flat: n7`)
	d.runTo(9) // n9 goes down, and so to the top
	d.shows(`LEFT▾.*\n│  ✖n9 .*\n│▸ .n7 `)
	d.keys("S")
	d.shows(`│▸ .n7 `)
}

func TestTheSelectedFlowsRepairIsPlayedAtAHumanPace(t *testing.T) {
	d := demoDesk(t, 120, 36)
	for at := bus.Seconds(0); at < 12; at += 0.1 {
		d.runTo(at)
	}
	repair := d.scene.LatestRepair("temp")
	if len(d.scene.Repairs) < 2 || len(repair.Steps) < 5 {
		t.Fatalf("the crash caused %d repairs, and temp's has %d steps", len(d.scene.Repairs), len(repair.Steps))
	}
	for i, step := range repair.Steps {
		d.shows(fmt.Sprintf(`temp %d/%d  %s`, i+1, len(repair.Steps), regexp.QuoteMeta(step.Text[:min(len(step.Text), 30)])))
		d.wait(700 * time.Millisecond)
	}
	d.wait(time.Minute)
	d.shows(`━▶ temp .* old path`, `was n1 ▸ n8 ▸ n9 ▸ n4`, `now n1 ▸ n8 ▸ n3 ▸ n4`, `n8 chose n3`)

	d.runTo(forever)
	d.keys("5", "G", "enter")
	d.shows(d.scene.RepairNumbered(1).Flow+`, 1 of \d+`, `n9 crashed at 00:08`, ` 1/\d+  n9 crashed`)
}

func TestALateConsoleOpensOnTheLatestRepair(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.runTo(35)
	state := d.standIn.picture.Clone()
	d = newDesk(t, []bus.Event{{Kind: bus.KindPlant, State: &state}}, 80, 24, theme.Terminal{})
	d.standIn.picture.Starting = true
	d.keys("1")
	d.shows(`━▶ valve`, `jam n15 n16 .* at 00:25`, ` starting `)
}

func TestAStoryIsNotTakenFromItsReader(t *testing.T) {
	for _, panel := range []string{"5", "8"} {
		d := demoDesk(t, 120, 36)
		d.runTo(12)
		d.keys(panel)
		d.runTo(30)
		d.wait(time.Minute)
		d.shows(`n9 crashed at 00:08`)
		if d.keys(":crash n4", "enter", "y"); d.scene.Reading() {
			t.Errorf("from panel %s, the repair of the operator's own fault would not be played", panel)
		}
	}
}

func TestAChoiceThatCameToNothingIsNotGivenAsTheReason(t *testing.T) {
	d := demoDesk(t, 80, 24)
	repair := bus.Repair{ID: 1, Flow: "temp", Restored: 1, Method: "controller", Steps: []bus.Step{
		{Kind: "call", Text: "n8 calls the controller"}, {Kind: "choose", Peer: "n3", Text: "n8 chose n3"},
	}}
	repair.Steps = slices.Repeat(repair.Steps, 6)
	d.standIn.picture.Apply(bus.Event{Kind: bus.KindRepair, Repair: &repair})
	d.keys("w")
	d.shows(`why n8 calls the controller`)
}

func TestWhatIsWorstIsInSight(t *testing.T) {
	d := demoDesk(t, 120, 36)
	d.raise(
		bus.Alarm{Kind: "battery_low", Priority: "medium", Node: "n7", Text: "n7 is low"},
		bus.Alarm{Kind: "flow_down", Priority: "high", Flow: "vibration", Text: "vibration is down", Cause: 1},
	)
	d.shows(`HIGH.*n7 is low; vibration is down`, ` 1 new alarm `, `FLOW.*\n│  vibration`)
}

func TestAConsequenceIsNamedOnlyWhileItStands(t *testing.T) {
	d := demoDesk(t, 80, 24)
	link := bus.Alarm{ID: 1, Priority: "low", State: "returned", Text: "n7 has given up its link to n14"}
	flow := bus.Alarm{ID: 2, Priority: "high", State: "unacknowledged", Active: true, Text: "temp is down", Cause: 1}
	d.update(link, flow)
	d.shows(`normal\); temp is down`)
	flow.State, flow.Active = "returned", false
	d.update(flow)
	d.shows(`\(now normal\)`, `\+1 more`)
	d.lacks(`is down`)

	link.State, flow.State, flow.Active = "cleared", "unacknowledged", true
	d.update(link, flow)
	d.keys("2", "a", "s")
	d.sent("ack 1", "shelve 2 10m0s")
}

func TestACauseStaysOneRowWhileItsConsequencesRecover(t *testing.T) {
	d := demoDesk(t, 120, 36)
	node := bus.Alarm{ID: 1, Priority: "high", State: "cleared", Text: "n9 crashed"}
	flow := bus.Alarm{ID: 2, Priority: "high", State: "acknowledged", Active: true, Text: "temp is down", Cause: 1}
	link := bus.Alarm{ID: 3, Priority: "low", State: "acknowledged", Active: true, Text: "n8 shuns n9", Cause: 1}
	d.update(node, flow, link)
	d.shows(` 1 alarm `, `n9 crashed \(now normal\); temp`)
	flow.State, flow.Active, link.Cause = "cleared", false, 0
	d.update(flow, link)
	d.shows(` 1 alarm `, `LOW .*n8 shuns n9`)
	d.lacks(`n9 crashed`)
}

func TestEveryPanelAgreesOnTheSelectedFlow(t *testing.T) {
	events := emulate(t, "paper", scenarios.Overrides{Duration: 20 * time.Second})
	d := newDesk(t, events, 80, 24, theme.Terminal{})
	d.runTo(5)
	repair := func(id int, flow string) {
		r := bus.Repair{ID: id, Flow: flow, Fault: bus.Seconds(id), Restored: 5}
		d.standIn.picture.Apply(bus.Event{T: 5, Kind: bus.KindRepair, Text: "repaired", Repair: &r})
		d.wait(time.Minute)
	}
	selected := func(flow string) { t.Helper(); d.shows(`━▶ `+flow, `│▸ `+flow+` `) }
	d.keys(":flow f8", "enter", "1")
	repair(1, "f5")
	selected("f5")
	d.keys("3")
	selected("f5")
	repair(2, "f2") // must not move the cursor under the operator's hand
	selected("f5")
	d.keys("enter")
	d.shows(`flow f5`)

	d.keys("3", "/", "f5", "enter", "1")
	repair(3, "f8")
	selected("f8")
	d.raise(bus.Alarm{Priority: "medium", Flow: "f4", Text: "slow"})
	selected("f8")
	d.shows(`FLOW.*\n│  f4 `)
}

func TestARepairIsListedAtItsFault(t *testing.T) {
	d := demoDesk(t, 120, 36)
	repair := bus.Repair{ID: 1, Flow: "temp", Fault: 8, Detected: 9.5, Restored: 10}
	d.standIn.picture.Apply(bus.Event{T: 10, Kind: bus.KindRepair, Repair: &repair})
	d.keys("5")
	d.shows(`1 00:08 temp .* 2 s`)
}

func TestIDsAreTypedAsTheScreenShortensThem(t *testing.T) {
	events := emulate(t, "plant: {nodes: [{id: hall-b-10}, {id: hall-b-20}, {id: hall-b-3}], links: [[hall-b-10, hall-b-20], [hall-b-20, hall-b-3]], proxies: [hall-b-20]}\n"+
		"flows: [{name: f, source: hall-b-10, consumer: hall-b-3, rate: 1}]", scenarios.Overrides{Duration: time.Second})
	d := newDesk(t, events, 80, 24, theme.Terminal{})
	d.keys(":partition 10,3", "enter", "y", ":jam around 10,20 radius 3 loss 5%", "enter", "y")
	d.sent("partition hall-b-10,hall-b-3", "jam around 10,20 radius 3 loss 5%")
}

func TestAlarmsAreFoldedAcknowledgedShelvedAndFollowed(t *testing.T) {
	d := demoDesk(t, 120, 36)
	d.raise(
		bus.Alarm{Kind: "node_down", Priority: "high", Node: "n16", Text: "n16 is down"},
		bus.Alarm{Kind: "flow_down", Priority: "high", Flow: "valve", Text: "valve has no path", Cause: 1},
		bus.Alarm{Kind: "link_degraded", Priority: "low", Node: "n3", Peer: "n4", Text: "n3-n4 is lossy", Flood: true},
	)
	d.keys("a")
	d.shows(`n16 is down \+1 more`, `FLOOD`)
	d.lacks(`valve has no path`)
	d.keys("2", "s")
	d.sent("ack 1", "shelve 1 10m0s", "shelve 2 10m0s")

	d.keys("right", "down", "enter")
	if d.scene.Focus != scene.Flows || d.scene.Flow != "valve" {
		t.Errorf("the flow's alarm led to panel %d and flow %s", d.scene.Focus+1, d.scene.Flow)
	}
	d.keys("2", "/", "lossy", "enter", "enter")
	d.shows(`link n3 n4`)
}

func TestThePromptCompletesAndRemembers(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.keys(":", "cu", "tab", "n18 ")
	d.shows(`tab n11 n12 n17 `)
	d.keys("tab", "tab", "enter", "y")
	d.keys(":", "at 9s cr", "tab", "relay(va", "tab", "enter", "y")
	d.keys(":", "up", "up", " for 5s", "enter", "y")
	d.sent("cut n18 n12", "at 9s crash relay(valve)", "cut n18 n12 for 5s")
	d.keys(":", "speed fast", "enter")
	d.shows(`Usage: speed`)
}

func TestAClickSelectsWhatIsUnderIt(t *testing.T) {
	d := demoDesk(t, 120, 36)
	click := func(text string) {
		for y, row := range d.screen.Plain() {
			if before, _, found := strings.Cut(row, text); found {
				d.send(tea.MouseMsg{X: ansi.StringWidth(before) + 1, Y: y, Button: tea.MouseButtonLeft})
				return
			}
		}
	}
	click("n16")
	d.shows(`\[n16\]`, `node n16`)
	click("torque")
	d.shows(`▸ torque`, `flow torque`)
	click("4 Nodes")
	d.shows(`BATTERY`)
}

func TestAPastedLineRunsNothing(t *testing.T) {
	d := demoDesk(t, 80, 24)
	paste := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("xy\n:crash n9\ny"), Paste: true}
	d.send(paste)
	d.keys(":")
	d.send(paste)
	d.sent()
}

func TestAConsoleAtRestAsksForNoFrame(t *testing.T) {
	d := demoDesk(t, 80, 24)
	d.runTo(12)
	if _, next := d.Update(tea.WindowSizeMsg{Width: 80, Height: 24}); next == nil && !d.alarm.After(d.time) {
		t.Fatal("a repair is being played, and nothing moves it on")
	}
	for range 10 {
		d.wait(time.Minute)
	}
	if _, next := d.Update(tick{}); next != nil || d.alarm.After(d.time) {
		t.Error("nothing moves, yet a frame is due")
	}
}

// At full speed, any stretch of a run may pass between two frames, the first two included.
func TestTheRepairBeingPlayedIsTheOneOnTheMap(t *testing.T) {
	events := emulate(t, "paper", scenarios.Overrides{Duration: 5 * time.Minute, Faults: []string{"every 5s hang random for 3s"}})
	keys := strings.Fields("1 3 5 8 tab enter esc up down left right f [ ]")
	played := 0
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(4, seed))
		d := newDesk(t, events[:1], 120, 36, theme.Terminal{})
		d.events = events[1:]
		for at := bus.Seconds(0); len(d.events) > 0; {
			at += bus.Seconds(random.ExpFloat64() * 20)
			d.runTo(at)
			if _, _, playing := d.scene.Playing(); playing {
				played++
				if _, traced := d.scene.Traced(); traced == nil || traced.ID != d.scene.Repair {
					t.Fatalf("seed %d: at %.1f s repair %d is played over the path of %s", seed, at, d.scene.Repair, d.scene.Flow)
				}
			}
			d.wait(time.Duration(random.IntN(6000)) * time.Millisecond)
			d.keys(keys[random.IntN(len(keys))])
		}
	}
	if played == 0 {
		t.Error("no repair was played")
	}
}

func TestARepairBeforeTheSecondFrameIsPlayed(t *testing.T) {
	events := emulate(t, "demo", scenarios.Overrides{Duration: 28 * time.Second})
	d := newDesk(t, events[:1], 120, 36, theme.Terminal{})
	d.events = events[1:]
	d.runTo(forever)
	d.shows(`valve 1/\d+`)
}
