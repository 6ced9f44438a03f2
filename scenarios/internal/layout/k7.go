package layout

import (
	"encoding/json"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"meshmend/scenarios/internal/text"
)

// maxChannel is the highest channel that fits a channelSet; those of 802.15.4 end at 26.
const maxChannel = 63

// maxTraceSpan keeps a trace's moments within a time.Duration.
const maxTraceSpan = 100 * 365 * 24 * time.Hour

// channelSet has a bit for each channel.
type channelSet uint64

// traceHeader is what the first line of a K7 file says.
type traceHeader struct {
	channels  channelSet
	nodeCount int
	stop      time.Time
	// acknowledged says that the ratios count acknowledged frames, and so speak for both directions.
	acknowledged bool
}

func (r *reader) readK7(s string) error {
	start := strings.IndexByte(s, '{')
	first, rest, _ := strings.Cut(s[start:], "\n")
	line := 1 + strings.Count(s[:start], "\n")
	header, err := r.parseTraceHeader(line, first)
	if err != nil {
		return err
	}
	// Empty lines stand in for the header, so that the rows keep their numbers.
	t, err := r.findTable(strings.Repeat("\n", line) + rest)
	if strings.TrimSpace(rest) == "" || err == nil && !t.columns.ofLinks() {
		return r.errorf(line+1, "expected the columns of a K7 trace: datetime,src,dst,channel,mean_rssi,pdr,tx_count")
	} else if err != nil {
		return err
	}
	return t.readTrace(header)
}

func (r *reader) parseTraceHeader(line int, s string) (h traceHeader, err error) {
	if err := r.checkLineLengths(s); err != nil {
		return h, err
	}
	var raw struct {
		Channels  []scalar `json:"channels"`
		NodeCount scalar   `json:"node_count"`
		StopDate  scalar   `json:"stop_date"`
		Type      scalar   `json:"type"`
	}
	if err := json.Unmarshal([]byte(s), &raw); err != nil {
		return h, r.errorf(line, "the K7 header is not valid: %s", jsonProblem(err))
	}
	for _, c := range raw.Channels {
		channel, ok := parseChannel(string(c))
		if !ok {
			return h, r.errorf(line, "channels: expected numbers from 0 to %d, not %s", maxChannel, text.Quote(string(c)))
		}
		h.channels |= channel
	}
	// These two only refine the result, and real files leave them out or write "null".
	h.nodeCount, _ = strconv.Atoi(string(raw.NodeCount))
	h.stop, _ = parseDate(string(raw.StopDate))
	h.acknowledged = strings.Contains(string(raw.Type), "DUST") // the maker of SmartMesh
	return h, nil
}

// parseChannel returns the set of one channel, or the empty set for a row that names none.
func parseChannel(s string) (channelSet, bool) {
	if missing(s) {
		return 0, true
	}
	v, ok := parseNumber(strings.Replace(s, ",", ".", 1))
	if !ok || v < 0 || v > maxChannel || v != math.Trunc(v) {
		return 0, false
	}
	return 1 << int(v), true
}

// missing reports whether a value is one of the ways that scripts write nothing.
func missing(s string) bool {
	return s == "" || strings.EqualFold(s, "null") || strings.EqualFold(s, "none")
}

// parseDate reads year-first dates only: 01/02/2018 could be either of two days.
func parseDate(s string) (time.Time, bool) {
	s = strings.ToUpper(strings.Replace(strings.ReplaceAll(s, "/", "-"), " ", "T", 1))
	for _, form := range []string{"2006-01-02T15:04:05", time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-1-2T15:04:05", "2006-1-2T15:04"} {
		if t, err := time.Parse(form, s); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// traceTable reads a table with a row for each measurement.
type traceTable struct {
	*table
	edges   edges
	samples map[*edge][]sample
	// heard holds the channels that rows name; wide says that some row applies to all.
	heard channelSet
	wide  bool
	// origin is the date of the first row, and first and last are the trace's ends, counted from it.
	origin      time.Time
	first, last time.Duration
	// date is the last date read, and at its moment: many rows in turn share one.
	date string
	at   time.Duration
}

func (t *table) readTrace(h traceHeader) error {
	needed := []field{fieldTime, fieldSrc, fieldDst, fieldPDR}
	for _, f := range needed {
		if !t.columns.has(f) {
			return t.errorf(t.top, "the trace has no column %s", fieldNames[f][0])
		}
	}
	if err := t.checkTwins(append(needed, fieldChannel)...); err != nil {
		return err
	}
	t.Measured = true
	tt := &traceTable{table: t, samples: map[*edge][]sample{}}
	if err := t.each(tt.add); err != nil {
		return err
	}
	end := tt.last
	if stop := h.stop.Sub(tt.origin); stop < maxTraceSpan {
		end = max(end, stop)
	}
	channels := tt.channels(h.channels)
	for e, samples := range tt.samples {
		e.steps = averageChannels(samples, channels, tt.first)
		e.ratio = timeMean(e.steps, end-tt.first)
	}
	if h.nodeCount > len(t.Nodes) {
		t.note(1, "the header counts %d nodes, but the rows name only %d", h.nodeCount, len(t.Nodes))
	}
	t.note(0, "the trace spans %v; after that each link keeps its last ratio", (end - tt.first).Round(time.Second))
	// A survey in which every node sends finds most links both ways, so there a gap means silence.
	mirror := h.acknowledged || 2*tt.edges.oneWay() > tt.edges.pairs
	return t.setLinks(&tt.edges, mirror)
}

// channels returns those that a link's ratio is averaged over.
func (t *traceTable) channels(declared channelSet) channelSet {
	count := func(c channelSet) string { return counted(bits.OnesCount64(uint64(c)), "channel") }
	if extra := t.heard &^ declared; extra != 0 && declared != 0 {
		t.note(1, "the rows use %s that the header does not list", count(extra))
	}
	if t.heard == 0 {
		return 1
	}
	if silent := declared &^ t.heard; silent != 0 && !t.wide {
		t.note(1, "no row uses %s of those that the header lists", count(silent))
	}
	t.note(0, "each ratio is the mean over %s; one on which a link was never heard counts as 0", count(declared|t.heard))
	return declared | t.heard
}

func (t *traceTable) add(r row) error {
	// A data frame with a gap in a column writes all its whole numbers as 7.0.
	id := func(f field) string { return strings.TrimSuffix(r.cell(t.columns[f].at), ".0") }
	p, ratio, err := t.linkOf(r, id(fieldSrc), id(fieldDst))
	if err != nil {
		return err
	}
	if err := t.readDate(r); err != nil {
		return err
	}
	cell := r.cell(t.columns[fieldChannel].at)
	channel, ok := parseChannel(cell)
	if !ok {
		return t.errorf(r.line, "channel: expected a number from 0 to %d, not %s", maxChannel, text.Quote(cell))
	}
	if p.a == p.b {
		t.edges.loops.addLine(r.line)
		return nil
	}
	e, _, err := t.edgeOf(&t.edges, r.line, p, ratio)
	if err != nil {
		return err
	}
	t.heard, t.wide = t.heard|channel, t.wide || channel == 0
	t.samples[e] = append(t.samples[e], sample{t.at, channel, ratio})
	return nil
}

func (t *traceTable) readDate(r row) error {
	cell := r.cell(t.columns[fieldTime].at)
	if cell == t.date && cell != "" {
		return nil
	}
	date, ok := parseDate(cell)
	if !ok {
		return t.errorf(r.line, "datetime: expected the year first, as in 2018-01-11 16:32:22, not %s", text.Quote(cell))
	}
	if t.date == "" {
		t.origin = date
	}
	t.date, t.at = cell, date.Sub(t.origin)
	if t.at.Abs() > maxTraceSpan {
		return t.errorf(r.line, "datetime: %s is more than the limit of 100 years from the first row", text.Quote(cell))
	}
	t.first, t.last = min(t.first, t.at), max(t.last, t.at)
	return nil
}
