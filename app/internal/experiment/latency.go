package experiment

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// MaxLatency is the longest one-way latency of a comparison.
const MaxLatency = 200 * time.Millisecond

// latencyOf returns half the round trip that the directions of a connection show, or else the default latency.
// The quickest Section Acknowledgment of a direction times the path from the point of capture to its decoder and
// back, so the two add up to the round trip wherever that point is.
func latencyOf(directions []*trace.Trace) time.Duration {
	var roundTrip time.Duration
	for _, t := range directions {
		var quickest time.Duration
		for _, s := range t.Decoded {
			if s.Released >= len(t.Steps) || t.Steps[s.Released].Kind != qpack.SectionAcknowledgment {
				continue
			}
			if took := t.Steps[s.Released].Chunk.Time - t.Steps[s.Sent].Chunk.Time; took > 0 && (quickest == 0 || took < quickest) {
				quickest = took
			}
		}
		roundTrip += quickest
	}
	if roundTrip == 0 {
		return scenario.Defaults().Latency
	}
	return min(max((roundTrip/2).Round(time.Millisecond), time.Millisecond), MaxLatency)
}
