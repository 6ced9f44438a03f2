package draw

import (
	"strconv"

	"meshmend/emulator"
)

// Battery returns a node's charge, uniform between low and high and never empty.
// It keeps five digits, so that it reads well when written to a file.
func Battery(seed uint64, node string, low, high emulator.Joules) emulator.Joules {
	if low == high {
		return low
	}
	share := 1 - stream(seed, "battery "+node).Float64()
	// The conversion stops a processor from fusing the two operations, and so rounding otherwise.
	charge := float64(low) + float64(share*float64(high-low))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(charge, 'g', 5, 64), 64)
	return min(max(emulator.Joules(rounded), low), high)
}
