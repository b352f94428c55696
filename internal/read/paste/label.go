package paste

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A Role is what the words before a piece call it.
type Role uint8

// The roles.
const (
	NoRole Role = iota
	SomeBytes
	Section // with or without its frame
	Payload // of a HEADERS frame, beyond doubt
	Prefix  // of a section, whose lines are the next piece
	Encoder
	Decoder
	NoBytes // a pointer, an id, a key or the like
)

// A Label is what a text says about a piece.
type Label struct {
	Role Role
	// Stream and Offset place the piece in a QUIC stream. Each is nil if the text does not state it.
	Stream, Offset *uint64
	// Whole is set if the text calls the piece an encoder or decoder stream, and not only some instructions.
	Whole bool
	// Distant is set if the label is on a line of its own, which may be about something else.
	Distant bool
	// Lengths are the counts of bytes that the text states beside the piece.
	Lengths []int
	// Aside is set if they are from a long line above the piece, which may be about something else.
	Aside bool
	// Flow tells the two directions apart, and Connection the connections. Neither has any other meaning.
	Flow, Connection string
	// Wire is set if the piece is surely the data of a QUIC stream, with any frames and stream type.
	Wire bool
	// Unordered is set if the pieces of its stream come without offsets, as packets did: perhaps twice, or out of order.
	Unordered bool
}

// Named reports whether the label says what part of QPACK the piece is.
func (l Label) Named() bool { return l.Role > SomeBytes && l.Role < NoBytes }

// label reads the words around a piece, from an offset on, and raises or lowers its marking by them.
func (s *source) label(p *Piece, from int) {
	c := s.contextOf(p, from)
	l := &p.Label
	p.Memory = p.Memory || len(c.lead) > 1 && c.lead[0] == '$' && isDigit(c.lead[1]) // gdb numbers its answers.
	if l.readWords(c.words); l.Stream != nil {
		l.Stream = c.stream()
	}
	// "The prefix is" comes before a plain number too, but not before one with a blank in it.
	if n := len(c.words); wordAt(c.words, n-2) == "prefix" && c.words[n-1] == "is" && strings.Contains(p.span.of(s.original), " ") {
		l.Role = Prefix
	}
	if (l.Role == Encoder || l.Role == Decoder) && l.Stream != nil && strings.Contains(c.lead, "_"+strconv.FormatUint(*l.Stream, 10)) {
		l.Stream = nil // encoder_stream_2 is the second variable of that name.
	}
	if l.Distant = !c.direct(); !l.Distant || p.Notation == Dump {
		const caption = 6 // words
		l.Lengths, l.Aside = append(l.Lengths, lengthsIn(c.lead)...), l.Distant && len(c.words) > caption
	}
	trail := firstLine(after(s.original, p.span.end))
	if length := trailingLength.FindString(trail); p.Notation != Dump && len(p.Lines) == 0 {
		l.Lengths = append(l.Lengths, lengthsIn(length)...)
	}
	if moreFollows.MatchString(trail) {
		p.each((*Piece).markCut)
	}
	if !p.tail {
		c.mark()
	}
}

var (
	sentenceEnd = regexp.MustCompile(`[\w)][.!?](?:\s+[A-Z]|$)`)
	// pointingWords show that a sentence is about the bytes after it, and tellingWords that a line tells of some event.
	pointingWords = strings.Fields("this these here following below bytes block section frame headers data payload hex dump")
	tellingWords  = strings.Fields("i we my our it was were is are has had closed closing reset cancelled canceled finished")
)

// A sentence is one of those in a piece's lead.
type sentence struct {
	*context
	label Label
	words []string
	ended bool // by a full stop or the like
}

// otherStreams tells the sentences that name a stream which need not be that of the piece.
var otherStreams = rule.Set[sentence]{{
	Name:   "stream of another sentence",
	Why:    "A sentence that ends before the bytes, and has no word for them, may be about any stream.",
	Sample: "We reset stream 8 yesterday.\n00 00 d1 d7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(s sentence) bool {
		isOver := s.ended || !s.direct() && hasAnyWord(s.words, tellingWords)
		return isOver && s.label.Role == NoRole && !hasAnyWord(s.words, pointingWords)
	},
}}.Register()

// stream returns the first id of a stream in the lead that is about the piece, or nil.
func (c *context) stream() *uint64 {
	for rest := c.lead; rest != ""; {
		s, length := sentence{context: c}, len(rest)
		if end := sentenceEnd.FindStringIndex(rest); end != nil {
			s.ended, length = true, end[0]+len("a.")
		}
		s.words, rest = splitWords(rest[:length]), rest[length:]
		if s.label.readWords(s.words); s.label.Stream != nil && !otherStreams.Any(s) {
			return s.label.Stream
		}
	}
	return nil
}

func hasAnyWord(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

var (
	// trailingLength is a length directly after a piece, as in "len=5" and "(5 bytes)".
	trailingLength = regexp.MustCompile(`^[^\w;#/|]*(?:(?:len|length|size)\W+\w+|\d+ bytes)(?:[^;]*$)`)
	// moreFollows is like "12 more bytes", "and 12 more" or "truncated".
	moreFollows = regexp.MustCompile(`(?i)^\W*(?:truncated|(?:\w+\W+)?(?:\d+|bytes)\W+(?:more|omitted|truncated))\b`)
	// bracketedLength is the length in "block[5]:" or "= [5]:". After the name of a program, it would be a process id.
	bracketedLength = regexp.MustCompile(`(?:^|[^A-Za-z])\[(\d+)\]:$`)
)

// splitWords returns the names and numbers of a text, in lower case. Names such as feedEncoder and stream_id are taken
// apart. A mark after a number is kept, so that "f(0, bytes" is not taken for a count of bytes.
func splitWords(text string) (words []string) {
	for i := 0; i < len(text); {
		upper := prefixLength(text[i:], isUpper)
		length := upper + prefixLength(text[i+upper:], isLower)
		if isDigit(text[i]) {
			length = prefixLength(text[i:], isAlnum)
		}
		if length > 0 {
			words = append(words, strings.ToLower(text[i:i+length]))
		}
		if end := i + length; isDigit(text[i]) && hasAnyPrefix(text[end:], ",", ":", ")") {
			words = append(words, text[end:end+1])
		}
		i += max(1, length)
	}
	return words
}

// wordAt returns a word by its index, or "" if there is none.
func wordAt(words []string, i int) string {
	if i < 0 || i >= len(words) {
		return ""
	}
	return words[i]
}

var (
	flows = map[string]string{
		"rx": "in", "recv": "in", "received": "in", "receive": "in", "read": "in",
		"tx": "out", "send": "out", "sent": "out", "sending": "out", "write": "out", "wrote": "out",
	}
	// roles are pairs of words. "decoder" alone may be who wrote the log.
	roles = map[string]Role{
		"encoder stream": Encoder, "encoder instruction": Encoder, "encoder instructions": Encoder, "feed encoder": Encoder,
		"enc stream": Encoder, "enc buf": Encoder,
		"decoder stream": Decoder, "decoder instruction": Decoder, "decoder instructions": Decoder, "feed decoder": Decoder,
		"dec stream": Decoder, "dec buf": Decoder,
		"header block": Section, "field section": Section, "feed header": Section, "headers frame": Section, "prefix buf": Prefix,
	}
	terseRoles  = map[string]Role{"encoder": Encoder, "decoder": Decoder, "section": Section, "prefix": Prefix}
	streamWords = strings.Fields("stream streamid sid")
	lengthWords = strings.Fields("len length size nbytes remaining")
	// otherSizes are words that make a following "size" that of something else.
	otherSizes = strings.Fields("max table window total packet pkt capacity content entry")
)

func (l *Label) readWords(words []string) {
	if last := wordAt(words, len(words)-1); len(words) == 1 || last == "prefix" {
		l.Role = terseRoles[last]
	}
	for i, word := range words {
		next := wordAt(words, i+1)
		if role := roles[word+" "+next]; role != NoRole && l.Role != Prefix {
			l.Role, l.Whole = role, next == "stream"
		}
		switch {
		case flows[word] != "" && l.Flow == "":
			l.Flow = flows[word]
		case word == "peer" && words[0] == "char" && (next == "0" || next == "1"):
			// Wireshark's C arrays are named peer0_0, peer1_0 and so on.
			l.Flow, l.Wire, l.Unordered = "peer "+next, true, true
		case slices.Contains(streamWords, word) && l.Stream == nil:
			if next == "id" {
				next = wordAt(words, i+2)
			}
			l.Stream = parseCount(next)
		case word == "off" || word == "offset":
			l.Offset = parseCount(next)
		}
	}
}

// lengthsIn returns the counts of bytes that a text states.
func lengthsIn(text string) (lengths []int) {
	if strings.HasSuffix(text, "]:") {
		text = bracketedLength.ReplaceAllString(text, " len $1")
	}
	words := splitWords(text)
	for i, word := range words {
		named := slices.Contains(lengthWords, wordAt(words, i-1)) && !slices.Contains(otherSizes, wordAt(words, i-2))
		// In "sent=12 bytes=900", the word has a number of its own.
		counted := (wordAt(words, i+1) == "bytes" || wordAt(words, i+1) == "octets") && parseCount(wordAt(words, i+2)) == nil
		if n := parseCount(word); n != nil && *n <= MaxSize && (named || counted) {
			lengths = append(lengths, int(*n))
		}
	}
	return lengths
}

// parseCount reads a number in decimal, or in hex after 0x. It returns nil for any other word.
func parseCount(word string) *uint64 {
	const longest = 10 // digits: a longer number is a pointer
	digits, radix := word, 10
	if rest, found := strings.CutPrefix(word, "0x"); found {
		digits, radix = rest, 16
	}
	if !all(digits, isHex) || len(digits) > longest {
		return nil
	}
	if n, err := strconv.ParseUint(digits, radix, 62); err == nil {
		return &n
	}
	return nil
}
