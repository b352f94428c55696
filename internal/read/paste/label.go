package paste

import (
	"slices"
	"strconv"
	"strings"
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
	// Flow tells the two directions apart, and Connection the connections. Neither has any other meaning.
	Flow, Connection string
	// Wire is set if the piece is surely the data of a QUIC stream, with any frames and stream type.
	Wire bool
	// Unordered is set if the pieces of its stream come without offsets, as packets did: perhaps twice, or out of order.
	Unordered bool
}

// Named reports whether the label says what part of QPACK the piece is.
func (l Label) Named() bool { return l.Role > SomeBytes && l.Role < NoBytes }

// leadLimit is how much of the text before a piece can be its label, in bytes.
const leadLimit = 160

// label reads the words around a piece, from an offset on, and raises or lowers its standing by them.
func (s *source) label(p *Piece, from int) {
	lead, sameLine := s.lead(from, p.span.start)
	words := splitWords(lead)
	l := &p.Label
	p.Memory = p.Memory || len(lead) > 1 && lead[0] == '$' && isDigit(lead[1]) // gdb numbers its answers.
	l.readWords(words)
	if (l.Role == Encoder || l.Role == Decoder) && l.Stream != nil && strings.Contains(lead, "_"+strconv.FormatUint(*l.Stream, 10)) {
		l.Stream = nil // encoder_stream_2 is the second variable of that name.
	}
	direct := sameLine || strings.HasSuffix(lead, ":") || strings.HasSuffix(lead, "=")
	if l.Distant = !direct; direct || p.Notation == Dump {
		l.readLengths(words)
	}
	trail := firstLine(s.content[p.span.end:min(len(s.content), p.span.end+40)])
	if remark := strings.TrimSpace(s.original[p.span.end:][:len(trail)]); len(p.Lines) == 0 && strings.HasPrefix(remark, "(") && len(splitWords(remark)) == 2 {
		trail = remark // It is a comment, but says nothing more than "(5 bytes)".
	}
	if p.Notation != Dump && !strings.Contains(trail, ";") {
		if after := splitWords(trail); len(after) >= 2 && (isLengthWord(after[0]) || after[1] == "bytes") {
			l.readLengths(after[:2])
		}
	}
	if !p.Cut && saysMoreFollows(splitWords(s.original[p.span.end:][:len(trail)])) {
		p.Cut, p.Notes = true, append(p.Notes, cutNote)
	}
	last := lastName(words)
	if strings.HasSuffix(lead, ")") && strings.HasSuffix(s.original[:p.span.start], "[") {
		last = "" // Logs have such columns: (module) [id].
	}
	const longestPrefix = 4 // bytes
	if !direct && (p.Standing == InProse || l.Role == Prefix && len(p.Data) > longestPrefix) {
		*l = Label{} // The words are those of another line of a log.
	}
	switch {
	case p.tail:
	case sameLine && slices.Contains(notBytesWords, last) && p.Standing < Delimited:
		l.Role, p.Standing = NoBytes, InProse
	case l.Named() && direct && looksLikeBytes(p, len(words) <= 3):
		p.Standing = max(p.Standing, SetOff)
	case l.Role == NoRole && direct && (slices.Contains(bytesWords, last) || slices.Contains(l.Lengths, len(p.Data)) && len(p.Data) > 1):
		if l.Role = SomeBytes; looksLikeBytes(p, false) {
			p.Standing = max(p.Standing, SetOff)
		}
	}
}

// saysMoreFollows reports whether the words after a piece are like "12 more bytes", "and 12 more" or "truncated".
func saysMoreFollows(words []string) bool {
	for i, word := range words[:min(len(words), 3)] {
		counted := i > 0 && (words[i-1] == "bytes" || parseCount(words[i-1]) != nil)
		if counted && (word == "more" || word == "omitted" || word == "truncated") || i == 0 && word == "truncated" {
			return true
		}
	}
	return false
}

// looksLikeBytes reports whether a piece after a fitting word is more than a count or a pointer. terse says that the
// label is all that its line has.
func looksLikeBytes(p *Piece, terse bool) bool {
	const pointerBytes = 6 // as printed without leading zeros
	pointer := p.Notation == Hex && len(p.Data) == pointerBytes && (p.Data[0] == 0x7f || p.Data[0]>>1 == 0x55>>1 || p.Data[0] == 0x56)
	return !pointer && (len(p.Data) > 2 || terse && p.span.end-p.span.start > 1 || p.Fault != nil && len(p.Data) > 0)
}

// lead returns the last line with words on it between two offsets, and whether the second offset is on it. A call
// that is spread over two lines counts as one.
func (s *source) lead(from, to int) (lead string, sameLine bool) {
	from = max(min(from, to), to-leadLimit)
	before := strings.TrimRight(s.original[from:to], " \t\n`~[{<(\"'")
	start := strings.LastIndexByte(before, '\n') + 1
	sameLine = !strings.Contains(s.original[from+len(before):to], "\n")
	if earlier := strings.TrimRight(before[:start], " \t\n"); strings.HasSuffix(earlier, "(") {
		start = strings.LastIndexByte(earlier, '\n') + 1
	}
	return before[start:], sameLine
}

// splitWords returns names and numbers in lower case. Names such as feedEncoder and stream_id are taken apart.
// A number in square brackets before a colon is given as a length, unless it is a process id, as in "app[123]:".
// A comma after a number is kept, so that "f(0, bytes" is not taken for a count of bytes.
func splitWords(text string) []string {
	var words []string
	for i := 0; i < len(text); {
		length := prefixLength(text[i:], isAlnum)
		if length > 0 && isLetter(text[i]) {
			upper := prefixLength(text[i:], func(c byte) bool { return 'A' <= c && c <= 'Z' })
			length = upper + prefixLength(text[i+upper:], func(c byte) bool { return 'a' <= c && c <= 'z' })
		}
		if length > 0 && i > 0 && text[i-1] == '[' && (i == 1 || !isLetter(text[i-2])) && all(text[i:i+length], isDigit) && strings.TrimSpace(text[i+length:]) == "]:" {
			words = append(words, "len")
		}
		if length > 0 {
			words = append(words, strings.ToLower(text[i:i+length]))
		}
		if length > 0 && isDigit(text[i]) && strings.HasPrefix(text[i+length:], ",") {
			words = append(words, ",")
		}
		i += max(1, length)
	}
	return words
}

// lastName returns the word directly before a piece.
func lastName(words []string) string {
	if len(words) == 0 {
		return ""
	}
	return words[len(words)-1]
}

var (
	bytesWords = strings.Fields("data payload bytes buf buffer block hex fromhex unhexlify raw encoded wire frame qpack headers header " +
		"rx tx recv received sent send got input output packet contents")
	notBytesWords = strings.Fields("id cid dcid scid odcid conn connection ptr pointer addr address at this ctx handle event malloc free alloc " +
		"token key secret iv nonce hash sha digest checksum crc random tid pid thread version flags mask code error err pn seq time ts mac")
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
	terseRoles = map[string]Role{"encoder": Encoder, "decoder": Decoder, "section": Section, "prefix": Prefix}
)

func (l *Label) readWords(words []string) {
	if len(words) == 1 || lastName(words) == "prefix" {
		l.Role = terseRoles[lastName(words)]
	}
	for i, word := range words {
		after := words[i+1:]
		if len(after) == 0 {
			after = []string{""}
		}
		if role := roles[word+" "+after[0]]; role != NoRole && l.Role != Prefix {
			l.Role, l.Whole = role, after[0] == "stream"
		}
		switch {
		case flows[word] != "" && l.Flow == "":
			l.Flow = flows[word]
		case word == "peer" && i+2 < len(words) && (after[0] == "0" || after[0] == "1") && isDigit(after[1][0]) && words[0] == "char":
			// Wireshark's C arrays are named peer0_0, peer1_0 and so on.
			l.Flow, l.Wire, l.Unordered = "peer "+after[0], true, true
		case (word == "stream" || word == "streamid" || word == "sid") && l.Stream == nil:
			if after[0] == "id" && len(after) > 1 {
				after = after[1:]
			}
			l.Stream = parseCount(after[0])
		case word == "off" || word == "offset":
			l.Offset = parseCount(after[0])
		}
	}
}

func isLengthWord(word string) bool {
	return word == "len" || word == "length" || word == "size" || word == "nbytes" || word == "remaining"
}

// otherSizes are words that make a following "size" that of something else.
var otherSizes = strings.Fields("max table window total packet pkt capacity content entry")

func (l *Label) readLengths(words []string) {
	for i, word := range words {
		n := parseCount(word)
		named := i > 0 && isLengthWord(words[i-1]) && (i == 1 || !slices.Contains(otherSizes, words[i-2]))
		if n != nil && *n <= MaxSize && (named || i+1 < len(words) && (words[i+1] == "bytes" || words[i+1] == "octets")) {
			l.Lengths = append(l.Lengths, int(*n))
		}
	}
}

// parseCount reads a number in decimal, or in hex after 0x. It returns nil for any other word.
func parseCount(word string) *uint64 {
	digits, radix := word, 10
	if rest, found := strings.CutPrefix(word, "0x"); found {
		digits, radix = rest, 16
	}
	const longest = 10 // digits: a longer number is a pointer
	if n, err := strconv.ParseUint(digits, radix, 62); err == nil && len(digits) <= longest {
		return &n
	}
	return nil
}
