package simulate

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestAnInsertSharesTheFateOfItsSection(t *testing.T) {
	r := play(t, "packets 1200\nloss 40%\njitter 30\n"+strings.Repeat("request\nsettle\n", 40))
	lost := 0
	for i, c := range r.Chunks {
		if c.Lane == scenario.EncoderLane {
			section := r.Chunks[i+1]
			equal(t, "one packet for both", len(c.Packets) == 1 && c.Packets[0] == section.Packets[0], true)
			equal(t, "its size", c.Packets[0].Size, len(c.Data)+len(section.Data))
			equal(t, "arrival", c.Arrived, section.Arrived)
			lost += c.Packets[0].Losses()
		}
	}
	equal(t, "some were lost", lost > 0, true)
	equal(t, "blocked sections", r.Totals().BlockedSections, 0)
}

func TestBytesTakeTimeAndSpanPackets(t *testing.T) {
	// A full packet is 1,250 bytes with its overhead, which take 10 ms. The first section has 3,000 bytes.
	const settings = "strategy static\nhuffman never\npackets 1200 bandwidth 1Mbit/s\n"
	r := play(t, settings+"send\n age: "+strings.Repeat("x", 2994)+"\nsend\n :method: GET\nwait 1\nsend\n :method: GET\nwait 99\nsend\n :method: GET")
	equal(t, "packets of the long section", len(r.Chunks[0].Packets), 3)
	equal(t, "the last is shared", r.Chunks[0].Packets[2].Size, 603)
	equal(t, "arrivals", times(r, qpack.FieldSection), "75 75 76 150")
	equal(t, "the third section at first", r.Chunks[2].At(10*ms).Motion, Queued)
}

func TestAChunkArrivesWithItsLastPacket(t *testing.T) {
	r := play(t, "strategy static\npackets 100\nloss 30%\n"+strings.Repeat("send\n age: "+strings.Repeat("x", 500)+"\nwait 7\n", 30))
	for _, c := range r.Chunks {
		var last time.Duration
		for _, p := range c.Packets {
			last = max(last, p.Arrives)
		}
		equal(t, "arrival", c.Arrived, last)
	}
}

func TestPacketsAreLostAtTheStatedRateAloneOrInBursts(t *testing.T) {
	writes := make([]Write, 40_000)
	for i := range writes {
		writes[i] = Write{Time: time.Duration(i) * ms, Data: []byte{0}}
	}
	// A run of losses goes on with a chance of a tenth, so it is 1.11 packets or bursts long.
	for burst, wantRun := range map[time.Duration]float64{0: 1.11, 10 * ms: 11.1} {
		network := scenario.Network{Latency: 50 * ms, Loss: 100, Seed: 1, Packets: scenario.Packets{PacketSize: 1200, Burst: burst}}
		lost, runs, before := 0.0, 0.0, false
		for _, c := range Carry(network, writes) {
			now := c.Packets[0].Losses() > 0
			if now {
				lost++
			}
			if now && !before {
				runs++
			}
			before = now
		}
		if rate, run := lost/float64(len(writes)), lost/runs; rate < 0.085 || rate > 0.115 || run < 0.9*wantRun || run > 1.1*wantRun {
			t.Errorf("bursts of %v lose %.3f of the packets, %.2f in a row", burst, rate, run)
		}
	}
}

func TestAScenarioWithPacketsKeepsItsBytesAndTimes(t *testing.T) {
	text, err := os.ReadFile("scenario/testdata/version-2.scenario")
	if err != nil {
		t.Fatal(err)
	}
	r := play(t, string(text))
	equal(t, "written again", scenario.Format(r.Scenario), string(text))
	equal(t, "sections", times(r, qpack.FieldSection), "1675 1675 1675 569 123 157")
	equal(t, "decoder stream", times(r, qpack.DecoderStream), strings.TrimSpace(strings.Repeat("1735 ", 8)))
}

func TestMovesByHandKeepTheirBytesAndTimes(t *testing.T) {
	text, err := os.ReadFile("scenario/testdata/version-2-moves.scenario")
	if err != nil {
		t.Fatal(err)
	}
	r := play(t, string(text))
	equal(t, "written again", scenario.Format(r.Scenario), string(text))
	equal(t, "section", times(r, qpack.FieldSection), "10")
	equal(t, "encoder stream", times(r, qpack.EncoderStream), "20")
	equal(t, "decoder stream", times(r, qpack.DecoderStream), "70 75")
	equal(t, "flipped insert", string(r.Chunks[0].Data), "\x3f\xe1\x01\x41a\x010")
}
