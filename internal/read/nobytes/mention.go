package nobytes

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A Mention is an error code of HTTP/3 or QPACK in a text.
type Mention struct {
	Code h3.ErrorCode
	// Place is that of its number. It is empty for a name.
	Place origin.Span
}

// Distinct returns the codes of mentions, each once.
func Distinct(mentions []Mention) (codes []h3.ErrorCode) {
	for _, m := range mentions {
		if !slices.Contains(codes, m.Code) {
			codes = append(codes, m.Code)
		}
	}
	return codes
}

// mostMentions is how many are looked for on one line. Each takes several searches.
const mostMentions = 100

// Mentions finds the error codes in a text, by name, in hex and in decimal.
func Mentions(text string) (mentions []Mention) {
	aboutQPACK := strings.Contains(strings.ToLower(text), "qpack")
	for at, line := range textfile.Lines(text) {
		if preempt.Point(); len(line) < len("512") {
			continue
		}
		mentions = append(mentions, byName(line, aboutQPACK)...)
		mentions = append(mentions, byNumber(text, at, line)...)
	}
	return mentions
}

// squeezed returns the letters and digits of a text in lower case, so that the names of all libraries look alike.
func squeezed(text string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' || 'a' <= r && r <= 'z' {
			return r
		}
		return -1
	}, strings.ToLower(text))
}

// ownerBefore is what libraries put before the name of one of HTTP/3's codes, squeezed: H3_, NGHTTP3_ERR_H3_, ErrCode.
var ownerBefore = regexp.MustCompile(`(?:h3|http3?|h3err|http3err|errcode|errorcode|h3error|http3error)$`)

func byName(line string, aboutQPACK bool) (mentions []Mention) {
	line = squeezed(line)
	for _, c := range codes() {
		before, _, found := strings.Cut(line, c.squeezed)
		// Other formats also fail to decompress, and other protocols have internal errors.
		if found && (c.ofQPACK && aboutQPACK || ownerBefore.MatchString(before[max(0, len(before)-16):])) {
			mentions = append(mentions, Mention{Code: c.code})
		}
	}
	return mentions
}

// A number is one with the value of an error code, and the text on its line.
type number struct {
	before, after string
	isHex, alone  bool
}

var (
	// errorWord is a word for an error, and what may stand between it and the code.
	errorWord = regexp.MustCompile(`(?i)(?:err|code|reason|reset|clos|abort|fail|shutdown|application)[a-z_]*` +
		`(?:\W+(?:with|by|peer|is|was|of|code|h3|http3|unknown|local|remote))*\W*$`)
	anyErrorWord = regexp.MustCompile(`(?i)err|reset|clos|abort|fail|shutdown|mean|what is`)
	// otherOwner says that a number is a size, or one of QUIC's codes for a TLS alert, which have the same values.
	otherOwner = regexp.MustCompile(`(?i)crypto|tls|transport.?(?:err|code)|(?:len|length|size|capacity|offset|bytes|id|stream|port|line)\W*$`)
)

var errorNumbers = rule.Set[number]{{
	Name:    "error code alone",
	Why:     "Nobody asks about the two bytes 02 00 in the way in which the specification writes its codes.",
	Sample:  "0x0200",
	Want:    "refused: QPACK_DECOMPRESSION_FAILED",
	Applies: func(n number) bool { return n.alone },
}, {
	Name:    "number after a word for an error",
	Why:     "256 and 512 are common sizes, so a decimal number is a code only directly after such a word.",
	Sample:  "stream 4 was reset with error code 268",
	Want:    "refused: H3_REQUEST_CANCELLED",
	Applies: func(n number) bool { return errorWord.MatchString(n.before) && !strings.HasPrefix(n.after, " bytes") },
}, {
	Name:    "hex on a line about an error",
	Why:     "Few other numbers on such a line are in hex and have just these values.",
	Sample:  "The server answers 0x201 and closes.",
	Want:    "refused: QPACK_ENCODER_STREAM_ERROR",
	Applies: func(n number) bool { return n.isHex && anyErrorWord.MatchString(n.before+n.after) },
}}.Register()

// codeNumber is a number that has as many digits as a code, and is no part of a time, an address or a version.
var codeNumber = regexp.MustCompile(`(?:^|[^\w.:#/-]|[A-Za-z"]:)(0[xX]0*[12][01][0-9a-fA-F]|[25][0-9]{2})(?:$|[^\w.:/-]|[.:](?:$|\D))`)

func byNumber(text string, at int, line string) (mentions []Mention) {
	const reach = 80 // bytes
	for _, match := range codeNumber.FindAllStringSubmatchIndex(line, mostMentions) {
		start, end := match[2], match[3]
		value, _ := strconv.ParseUint(line[start:end], 0, 64) // The pattern allows nothing else.
		n := number{before: line[max(0, start-reach):start], after: line[end:min(len(line), end+reach)], isHex: line[start] == '0'}
		n.alone = len(text) < reach && strings.Trim(text, " \t\n`.?") == line[start:end]
		if _, known := meanings[h3.ErrorCode(value)]; known && errorNumbers.Any(n) && !otherOwner.MatchString(n.before) {
			mentions = append(mentions, Mention{h3.ErrorCode(value), origin.Span{Start: at + start, End: at + end}})
		}
	}
	return mentions
}

// Without returns the pieces of a text that are not a mention: neither its number, nor its name taken for base64.
func Without(text string, pieces []paste.Piece, mentions []Mention) []paste.Piece {
	if len(mentions) == 0 {
		return pieces
	}
	ends := map[int]int{}
	for _, m := range mentions {
		ends[m.Place.Start] = max(ends[m.Place.Start], m.Place.End)
	}
	return slices.DeleteFunc(slices.Clone(pieces), func(p paste.Piece) bool {
		end := p.Start + 1
		if len(p.Data) > 0 {
			end = max(end, p.Place(len(p.Data)-1).End)
		}
		// Base64 that is no whole bytes loses its last characters.
		return end <= ends[p.Start] || p.Notation == paste.Base64 && len(byName(text[p.Start:min(len(text), end+3)], true)) > 0
	})
}
