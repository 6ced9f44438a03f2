package layout

import (
	"slices"
	"strings"
	"unicode"

	"meshmend/scenarios/internal/text"
	"meshmend/scenarios/internal/unit"
)

// field is what a column can mean.
type field uint8

const (
	fieldID field = iota
	fieldX
	fieldY
	fieldZ
	fieldRole
	fieldBattery
	fieldSrc
	fieldDst
	fieldPDR
	fieldLatency
	fieldTime
	fieldChannel
	// These two are known only so that a message can say what to give in their place.
	fieldDegrees
	fieldLoss
	fieldCount
)

// fieldNames holds the folded names of each field. Where a table has several, the earlier wins.
var fieldNames = [fieldCount][]string{
	fieldID: {"id", "nodeid", "moteid", "sensorid", "deviceid", "node", "mote", "name", "nodename",
		"sensor", "device", "label", "tag", "mac", "macaddress", "eui64", "address"},
	fieldX:       {"x", "posx", "xpos", "xcoord", "coordx", "xposition", "positionx", "easting"},
	fieldY:       {"y", "posy", "ypos", "ycoord", "coordy", "yposition", "positiony", "northing"},
	fieldZ:       {"z", "posz", "zpos", "zcoord", "coordz", "zposition", "positionz", "height", "elevation"},
	fieldRole:    {"role", "noderole"},
	fieldBattery: {"battery", "batterycapacity"},
	fieldSrc:     {"src", "source", "srcid", "sourceid", "from", "sender", "tx"},
	fieldDst:     {"dst", "dest", "destination", "dstid", "destinationid", "target", "to", "receiver", "rx"},
	fieldPDR:     {"pdr", "prr", "deliveryratio", "packetdeliveryratio", "ratio"},
	fieldLatency: {"latency"},
	fieldTime:    {"datetime"},
	fieldChannel: {"channel"},
	fieldDegrees: {"lat", "latitude", "lon", "lng", "longitude"},
	fieldLoss:    {"loss", "lossrate", "packetloss", "per", "etx"},
}

// fillers are words that add nothing to a heading such as "X coordinate".
var fillers = []string{"pos", "position", "coord", "coordinate", "coordinates", "loc", "location", "axis", "in"}

const absent = -1

// column is where a field stands in a table.
type column struct {
	at int
	// title is the heading as written, and unit what it gives in brackets or as its last word.
	title, unit string
	rank        int
	// twin is the heading of another column with as good a claim to the field.
	twin string
}

func (c column) percent() bool {
	return strings.Contains(c.unit, "%") || strings.EqualFold(c.unit, "percent")
}

type columns [fieldCount]column

func (c *columns) has(f field) bool { return c[f].at != absent }
func (c *columns) ofNodes() bool    { return c.has(fieldX) && c.has(fieldY) }
func (c *columns) ofLinks() bool    { return c.has(fieldSrc) && c.has(fieldDst) }

func (c *columns) count() (n int) {
	for f := range fieldCount {
		if c.has(f) {
			n++
		}
	}
	return n
}

func columnsOf(headings []string) (c columns) {
	for f := range c {
		c[f].at = absent
	}
	for at, title := range headings {
		name, unit := splitHeading(title)
		for f, names := range fieldNames {
			rank := slices.Index(names, name)
			switch {
			case rank < 0:
			case c[f].at == absent || rank < c[f].rank:
				c[f] = column{at: at, title: title, unit: unit, rank: rank}
			case rank == c[f].rank:
				c[f].twin = title
			}
		}
	}
	return c
}

// splitHeading returns the folded name and the unit of a heading such as "X (m)", "pos_x_mm" or "PDR %".
func splitHeading(title string) (name, unitName string) {
	if open := strings.IndexAny(title, "(["); open >= 0 {
		title, unitName = title[:open], strings.TrimPrefix(strings.Trim(title[open:], "()[] "), "in ")
	} else if before, percent := strings.CutSuffix(title, "%"); percent {
		title, unitName = before, "%"
	}
	words := strings.FieldsFunc(title, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if last := len(words) - 1; unitName == "" && last > 0 && isUnit(words[last]) {
		words, unitName = words[:last], words[last]
	}
	words = slices.DeleteFunc(words, func(w string) bool { return slices.Contains(fillers, strings.ToLower(w)) })
	return text.Fold(strings.Join(words, "")), unitName
}

func isUnit(word string) bool {
	_, isLength := micrometres(word)
	_, notTime := unit.Duration("1" + word)
	return isLength || unit.IsEnergy(word) || notTime == nil && !unicode.IsDigit(rune(word[0]))
}

// joinUnits mends a header that was split at spaces, where "X (m)" became two cells.
func joinUnits(cells []string) (joined []string) {
	for _, cell := range cells {
		if last := len(joined) - 1; last >= 0 && strings.IndexAny(cell, "([") == 0 {
			joined[last] += " " + cell
		} else if cell != "#" {
			joined = append(joined, cell)
		}
	}
	return joined
}
