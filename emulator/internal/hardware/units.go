// Package hardware holds the figures of a WSN430-class mote (MSP430F1611 and CC2420) and of
// IEEE 802.15.4, each with its source, and the formulas that follow from them.
package hardware

import (
	"math"
	"time"
)

// Joules is an amount of energy.
type Joules float64

// Watts is a rate of spending energy.
type Watts float64

// Amperes is a current drawn from the supply.
type Amperes float64

// DBm is a radio power.
type DBm float64

// Supply is the regulated voltage, within the CC2420's 2.1 to 3.6 V.
const Supply = 3.0

// Power returns what the current draws from the supply.
func (a Amperes) Power() Watts { return Watts(a * Supply) }

// Over returns the energy spent in d.
func (w Watts) Over(d time.Duration) Joules { return Joules(float64(w) * float64(d) * 1e-9) }

// Milliwatts returns the power on a linear scale.
func (p DBm) Milliwatts() float64 { return math.Pow(10, float64(p)/10) }
