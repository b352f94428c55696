package explain

import (
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const gapLabel = "Gap in the input"

// Gap says what a step of [trace.Trace.Gaps] makes unknown. A gap in a request stream also speaks for the others
// that are named, whose gaps come later.
func Gap(s *trace.Step, others ...qpack.StreamID) string {
	from := "From step " + number(s.Index+1) + " on"
	if s.Chunk.Packet > 0 {
		from = "From packet " + number(s.Chunk.Packet) + " on"
	}
	switch s.Channel {
	case qpack.EncoderStream:
		return from + ", inserts are unknown: the encoder stream has a gap. Sections that may need them are not decoded."
	case qpack.DecoderStream:
		return from + ", acknowledgments are unknown: the decoder stream has a gap. Evictions and streams at risk are not checked."
	}
	return from + ", sections may be missing on " + Streams(append(others, s.Stream)) + ", so acknowledgments there are not checked."
}

// AfterMissingInserts reports whether a step comes after a gap in the encoder stream. A section that blocks there may
// not have blocked the real decoder.
func AfterMissingInserts(t *trace.Trace, step int) bool {
	for _, gap := range t.Gaps {
		if gap.Channel == qpack.EncoderStream {
			return gap.Index < step
		}
	}
	return false
}
