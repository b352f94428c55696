package comparison

import (
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestADropLosesOnePacketAndNothingElse(t *testing.T) {
	const latency, gap, lists = 50 * time.Millisecond, 10 * time.Millisecond, 20
	const lateBy = latency/2 + 2*latency // It is lost halfway, and sent again a round trip later.
	var traffic Traffic
	for n := range lists {
		traffic.Lists = append(traffic.Lists, simulate.ShopRequest(n))
	}
	trial := Trial{
		Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}, Gap: gap,
		Network: scenario.Network{Latency: latency, Jitter: gap, Loss: 300, Packets: scenario.Packets{PacketSize: 100}},
	}
	heldUp := 0
	for lost := NoLoss; lost < lists; lost++ {
		d, err := trial.Drop(traffic, lost)
		if err != nil {
			t.Fatal(err)
		}
		resent := time.Duration(lost)*gap + latency + lateBy
		for list := range lists {
			arrives := time.Duration(list)*gap + latency
			if list == lost {
				arrives = resent
			}
			read := arrives
			if lost != NoLoss && list > lost {
				read = max(arrives, resent)
			}
			h, q := d.HPACK.Rows[list], d.QPACK.Rows[list]
			if h.Section.Reached != arrives || q.Section.Reached != arrives || q.Inserts != nil && q.Inserts.Reached != arrives {
				t.Fatalf("losing %d: some of list %d does not arrive at %v", lost, list, arrives)
			}
			if h.Read != read {
				t.Errorf("losing %d: HPACK reads list %d at %v, want %v", lost, list, h.Read, read)
			}
			if q.Waited() > 0 {
				if heldUp++; q.Cause != lost || d.QPACK.Rows[lost].Inserts == nil || q.Read != read {
					t.Errorf("losing %d: under QPACK list %d waits for list %d until %v", lost, list, q.Cause, q.Read)
				}
			}
		}
	}
	if heldUp == 0 {
		t.Error("no lost insert holds anything up")
	}
}
