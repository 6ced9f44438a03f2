package protocol

import "time"

// Resume tells a node that it has been frozen until now, as its real-time clock would.
func (n *Node) Resume(now time.Duration) {
	frozen := now - n.now
	n.now = now
	n.rejoinSchedule()
	n.choresAt = now
	if n.cfg.Rejoin && frozen > 0 {
		n.announce()
	}
	n.settle()
}

// Recharged tells a node that its battery has been set from outside.
func (n *Node) Recharged(now time.Duration) {
	n.now = now
	n.reliefLevel = reliefShare * n.Battery
	if n.leaving && n.Battery > n.handoverLevel() {
		n.leaving = false
		n.announce()
	}
	n.setAlarmLevel()
	n.settle()
}

// resumeDuties sets a restarted source or consumer looking for its proxy again.
func (n *Node) resumeDuties() {
	for i := range n.duties {
		d := &n.duties[i]
		if d.Version == 0 {
			continue
		}
		route := Entry{Leg: d.Leg, Version: d.Version, Proxy: d.Proxy, Rate: d.rate, First: true}
		if d.Proxy == n.cfg.ID {
			route.Rank = ProxyRank
		}
		if e := n.install(route); e != nil && !e.Ends() {
			n.startRepair(e, &repair{cause: Rebooted})
		}
	}
}

// announce floods the news that this node is back.
func (n *Node) announce() {
	n.serial++
	n.note(Note{Kind: Announced})
	m := message{kind: KindAnnounce, leg: NoLeg}
	m.control = control{repairer: n.cfg.ID, serial: n.serial, ttl: uint8(n.cfg.WideTTL)}
	n.send(Broadcast, &m)
}

// onAnnounce gives every leg that is down or late here a fresh start.
func (n *Node) onAnnounce(from NodeID, m *message) {
	if m.repairer == n.cfg.ID {
		return
	}
	if l := n.knownLink(m.repairer); l != nil && l.state == dead {
		if from == m.repairer {
			n.restore(l)
		} else {
			l.failedProbes, l.probeAt = 0, n.after(n.cfg.Cycle)
		}
	}
	if _, first := n.remember(m); !first {
		return
	}
	for _, e := range n.entries {
		n.mindLmax(e)
		if r := e.repair; r != nil {
			r.retries = min(r.retries, 1)
		}
	}
	n.onReturnOf(m.repairer, Handover)
	if m.ttl > 0 {
		m.ttl--
		n.send(Broadcast, m)
	}
}
