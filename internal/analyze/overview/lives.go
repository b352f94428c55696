package overview

import (
	"slices"
	"sort"
	"strconv"

	"github.com/qpacklab/qpacklab/internal/analyze/life"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Life is an entry's stay in the decoder's table, and the section that it goes with.
type Life struct {
	life.Stay
	// Near is the section with which the insert is listed, or nil: the first to arrive that refers to the entry, or an
	// earlier one next to the insert that spells out the same field. No input shows which section it was made for.
	Near *trace.Section
}

// Lives returns the life of each of t.Entries.
func Lives(t *trace.Trace) []Life {
	lives := make([]Life, len(t.Entries))
	for a, l := range life.Of(t) {
		preempt.Point()
		var near *trace.Section
		if uses := t.Entries[a].Uses; len(uses) > 0 {
			near = uses[0]
		}
		if step := l.Decoder.Inserted; step != trace.Never {
			if neighbour := neighbourWithLiteral(t, t.Steps[step]); neighbour != nil && (near == nil || neighbour.Sent < near.Sent) {
				near = neighbour
			}
		}
		lives[a] = Life{l.Decoder, near}
	}
	return lives
}

// linesSearched bounds the search of one section for each insert, which keeps the whole linear.
const linesSearched = 200

// neighbourWithLiteral returns the section just after or just before an insert that spells out the same field. An
// encoder that may not block sends a new field in both ways.
func neighbourWithLiteral(t *trace.Trace, insert *trace.Step) *trace.Section {
	next := sort.Search(len(t.Sections), func(i int) bool { return t.Sections[i].Sent > insert.Index })
	spellsOut := func(line *trace.Step) bool {
		return line.Kind != qpack.Indexed && line.Kind != qpack.IndexedPostBase &&
			line.Field.Name == insert.Field.Name && line.Field.Value == insert.Field.Value
	}
	for _, i := range [...]int{next, next - 1} {
		if i < 0 || i == len(t.Sections) {
			continue
		}
		if s := t.Sections[i]; slices.ContainsFunc(s.Steps[min(1, len(s.Steps)):min(linesSearched, len(s.Steps))], spellsOut) {
			return s
		}
	}
	return nil
}

// Where names the packet of a step or, if the input has no packets, the step.
func Where(s *trace.Step) string {
	if s.Chunk != nil && s.Chunk.Packet > 0 {
		return "packet " + strconv.Itoa(s.Chunk.Packet)
	}
	return "step " + strconv.Itoa(s.Index+1)
}
