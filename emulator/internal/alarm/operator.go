package alarm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Acknowledge acknowledges an alarm and those folded under it, or with id 0 every alarm.
// Two operators may answer the same alarm, so doing it again is no error.
func (b *Board) Acknowledge(now time.Duration, id int) error {
	b.Tick(now)
	group := b.alarms
	if id != 0 {
		a, err := b.find(id)
		if err != nil {
			return err
		}
		group = slices.Concat([]*alarm{a}, a.consequences)
	}
	// All are marked before any is told, so that a consequence which a clearing cause releases
	// is told of once.
	for _, a := range group {
		a.acknowledged = true
	}
	for _, a := range group {
		b.tell(a)
	}
	return nil
}

// Shelve sets a standing alarm aside for d, whatever its condition does meanwhile.
// With d == 0 it takes it off the shelf.
func (b *Board) Shelve(now time.Duration, id int, d time.Duration) error {
	b.Tick(now)
	a, err := b.find(id)
	switch {
	case err != nil:
		return err
	case d < 0:
		return errors.New("an alarm cannot be shelved for a negative time")
	case d > math.MaxInt64-now:
		return fmt.Errorf("an alarm cannot be shelved for as long as %v", d)
	case d == 0:
		b.unshelve(a)
	case !a.stands():
		return fmt.Errorf("alarm %d has cleared, so there is nothing to shelve", id)
	default:
		b.timers.start(&a.shelf, now+d)
		a.ShelvedUntil = seconds(now + d)
		b.tell(a)
	}
	return nil
}

// unshelve follows ISA-18.2: an alarm comes back unacknowledged if its condition holds,
// and is otherwise done with.
func (b *Board) unshelve(a *alarm) {
	if a.ShelvedUntil == 0 {
		return
	}
	b.timers.stop(&a.shelf)
	a.ShelvedUntil, a.acknowledged = 0, !a.Active
	b.tell(a)
}

func (b *Board) find(id int) (*alarm, error) {
	switch {
	case len(b.alarms) == 0:
		return nil, fmt.Errorf("no alarm %d: none has been raised", id)
	case id < 1 || id > len(b.alarms):
		return nil, fmt.Errorf("no alarm %d: they run from 1 to %d", id, len(b.alarms))
	}
	return b.alarms[id-1], nil
}
