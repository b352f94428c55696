package paste

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A context is a piece with the text around it.
type context struct {
	*Piece
	// text is the piece's own. before and after are the text within reach, without comments.
	text, before, after string
	// lead is the last line with words on it before the piece, and words are those. sameLine says that the piece is on it.
	lead     string
	words    []string
	sameLine bool
}

// contextOf looks back no further than an offset. A call that is spread over two lines counts as one.
func (s *source) contextOf(p *Piece, from int) *context {
	c := &context{Piece: p, text: p.span.of(s.original), before: before(s.content, p.span.start), after: after(s.content, p.span.end)}
	text := before(s.original[min(from, p.span.start):p.span.start], p.span.start-min(from, p.span.start))
	lead := strings.TrimRight(text, " \t\n`~[{<(\"'\\")
	start := strings.LastIndexByte(lead, '\n') + 1
	if earlier := strings.TrimRight(lead[:start], " \t\n"); strings.HasSuffix(earlier, "(") {
		start = strings.LastIndexByte(earlier, '\n') + 1
	}
	c.lead, c.words, c.sameLine = lead[start:], splitWords(lead[start:]), !strings.Contains(text[len(lead):], "\n")
	return c
}

// assigned reports whether the lead ends in a colon or an equals sign.
func (c *context) assigned() bool { return hasAnySuffix(c.lead, ":", "=") }

// direct reports whether the lead is surely about this piece.
func (c *context) direct() bool { return c.sameLine || c.assigned() }

// grouped reports whether the piece is a list, or several numbers.
func (c *context) grouped() bool {
	if c.Literal {
		return len(c.Data) > 1 || c.assigned()
	}
	twoPairs := c.Marking == Spaced && len(c.text) == len("50 07")
	return (len(c.Data) > 2 || twoPairs) && strings.ContainsAny(c.text, " ,:")
}

// follows reports whether one of some words comes directly before the piece. Logs have columns "(module) [id]", in which
// the first says nothing of the second.
func (c *context) follows(words []string) bool {
	isColumn := strings.HasSuffix(c.lead, ")") && strings.HasSuffix(c.before, "[")
	return c.direct() && !isColumn && slices.Contains(words, wordAt(c.words, len(c.words)-1))
}

// inCodeSpan reports whether the piece is marked as code in Markdown, HTML or Javadoc.
func (c *context) inCodeSpan() bool {
	const wrapping = " \"'[]{}()<>"
	opening, closing := strings.TrimRight(c.before, wrapping), strings.TrimLeft(c.after, wrapping+".…")
	return strings.HasSuffix(opening, "`") && strings.HasPrefix(closing, "`") || hasAnySuffix(opening, "<code", "<pre", "<td", "@code", "@literal")
}

// marks may stand around a piece that is all that its line has.
const marks = " \t`\"'[]{}()<>,;\\*"

// bullet starts an item of a list, or a line that an arrow points at.
var bullet = regexp.MustCompile(`^[ \t]*(?:\d\d?[.)]|[-=]>|-) `)

func (c *context) startsLine() bool {
	line := c.before[strings.LastIndexByte(c.before, '\n')+1:]
	return strings.TrimRight(line[len(bullet.FindString(line)):], marks) == ""
}

func (c *context) endsLine() bool { return firstLine(strings.TrimLeft(c.after, marks)) == "" }

var (
	bytesWords = strings.Fields("data payload buf buffer hex fromhex unhexlify raw encoded wire qpack contents dump vector input output")
	// amountWords come before bytes, but also before a count.
	amountWords = strings.Fields("bytes block frame headers header rx tx recv received sent send got packet expected want actual")
	idWords     = strings.Fields("id cid dcid scid odcid conn connection ptr pointer addr address ctx handle malloc free alloc " +
		"token key secret iv nonce hash sha digest checksum crc random tid pid thread version flags mask pn seq time ts mac commit")
	// vagueWords come before an id in a log, but before anything in a sentence.
	vagueWords = strings.Fields("at event code error err type")
	// valueWords come before the value of a setting.
	valueWords = strings.Fields("to of than")
)

// notMarked tells the pieces that the text marks as something else than bytes.
var notMarked = rule.Set[*context]{{
	Name:    "number after a word for an id",
	Why:     "Connection ids, keys and addresses are bytes too, but no QPACK.",
	Sample:  "link up, mac 00:1a:2b:3c:4d:5e",
	Want:    "refused: no bytes",
	Applies: func(c *context) bool { return c.sameLine && c.follows(idWords) && c.Marking < Delimited },
}, {
	Name:   "one number after a vague word",
	Why:    "After “at” or “error”, one unmarked number is a pointer or a code.",
	Sample: "header block rejected at 0x020085",
	Want:   "refused: no bytes",
	Applies: func(c *context) bool {
		const longestCode = 4 // bytes
		isValue := c.Introduced && (len(c.Data) > longestCode || c.Literal || c.Notation == Bits)
		return c.sameLine && c.follows(vagueWords) && c.Marking == InProse && !c.inCodeSpan() && !isValue
	},
}, {
	Name:   "value in a sentence",
	Why:    "After “to” or “of”, one small number is a value, even in backticks.",
	Sample: "Set the limit to `48` and retry.",
	Want:   "refused: no bytes",
	Applies: func(c *context) bool {
		return c.sameLine && c.follows(valueWords) && c.Ambiguous && len(c.Data) == 1
	},
}, {
	Name:   "value of a custom field",
	Why:    "A name that starts with “x-” is that of a field, whatever word it ends in.",
	Sample: "x-data: 48",
	Want:   "encoded",
	Applies: func(c *context) bool {
		return strings.HasPrefix(strings.ToLower(c.lead), "x-") && c.Ambiguous && len(c.Data) == 1
	},
}, {
	Name:   "pointer",
	Why:    "On 64-bit systems, the stack and the heap have addresses of twelve digits that start with 7f, 55 or 56.",
	Sample: "The buffer `0x7f35b82a90bc` was freed.",
	Want:   "refused: no bytes",
	Applies: func(c *context) bool {
		return prefixLength(c.text, isAlnum) == len("0x")+12 && hasAnyPrefix(c.text, "0x7f", "0x55", "0x56") && !c.OwnLines
	},
}, {
	Name:   "large numbers in a list",
	Why:    "Logs list ranges and sizes in decimal. Hex that has commas has one byte between them.",
	Sample: `{"packet_number":15,"ranges":[[8,102],[61,1494]]}`,
	Want:   "refused: no bytes",
	Applies: func(c *context) bool {
		commas := strings.Count(c.text, ",")
		isLarge := c.Literal && c.Ambiguous && commas > 0 && len(c.Data) > commas+1
		return isLarge && c.Notation == Hex && c.Label.Role == NoRole && !setOff.Any(c)
	},
}, {
	Name:   "column of a log",
	Why:    "Logs put ids and times in brackets, one after the other. Go puts the size of an array before its type.",
	Sample: "* [HTTP/3] [72] OPENED stream",
	Want:   "refused: no bytes",
	Applies: func(c *context) bool {
		inColumn := hasAnySuffix(c.before, "][", "] [") || hasAnyPrefix(c.after, "][", "] [", "]byte")
		isSyslogPriority := c.startsLine() && strings.HasPrefix(c.after, ">") && prefixLength(c.after[1:], isAlnum) > 0
		return (inColumn || isSyslogPriority) && !c.endsLine() && (all(c.text, isDigit) && c.text[0] != '0' || strings.Contains(c.text, "."))
	},
}}.Register()

// setOff tells the pieces that a person or a printer has set off from the words around them.
var setOff = rule.Set[*context]{{
	Name:    "bytes in backticks",
	Why:     "People mark as code what they ask about.",
	Sample:  "Why does `ffffffff` fail with nginx 1.25.3, but not with 1.24?",
	Want:    "guess invalid; stream 0: ffffffff",
	Applies: (*context).inCodeSpan,
}, {
	Name:    "bytes on lines of their own",
	Why:     "Logs and sentences have their ids among words.",
	Sample:  "Since 7f3a2c00 it sends this:\n\n    0080d1\n\nWhy?",
	Want:    "invalid; stream 0: 0080d1",
	Applies: func(c *context) bool { return c.OwnLines },
}}.Register()

// namedBytes tells the pieces that are what their label names, although they may look like a number.
var namedBytes = rule.Set[*context]{{
	Name:   "bytes after their name",
	Why:    "Words such as “encoder stream” say what follows, unless that is a pointer.",
	Sample: "My peer's decoder stream is 4408 here, in run 1207.",
	Want:   "sure ok; decoder: 4408",
	Applies: func(c *context) bool {
		const shortestPointer = 5 // bytes
		short := len(c.Data) < shortestPointer && c.Fault == nil
		return len(c.Data) > 1 && (!c.Ambiguous || c.Unlikely || c.grouped() || short)
	},
}, {
	Name:   "one byte after a terse name",
	Why:    "In a sentence, one number after “decoder stream” is more likely the stream's id.",
	Sample: "qpack decoder stream data=12",
	Want:   "sure ok; decoder: 12",
	Applies: func(c *context) bool {
		const terse = 3 // words
		introduced := len(c.words) <= terse || c.follows(bytesWords) || slices.Contains(c.Label.Lengths, 1)
		return introduced && len(c.Data) == 1 && len(c.text) > 1
	},
}}.Register()

// calledBytes tells the pieces that the text calls bytes, without saying of what.
var calledBytes = rule.Set[*context]{{
	Name:   "bytes after a word for bytes",
	Why:    "Words such as “payload” and “data” introduce bytes.",
	Sample: "12:00:03 7f3a2c00 payload: 0080d1",
	Want:   "invalid; stream 0: 0080d1",
	Applies: func(c *context) bool {
		noCount := len(c.Data) > 2 || len(c.Data) > 0 && (!c.Ambiguous || c.Unlikely || c.grouped())
		return c.follows(bytesWords) || c.follows(amountWords) && noCount
	},
}, {
	Name:   "bytes after a stream's id",
	Why:    "A log that names a stream and then a colon goes on with its data.",
	Sample: "12:00:03 7f3a2c00 rx stream 4: 0080d1",
	Want:   "invalid; stream 4: 0080d1",
	Applies: func(c *context) bool {
		return c.Label.Stream != nil && wordAt(c.words, len(c.words)-1) == ":"
	},
}, {
	Name:    "bytes after their length",
	Why:     "A text that states the right length knows that these are bytes.",
	Sample:  "12s45ms 7f3a2c00 100->103 = [3]: 0080d1",
	Want:    "invalid; stream 0: 0080d1",
	Applies: func(c *context) bool { return len(c.Data) > 1 && slices.Contains(c.Label.Lengths, len(c.Data)) },
}}.Register()

// mark sets the marking of a piece whose label has been read.
func (c *context) mark() {
	const longestPrefix = 4 // bytes
	if !c.direct() && (c.Marking == InProse || c.Label.Role == Prefix && len(c.Data) > longestPrefix) {
		c.Label = Label{} // The words are those of another line of a log.
	}
	c.OwnLines, c.Introduced = c.startsLine() && c.endsLine(), (c.assigned() || hasAnySuffix(c.lead, "=>", "->")) && c.endsLine()
	c.Enclosed = c.Literal || hasAnySuffix(c.before, `"`, "'") || hasAnyPrefix(c.text, "0x", "x", "%")
	switch {
	case notMarked.Any(c):
		c.Label.Role, c.Marking = NoBytes, InProse
	case c.Label.Role == NoRole && c.direct() && calledBytes.Any(c):
		c.Label.Role, c.Marking, c.Ambiguous = SomeBytes, max(c.Marking, SetOff), c.Ambiguous && !c.grouped()
	case c.Label.Named() && c.direct() && namedBytes.Any(c):
		c.Marking, c.Ambiguous = max(c.Marking, SetOff), false
	case setOff.Any(c):
		const many = 6 // numbers: more than a row of a table has
		isArray := c.grouped() && (c.Literal || len(c.Data) >= many)
		c.Marking, c.Ambiguous = max(c.Marking, SetOff), c.Ambiguous && !isArray
	}
}
