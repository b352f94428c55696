package check

import (
	"fmt"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// annotated returns a conversation as a transcript with a line for each instruction, and a comment on what it means.
// Of a long one it returns the end.
func annotated(c *trace.Conversation) []string {
	const shown = 40
	t := traceOf(c)
	var lines []string
	var offsets [qpack.DecoderStream + 1]int // of the next chunk in each instruction stream
	for i, chunk := range t.Chunks {
		lines = append(lines, chunkLines(t, i, offsets[chunk.Channel])...)
		if chunk.Channel != qpack.FieldSection {
			offsets[chunk.Channel] += len(chunk.Data)
		}
	}
	head := []string{fmt.Sprint("max-capacity ", t.Settings.MaxCapacity), fmt.Sprint("max-blocked ", t.Settings.MaxBlocked)}
	if t.Feedback == trace.FeedbackNone {
		head = append(head, "ack none")
	}
	if cut := len(lines) - shown; cut > 0 {
		head, lines = append(head, "# … "+explain.Count(cut, "earlier line")+", which --format json has"), lines[cut:]
	}
	return append(head, lines...)
}

// chunkLines writes chunk i, which starts at an offset of its stream.
func chunkLines(t *trace.Trace, i, offset int) (lines []string) {
	c := &t.Chunks[i]
	if c.Action == trace.Reset {
		return []string{fmt.Sprint("reset ", c.Stream)}
	}
	label, done := transcript.Label(c)+":", 0
	add := func(end int, comment string) {
		line := label + " " + hexText(c.Data[done:end])
		if comment != "" {
			line = fmt.Sprintf("%-36s # %s", line, comment)
		}
		lines, label, done = append(lines, line), " ", end
	}
	for _, s := range t.Steps {
		switch {
		case !readsChunk(s, i, c.Channel):
			if s.ChunkIndex == i && s.Kind == qpack.Unblocked {
				add(done, fmt.Sprintf("This frees stream %d", s.Stream))
			}
		case s.Err != nil:
			add(len(c.Data), comment(t, s))
		case s.Kind != qpack.Blocked && s.Kind != qpack.Unblocked:
			add(int(s.Offset)+len(s.Bytes)-offset, comment(t, s))
		}
	}
	switch {
	case done < len(c.Data) && c.Channel != qpack.FieldSection && (t.Fault == nil || i <= t.Fault.ChunkIndex):
		add(len(c.Data), "Part of an instruction")
	case done < len(c.Data) || len(lines) == 0:
		add(len(c.Data), "")
	}
	return lines
}

// readsChunk reports whether a step is about the bytes of chunk i. The lines of a blocked section are read later.
func readsChunk(s *trace.Step, i int, channel qpack.Channel) bool {
	if s.Section != nil {
		return s.Section.Steps[0].ChunkIndex == i
	}
	return s.ChunkIndex == i && s.Channel == channel
}

func comment(t *trace.Trace, s *trace.Step) string {
	const width = 24
	text := explain.Label(t, s, width)
	switch {
	case s.Err != nil:
		return "This is illegal"
	case s.Kind == qpack.SectionPrefix && s.Section.WasBlocked():
		text += "; blocked"
	case s.Kind == qpack.InsertNameReference || s.Kind == qpack.InsertLiteralName:
		text += ": " + explain.Clip(s.Field.Value, width)
	case s.Reference.Missing:
		return "Uses " + sourceOf(s)
	case s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase:
		text += " (" + sourceOf(s) + ")"
	case s.Kind.IsFieldLine() && s.Reference.Space != qpack.NoIndex:
		text += " (name of " + sourceOf(s) + ")"
	}
	if evicted := t.EffectsOf(s.Index).Decoder.Evicted; evicted.Len() > 0 {
		text += "; evicts " + explain.Entries(t.Dialect, evicted)
	}
	return text
}

// sourceOf names the entry that a step refers to.
func sourceOf(s *trace.Step) string {
	if s.Reference.Dynamic() {
		return explain.Entry(qpack.RFC9204, s.Reference.Absolute)
	}
	return fmt.Sprint("static entry ", s.Reference.Index)
}
