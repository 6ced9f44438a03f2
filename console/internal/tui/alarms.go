package tui

import (
	"context"
	"slices"
	"strings"
	"time"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/scene"
)

// shelfTime is how long the shelve key puts an alarm aside.
const shelfTime = 10 * time.Minute

func (m *model) alarmKeys() []scene.Binding {
	shelve := scene.Key("s", "in Alarms: shelve for 10 min, or unshelve", func() {
		if a := m.selectedAlarm(); m.scene.Focus != scene.Alarms {
			m.warn("Select the alarm first: 2 goes to the alarms.")
		} else if a != nil && a.State == "shelved" {
			m.shelve(0)
		} else {
			m.shelve(shelfTime)
		}
	})
	if m.scene.Focus == scene.Alarms {
		shelve = m.hinted(shelve, "shelve", 3)
	}
	return []scene.Binding{
		m.hinted(scene.Key("a", "acknowledge the alarm marked ▸", m.acknowledge), "ack", 1),
		scene.Key("A", "acknowledge every alarm", m.acknowledgeAll),
		shelve,
	}
}

func (m *model) selectedAlarm() *bus.Alarm {
	id := m.panels[scene.Alarms].Subject().Alarm
	if i := slices.IndexFunc(m.scene.Alarms, func(a bus.Alarm) bool { return a.ID == id }); i >= 0 {
		return &m.scene.Alarms[i]
	}
	return nil
}

// withConsequences returns the alarms that share one row: a cause, and what followed from it.
func (m *model) withConsequences(cause *bus.Alarm, wanted func(*bus.Alarm) bool) (ids []int) {
	row := map[int]bool{cause.ID: true}
	for size := 0; size < len(row); {
		size = len(row)
		for i := range m.scene.Alarms {
			if a := &m.scene.Alarms[i]; row[a.Cause] {
				row[a.ID] = true
			}
		}
	}
	for i := range m.scene.Alarms {
		if a := &m.scene.Alarms[i]; row[a.ID] && wanted(a) {
			ids = append(ids, a.ID)
		}
	}
	return ids
}

// onAlarms applies a command to the selected row of alarms.
func (m *model) onAlarms(verb, done string, wanted func(*bus.Alarm) bool, do func(context.Context, int) error) {
	var ids []int
	a := m.selectedAlarm()
	if a != nil {
		ids = m.withConsequences(a, wanted)
	}
	switch {
	case !m.canCommand():
	case len(ids) == 0:
		m.say("No alarm to " + verb + " here.")
	default:
		m.order(done+": "+m.scene.Brief(strings.TrimSuffix(a.Text, "."))+".", func(ctx context.Context) error {
			for _, id := range ids {
				if err := do(ctx, id); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

func (m *model) acknowledge() {
	m.onAlarms("acknowledge", "Acknowledged", scene.NeedsAcknowledging,
		func(ctx context.Context, id int) error { return m.plant.Acknowledge(ctx, id) })
}

func (m *model) acknowledgeAll() {
	if m.canCommand() {
		m.order("Acknowledged every alarm.", func(ctx context.Context) error { return m.plant.Acknowledge(ctx, 0) })
	}
}

// shelve puts the selected alarm aside for a time, or with zero brings it back.
func (m *model) shelve(d time.Duration) {
	do := func(ctx context.Context, id int) error { return m.plant.Shelve(ctx, id, d) }
	if d == 0 {
		m.onAlarms("unshelve", "Unshelved", func(a *bus.Alarm) bool { return a.State == "shelved" }, do)
	} else {
		m.onAlarms("shelve", "Shelved for "+show.Span(d.Seconds()), func(a *bus.Alarm) bool { return a.State != "cleared" }, do)
	}
}
