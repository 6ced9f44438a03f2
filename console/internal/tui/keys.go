package tui

import (
	"context"
	"math"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/tui/feed"
	"meshmend/console/internal/tui/scene"
)

// group is a section of the help.
type group struct {
	title    string
	bindings []scene.Binding
}

// groups returns the keys that work in every panel.
func (m *model) groups() []group {
	if m.tape != nil {
		return []group{{"Replay", append(m.paceKeys(), m.tapeKeys()...)}, {"Anywhere", m.screenKeys()}}
	}
	return []group{{"Faults and alarms", append(m.faultKeys(), m.alarmKeys()...)}, {"Anywhere", append(m.paceKeys(), m.screenKeys()...)}}
}

// bindings returns every key that works now. The focused panel's come first, and so win.
func (m *model) bindings() []scene.Binding {
	all := m.focused().Bindings()
	for _, g := range m.groups() {
		all = append(all, g.bindings...)
	}
	if m.tape != nil {
		all = append(all, scene.Bind("", "", func(string) { m.warn(onlyRecording) }, "x", "c", "i", "d", "r", "a", "A"))
	}
	return all
}

const onlyRecording = "This is a recording, so it takes no commands."

func (m *model) screenKeys() []scene.Binding {
	s := m.scene
	cycle := func(key string) {
		s.Go((s.Focus + map[string]scene.Place{"tab": 1, "shift+tab": scene.Places - 1}[key]) % scene.Places)
	}
	why := scene.Key("w", "why: open the story of the repair", func() { s.Go(scene.Story) })
	if s.Repair != 0 && s.Focus != scene.Story {
		why = why.Hinted("why", 2)
	}
	back := scene.Key("esc", "end the filter, or go back to the map", m.back)
	if s.Focus != scene.Map || m.full {
		back = back.Hinted("back", 2)
	}
	quit := "quit; the plant runs on"
	if m.options.Owner {
		quit = "quit, and stop the plant"
	} else if m.tape != nil {
		quit = "quit"
	}
	return []scene.Binding{
		why,
		scene.Bind("tab shift+tab", "next, previous panel", cycle, "tab", "shift+tab").Hinted("panel", 6),
		scene.Bind("1-9", "go to that panel", func(key string) { s.Go(scene.Place(key[0] - '1')) },
			"1", "2", "3", "4", "5", "6", "7", "8", "9"),
		scene.Key("f", "give the panel the full screen, or not", func() { m.full = !m.full }).Hinted("full", 8),
		scene.Bind("[ ]", "previous, next flow on the map", m.turnFlow, "[", "]"),
		scene.Key("p", "play the repair again", func() { s.Play(s.Repair) }),
		scene.Key("/", "filter the list, or find a node", m.openFilter).Hinted("find", 8),
		scene.Key(":", "type a command or a fault", func() { m.openCommand("") }).Hinted("command", 6),
		back,
		scene.Key("?", "this help", m.openHelp).Hinted("help", 0),
		scene.Key("q", quit, m.quit).Hinted("quit", 1),
	}
}

// back undoes one thing at a time: the filter, the full screen, the focus.
func (m *model) back() {
	switch list, ok := m.focused().(scene.Filterer); {
	case ok && list.Filter() != "":
		list.SetFilter("")
	case m.full:
		m.full = false
	default:
		m.scene.Go(scene.Map)
	}
}

func (m *model) turnFlow(key string) {
	if flow, _ := m.scene.Traced(); flow != nil {
		at, _ := m.scene.FlowIndex(flow.Name)
		count := len(m.scene.Flows)
		m.scene.SelectFlow(m.scene.Flows[(at+map[string]int{"[": count - 1, "]": 1}[key])%count].Name)
	}
}

var speeds = []float64{0.1, 0.25, 0.5, 1, 2, 5, 10, 25, 100, math.Inf(1)}

func (m *model) paceKeys() []scene.Binding {
	pause := scene.Bind("space", "pause, or run on", func(string) { m.adjust(func(p *feed.Pace) { p.Paused = !p.Paused }) }, " ")
	switch {
	case m.scene.ReadOnly:
	case m.scene.Paused:
		pause = pause.Hinted("run", 1)
	case m.tape != nil:
		pause = pause.Hinted("pause", 1)
	default:
		pause = pause.Hinted("pause", 6)
	}
	return []scene.Binding{pause, scene.Bind("+ -", "faster, slower", func(key string) {
		m.adjust(func(p *feed.Pace) {
			at, listed := slices.BinarySearch(speeds, p.Speed)
			if key == "-" {
				p.Speed = min(speeds[max(at-1, 0)], p.Speed)
			} else if p.Speed = speeds[at]; listed {
				p.Speed = speeds[min(at+1, len(speeds)-1)]
			}
		})
	}, "+", "=", "-")}
}

func (m *model) adjust(change func(*feed.Pace)) {
	m.order("", func(ctx context.Context) error { return m.feed.Adjust(ctx, change) })
}

func (m *model) tapeKeys() []scene.Binding {
	skip := func(key string) {
		tenth := m.scene.Timeline.End / 10
		by := map[string]bus.Seconds{",": -5, ".": 5, "<": -tenth, ">": tenth}[key]
		m.seek(func(p *feed.Picture) bus.Seconds { return p.Position() + by })
	}
	return []scene.Binding{
		scene.Bind("n N", "next, previous fault or repair", m.jump, "n", "N").Hinted("fault or repair", 1),
		scene.Bind(", .", "back, on by 5 s", skip, ",", ".").Hinted("5 s", 2),
		scene.Bind("< >", "back, on by a tenth of the recording", skip, "<", ">").Hinted("a tenth", 4),
	}
}

// seek works out its target when its turn comes, from where the seeks before it left off.
func (m *model) seek(target func(*feed.Picture) bus.Seconds) {
	m.order("", func(context.Context) error {
		var to bus.Seconds
		m.tape.View(func(p *feed.Picture) { to = target(p) })
		m.tape.Seek(to)
		return nil
	})
}

func (m *model) seekTo(t bus.Seconds) { m.seek(func(*feed.Picture) bus.Seconds { return t }) }

// jump pauses on the next or previous mark, so that the moment can be studied.
func (m *model) jump(key string) {
	ask(m, func(ctx context.Context) (found bool, err error) {
		var to bus.Seconds
		m.tape.View(func(p *feed.Picture) {
			for _, mark := range p.Timeline.Marks {
				if key == "N" && mark.T < p.Position() || key == "n" && mark.T > p.Position() && !found {
					to, found = mark.T, true
				}
			}
		})
		if found {
			err = m.tape.Adjust(ctx, func(p *feed.Pace) { p.Paused = true })
			m.tape.Seek(to)
		}
		return found, err
	}, func(found bool) {
		switch {
		case found:
		case key == "N":
			m.say("No earlier fault or repair.")
		case m.scene.Timeline.Read < 1:
			m.say("No later fault or repair in what has been read so far.")
		default:
			m.say("No later fault or repair.")
		}
	})
}
