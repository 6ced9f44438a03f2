package scenarios

import (
	"context"
	"time"

	"meshmend/bus"
	"meshmend/emulator"
)

// DefaultDuration is how long an unattended run lasts when its scenario does not say.
const DefaultDuration = 10 * time.Minute

// Run is [emulator.Run] that also judges c.Expect, into the result's Expectations. Where c has no
// Duration and no client can stop the plant, it runs for DefaultDuration. A run that ends early is
// judged as it then stood.
func Run(ctx context.Context, c emulator.Config, o emulator.Options) (bus.State, error) {
	if c.Duration == 0 && o.Live == nil {
		c.Duration = DefaultDuration
	}
	judge, err := NewJudge(c)
	if err != nil {
		return bus.State{}, err
	}
	judge.Follow(&o)
	state, err := emulator.Run(ctx, c, o)
	if state.Version != 0 {
		state.Expectations = judge.Verdicts(state)
	}
	return state, err
}
