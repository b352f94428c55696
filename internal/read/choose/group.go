package choose

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// group is the first pass. It drops the pieces that can only be numbers, settles the notation of the others, and puts
// together those that may go on from one to the next.
func (in *Input) group(pieces []paste.Piece) (groups [][]paste.Piece) {
	afterKept := false
	for i, p := range pieces {
		preempt.Point()
		apart := !p.Near && (i+1 == len(pieces) || !pieces[i+1].Near)
		if len(pieces) > 1 && in.isOnlyANumber(p, apart) {
			afterKept = false
			continue
		}
		if apart {
			p = in.bestNotation(p)
		}
		last := len(groups) - 1
		if last >= 0 && (afterKept && continuesGroup(p, groups[last]) || afterPrefix.Any(nextPiece{groups[last], &p})) {
			p.Near, groups[last] = true, append(groups[last], p)
		} else {
			groups = append(groups, []paste.Piece{p})
		}
		afterKept = true
	}
	return groups
}

// isOnlyANumber reports whether a piece needs no further look. apart says that no other is near it.
func (in *Input) isOnlyANumber(p paste.Piece, apart bool) bool {
	const idSize, longestID = 4, 32 // bytes
	if p.Label.Role != paste.NoBytes {
		unmarked := p.Marking == paste.InProse && p.Label.Role == paste.NoRole && p.Ambiguous
		standsOut := p.Introduced || p.Enclosed && in.isOneLine()
		return unmarked && apart && len(p.Data) < 3 && len(p.Others) == 0 && !standsOut
	}
	return len(p.Data) <= idSize || len(p.Data) <= longestID && !fieldsAfterID.Any(in.best(p))
}

var fieldsAfterID = rule.Set[*candidate]{{
	Name:    "fields where an id should be",
	Why:     "No id starts like a section or a frame and gives several readable fields, whatever word stands before it.",
	Sample:  "12:00:03 7f3a2c00 bad key 0000d1d7c1",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(c *candidate) bool { return c.Data[0] <= byte(h3.Headers) && c.sound() && c.Readable > 2 },
}}.Register()

func continuesGroup(p paste.Piece, group []paste.Piece) bool {
	return p.Near && p.Label.Stream == nil && (!p.Label.Named() || p.Label.Role == group[0].Label.Role)
}

// A nextPiece is a piece, and the group before it.
type nextPiece struct {
	group []paste.Piece
	piece *paste.Piece
}

// prefix returns the group's only piece if the next one may have its field lines, and otherwise an empty one.
func (n nextPiece) prefix() *paste.Piece {
	if p := &n.group[0]; len(n.group) == 1 && n.piece.Marking > paste.InProse && !p.Label.Wire && !p.Cut {
		return p
	}
	return &paste.Piece{}
}

var afterPrefix = rule.Set[nextPiece]{{
	Name:   "lines after a named prefix",
	Why:    "Encoders write the prefix into a buffer of its own, and tests and logs show the two apart.",
	Sample: "prefix = [0x02, 0x00]\nrest = [0x80, 0xd1]",
	Want:   "blocked; stream 0: 020080d1",
	Applies: func(n nextPiece) bool {
		const longest = 4 // bytes
		p := n.prefix()
		unrelated := n.piece.Ambiguous && !n.piece.Introduced && !n.piece.Literal && !n.piece.OwnLines // a number in a later sentence
		return p.Label.Role == paste.Prefix && len(p.Data) <= longest && !unrelated
	},
}, {
	Name:   "lines after a literal 00 00",
	Why:    "Nobody sends an empty section, so code that has these two bytes goes on with field lines.",
	Sample: "a = [0x00, 0x00]\nb = [0xd1, 0xd7]",
	Want:   "ok; stream 0: 0000d1d7",
	Applies: func(n nextPiece) bool {
		p := n.prefix()
		return string(p.Data) == "\x00\x00" && p.Marking >= paste.Delimited && p.Label.Role != paste.Payload
	},
}}.Register()

// A notationChoice is a piece in its likeliest notation, and in another that gives sound bytes.
type notationChoice struct{ first, other *candidate }

var betterNotation = rule.Set[notationChoice]{{
	Name:    "notation that gives strong evidence",
	Why:     "Digits do not give readable fields in the wrong notation, however much their look speaks against it.",
	Sample:  "00 00 81 01 47",
	Want:    "ok; stream 0: 000051012f",
	Applies: func(n notationChoice) bool { return n.other.evidence >= strong && n.first.evidence < good },
}, {
	Name:   "notation that gives better evidence",
	Why:    "Where both notations are usual, a higher grade of evidence decides.",
	Sample: "[2, 0, 80]",
	Want:   "blocked; stream 0: 020080",
	Applies: func(n notationChoice) bool {
		better := n.first.evidence < weak && n.other.evidence >= weak || n.first.evidence < good && n.other.evidence >= good
		return better && !n.other.first().Unlikely && n.first.first().Fault == nil
	},
}}.Register()

// bestNotation returns a piece in the notation that makes the most sense, with the rest among its
// Others. It is doubtful if a usual one among those makes as much sense.
func (in *Input) bestNotation(p paste.Piece) paste.Piece {
	if len(p.Others) == 0 {
		return p
	}
	first, rivalled := in.best(p), false
	for i, other := range p.Others {
		c := in.best(other)
		if other.Fault != nil || c.lacksPrefix() || !c.sound() && first.sound() {
			continue
		}
		if c.sound() && betterNotation.Any(notationChoice{first, c}) {
			other.Others, other.Near, p.Others = slices.Clone(p.Others), p.Near, nil
			other.Others[i] = p
			return other
		}
		isUsual := !other.Unlikely && (other.Literal || other.Notation == paste.Bits)
		rivalled = rivalled || isUsual && c.evidence >= first.evidence && !slices.Equal(c.Data, p.Data)
	}
	p.Doubtful = p.Doubtful || rivalled && first.evidence < good
	return p
}

// withoutProse decides whether the first and the last token of a group are bytes, or belong to the sentence around it.
// If the bytes make sense without one, the reading is a guess, whichever way it goes.
func (in *Input) withoutProse(group []paste.Piece) []paste.Piece {
	head, end := group[0].Edges.Head, group[len(group)-1].Edges
	if head+end.Tail == 0 {
		return group
	}
	whole, stated := in.best(group...), group[0].Label.Lengths
	size := len(whole.Data)
	if slices.Contains(stated, size) {
		return group
	}
	if whole.convincing() {
		head = 0
	}
	for _, bounds := range [][2]int{{0, size - end.Tail}, {head, size}, {head, size - end.Tail}} {
		from, to := bounds[0], bounds[1]
		if to-from < 2 || to-from == size {
			continue
		}
		kept := trimmed(group, from, size-to)
		if !in.best(kept...).convincing() {
			continue
		}
		outcome, measured := "left out", slices.Contains(stated, to-from)
		if from == 0 && !end.Wordy && !measured {
			kept, outcome = slices.Clone(group), "taken for a byte"
		}
		for _, edge := range [][2]int{{0, from}, {to, size}} {
			if edge[0] < edge[1] {
				const note = "“%s” may be a byte or a part of the sentence, and was %s. To settle it, give the bytes alone."
				word := in.Text[whole.Place(edge[0]).Start:whole.Place(edge[1]-1).End]
				kept[0].Notes = append(slices.Clip(kept[0].Notes), fmt.Sprintf(note, word, outcome))
			}
		}
		kept[0].Doubtful = !measured
		return kept
	}
	return group
}

// trimmed returns a group without some bytes at its start and at its end.
func trimmed(group []paste.Piece, head, tail int) []paste.Piece {
	group = slices.Clone(group)
	first, last := &group[0], &group[len(group)-1]
	last.Trim(0, len(last.Data)-tail)
	first.Trim(min(head, len(first.Data)), len(first.Data))
	if len(last.Data) == 0 && len(group) > 1 {
		return group[:len(group)-1]
	}
	return group
}
