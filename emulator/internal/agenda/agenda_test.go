package agenda

import (
	"math/rand/v2"
	"testing"
	"time"

	"meshmend/emulator/internal/protocol"
)

func TestMomentsComeInOrderOfTimeAndNode(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	var q Queue
	for range 1000 {
		q.Push(time.Duration(dice.IntN(100))*time.Microsecond, protocol.NodeID(dice.IntN(50)))
	}
	q.Push(protocol.Never, 1)
	popped := 0
	for last := uint64(0); q.Next() != protocol.Never; {
		this := key(q.Next(), q.First())
		if this < last {
			t.Fatalf("%x follows %x", this, last)
		}
		if last = this; dice.IntN(2) == 0 {
			q.Postpone(q.Next() + time.Millisecond)
		} else {
			q.Pop()
			popped++
		}
	}
	if popped != 1000 {
		t.Errorf("%d came out", popped)
	}
}
