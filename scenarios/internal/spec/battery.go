package spec

import (
	"cmp"
	"fmt"
	"strings"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

const wattHour emulator.Joules = 3600

// charge is a battery's starting charge, drawn between low and high. Zero means not stated.
type charge struct{ low, high emulator.Joules }

type batteries struct {
	usual, proxy charge
	own          map[string]charge
}

// of returns the most particular charge that is stated for a node.
// A proxy has the paper's 3 Wh only where the file states no default.
func (b batteries) of(n emulator.Node) charge {
	own := cmp.Or(b.own[n.ID], charge{n.Battery, n.Battery})
	if n.Proxy {
		return cmp.Or(own, b.proxy, b.usual, charge{3 * wattHour, 3 * wattHour})
	}
	return cmp.Or(own, b.usual, charge{wattHour, wattHour})
}

func (l *loader) readBatteries(v *value) {
	if !v.absent() && v.shape == scalar {
		l.batteries.usual = l.readCharge(v)
		return
	}
	if l.batteries.own == nil {
		l.batteries.own = map[string]charge{}
	}
	lines := map[string]int{}
	for _, p := range l.pairs(v, "battery") {
		key := l.scalar(p.key, "battery")
		_, isNode := l.index[key]
		if !isNode {
			key = strings.ToLower(key)
		}
		if line, taken := lines[key]; taken {
			l.fail(p.key, "battery: key %s is given twice, first on line %d", p.key, line)
		}
		lines[key] = p.key.line
		switch {
		case l.err != nil:
			return
		case key == "default":
			l.batteries.usual = l.readCharge(p.value)
		case key == "proxy":
			l.batteries.proxy = l.readCharge(p.value)
		case isNode:
			l.batteries.own[key] = l.readCharge(p.value)
		default:
			l.fail(p.key, "battery: no node %s%s", p.key, text.Hint(p.key.text, append(l.ids(), "default", "proxy")))
		}
	}
}

func (l *loader) readCharge(v *value) charge {
	var c charge
	set(&l.reader, fields{"battery": v}, "battery", &c, parseCharge)
	return c
}

// parseCharge reads 1Wh, 0..1Wh or 500mWh..1Wh.
func parseCharge(s string) (charge, error) {
	from, to, drawn := strings.Cut(s, "..")
	if !drawn {
		to = from
	}
	high, err := unit.Charge(to)
	if err != nil {
		return charge{}, err
	}
	if _, name := unit.Cut(strings.TrimSpace(from)); name == "" {
		_, name = unit.Cut(strings.TrimSpace(to))
		from += name
	}
	low, err := unit.Energy(from)
	switch {
	case err != nil:
		return charge{}, err
	case high == 0:
		return charge{}, fmt.Errorf("%s is empty; to start with a dead node, crash it at 0s", text.Quote(s))
	case low > high:
		return charge{}, fmt.Errorf("%s runs from high to low", text.Quote(s))
	}
	return charge{low, high}, nil
}
