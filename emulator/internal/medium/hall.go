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
	// live lists the transmissions that have not ended, by the strip of the hall that they come
	// from. A strip is so wide that only the next ones can matter to it.
	live           [][]burst
	noise, capture float64
}

type place struct {
	x, y, z float32
	strip   int32
}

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
			h.places[id] = place{float32((n.X - origin.X) / s.Range), float32((n.Y - origin.Y) / s.Range), float32((n.Z - origin.Z) / s.Range), 0}
		}
	}
	h.cutIntoStrips()
	return h
}

// cutIntoStrips cuts across the hall's longer side. The first and last strips stay empty.
func (h *hall) cutIntoStrips() {
	places := h.places[1:]
	var least, most place
	for _, p := range places {
		least.x, least.y, most.x, most.y = min(least.x, p.x), min(least.y, p.y), max(most.x, p.x), max(most.y, p.y)
	}
	length := max(most.x-least.x, most.y-least.y)
	width, strips := max(reach+1, length/float32(len(places))), int32(0)
	for i, p := range places {
		along := p.y - least.y
		if length > most.y-least.y {
			along = p.x - least.x
		}
		if share := along / width; share > 0 {
			places[i].strip = int32(min(share, float32(len(places))))
		}
		strips = max(strips, places[i].strip+1)
	}
	h.live = make([][]burst, strips+2)
}

// around returns the bursts of a place's strip, between those of its neighbours.
func (h *hall) around(p place) [][]burst { return h.live[p.strip : p.strip+3] }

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
	for _, live := range h.around(here) {
		for i := range live {
			b := &live[i]
			if b.place.squaredDistance(here) > 1.001 || b.end <= now {
				continue
			}
			if b.sender == id || b.start < now && h.power(b, id) >= 1 {
				return true
			}
		}
	}
	return false
}

// begin puts a transmission on the air from start, which is after now, to end.
func (h *hall) begin(now time.Duration, sender protocol.NodeID, id transmissionID, start, end time.Duration) {
	this := burst{start: start, end: end, place: h.places[sender], id: id, sender: sender}
	t := &h.transmissions[id]
	t.start, t.end, t.others = start, end, t.others[:0]
	strips := h.around(this.place)
	for s, live := range strips {
		kept := live[:0]
		for _, b := range live {
			if b.end <= now {
				continue
			}
			if kept = append(kept, b); b.place.squaredDistance(this.place) <= (reach+1)*(reach+1) && b.end > start && b.start < end {
				t.others = append(t.others, b)
				other := &h.transmissions[b.id]
				other.others = append(other.others, this)
			}
		}
		strips[s] = kept
	}
	strips[1] = append(strips[1], this)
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
