package choose

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/foreign"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A selection is the candidates that were taken for QPACK, and what became of the others.
type selection struct {
	taken, gaps []*candidate
	notes       []string
	// partial is set if bytes were left out that may have mattered.
	partial bool
	// fault is the first thing in the text that could not be read.
	fault *paste.Fault
	// foreign says what the first candidate is that is known to be something else.
	foreign error
}

// earliest returns the fault that comes first in the text. Either may be nil.
func earliest(a, b *paste.Fault) *paste.Fault {
	if a == nil || b != nil && b.Offset < a.Offset {
		return b
	}
	return a
}

// A verdict is what becomes of a candidate.
type verdict uint8

const (
	passOver verdict = iota // It is no bytes.
	leaveOut                // It may be bytes, so a note says that it was not read.
	take
	refuse // It can be neither taken nor left out, and is an error.
)

// A trial is a candidate that is not certain, with what was taken so far.
type trial struct {
	*candidate
	// only is set if it is the text's only candidate, and alike if one in its notation was taken.
	only, alike bool
	// follows is set if it may be the rest of one that was taken.
	follows bool
	// askedFor is set if it is the only one in the notation that the user chose.
	askedFor bool
}

// choose is the fourth pass. It takes the candidates that are certain, or else the best guess. It then judges the rest
// beside those.
func (in *Input) choose(all []*candidate) (s selection) {
	var trials []trial
	afterTaken := false
	for _, c := range all {
		preempt.Point()
		afterTaken = afterTaken && c.continues
		switch other := in.foreignBytes(c, len(all) == 1); {
		case c.isGap():
			s.gaps = append(s.gaps, c)
		case c.state == unreadable:
			s.fault = earliest(s.fault, c.first().Fault)
		case other != nil:
			// In prose, only fields are more than a coincidence.
			if _, hasFields := errors.AsType[*foreign.Error](other); hasFields || c.marking() > paste.InProse {
				s.foreign = cmp.Or(s.foreign, other)
			}
		case c.state == placed || c.isCertain():
			s.taken, afterTaken = append(s.taken, c), true
		default:
			only := len(all) == 1
			trials = append(trials, trial{candidate: c, only: only, follows: afterTaken, askedFor: only && in.Options.Notation != ""})
		}
	}
	if len(s.taken) == 0 && s.foreign == nil {
		s, trials = guess(s, trials)
	}
	if len(s.taken) > 0 {
		s = judgeRest(s, trials)
	}
	slices.SortStableFunc(s.taken, func(a, b *candidate) int { return a.first().Start - b.first().Start })
	return s
}

// mayBeForeign reports whether nothing has settled that a candidate is QPACK, or a mere number.
func (c *candidate) mayBeForeign() bool {
	const pointerSize = 8
	isNumber := !c.isMarked() && len(c.Data) <= pointerSize
	return c.state == undecided && !c.userChose && !isNumber && c.label().Role != paste.Payload
}

// foreignBytes returns an error that names what a candidate is, if that is known to be something else. only says that
// the text has no other.
func (in *Input) foreignBytes(c *candidate, only bool) error {
	if !c.mayBeForeign() {
		return nil
	}
	var err error
	switch {
	case !c.convincing():
		err = foreign.Recognise(c.Data, c.cut)
	case c.content == reading.Section && c.evidence == readableFields:
		// Most HPACK is also a valid section that waits for its table, since both mark an index with the first bit.
		err = foreign.HPACKMessage(c.Data)
	}
	if isLone := only && c.isMarked() && !c.named(); err == nil && isLone && c.evidence < strong {
		return c.asHuffman().Err()
	}
	return err
}

// asHuffman returns the Huffman string that a candidate's bytes also are, or nil.
func (c *candidate) asHuffman() *foreign.HuffmanString {
	if c.cut || bytes.HasPrefix(c.Data, []byte{0, 0}) {
		return nil
	}
	return foreign.AsHuffman(c.Data, c.evidence >= weak)
}

func (c *candidate) isCertain() bool {
	return (!c.lacksPrefix() || c.userChose) && certain.Any(c)
}

// isMarked reports whether the text marks a candidate as bytes, and it cannot as well be a number or a word.
func (c *candidate) isMarked() bool {
	p := c.first()
	if p.Unlikely {
		return (p.Marking == paste.Alone || p.Marking > paste.InProse && p.Label.Role != paste.NoRole) && c.evidence >= weak
	}
	ambiguous := p.Ambiguous && (c.evidence != zeroPrefix || len(c.Data) < 3 || p.Fault != nil) // No number starts with two zeros.
	return p.Marking >= paste.Delimited || p.Marking > paste.InProse && !ambiguous
}

// fitsExactly reports whether there are several bytes, and the evidence rests on all of them.
func (c *candidate) fitsExactly() bool {
	return c.convincing() && c.evidence >= usualCapacity && len(c.Data) > 2 && c.last().Fault == nil
}

var certain = rule.Set[*candidate]{{
	Name:    "marked bytes with good evidence",
	Why:     "Chance rarely gives good evidence, and the text says that these are bytes.",
	Sample:  "It takes b\"\\x00\\x00\\xd1\", but not `00 00 d1 d7 ff 40`.",
	Want:    "invalid; stream 0: 0000d1; stream 4: 0000d1d7ff40",
	Applies: func(c *candidate) bool { return c.isMarked() && c.evidence >= good },
}, {
	Name:    "bytes that were named",
	Why:     "The text or the user says what they are, so their faults are real.",
	Sample:  "header block: 00 00 d1\nencoder stream: ff ff",
	Want:    "incomplete; stream 0: 0000d1; encoder: ffff",
	Applies: func(c *candidate) bool { return c.isMarked() && (c.named() || c.userChose) },
}, {
	Name:    "number or word that is a whole section",
	Why:     "Where it is set off, what looks like a number or a word is bytes if every byte fits.",
	Sample:  "Run 1207 of 7f3a2c00 sends this:\nAgCA\nIt blocks.",
	Want:    "blocked; stream 0: 020080",
	Applies: func(c *candidate) bool { return c.marking() > paste.InProse && c.fitsExactly() },
}, {
	Name:   "strong evidence in prose",
	Why:    "Only a four-byte id gives one readable field by chance.",
	Sample: "12:00:03 conn 7 rejected 0000d1d7c1 from 10.0.0.2",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(c *candidate) bool {
		const idSize = 4
		valid := c.sound() || c.frames.count > 0 && !c.Faulty
		return c.evidence >= strong && valid && (len(c.Data) != idSize || c.Readable > 1)
	},
}, {
	Name:   "fault after fields in prose",
	Why:    "Nothing longer than a pointer starts like a section and gives readable fields by chance.",
	Sample: "12:00:03 conn 7 rejected 0000d1d7c1dddfe7ff40 from 10.0.0.2",
	Want:   "guess invalid; stream 0: 0000d1d7c1dddfe7ff40",
	Applies: func(c *candidate) bool {
		const pointerSize = 8
		return c.Readable > 1 && len(c.Data) > pointerSize && c.Data[0] <= 1
	},
}}.Register()

// isPlainText reports whether a candidate is a name, a value or a body.
func (c *candidate) isPlainText() bool { return c.first().Fault == nil && foreign.IsPlainText(c.Data) }

// startsByAcknowledging reports whether the first byte acknowledges the section of one of the first four requests.
func (c *candidate) startsByAcknowledging() bool {
	return c.content == reading.BareDecoder && slices.Contains([]byte{0x80, 0x84, 0x88, 0x8c}, c.Data[0])
}

// isEarlyFeedback reports whether the bytes acknowledge or cancel some of the first four requests, and otherwise only
// count a few inserts.
func (c *candidate) isEarlyFeedback() bool {
	const mostInserts = 9 // In hex, such a count starts with a zero, as no ordinary number does.
	early := []byte{0x80, 0x84, 0x88, 0x8c, 0x40, 0x44, 0x48, 0x4c}
	rest := slices.DeleteFunc(slices.Clone(c.Data), func(b byte) bool { return slices.Contains(early, b) })
	onlyCounts := !slices.ContainsFunc(rest, func(b byte) bool { return b > mostInserts })
	plain := c.last().Fault == nil && !c.first().Unlikely
	return c.content == reading.BareDecoder && plain && onlyCounts && len(rest) < len(c.Data)
}

// isLikelySize reports whether a candidate is one number in decimal, such as 128, or one such as 4002 beside words.
func (c *candidate) isLikelySize() bool {
	p := c.first()
	if p.Notation == paste.Decimal {
		return len(c.Data) == 1
	}
	return p.Notation == paste.Hex && p.Ambiguous && len(c.Data) == 2 && !p.OwnLines
}

// guesses judges the candidates of a text in which none is certain.
var guesses = rule.Table[trial, verdict]{{
	Name:    "text in a literal",
	Why:     "Code has names and bodies in the same literals as its bytes.",
	Sample:  `send(b"GET /a\r\n")`,
	Want:    "refused: no bytes",
	Applies: func(t trial) bool { return t.marking() < paste.Alone && t.isPlainText() },
	Then:    passOver,
}, {
	Name:    "field lines without a prefix",
	Why:     "People often leave the prefix out, but to add it in silence would hide an encoder that forgets it.",
	Sample:  "d1 d7 c1",
	Want:    "refused: without the prefix",
	Applies: func(t trial) bool { return t.lacksPrefix() && !t.userChose && t.isMarked() },
	Then:    refuse,
}, {
	Name:    "bytes that a person set off",
	Why:     "Whoever sets bytes off wants them read, however little sense they make.",
	Sample:  "Since 7f3a2c00 it sends `0080d1`.",
	Want:    "guess invalid; stream 0: 0080d1",
	Applies: func(t trial) bool { return t.isMarked() && t.marking() >= paste.SetOff },
	Then:    take,
}, {
	Name:    "spaced bytes in a sentence",
	Why:     "Spaced hex is what a text asks about if it has no other, or if it starts like QPACK.",
	Sample:  "Why does ff ff ff ff fail?",
	Want:    "guess invalid; stream 0: ffffffff",
	Applies: func(t trial) bool { return t.isMarked() && (t.only || t.evidence >= weak || t.last().Fault != nil) },
	Then:    take,
}, {
	Name:   "number that acknowledges a section",
	Why:    "Decoder instructions often have only decimal digits, but few numbers acknowledge a request stream.",
	Sample: "Why does `8401` fail?",
	Want:   "guess ok; decoder: 8401",
	Applies: func(t trial) bool {
		setOff := t.marking() > paste.InProse && t.first().Notation == paste.Hex
		return setOff && t.evidence >= weak && t.startsByAcknowledging()
	},
	Then: take,
}, {
	Name:   "short feedback that is set off",
	Why:    "A decoder stream of a few bytes looks like a number, so a line of its own or a label has to speak for it.",
	Sample: "Firefox 128 sends this:\n48",
	Want:   "guess ok; decoder: 48",
	Applies: func(t trial) bool {
		p := t.first()
		setOff := p.Marking >= paste.SetOff && (p.OwnLines || p.Label.Role == paste.SomeBytes || t.only)
		return setOff && t.isEarlyFeedback() && !t.isLikelySize()
	},
	Then: take,
}, {
	Name:   "the one number in a question",
	Why:    "If a text has only one long number, and it starts as QPACK does, that is what the text is about.",
	Sample: "Why does 03811011 block?",
	Want:   "blocked; stream 0: 03811011",
	Applies: func(t trial) bool {
		if !t.only || len(t.Data) < 2 || t.label().Role == paste.NoBytes {
			return false
		}
		// Ids and hashes have a multiple of four bytes. A count of inserts, or the type of a frame, is mostly small.
		const small, longestID = 0x10, 20
		noID := len(t.Data)%4 != 0 && (t.Data[0] < small || len(t.Data) > longestID) || t.evidence == zeroPrefix
		plain := t.first().Fault == nil && !t.first().Unlikely
		fits := noID && t.evidence >= weak && !t.lacksPrefix() && !t.first().Ambiguous
		return t.fitsExactly() || plain && (fits || t.userChose)
	},
	Then: take,
}, {
	Name:    "spaced bytes among others",
	Why:     "A log may have fingerprints and addresses in pairs, so without evidence the user has to choose.",
	Sample:  "peer ff:ff:ff:f1:fa:fc:ff went to ff:ff:ff:f1:fa:fc:fe",
	Want:    "refused: may not be QPACK",
	Applies: func(t trial) bool { return t.isMarked() },
	Then:    refuse,
}}.Register()

// guess takes the candidate with the best evidence among those that may be taken, and returns the others.
func guess(s selection, trials []trial) (selection, []trial) {
	best, refused := -1, -1
	for i, t := range trials {
		preempt.Point()
		otherwise := passOver
		if t.askedFor {
			otherwise = take
		}
		switch guesses.Decide(t, otherwise) {
		case take:
			if best < 0 || t.evidence > trials[best].evidence {
				best = i
			}
		case refuse:
			if refused < 0 {
				refused = i
			}
		}
	}
	if refused >= 0 && (best < 0 || trials[best].evidence < trials[refused].evidence) {
		s.fault = earliest(s.fault, refusal(trials[refused].candidate))
		if best = -1; trials[refused].lacksPrefix() {
			best = refused // It shows what the offered reading gives.
		}
	}
	if best < 0 {
		return s, nil
	}
	s.taken = []*candidate{trials[best].candidate}
	return s, slices.Delete(slices.Clone(trials), best, best+1)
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
	Name:   "stray byte in code",
	Why:    "Tests have literals of one byte for a stream's id, a type or a flag.",
	Sample: "block := []byte{0x00, 0x00, 0xd1}\nsid := []byte{0x00}",
	Want:   "sure ok; stream 0: 0000d1",
	Applies: func(t trial) bool {
		return len(t.Data) == 1 && t.marking() == paste.Delimited && t.evidence < weak && t.first().Fault == nil
	},
	Then: passOver,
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

// refusal says why a candidate can be neither taken nor left out.
func refusal(c *candidate) *paste.Fault {
	const shown = 12 // bytes
	if fault := c.last().Fault; fault != nil {
		return fault
	}
	if c.lacksPrefix() {
		return &paste.Fault{Offset: c.first().Start, Cause: "these bytes are field lines without the prefix that starts every section: " +
			"put 00 00 before them, or read them as such with --as lines"}
	}
	quote := fmt.Sprintf("% x", c.Data[:min(len(c.Data), shown)])
	if len(c.Data) > shown {
		quote += " …"
	}
	const cause = "this may not be QPACK, or I may have misread it: the %s here (%s) fit no section, instruction or frame. " +
		"If you know what they are, give them alone after a label such as “stream 0:” or “encoder:”"
	return &paste.Fault{Offset: c.first().Start, Cause: fmt.Sprintf(cause, explain.Count(len(c.Data), "byte"), quote)}
}
