package choose

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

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

// A trial is a candidate that is not certain, with what else the text has.
type trial struct {
	*candidate
	in *Input
	// only is set if no other candidate is as prominent, and alike if one in its notation was taken.
	only, alike bool
	// sole is set if the text has no other piece at all.
	sole bool
	// follows is set if it may be the rest of one that was taken.
	follows bool
}

// prominence orders the candidates by how likely a text is to be about them. Most texts have words that may be base64,
// and small numbers.
func (c *candidate) prominence() int {
	switch p := c.first(); {
	case p.Marking >= paste.SetOff && !c.isStray(), len(c.Data) > 2 && (!p.Unlikely || c.evidence >= good):
		return 2
	case p.Introduced, c.isStray(), !p.Ambiguous && !p.Unlikely:
		return 1
	}
	return 0
}

// mostProminent returns the candidate that is more prominent than all others, or nil.
func mostProminent(all []*candidate) (only *candidate) {
	most := -1
	for _, c := range all {
		if p := c.prominence(); p > most {
			most, only = p, c
		} else if p == most {
			only = nil
		}
	}
	return only
}

// choose is the fourth pass. It takes the candidates that are certain, or else the best guess. It then judges the rest
// beside those. sole says that the text has only one piece.
func (in *Input) choose(all []*candidate, sole bool) (s selection) {
	var trials []trial
	afterTaken, only := false, mostProminent(all)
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
			// A text that has an answer anyway is not about a value in it that fits nothing.
			idle := in.Explained && c.marking() == paste.InProse && (c.evidence < weak || len(c.Data) < 3)
			trials = append(trials, trial{candidate: c, in: in, only: c == only && !idle, sole: sole, follows: afterTaken})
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
	isQPACK := c.named() || c.evidence >= strong || c.evidence == severalStreams && !c.Open
	if err == nil && only && c.isMarked() && !isQPACK {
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
	Sample:  "First `0000d1`, then\nAgCA\nwhich blocks.",
	Want:    "blocked; stream 0: 0000d1; stream 4: 020080",
	Applies: func(c *candidate) bool { return c.marking() > paste.InProse && c.fitsExactly() },
}, {
	Name:   "strong evidence in prose",
	Why:    "Chance gives it only to a four-byte id with one readable field, or to one pointer in thousands.",
	Sample: "12:00:03 conn 7 rejected 0000d1d7c1 from 5e0c9a71",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(c *candidate) bool {
		const idSize = 4
		likeID := len(c.Data) == idSize && c.Readable < 2
		return c.evidence >= strong && !c.Faulty && !likeID && (c.label().Role != paste.NoBytes || c.Data[0] < cancellation)
	},
}, {
	Name:   "fault after fields in prose",
	Why:    "Nothing longer than a pointer starts like a section and gives readable fields by chance.",
	Sample: "12:00:03 conn 7 rejected 0000d1d7c1dddfe7ff40 from 5e0c9a71",
	Want:   "guess invalid; stream 0: 0000d1d7c1dddfe7ff40",
	Applies: func(c *candidate) bool {
		return c.Readable > 1 && len(c.Data) > pointerSize && c.Data[0] <= 1
	},
}}.Register()
