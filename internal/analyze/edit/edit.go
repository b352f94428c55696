// Package edit changes the bytes of a conversation at the place of a step. The
// conversation that it is given stays as it was.
package edit

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Replace returns the conversation of t with other bytes in place of the step's.
func Replace(t *trace.Trace, s *trace.Step, replacement []byte) *trace.Conversation {
	return splice(t.Conversation, s, len(s.Bytes), replacement)
}

// InsertBefore returns the conversation of t with more bytes before the step's.
func InsertBefore(t *trace.Trace, s *trace.Step, more []byte) *trace.Conversation {
	return splice(t.Conversation, s, 0, more)
}

// FlipBit returns the conversation of t with one bit of a step flipped. Bits count
// from the top of the step's first byte.
func FlipBit(t *trace.Trace, s *trace.Step, bit int) *trace.Conversation {
	flipped := slices.Clone(s.Bytes)
	flipped[bit/8] ^= 0x80 >> (bit % 8)
	return Replace(t, s, flipped)
}

// SetInteger returns the conversation of t with another value in a part of a step
// that is a prefixed integer.
func SetInteger(t *trace.Trace, s *trace.Step, part qpack.Part, value uint64) *trace.Conversation {
	first, prefixBits := part.Start/8, 8-int(part.Start%8)
	changed := qpack.AppendInteger(slices.Clone(s.Bytes[:first]), s.Bytes[first]>>prefixBits<<prefixBits, prefixBits, value)
	return Replace(t, s, append(changed, s.Bytes[part.End/8:]...))
}

// splice replaces length bytes from the start of a step. An instruction may span
// chunks, and each chunk may be listed twice: as it departs, and as it arrives.
func splice(c *trace.Conversation, s *trace.Step, length int, replacement []byte) *trace.Conversation {
	changed := *c
	changed.Chunks = slices.Clone(c.Chunks)
	var passed [trace.Depart + 1]int // bytes of the step's stream, by action
	for i := range changed.Chunks {
		k := &changed.Chunks[i]
		if k.Action > trace.Depart || k.Channel != s.Channel || k.Channel == qpack.FieldSection && !carries(k, s.Section) {
			continue
		}
		start := int(s.Offset) - passed[k.Action]
		if k.Channel != qpack.FieldSection {
			passed[k.Action] += len(k.Data)
		}
		if start >= len(k.Data) || start < 0 && start+length <= 0 {
			continue
		}
		// Each chunk keeps its length, except the last, which takes the remaining bytes.
		middle := replacement[min(max(-start, 0), len(replacement)):]
		if end := start + length; end > len(k.Data) {
			middle = middle[:min(len(middle), len(k.Data)-max(start, 0))]
		}
		k.Data, k.Reasons = slices.Concat(k.Data[:max(start, 0)], middle, k.Data[min(start+length, len(k.Data)):]), nil
	}
	return &changed
}

// carries reports whether a chunk holds this section itself, rather than another with equal bytes.
func carries(k *trace.Chunk, s *trace.Section) bool {
	return s != nil && k.Stream == s.Stream && len(k.Data) > 0 && len(k.Data) == len(s.Data) && &k.Data[0] == &s.Data[0]
}
