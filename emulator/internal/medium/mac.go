package medium

import (
	"time"

	"meshmend/emulator/internal/hardware"
	"meshmend/emulator/internal/protocol"
)

// phase is what a radio is waiting for the end of.
type phase uint8

const (
	sensing phase = iota
	sending
	// acked waits for an acknowledgement that is on the air, and unheard for one that will not come.
	acked
	unheard
)

// beginTry starts unslotted CSMA-CA for the frame at the head of the queue. Under csl, the sender
// sleeps until its addressee next samples the channel, unless that is awake.
func (m *Medium) beginTry(r *radio, at time.Duration, awake bool) {
	q := r.slot(r.head)
	if period := m.site.SamplePeriod; period > 0 && q.edge.Peer != protocol.NoNode && !awake {
		at += (m.radios[q.edge.Peer].wakePhase + period - (at+m.skipped)%period) % period
	}
	r.began, r.backoffs = at, 0
	m.backOff(r, at)
	if m.hall == nil {
		// Nothing else can be heard, so the channel will be clear.
		m.transmit(r.at, r)
	}
}

func (m *Medium) backOff(r *radio, now time.Duration) {
	exponent := min(hardware.MinExponent+r.backoffs, hardware.MaxExponent)
	periods := r.dice.roll(now+m.skipped, forBackoff) >> (64 - exponent)
	r.phase, r.at = sensing, now+time.Duration(periods)*hardware.BackoffPeriod+hardware.CarrierSense
}

func (m *Medium) sense(now time.Duration, id protocol.NodeID, r *radio) {
	switch {
	case !m.hall.busy(now, id):
		start := m.transmit(now, r)
		m.hall.begin(now, id, frameOf(id), start, r.at)
	case r.backoffs == hardware.MaxBackoffs:
		r.report.Listen += now - r.began
		m.finish(now, id, r)
	default:
		r.backoffs++
		m.backOff(r, now)
	}
}

// transmit puts the frame on the air after a clear channel at that moment, and returns when it starts.
func (m *Medium) transmit(clear time.Duration, r *radio) time.Duration {
	start := clear + hardware.Turnaround
	r.phase, r.at = sending, start+m.airTime(r.slot(r.head))
	return start
}

// airTime includes, for a broadcast under csl, the wake-up sequence that every sampler must meet.
func (m *Medium) airTime(q *queued) time.Duration {
	if q.edge.Peer == protocol.NoNode {
		return m.site.SamplePeriod + hardware.AirTime(int(q.size))
	}
	return hardware.AirTime(int(q.size))
}

func (m *Medium) endFrame(now time.Duration, id protocol.NodeID, r *radio) {
	q := r.slot(r.head)
	frame, air := q.frame(), m.airTime(q)
	r.frames++
	r.report.Tries++
	r.report.Transmit += air
	r.report.Listen += now - r.began - air
	r.began = now
	if m.onAir != nil {
		m.onAir(now, frame)
	}
	if frame.Destination() == hardware.BroadcastAddress {
		m.broadcast(now, id, r, frame)
		m.finish(now, id, r)
		return
	}
	r.phase, r.at = unheard, now+hardware.AckWait
	if q.edge.Peer == protocol.NoNode {
		return
	}
	l := &m.links[q.edge.Link]
	l.Frames++
	if m.arrives(now, l, q.edge.Side, frameOf(id), q.edge.Peer, len(frame)) {
		r.phase, r.at = acked, now+hardware.Turnaround+hardware.AckTime
		if m.hall != nil {
			m.hall.begin(now, q.edge.Peer, ackTo(id), now+hardware.Turnaround, r.at)
		}
		m.listener.Received(now, q.edge.Peer, frame)
	}
}

func (m *Medium) broadcast(now time.Duration, id protocol.NodeID, r *radio, frame hardware.Frame) {
	for _, e := range m.site.Nodes[id].Edges {
		l := &m.links[e.Link]
		if !m.arrives(now, l, e.Side, frameOf(id), e.Peer, len(frame)) {
			continue
		}
		if lag := l.stack + l.Slow - r.fastest; lag > 0 {
			m.deliverLater(now+lag, e.Peer, frame)
		} else {
			m.listener.Received(now, e.Peer, frame)
		}
	}
}

func (m *Medium) endWait(now time.Duration, id protocol.NodeID, r *radio) {
	q := r.slot(r.head)
	if r.phase == acked && m.radios[q.edge.Peer].on {
		if m.onAir != nil {
			m.onAir(now, hardware.AppendAck(nil, q.frame().Sequence()))
		}
		l := &m.links[q.edge.Link]
		if r.report.Acked = m.arrives(now, l, 1-q.edge.Side, ackTo(id), id, hardware.AckBytes); r.report.Acked {
			l.Acked++
			r.report.Hop = r.began - q.handed
		}
	}
	if r.phase == acked && !r.report.Acked {
		r.phase, r.at = unheard, r.began+hardware.AckWait
		return
	}
	r.report.Listen += now - r.began
	if r.report.Acked || r.report.Tries > hardware.MaxRetries {
		m.finish(now, id, r)
	} else {
		m.beginTry(r, now, false)
	}
}

// finish reports the frame at the head of the queue, and turns to the next.
func (m *Medium) finish(now time.Duration, id protocol.NodeID, r *radio) {
	done := r.slot(r.head)
	m.listener.Finished(now, id, done.frame(), &r.report)
	if r.head++; r.head == r.tail {
		r.at = protocol.Never
		return
	}
	q := r.slot(r.head)
	// A csl receiver stays awake for a frame that was pending when it got the last.
	awake := r.report.Acked && q.edge.Peer == done.edge.Peer && q.ready <= now
	r.report = Report{Quiet: q.quiet}
	m.beginTry(r, max(now, q.ready), awake)
}
