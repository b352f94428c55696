package reading

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Span is a range of [Reading.Text], as byte offsets.
type Span = origin.Span

// A source says where in the text the bytes of a reading came from.
type source struct {
	// chunks has the bytes of each chunk of the conversation.
	chunks []origin.Bytes
	// taken has all bytes that were read, with stream types and frames.
	taken []origin.Bytes
	// edit leads from the text that was searched to the user's.
	edit *origin.Edit

	// The rest is made when a step is first looked up.
	sections map[*byte]int
	streams  map[qpack.Channel][]streamChunk
}

// A streamChunk is a chunk of the encoder or decoder stream, and the offset in that stream at which it ends.
type streamChunk struct{ index, end int }

// SetText gives the reading and its directions their text. edit leads to it from the text that was searched.
func (r *Reading) SetText(text string, edit *origin.Edit) {
	for _, each := range append([]*Reading{r}, r.Directions...) {
		each.Text, each.source.edit = text, edit
	}
}

// Sources returns the bytes of each chunk with their places, and all bytes that were read.
func (r *Reading) Sources() (chunks, taken []origin.Bytes) { return r.source.chunks, r.source.taken }

// SetTaken records all bytes that were read, where those are more than the bytes of the chunks.
func (r *Reading) SetTaken(taken []origin.Bytes) { r.source.taken = taken }

// Source returns all text that gave bytes, in the order of the text. That includes stream types and frame headers.
// It is empty for input that is not text, and for fields that were encoded here.
func (r *Reading) Source() []Span {
	var spans []Span
	for _, b := range r.source.taken {
		spans = r.appendSpans(spans, b, 0, len(b.Data))
	}
	return inOrder(spans)
}

// Spans returns the text that gave Conversation.Chunks[chunk].Data[from:to], in the order of the text.
// It ignores any part of the range that the chunk lacks.
func (r *Reading) Spans(chunk, from, to int) []Span {
	if chunk < 0 || chunk >= len(r.source.chunks) {
		return nil
	}
	return inOrder(r.appendSpans(nil, r.source.chunks[chunk], from, to))
}

// StepSpans returns the text that gave s.Bytes[from:to], for a step of this reading's trace. Those bytes need not
// be in the chunk that caused the step: a section may have waited, and an instruction may lie in several chunks.
func (r *Reading) StepSpans(s *trace.Step, from, to int) []Span {
	r.source.index(r.Conversation)
	from, to = int(s.Offset)+from, int(s.Offset)+to
	if s.Channel == qpack.FieldSection {
		if s.Section != nil && len(s.Section.Data) > 0 {
			if chunk, found := r.source.sections[&s.Section.Data[0]]; found {
				return r.Spans(chunk, from, to)
			}
		}
		return nil
	}
	var spans []Span
	chunks := r.source.streams[s.Channel]
	for _, c := range chunks[sort.Search(len(chunks), func(i int) bool { return chunks[i].end > from }):] {
		b := r.source.chunks[c.index]
		start := c.end - len(b.Data)
		if start >= to {
			break
		}
		spans = r.appendSpans(spans, b, from-start, to-start)
	}
	return inOrder(spans)
}

func (s *source) index(c *trace.Conversation) {
	if s.sections != nil {
		return
	}
	s.sections, s.streams = map[*byte]int{}, map[qpack.Channel][]streamChunk{}
	ends := map[qpack.Channel]int{}
	for i := range s.chunks {
		switch k := &c.Chunks[i]; {
		case len(k.Data) == 0:
		case k.Channel == qpack.FieldSection:
			s.sections[&k.Data[0]] = i
		default:
			ends[k.Channel] += len(k.Data)
			s.streams[k.Channel] = append(s.streams[k.Channel], streamChunk{i, ends[k.Channel]})
		}
	}
}

// appendSpans adds the places of some bytes. Neighbours on one line make one span, with the separators between them.
func (r *Reading) appendSpans(spans []Span, b origin.Bytes, from, to int) []Span {
	for i := max(0, from); i < min(to, len(b.Data)); i++ {
		place := b.Place(i)
		if place.Start == place.End {
			continue
		}
		place = r.source.edit.Original(place)
		// A byte may be wrapped between its digits.
		at := place.Start
		for line := range strings.Lines(r.Text[place.Start:place.End]) {
			start := at
			if at > place.Start {
				start += len(line) - len(strings.TrimLeft(line, " \t>"))
			}
			spans = r.extend(spans, Span{Start: start, End: at + len(strings.TrimSuffix(line, "\n"))})
			at += len(line)
		}
	}
	return spans
}

func (r *Reading) extend(spans []Span, next Span) []Span {
	const widestGap = 16
	if next.Start >= next.End {
		return spans
	}
	if len(spans) > 0 {
		last := &spans[len(spans)-1]
		gap := next.Start - last.End
		overlaps := gap <= 0 && next.End >= last.Start
		if overlaps || gap > 0 && gap <= widestGap && !strings.ContainsFunc(r.Text[last.End:next.Start], endsSpan) {
			last.Start, last.End = min(last.Start, next.Start), max(last.End, next.End)
			return spans
		}
	}
	return append(spans, next)
}

// endsSpan reports whether a character between two bytes is more than a separator.
func endsSpan(c rune) bool {
	return c == '\n' || !unicode.IsSpace(c) && !strings.ContainsRune(",:;-._", c)
}

// inOrder sorts spans, and joins those that touch.
func inOrder(spans []Span) []Span {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	joined := spans[:0]
	for _, s := range spans {
		if n := len(joined); n > 0 && s.Start <= joined[n-1].End {
			joined[n-1].End = max(joined[n-1].End, s.End)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}
