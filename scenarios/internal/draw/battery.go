package draw

import (
	"math"

	"meshmend/emulator"
)

// Battery returns a node's charge, uniform between low and high. It is rounded up to a whole
// millijoule, so that it is never empty and reads well when written to a file.
func Battery(seed uint64, node string, low, high emulator.Joules) emulator.Joules {
	if low == high {
		return low
	}
	share := 1 - stream(seed, "battery "+node).Float64()
	charge := float64(low) + float64(share*float64(high-low))
	return min(emulator.Joules(math.Ceil(charge*1000)/1000), high)
}
