package tui

import (
	"context"
	"slices"
	"time"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/scene"
)

// shelfTime is how long the shelve key puts an alarm aside.
const shelfTime = 10 * time.Minute

func (m *model) alarmKeys() []scene.Binding {
	shelve := scene.Key("s", "in Alarms: shelve for 10 min, or unshelve", func() {
		switch row := m.shelvable(); {
		case m.scene.Focus != scene.Alarms:
			m.warn("Select the alarm first: 2 goes to the alarms.")
		case len(row) > 0 && row[0].State == "shelved":
			m.shelve(0)
		default:
			m.shelve(shelfTime)
		}
	})
	if m.scene.Focus == scene.Alarms {
		shelve = m.hinted(shelve, "shelve", 3)
	}
	waiting := slices.ContainsFunc(m.scene.Alarms, func(a bus.Alarm) bool { return scene.NeedsAcknowledging(&a) })
	return []scene.Binding{
		m.hinted(scene.Key("a", "acknowledge the alarm marked ▸", m.acknowledge), "ack", urgently(waiting)),
		scene.Key("A", "acknowledge every alarm", m.acknowledgeAll),
		shelve,
	}
}

// alarmRow returns copies of the selected alarm, first, and of those folded under it.
func (m *model) alarmRow() (row []bus.Alarm) {
	id := m.panels[scene.Alarms].Subject().Alarm
	for _, a := range m.scene.Alarms {
		if a.ID == id {
			row = slices.Insert(row, 0, a)
		} else if id != 0 && a.Cause == id && a.State != "cleared" {
			row = append(row, a)
		}
	}
	return row
}

// shelvable is alarmRow without a cause that has cleared.
func (m *model) shelvable() []bus.Alarm {
	return slices.DeleteFunc(m.alarmRow(), func(a bus.Alarm) bool { return a.State == "cleared" })
}

// urgently returns the rank of a hint that matters only while its key has something to do.
func urgently(needed bool) int {
	if needed {
		return 1
	}
	return 6
}

func (m *model) acknowledge() {
	switch row := m.alarmRow(); {
	case !m.canCommand():
	case !slices.ContainsFunc(row, func(a bus.Alarm) bool { return scene.NeedsAcknowledging(&a) }):
		m.say("No alarm here waits to be acknowledged.")
	default:
		// The plant acknowledges an alarm's consequences with it.
		m.order("Acknowledged: "+m.scene.Brief(row[0].Text)+".", func(ctx context.Context) error {
			return m.plant.Acknowledge(ctx, row[0].ID)
		})
	}
}

func (m *model) acknowledgeAll() {
	if m.canCommand() {
		m.order("Acknowledged every alarm.", func(ctx context.Context) error { return m.plant.Acknowledge(ctx, 0) })
	}
}

// shelve puts the selected row of alarms aside for a time, or with zero brings it back.
func (m *model) shelve(d time.Duration) {
	done := "Shelved for " + show.Span(d.Seconds())
	if d == 0 {
		done = "Unshelved"
	}
	switch row := m.shelvable(); {
	case !m.canCommand():
	case len(row) == 0:
		m.say("There is no alarm to shelve.")
	default:
		m.order(done+": "+m.scene.Brief(row[0].Text)+".", func(ctx context.Context) error {
			for _, a := range row {
				if err := m.plant.Shelve(ctx, a.ID, d); err != nil {
					return err
				}
			}
			return nil
		})
	}
}
