package choose

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
)

// The first bytes of the decoder's instructions start at these values. Those below count inserts (RFC 9204, 4.4).
const cancellation, acknowledgment = 0x40, 0x80

// likelyBytes tells the candidates that are worth a guess although they may as well be a number or a word.
var likelyBytes = rule.Set[trial]{{
	Name:   "the one number of which every byte fits",
	Why:    "Chance rarely makes a whole section of a number, so that is what the text is about.",
	Sample: "Chrome sends 23811011 too.",
	Want:   "blocked; stream 0: 23811011",
	Applies: func(t trial) bool {
		return t.fitsExactly() && (t.sole || t.only && !t.hasSizeOfID() || t.startsSmall() && (t.only || t.first().Introduced))
	},
}, {
	Name:   "the one word of hex",
	Why:    "A text with only one is about it, if it starts as QPACK does. Ids have a multiple of four bytes.",
	Sample: "Chrome sends 0080d1 too.",
	Want:   "guess invalid; stream 0: 0080d1",
	Applies: func(t trial) bool {
		const longestID = 20 // bytes
		if !t.only || t.first().Ambiguous || t.first().Unlikely {
			return false
		}
		if t.hasSizeOfID() {
			likelyCount := t.Data[0] < cancellation || t.pointedAt()
			startsMessage := t.evidence >= weak && likelyCount && slices.Contains(firstLines, t.Data[2])
			return t.sole && (startsMessage || t.evidence == zeroPrefix && !t.mayBePointer())
		}
		fits := t.evidence >= weak && t.evidence != zeroPrefix && len(t.Data) > 1
		return t.startsSmall() || fits && (t.isFeedback() || t.Data[0] < cancellation || len(t.Data) > longestID)
	},
}, {
	Name:   "the one row of numbers",
	Why:    "Counts and scores rarely stay below 256 and yet pass 127, as the bytes of QPACK do.",
	Sample: "Chrome sends 19 130 209 215 128 16 17 too.",
	Want:   "blocked; stream 0: 1382d1d7801011",
	Applies: func(t trial) bool {
		if !t.only || len(t.Data) < 3 || slices.Max(t.Data) < 0x80 {
			return false
		}
		fits := t.evidence >= weak && !t.first().Unlikely
		isRow := t.first().OwnLines || t.marking() > paste.InProse && t.label().Role == paste.NoRole && t.pointedAt()
		return fits && isRow || t.first().Notation == paste.Decimal && (fits || t.startsSmall())
	},
}, {
	Name:   "the one value that is pointed at",
	Why:    "Quotes, brackets, a prefix or a letter show that digits are no count, and the text wants to know about them.",
	Sample: "Why does 0x94 fail?",
	Want:   "guess ok; decoder: 94",
	Applies: func(t trial) bool {
		isWord := t.first().Unlikely && (t.first().Ambiguous || !t.startsSmall())
		fits := t.evidence >= weak && (t.Data[0] < cancellation || !t.hasSizeOfID()) || t.startsSmall() && !t.mayBePointer()
		isQuoted := t.marking() >= paste.SetOff && t.evidence >= possible && len(t.Data) > 2 && !t.hasSizeOfID()
		return t.pointedAt() && (fits || isQuoted) && !isWord && !t.isConstant() && !t.isCount()
	},
}, {
	Name:   "count that names a request stream",
	Why:    "Decoder instructions often have only decimal digits, but few counts name a request stream.",
	Sample: "Why does `8410` fail?",
	Want:   "guess ok; decoder: 8410",
	Applies: func(t trial) bool {
		p := t.first()
		switch {
		case !t.isFeedback() || p.Notation != paste.Hex:
			return false
		case t.Data[0] >= acknowledgment:
			return p.Marking > paste.InProse || t.isLabelled() || t.pointedAt() && len(t.Data) > 1
		}
		isRow := t.only && p.Marking == paste.Spaced && t.evidence >= severalStreams
		return t.Data[0] >= cancellation && (t.isLabelled() || isRow)
	},
}, {
	Name:   "feedback on the first requests",
	Why:    "A decoder stream of a byte or two looks like a count, but only a few counts are such a stream.",
	Sample: "Why does 48 fail?",
	Want:   "guess ok; decoder: 48",
	Applies: func(t trial) bool {
		p := t.first()
		likeBytes := t.only && (!p.Ambiguous || len(t.Data) > 2 && !p.Literal)
		return t.isEarlyFeedback() && (p.OwnLines || p.Label.Role == paste.SomeBytes || t.pointedAt() || likeBytes)
	},
}}.Register()

// firstLines are the bytes with which the first field line of most requests and responses starts.
var firstLines = []byte{0x50, 0x51, 0xd1, 0xd4, 0xd9}

// question has the words with which people ask about bytes.
var question = regexp.MustCompile(`(?i)\b(?:qpack|(?:en|de)cod\w*|bytes are|explain|valid|fails?|wireshark|` +
	`what (?:is|does)|gives me)\b|\?(?:\s|$)| <- `)

// failedAssertion is how tests begin a report, whose later lines have the values.
var failedAssertion = regexp.MustCompile(`panicked at|(?i:assertion)`)

func (in *Input) asks() bool { return question.MatchString(in.Text) }

// isOneLine reports whether the text is a sentence or two on one line.
func (in *Input) isOneLine() bool {
	const longest = 200 // bytes
	return len(in.Text) <= longest && !strings.Contains(strings.TrimSpace(in.Text), "\n")
}

// pointedAt reports whether the text sets its one candidate apart, or asks about it, or is a line with no other number.
func (t trial) pointedAt() bool {
	p := t.first()
	if !t.only || p.Marking >= paste.SetOff || p.Introduced {
		return t.only
	}
	if !t.in.isOneLine() {
		return false
	}
	afterOneWord := !p.Ambiguous && !p.Unlikely && len(strings.Fields(t.in.Text)) == 2
	return t.sole && (p.Enclosed || t.isPadded() || afterOneWord) || t.in.asks()
}

// isPadded reports whether a candidate is written in bits, or is one byte such as 0a, as no count or date is.
func (c *candidate) isPadded() bool {
	p := c.first()
	return p.Notation == paste.Bits || !p.Ambiguous && len(c.Data) == 1 && 0x0a <= c.Data[0] && c.Data[0] < small
}

// isLabelled reports whether the text's one candidate has a line of its own, or a label that can be of nothing else.
func (t trial) isLabelled() bool {
	introduced := t.only && t.first().Introduced && (t.in.isOneLine() || failedAssertion.MatchString(t.in.Text))
	return t.only && (t.first().OwnLines || t.label().Role != paste.NoRole || introduced)
}

const pointerSize = 8 // bytes

// small is above most counts of inserts and types of frames.
const small = 0x10

func (c *candidate) startsSmall() bool { return len(c.Data) > 2 && c.Data[0] < small }

// hasSizeOfID reports whether there are as many hex digits as an id or a hash has.
func (c *candidate) hasSizeOfID() bool {
	return c.first().Notation == paste.Hex && len(c.Data)%4 == 0 && len(c.Data) <= 32
}

// mayBeID reports whether a section stands bare among words as a connection's id does.
func (c *candidate) mayBeID() bool {
	isBare := !c.first().Introduced && !c.first().Enclosed
	isOfSize := c.hasSizeOfID() && len(c.Data)%pointerSize == 0 && len(c.Data) <= 16
	return c.content == reading.Section && isBare && isOfSize && !c.startsSmall()
}

func (c *candidate) mayBePointer() bool {
	return len(c.Data) == pointerSize && c.first().Notation == paste.Hex
}

// isCount reports whether a candidate is written as people write a count.
func (t trial) isCount() bool { return t.first().Ambiguous && !t.first().Enclosed }

// isConstant reports whether a candidate is a small number as code and footnotes have them, such as 0x2 or [2].
func (t trial) isConstant() bool {
	isSubject := t.in.isOneLine() && (t.first().Notation != paste.Decimal || t.in.asks())
	asked := t.marking() >= paste.SetOff || t.isLabelled() || isSubject
	return len(t.Data) == 1 && t.Data[0] < cancellation && !asked
}

// isSize reports whether a count is one such as 128, or stands before a unit, or is one such as 4002 beside words.
func (t trial) isSize() bool {
	p := t.first()
	isRound := len(t.Data) == 2 && t.Data[0] < acknowledgment && t.Data[1] < small
	return t.isCount() && !p.OwnLines && (isRound || len(t.Data) == 1 && (p.Notation == paste.Decimal || p.Edges.Wordy))
}

// isFeedback reports whether the bytes are likely decoder instructions.
func (c *candidate) isFeedback() bool {
	return c.content.Channel() == qpack.DecoderStream && c.evidence >= weak
}

// isEarlyFeedback reports whether the bytes are decoder instructions on the first four requests. Any others among them
// must count so few inserts that their hex starts with a zero, as no ordinary number does.
func (c *candidate) isEarlyFeedback() bool {
	const mostInserts = 9
	early := []byte{0x80, 0x84, 0x88, 0x8c, 0x40, 0x44, 0x48, 0x4c}
	rest := slices.DeleteFunc(slices.Clone(c.Data), func(b byte) bool { return slices.Contains(early, b) })
	return len(rest) < len(c.Data) && !slices.ContainsFunc(rest, func(b byte) bool { return b == 0 || b > mostInserts })
}
