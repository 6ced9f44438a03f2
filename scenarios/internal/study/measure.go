package study

// Measure names a figure of a run, as JSON and CSV spell it.
type Measure string

// The measures.
const (
	Energy Measure = "energy_j"
	// Reconfiguration is what repairs and the controller cost, the first plan aside.
	Reconfiguration Measure = "reconfiguration_j"
	// EnergyPerPiece is Energy over Delivered.
	EnergyPerPiece Measure = "energy_per_piece_j"
	Generated      Measure = "generated"
	Delivered      Measure = "delivered"
	Lost           Measure = "lost"
	Late           Measure = "late"
	LatencyMax     Measure = "latency_max_ms"
	// FirstDeath is when a battery first ran out, or the end of a run in which none did.
	FirstDeath Measure = "first_death_s"
	// Deaths counts the batteries that ran out.
	Deaths Measure = "deaths"
	// Reconfigured is the share of the cycles in which a repair began.
	Reconfigured Measure = "reconfigured_share"
	// Skipped is the share of the time that fast-forward extrapolated.
	Skipped Measure = "skipped_share"
)

// measures holds those that each run has a value of.
var measures = map[Measure]func(*outcome) float64{
	Energy:          energy,
	Reconfiguration: reconfiguration,
	Generated:       func(o *outcome) float64 { return float64(o.Pieces.Generated) },
	Delivered:       delivered,
	Lost:            lost,
	Late:            func(o *outcome) float64 { return float64(o.Pieces.Late) },
	LatencyMax:      func(o *outcome) float64 { return o.Latency.Max },
	FirstDeath:      func(o *outcome) float64 { return float64(o.FirstDeath) },
	Deaths:          func(o *outcome) float64 { return float64(o.Deaths) },
	Reconfigured:    func(o *outcome) float64 { return o.Reconfigured },
	Skipped:         func(o *outcome) float64 { return float64(o.Skipped / o.Emulated) },
}

func energy(o *outcome) float64    { return o.Energy.Total }
func delivered(o *outcome) float64 { return float64(o.Pieces.Delivered) }
func lost(o *outcome) float64      { return float64(o.Pieces.Lost) }

func reconfiguration(o *outcome) float64 {
	return o.Energy.Repair + (o.Energy.Controller - o.FirstPlanJ)
}
