package check

import (
	"bytes"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A feature is something that a conversation asks of a codec. Shrinking removes those that a failure does not need, so
// what is left points to its cause.
type feature struct {
	name string
	has  func(t *trace.Trace, s *trace.Step) bool
}

var features = append([]feature{
	{"a Huffman string", part(func(p qpack.Part) bool { return p.Role == qpack.RoleHuffmanBit && p.Value == 1 })},
	{"an empty string", part(func(p qpack.Part) bool { return p.Role.IsString() && p.Value == 0 })},
	{"an integer of several bytes", part(func(p qpack.Part) bool { return p.Role.IsInteger() && p.End-p.Start > 8 })},
	{"an integer of more than two bytes", part(func(p qpack.Part) bool { return p.Role.IsInteger() && p.End-p.Start > 16 })},
	{"an N bit", func(_ *trace.Trace, s *trace.Step) bool { return s.Field.NeverIndexed }},
	{"bytes that are not printable ASCII", func(_ *trace.Trace, s *trace.Step) bool {
		return strings.ContainsFunc(s.Field.Value, func(c rune) bool { return c < ' ' || c > '~' })
	}},
	{"a dynamic reference", func(_ *trace.Trace, s *trace.Step) bool { return s.Reference.Dynamic() }},
	{"a Base above the Required Insert Count", func(_ *trace.Trace, s *trace.Step) bool {
		return s.Kind == qpack.SectionPrefix && s.Prefix.Base > qpack.Base(s.Prefix.RequiredInsertCount)
	}},
	{"a Base below the Required Insert Count", func(_ *trace.Trace, s *trace.Step) bool {
		return s.Kind == qpack.SectionPrefix && s.Prefix.Base < qpack.Base(s.Prefix.RequiredInsertCount)
	}},
	{"a Required Insert Count that has wrapped", func(t *trace.Trace, s *trace.Step) bool {
		return s.Prefix.RequiredInsertCount > 0 && uint64(s.Prefix.RequiredInsertCount) >= 2*t.Settings.MaxEntries()
	}},
	{"an eviction", func(_ *trace.Trace, s *trace.Step) bool { return s.Decoder.Oldest > 0 }},
	{"a change of capacity", func(_ *trace.Trace, s *trace.Step) bool { return s.Kind == qpack.SetCapacity && s.Offset > 0 }},
	{"an instruction that is split over chunks", func(_ *trace.Trace, s *trace.Step) bool {
		return s.Channel != qpack.FieldSection && (s.Chunk == nil || !bytes.Contains(s.Chunk.Data, s.Bytes))
	}},
	{"a blocked section", func(_ *trace.Trace, s *trace.Step) bool { return s.Kind == qpack.Blocked }},
	{"a reset", func(_ *trace.Trace, s *trace.Step) bool { return s.Action == trace.Reset }},
	{"two sections on one stream", func(t *trace.Trace, s *trace.Step) bool {
		return s.Kind == qpack.SectionPrefix &&
			slices.ContainsFunc(t.Sections,
				func(other *trace.Section) bool { return other != s.Section && other.Stream == s.Stream })
	}},
}, kindFeatures()...)

func part(match func(qpack.Part) bool) func(*trace.Trace, *trace.Step) bool {
	return func(_ *trace.Trace, s *trace.Step) bool { return slices.ContainsFunc(s.Parts, match) }
}

// kindFeatures has a feature for each instruction and representation.
func kindFeatures() (all []feature) {
	for kind := qpack.SetCapacity; kind <= qpack.LiteralLiteralName; kind++ {
		if kind != qpack.SectionPrefix {
			all = append(all, feature{kind.Title(qpack.RFC9204),
				func(_ *trace.Trace, s *trace.Step) bool { return s.Kind == kind }})
		}
	}
	return all
}

// A featureSet has bit i set for features[i].
type featureSet uint64

func featuresOf(c *trace.Conversation) (set featureSet) {
	t := traceOf(c)
	for _, s := range t.Steps {
		set |= featuresOfStep(t, s)
	}
	return set
}

func featuresOfStep(t *trace.Trace, s *trace.Step) (set featureSet) {
	for i, f := range features {
		if f.has(t, s) {
			set |= 1 << i
		}
	}
	return set
}

func (set featureSet) names() (names []string) {
	for i, f := range features {
		if set&(1<<i) != 0 {
			names = append(names, f.name)
		}
	}
	return names
}
