package choose

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
)

// weighed returns the reading with how sure it is, and a fault if it fails only because of what the text lacks.
func (a *assembly) weighed(s selection) (*reading.Reading, *paste.Fault) {
	r := *a.reading
	r.Guess = r.Guess || s.partial
	for _, c := range a.taken {
		preempt.Point()
		r.Evidence = reading.WithNotes(r.Evidence, c.reasons()...)
		r.Guess = r.Guess || !c.isSure()
	}
	if a.Advice != "" && a.lacksTable() && !strings.Contains(strings.Join(r.Notes, " "), a.Advice) {
		r.Notes = reading.WithNotes(r.Notes, "This text lacks the encoder stream, which has the entries of the dynamic table. "+a.Advice)
	}
	if uncertainReadings.Any(a) {
		r.Guess, r.Notes = true, reading.WithNotes(r.Notes, uncertainReadings.Decide(a, ""))
	}
	cause := unusableReadings.Decide(a, "")
	if a.lacksTable() && slices.ContainsFunc(s.gaps, func(c *candidate) bool { return c.state == unordered }) {
		cause = cmp.Or(cause, "these sections use the dynamic table, whose inserts cannot be put in order from "+a.Form)
	}
	if cause == "" || s.fault != nil { // A fault in the text is the cause of whatever is missing.
		return &r, nil
	}
	advice := cmp.Or(a.Advice, "Give each piece alone, or all of one direction in order, after labels such as “stream 0:” and “encoder:”.")
	return &r, &paste.Fault{Offset: a.taken[0].first().Start, Cause: cause + ". " + strings.TrimSuffix(advice, ".")}
}

// faultBetween reports whether the reading has a fault, although no section is faulty by itself.
func (a *assembly) faultBetween() bool {
	return a.faulty && !slices.ContainsFunc(a.taken, func(c *candidate) bool { return c.Faulty && c.content.Channel() == qpack.FieldSection })
}

func (a *assembly) fromWireshark() bool {
	return !slices.ContainsFunc(a.taken, func(c *candidate) bool { return !c.label().Wire })
}

// unusableReadings gives the cause for which a reading is refused.
var unusableReadings = rule.Table[*assembly, string]{{
	Name:   "two encoder streams",
	Why:    "An endpoint has only one encoder stream on a connection.",
	Sample: "6,0\t023fe10141610131,0103020080\n10,0\t023fe10141620132,0104020080d1",
	Want:   "refused: mixes connections",
	Applies: func(a *assembly) bool {
		first := a.encoder()
		if first == nil || first.label().Stream == nil || !a.fromWireshark() {
			return false
		}
		return slices.ContainsFunc(a.taken, func(c *candidate) bool {
			return c.isEncoder() && c.label().Stream != nil && *c.label().Stream != *first.label().Stream
		})
	},
	Then: "this text has two encoder streams of one sender, so it mixes connections",
}, {
	Name:   "instructions cut between two",
	Why:    "A stream that is cut where an instruction ends would be called whole and valid.",
	Sample: "3f e1 01 41 61 01 31 ...",
	Want:   "refused: cut short",
	Applies: func(a *assembly) bool {
		last := a.taken[len(a.taken)-1]
		onlyInstructions := a.has(qpack.EncoderStream) && !a.has(qpack.FieldSection)
		return onlyInstructions && last.cut && !last.Open && !a.faulty
	},
	Then: "the instructions that begin here are cut short, so the rest is missing",
}, {
	Name:   "valid pieces that do not fit together",
	Why:    "If Wireshark's form lacks offsets or the table, a fault between its pieces comes from what it lacks.",
	Sample: "6\t023f214161013141620132\n0,4\t01040200d180,01030000d1",
	Want:   "refused: do not fit together",
	Applies: func(a *assembly) bool {
		inPackets := slices.ContainsFunc(a.taken, func(c *candidate) bool { return c.label().Unordered })
		several := len(a.taken) > 1
		severalPackets := inPackets && (several || len(a.taken[0].pieces) > 1)
		withoutTable := several && a.Advice != "" && !a.has(qpack.EncoderStream)
		return a.faultBetween() && (severalPackets || withoutTable)
	},
	Then: "these sections and instructions do not fit together, most likely because the text lacks some or has them in another order",
}}.Register()

// uncertainReadings tells the readings that are a guess as a whole, and gives any note on that.
var uncertainReadings = rule.Table[*assembly, string]{{
	Name:   "inserts without offsets",
	Why:    "A form without offsets cannot show that a packet was lost, or came late.",
	Sample: "6,0\t023fe10141610131,01040200d180\n6\t41620132",
	Want:   "guess ok; encoder: 3fe10141610131; stream 0: 0200d180; encoder: 41620132",
	Applies: func(a *assembly) bool {
		return slices.ContainsFunc(a.taken, func(c *candidate) bool { return c.shaky && c.isEncoder() && c.label().Unordered })
	},
	Then: "This form has no offsets, so the encoder's instructions were taken to be complete and in order.",
}, {
	Name:   "fault in instructions without their start",
	Why:    "A stream that does not start by setting the capacity may be from the middle of a connection.",
	Sample: "41 61 01 31",
	Want:   "guess invalid; encoder: 41610131",
	Applies: func(a *assembly) bool {
		c := a.encoder()
		return a.faulty && c != nil && c.content == reading.BareEncoder && !setsCapacity(c.Data)
	},
	Then: "If these instructions are from the middle of a stream, the fault may only be that its start is missing.",
}, {
	Name:    "fault between pieces of a text",
	Why:     "Pieces of one text need not be of one connection, or in its order.",
	Sample:  "a := []byte{0x3f, 0x21, 0x41, 0x61, 0x01, 0x31, 0x41, 0x62, 0x01, 0x32}\nb := []byte{0x02, 0x00, 0x80}",
	Want:    "guess invalid; encoder: 3f214161013141620132; stream 0: 020080",
	Applies: func(a *assembly) bool { return a.faultBetween() && len(a.taken) > 1 && !a.fromWireshark() },
}, {
	Name:   "fault under an assumed capacity",
	Why:    "Without its encoder stream, a section that is valid by itself fails only because of what was assumed.",
	Sample: "header block: 02 00 81",
	Want:   "guess blocked; stream 0: 020081",
	Applies: func(a *assembly) bool {
		return a.faultBetween() && !a.has(qpack.EncoderStream) && !a.Options.NamesContent() && a.Options.MaxCapacity == nil
	},
}}.Register()

var evidentByItself = rule.Set[*candidate]{{
	Name:    "two zeros and nothing but bytes",
	Why:     "Whoever brings only bytes that start with 00 00 brings a section.",
	Sample:  "00 00 ff 7f",
	Want:    "sure invalid; stream 0: 0000ff7f",
	Applies: func(c *candidate) bool { return c.evidence == zeroPrefix && c.marking() == paste.Alone },
}}.Register()

// isKnown reports whether more than a guess says what a candidate is.
func (c *candidate) isKnown() bool {
	byChance := c.evidence == exactCount && len(c.Data) <= 5 && c.Data[0] >= acknowledgment // 80 04 84 is feedback too.
	return c.evidence >= good && !byChance || c.named() || c.userChose || evidentByItself.Any(c)
}

// isSure reports whether a fault in a candidate would be the fault of whoever wrote it.
func (c *candidate) isSure() bool {
	doubtful := c.doubtful || slices.ContainsFunc(c.pieces, func(p paste.Piece) bool { return p.Doubtful || p.Shaky && !c.sound() })
	// In prose, the bytes may begin or end elsewhere. And one id in thousands is a section with many inserts before it.
	unclear := c.marking() == paste.InProse && (c.Faulty || !c.sound() && c.evidence < strong || c.mayBeID())
	excused := c.Faulty && (c.shaky || excuses.Any(c))
	return c.isKnown() && !doubtful && !unclear && !excused
}

// excuses tells the faulty candidates whose fault may come from the way in which they were printed.
var excuses = rule.Set[*candidate]{{
	Name:   "section that a log may have clipped",
	Why:    "A logger may cut a long line short without saying so.",
	Sample: "12:00:03 payload: 00 00 d1 d7 51 05 2f",
	Want:   "guess invalid; stream 0: 0000d1d751052f",
	Applies: func(c *candidate) bool {
		return c.content == reading.Section && c.Open && !c.measured && c.marking() < paste.Delimited
	},
}, {
	Name:    "round number of bytes from a debugger",
	Why:     "A debugger is mostly asked for a round number of bytes, wherever they end.",
	Sample:  "0x7ffd0010:\t0x00\t0x00\t0xd1\t0xd7\t0xc1\t0xff\t0x7f\t0x55",
	Want:    "guess invalid; stream 0: 0000d1d7c1ff7f55",
	Applies: func(c *candidate) bool { return c.first().Memory && len(c.Data)%8 == 0 && !c.measured },
}, {
	Name:   "faulty rows without their start",
	Why:    "In rows from the middle of a dump, the bytes may begin elsewhere.",
	Sample: "0010   00 00 d1 d7 ff 40   .....@",
	Want:   "guess invalid; stream 0: 0000d1d7ff40",
	Applies: func(c *candidate) bool {
		return c.first().Notation == paste.Dump && c.marking() < paste.Delimited
	},
}}.Register()

func (c *candidate) reasons() []string {
	list := []string{reasons[c.evidence]}
	switch {
	case c.userChose:
		list = append(list, "that content was chosen")
	case c.named():
		list = append(list, "the text says what the bytes are")
	}
	if c.measured {
		list = append(list, "the length that the text states is right")
	}
	return list
}
