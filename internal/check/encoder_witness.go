package check

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// witness puts the chunks of a finding into an order of arrival in which a decoder really fails, if the encoder's
// bytes decode in the order of sending but allow such another.
func (f *finding) witness() {
	t := traceOf(f.conversation)
	var chunks []trace.Chunk
	switch f.symptom {
	case EvictsHeld:
		chunks = withLateSection(t, f.step)
	case TooManyAtRisk:
		chunks = withLateInserts(t, t.Steps[f.step].KnownReceivedCount)
	default:
		return
	}
	other := asSent(t.Settings, chunks)
	if fault := traceOf(other).Fault; fault != nil && fault.Channel == qpack.FieldSection {
		f.conversation, f.step, f.reordered = other, fault.Index, true
	}
}

// withLateSection delays a section, and those behind it on its stream, until after the step that evicts its entry.
func withLateSection(t *trace.Trace, step int) []trace.Chunk {
	var holder *trace.Section
	evicted := t.EffectsOf(step).Encoder.Evicted
	for a := evicted.First; a < evicted.End && holder == nil; a++ {
		if holders := t.Holders(a, step); len(holders) > 0 {
			holder = holders[0]
		}
	}
	if holder == nil {
		return t.Chunks
	}
	var early, late []trace.Chunk
	for i, c := range t.Chunks {
		if i >= holder.Steps[0].ChunkIndex && c.Channel == qpack.FieldSection && c.Stream == holder.Stream {
			late = append(late, c)
		} else {
			early = append(early, c)
		}
	}
	return append(early, late...)
}

// withLateInserts delays the encoder stream from the first insert that is not acknowledged.
func withLateInserts(t *trace.Trace, known qpack.Count) []trace.Chunk {
	first := slices.IndexFunc(t.Steps, func(s *trace.Step) bool { return s.Kind.Inserts() && s.Decoder.InsertCount > known })
	if first < 0 {
		return t.Chunks
	}
	onTime := int(t.Steps[first].Offset) // bytes
	var early []trace.Chunk
	late := trace.Chunk{Channel: qpack.EncoderStream}
	for _, c := range t.Chunks {
		if c.Channel == qpack.EncoderStream {
			n := min(onTime, len(c.Data))
			late.Data, c.Data, onTime = append(late.Data, c.Data[n:]...), c.Data[:n], onTime-n
		}
		if len(c.Data) > 0 {
			early = append(early, c)
		}
	}
	return append(early, late)
}
