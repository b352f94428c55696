package check

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// shrink drops steps of the recipe, then chunks and instructions, then field lines.
func (s script) shrink(k *shrinker, played int) {
	if s.recipe != nil {
		r := *s.recipe
		r.steps = minimise(k, r.steps, func(steps []uint64) bool {
			shorter := r
			shorter.steps = steps
			return k.fails(shorter.script())
		})
		s = r.script()
	} else {
		s.chunks = s.chunks[:played]
	}
	original := traceOf(s.conversation())
	fails := func(chunks []trace.Chunk) bool {
		candidate := script{settings: s.settings, chunks: chunks, needsFeedback: s.needsFeedback}
		k.session.cost += len(chunks) / 8 // for tracing it
		return !k.exhausted() && fair(traceOf(candidate.conversation()), original) && k.fails(candidate)
	}
	chunks := minimise(k, s.chunks, fails)
	for i, c := range chunks {
		if c.Channel == qpack.FieldSection && c.Action == trace.Arrive {
			chunks = withFewerLines(k, s.settings, chunks, i, fails)
		}
	}
	if apart := byInstruction(s.settings, chunks); fails(apart) {
		chunks = apart
	}
	chunks = minimise(k, chunks, fails)
	fails(joined(chunks))
}

// fair reports whether a shrunk conversation can be judged. Removing a chunk must not put a section on a blocked
// stream, or turn the encoder stream into other instructions, on whose early refusal decoders may differ.
func fair(t, original *trace.Trace) bool {
	known := map[string]bool{}
	for _, s := range original.Steps {
		known[string(s.Bytes)] = known[string(s.Bytes)] || s.Channel == qpack.EncoderStream
	}
	if slices.ContainsFunc(t.Steps, func(s *trace.Step) bool {
		return s.Channel == qpack.EncoderStream && !s.Incomplete && !known[string(s.Bytes)]
	}) {
		return false
	}
	last := map[qpack.StreamID]*trace.Section{}
	for _, s := range t.Sections {
		if before := last[s.Stream]; before != nil && before.WaitsAt(s.Arrived) {
			return false
		}
		last[s.Stream] = s
	}
	return t.Fault == nil || original.Fault != nil && t.Fault.Err.Rule == original.Fault.Err.Rule
}

// byInstruction gives each encoder instruction a chunk of its own, at the place where its last byte arrived.
func byInstruction(settings qpack.Settings, chunks []trace.Chunk) []trace.Chunk {
	var stream []byte
	var ends []int // of the instructions
	for _, s := range traceOf(&trace.Conversation{Settings: settings, Chunks: chunks}).Steps {
		if s.Channel == qpack.EncoderStream && s.Err == nil && !s.Incomplete {
			ends = append(ends, int(s.Offset)+len(s.Bytes))
		}
	}
	var apart []trace.Chunk
	start := 0
	for _, c := range chunks {
		if c.Channel != qpack.EncoderStream {
			apart = append(apart, c)
			continue
		}
		for stream = append(stream, c.Data...); len(ends) > 0 && ends[0] <= len(stream); ends = ends[1:] {
			apart, start = append(apart, trace.Chunk{Channel: qpack.EncoderStream, Data: stream[start:ends[0]]}), ends[0]
		}
	}
	if start < len(stream) {
		apart = append(apart, trace.Chunk{Channel: qpack.EncoderStream, Data: stream[start:]})
	}
	return apart
}

// joined makes one chunk of each run of encoder chunks.
func joined(chunks []trace.Chunk) (together []trace.Chunk) {
	for _, c := range chunks {
		if last := len(together) - 1; last >= 0 && c.Channel == qpack.EncoderStream && together[last].Channel == c.Channel {
			together[last].Data = slices.Concat(together[last].Data, c.Data)
		} else {
			together = append(together, c)
		}
	}
	return together
}

// withFewerLines drops lines from the section in chunk i, but never the last. Its Required Insert Count follows them.
func withFewerLines(k *shrinker, settings qpack.Settings, chunks []trace.Chunk, i int, fails func([]trace.Chunk) bool) []trace.Chunk {
	if k.exhausted() {
		return chunks
	}
	t := traceOf(&trace.Conversation{Settings: settings, Chunks: chunks})
	at := slices.IndexFunc(t.Decoded, func(s *trace.Section) bool { return s.Steps[0].ChunkIndex == i })
	if at < 0 {
		return chunks
	}
	section := t.Decoded[at]
	minimise(k, section.Steps[1:], func(lines []*trace.Step) bool {
		prefix := qpack.Prefix{Base: section.Prefix.Base}
		var data []byte
		for _, line := range lines {
			if data = append(data, line.Bytes...); line.Reference.Dynamic() {
				prefix.RequiredInsertCount = max(prefix.RequiredInsertCount, line.Reference.Absolute.Count())
			}
		}
		candidate := slices.Clone(chunks)
		candidate[i].Data = append(qpack.RFC9204.AppendPrefix(nil, prefix, settings), data...)
		if len(lines) == 0 || !fails(candidate) {
			return false
		}
		chunks = candidate
		return true
	})
	return chunks
}
