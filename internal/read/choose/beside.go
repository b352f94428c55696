package choose

import (
	"fmt"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// isStray reports whether a candidate is a literal of one byte that fits nothing.
func (c *candidate) isStray() bool {
	return len(c.Data) == 1 && c.marking() == paste.Delimited && c.evidence < weak && c.first().Fault == nil
}

// besideOthers judges a candidate that is not certain, once others were taken.
var besideOthers = rule.Table[trial, verdict]{{
	Name:    "text beside bytes",
	Why:     "A test has the expected names and values beside its bytes.",
	Sample:  "block = b\"\\x00\\x00\\xd1\"\nbody = b\"hello\\n\"",
	Want:    "sure ok; stream 0: 0000d1",
	Applies: func(t trial) bool { return t.isPlainText() },
	Then:    passOver,
}, {
	Name:    "stray byte in code",
	Why:     "Tests have literals of one byte for a stream's id, a type or a flag.",
	Sample:  "block := []byte{0x00, 0x00, 0xd1}\nsid := []byte{0x00}",
	Want:    "sure ok; stream 0: 0000d1",
	Applies: func(t trial) bool { return t.isStray() },
	Then:    passOver,
}, {
	Name:    "slip in like bytes",
	Why:     "Bytes that are written like those that were taken are part of the input, so a slip in them is an error.",
	Sample:  "first: 00 00 d1\nsecond: 00 0O d9",
	Want:    "refused: 'O' is not a hex digit",
	Applies: func(t trial) bool { return t.last().Fault != nil && (t.follows || t.alike && t.isMarked()) },
	Then:    refuse,
}, {
	Name:   "weak evidence beside others",
	Why:    "Beside QPACK, other bytes that are set off and fit a content are more of the same exchange.",
	Sample: "a := []byte{0x00, 0x00, 0xd1}\nb := []byte{0x00, 0x00, 0x80}",
	Want:   "guess invalid; stream 0: 0000d1; stream 4: 000080",
	Applies: func(t trial) bool {
		fits := t.evidence >= weak && !t.lacksPrefix() || t.frames.whole
		belongs := t.alike || t.marking() >= paste.Delimited
		return fits && belongs && t.isMarked() && !t.follows
	},
	Then: take,
}, {
	Name:   "like bytes in prose",
	Why:    "Beside QPACK in the same notation, a number of which every byte fits is more of it.",
	Sample: "first: 020080\nsecond: 0000d1d7c1",
	Want:   "blocked; stream 0: 020080; stream 4: 0000d1d7c1",
	Applies: func(t trial) bool {
		const largest = 0x3f // first byte: a count of inserts, or the start of a capacity
		return t.alike && t.fitsExactly() && t.Data[0] <= largest
	},
	Then: take,
}, {
	Name:   "bytes in a text of only bytes",
	Why:    "Where a text has nothing but bytes, all of them are meant.",
	Sample: "0000d1d7c1\n\nffffffff",
	Want:   "guess invalid; stream 0: 0000d1d7c1; stream 4: ffffffff",
	Applies: func(t trial) bool {
		return t.marking() == paste.Alone && !t.lacksPrefix() && (t.alike || len(t.Data) > 2)
	},
	Then: take,
}, {
	Name:    "possible rest of taken bytes",
	Why:     "To leave out the end of a section would hide any fault in it.",
	Sample:  "rx: 00 00 d1 d7 c1\nrx: ff 40",
	Want:    "refused: may not be QPACK",
	Applies: func(t trial) bool { return t.follows || t.marking() == paste.Alone && t.alike },
	Then:    refuse,
}, {
	Name:    "other marked bytes",
	Why:     "Keys and fingerprints are bytes too, but the user should know that they were not read.",
	Sample:  "block := []byte{0x00, 0x00, 0xd1}\nsalt := []byte{0xff, 0xff, 0xff}",
	Want:    "guess ok; stream 0: 0000d1; says 1 other place",
	Applies: func(t trial) bool { return t.isMarked() },
	Then:    leaveOut,
}}.Register()

func judgeRest(s selection, trials []trial) selection {
	notations := map[paste.Notation]bool{}
	for _, c := range s.taken {
		notations[c.first().Notation] = true
	}
	left := 0
	for _, t := range trials {
		preempt.Point()
		t.alike = notations[t.first().Notation]
		switch besideOthers.Decide(t, passOver) {
		case take:
			s.taken = append(s.taken, t.candidate)
		case refuse:
			s.fault = earliest(s.fault, refusal(t.candidate))
		case leaveOut:
			left++
		}
	}
	if left > 0 {
		const note = "Bytes in %s were left out, since nothing shows that they are QPACK. Give them alone to have them read."
		s.partial, s.notes = true, reading.WithNotes(s.notes, fmt.Sprintf(note, explain.Count(left, "other place")))
	}
	return s
}
