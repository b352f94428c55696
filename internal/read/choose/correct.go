package choose

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// correct is the fifth pass. It settles where each taken candidate ends, and finds the faults in their text.
func (in *Input) correct(s selection) selection {
	s.taken = slices.Clone(s.taken)
	for i, c := range s.taken {
		preempt.Point()
		if shorter := in.withoutPadding(c); shorter != nil {
			const note = "The bytes end in %s, which may be the unused part of a buffer. That end was left out. " +
				"If it was sent, it counts: put a label such as “stream 0:” before the bytes in hex."
			s.notes = reading.WithNotes(s.notes, fmt.Sprintf(note, explain.Count(len(c.Data)-len(shorter.Data), "zero byte")))
			c, s.partial = shorter, true
		}
		if elided.Any(c) {
			s.notes = reading.WithNotes(s.notes, "The three dots in the string were taken for bytes that are left out.")
			c = in.shortened(c, bytes.Index(c.Data, []byte("...")), true)
		}
		c, note, fault := in.measure(c)
		s.taken[i], s.notes, s.fault = c, reading.WithNotes(s.notes, note), earliest(s.fault, fault)
	}
	return s
}

var elided = rule.Set[*candidate]{{
	Name:   "dots in a string",
	Why:    "Test runners put dots in place of the middle of a long string. They are data only if the bytes are valid with them.",
	Sample: `b'\x00\x00\xd1P\tsh...\x05/cart'`,
	Want:   "incomplete; stream 0: 0000d150097368",
	Applies: func(c *candidate) bool {
		return c.first().Notation == paste.String && !c.sound() && bytes.Index(c.Data, []byte("...")) > 0
	},
}}.Register()

// A padding is a candidate, and a number of zeros at its end.
type padding struct {
	*candidate
	zeros int
}

var unusedEnd = rule.Set[padding]{{
	Name:    "many zeros after a section",
	Why:     "People print a whole buffer, and no encoder writes four zeros by a slip.",
	Sample:  "00 00 d1 d7 c1 00 00 00 00 00",
	Want:    "guess ok; stream 0: 0000d1d7c1",
	Applies: func(p padding) bool { return p.content == reading.Section && p.zeros >= 4 },
}, {
	Name:   "zeros from a debugger",
	Why:    "A debugger does not know how much of a buffer is in use.",
	Sample: "0x555555558020:\t0x00\t0x00\t0xd1\t0xd7\t0xc1\t0x00\t0x00",
	Want:   "guess ok; stream 0: 0000d1d7c1",
	Applies: func(p padding) bool {
		return p.first().Memory && p.zeros > 0 && (p.content == reading.Section || p.isEncoder())
	},
}}.Register()

// withoutPadding returns a candidate without the zeros at its end, or nil unless they are likely unused.
func (in *Input) withoutPadding(c *candidate) *candidate {
	l := c.label()
	if l.Wire || l.Role == paste.Payload || c.first().Notation == paste.Raw || slices.Contains(l.Lengths, len(c.Data)) {
		return nil
	}
	// The last line may end in a zero of its own, as an empty value does.
	used := len(bytes.TrimRight(c.Data, "\x00"))
	for end := used; end <= used+1 && unusedEnd.Any(padding{c, len(c.Data) - end}); end++ {
		if shorter := in.shortened(c, end, false); shorter != nil && shorter.convincing() {
			return shorter
		}
	}
	return nil
}

// measure holds a candidate to the lengths that the text states. It also returns any fault in the text of its pieces.
func (in *Input) measure(given *candidate) (c *candidate, note string, fault *paste.Fault) {
	c = new(*given)
	for _, p := range c.pieces {
		stated := p.Label.Lengths
		fits := func(n int) bool {
			ofChunk := slices.ContainsFunc(c.chunks, func(k trace.Chunk) bool { return n == len(k.Data) })
			return ofChunk || n == len(p.Data) || n == len(c.Data) || n == 2*len(c.Data) // The last counts hex digits.
		}
		switch {
		case p.Fault != nil:
			return c, note, p.Fault
		case len(stated) == 0 || p.Cut:
		case slices.ContainsFunc(stated, fits):
			c.measured = true
		case c.frames.whole: // The frames have lengths of their own, so the stated one is of something else.
		case slices.Max(stated) > len(c.Data) && c.Open:
			note = fmt.Sprintf("The text states %s but has only %d, so the rest is missing.", explain.Count(slices.Max(stated), "byte"), len(c.Data))
			c = in.shortened(c, len(c.Data), true)
		case p.Label.Aside && c.sound():
			const aside = "The line above the bytes states a length of %d, but they are %d. If it is theirs, some are missing or doubled."
			note, c.doubtful = fmt.Sprintf(aside, stated[len(stated)-1], len(c.Data)), true
		default:
			const cause = "the text states a length of %d, but has %s here: some are missing or doubled. " +
				"If the length is of something else, give the bytes alone"
			return c, note, &paste.Fault{Offset: p.Start, Cause: fmt.Sprintf(cause, stated[len(stated)-1], explain.Count(len(c.Data), "byte"))}
		}
	}
	return c, note, nil
}
