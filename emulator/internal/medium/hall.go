package medium

import (
	"math"
	"time"

	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/protocol"
	"meshmend/emulator/internal/site"
)

// hall is the factory radio model: who is on the air, and what that does to everyone else.
// Powers are multiples of the sensitivity.
type hall struct {
	site *site.Site
	// places is in units of the range.
	places []place
	// byDistance is set where distance alone says who can decode whom.
	byDistance bool
	// transmissions holds each node's frame and the acknowledgement of that frame.
	transmissions []transmission
	// live lists the transmissions that have not ended.
	live           []burst
	noise, capture float64
}

type place struct{ x, y, z float32 }

func (p place) squaredDistance(q place) float32 {
	return (p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y) + (p.z-q.z)*(p.z-q.z)
}

type transmissionID int32

func frameOf(id protocol.NodeID) transmissionID { return 2 * transmissionID(id) }
func ackTo(id protocol.NodeID) transmissionID   { return 2*transmissionID(id) + 1 }

// burst is a stretch of time for which one node is on the air.
type burst struct {
	start, end time.Duration
	place      place
	id         transmissionID
	sender     protocol.NodeID
}

type transmission struct {
	start, end time.Duration
	// others are the bursts that overlap it, from near enough to matter.
	others []burst
}

// reach is the distance, in ranges, at which a sender falls 10 dB below the noise and is ignored.
const reach = 5

func newHall(s *site.Site) *hall {
	h := &hall{
		site: s, places: make([]place, len(s.Nodes)), transmissions: make([]transmission, 2*len(s.Nodes)),
		byDistance: s.Range > 0 && s.Shadowing == 0,
		noise:      (hardware.NoiseFloor - hardware.Sensitivity).Milliwatts(),
		capture:    hardware.DBm(hardware.CaptureMargin).Milliwatts(),
	}
	if s.Range > 0 {
		// Counting from one of the nodes keeps the precision of surveyors' large coordinates.
		origin := s.Nodes[1]
		for id, n := range s.Nodes {
			h.places[id] = place{float32((n.X - origin.X) / s.Range), float32((n.Y - origin.Y) / s.Range), float32((n.Z - origin.Z) / s.Range)}
		}
	}
	return h
}

// power returns how strongly a node hears a burst. From one upward, it can decode it.
func (h *hall) power(b *burst, at protocol.NodeID) float64 {
	squared := float64(b.place.squaredDistance(h.places[at]))
	if squared > reach*reach {
		return 0
	}
	if !h.byDistance || math.Abs(squared-1) < 1e-3 {
		if e, linked := h.site.Edge(b.sender, at); linked {
			return h.site.Links[e.Link].Gain
		}
		if h.site.Range == 0 {
			return 0
		}
		squared = max(squared, 1.0001)
	}
	return hardware.PathGain(squared)
}

// busy is carrier sense. A radio that owes an acknowledgement is busy too.
func (h *hall) busy(now time.Duration, id protocol.NodeID) bool {
	here := h.places[id]
	for i := range h.live {
		b := &h.live[i]
		if b.place.squaredDistance(here) > 1.001 || b.end <= now {
			continue
		}
		if b.sender == id || b.start < now && h.power(b, id) >= 1 {
			return true
		}
	}
	return false
}

// begin puts a transmission on the air from start, which is after now, to end.
func (h *hall) begin(now time.Duration, sender protocol.NodeID, id transmissionID, start, end time.Duration) {
	this := burst{start: start, end: end, place: h.places[sender], id: id, sender: sender}
	t := &h.transmissions[id]
	t.start, t.end, t.others = start, end, t.others[:0]
	for i := 0; i < len(h.live); i++ {
		b := &h.live[i]
		switch {
		case b.end <= now:
			*b = h.live[len(h.live)-1]
			h.live = h.live[:len(h.live)-1]
			i--
		case b.place.squaredDistance(this.place) <= (reach+1)*(reach+1) && b.end > start && b.start < end:
			t.others = append(t.others, *b)
			other := &h.transmissions[b.id]
			other.others = append(other.others, this)
		}
	}
	h.live = append(h.live, this)
}

// decodes decides whether a node gets the last bytes of a transmission through all that overlapped them.
func (h *hall) decodes(id transmissionID, by protocol.NodeID, l *Link, bytes int) bool {
	t := &h.transmissions[id]
	if len(t.others) == 0 {
		// At the sensitivity, 5 dB above the noise, not one frame in 10^10 fails.
		return true
	}
	start := t.end - hardware.AirTime(bytes)
	interference, from, to := 0.0, t.end, start
	for i := range t.others {
		b := &t.others[i]
		if b.end <= start || b.start >= t.end {
			continue
		}
		power := h.power(b, by)
		// A radio cannot hear while it sends, and stays with an earlier frame unless this one captures it.
		if b.sender == by || b.start < start && power >= 1 && l.gain < h.capture*power {
			return false
		}
		if power > 0 {
			interference, from, to = interference+power, min(from, b.start), max(to, b.end)
		}
	}
	if interference == 0 {
		return true
	}
	exposed := min(to, t.end) - max(from, start)
	return hardware.Survives(l.gain/(h.noise+interference), int((exposed+hardware.ByteTime-1)/hardware.ByteTime), l.dice.uniform(t.end, forNoise))
}
