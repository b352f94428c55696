package paste

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// A number is one word of data: a byte, or in hex and bits any number of them.
type number struct {
	word     span   // with its sign, prefix and suffix
	at       int    // of its digits
	digits   string // with any slips
	radix    int    // that its prefix or suffix gives, or 0
	negative bool
	// literal is the bytes of a quoted item or an expression, which need no conversion.
	literal *origin.Bytes
	// endsLine is set on the last number of a line, which may end inside a byte.
	endsLine bool
}

var radixPrefixes = []struct {
	prefix          string
	radix, shortest int
}{{"0x", 16, 1}, {"0X", 16, 1}, {"x", 16, 2}, {"16#", 16, 1}, {"0o", 8, 1}}

// parseNumber takes a word apart. ok is false if it has more than digits.
func parseNumber(at int, word string) (n number, ok bool) {
	n = number{word: span{at, at + len(word)}, at: at, digits: word}
	if len(word) > 1 && word[0] == '-' {
		n.negative, n.at, n.digits = true, at+1, word[1:]
	}
	for _, p := range radixPrefixes {
		if rest, found := strings.CutPrefix(n.digits, p.prefix); found && len(rest) >= p.shortest {
			n.at, n.digits, n.radix = n.at+len(p.prefix), rest, p.radix
			break
		}
	}
	// Without eight bits after it, 0b is a byte in hex.
	if rest, found := strings.CutPrefix(n.digits, "0b"); found && n.radix == 0 {
		if bits := strings.ReplaceAll(rest, "_", ""); len(bits) == 8 && all(bits, isBit) {
			n.at, n.digits, n.radix = n.at+len("0b"), bits, 2
		}
	}
	n.dropSuffix()
	return n, all(n.digits, isHex)
}

// dropSuffix drops the type of Rust's and C's numbers, and the h of assembler's, as in D7h and 0D1h.
func (n *number) dropSuffix() {
	digits := leading(n.digits, isHex)
	switch suffix := n.digits[len(digits):]; {
	case digits == "":
	case suffix == "_u8", suffix == "u8", suffix == "i8", n.radix != 0 && strings.EqualFold(suffix, "u"):
		n.digits = digits
	case strings.EqualFold(suffix, "h") && (len(digits) == 2 || len(digits) == 3 && digits[0] == '0'):
		n.at, n.digits, n.radix = n.at+len(digits)-2, digits[len(digits)-2:], 16
	}
}

// literalByte returns a number for a byte that was worked out from the text at a span.
func literalByte(value byte, word span) number {
	n := number{word: word, literal: &origin.Bytes{}}
	n.literal.Add(value, word.place())
	return n
}

// isHexOnly reports whether a number cannot be decimal.
func (n number) isHexOnly() bool { return n.radix == 16 || count(n.digits, isLetter) > 0 }

// A run is numbers that stand together.
type run struct {
	span
	numbers []number
	cut     bool
	// fault is what stopped the run. No number after it is kept.
	fault *Fault
}

func (r *run) add(numbers ...number) {
	if r.fault == nil {
		r.numbers = append(r.numbers, numbers...)
	}
}

func (r *run) fail(at int, cause string) {
	if r.fault == nil {
		r.fault = &Fault{at, cause}
	}
}

func (r *run) digits() (total int) {
	for i := range r.numbers {
		total += len(r.numbers[i].digits)
	}
	return total
}

// convert makes a piece of a run, in the likeliest notation that works. The others that work become its Others.
func (s *source) convert(r run, style *style) Piece {
	var working, failed []Piece
	for _, notation := range style.notations(s.only) {
		c := &converter{Piece: Piece{Notation: notation, Form: style.form(notation), span: r.span}, style: style}
		if c.convert(r); c.Fault == nil {
			c.Unlikely = len(working) > 0 && style.speaksAgainst(notation)
			working = append(working, c.Piece)
		} else {
			failed = append(failed, c.Piece)
		}
	}
	// A slip in long runs of bits would pass for hex.
	if len(working) == 0 || len(failed) > 0 && failed[0].Notation == Bits && style.likeBits() {
		return failed[0]
	}
	p := working[0]
	p.Others = slices.Clone(working[1:])
	return p
}

var (
	radixes    = map[Notation]int{Hex: 16, Decimal: 10, Octal: 8, Bits: 2}
	digitNames = map[int]string{16: "a hex digit", 10: "a decimal digit", 8: "an octal digit", 2: "a bit"}
	lookalikes = map[rune]string{
		'O': " (a letter O for a zero?)", 'o': " (a letter o for a zero?)", 'l': " (a letter l for a one?)", 'I': " (a letter I for a one?)",
	}
)

// A converter turns numbers into bytes, in one notation.
type converter struct {
	Piece
	style *style
	// These are of a byte that has not ended.
	pending uint // its bits
	filled  int  // how many they are
	started int  // the offset of its first digit
	opened  int  // the offset of any prefix before that digit
}

func (c *converter) convert(r run) {
	for i := 0; i < len(r.numbers) && c.Fault == nil; i++ {
		preempt.Point()
		c.add(&r.numbers[i])
		if r.numbers[i].endsLine && c.filled == 0 && i+1 < len(r.numbers) {
			c.Lines = append(c.Lines, len(c.Data))
		}
	}
	if r.cut {
		c.markCut()
	} else {
		c.endByte()
	}
	if r.fault != nil {
		c.fail(r.fault.Offset, r.fault.Cause)
	}
}

func (c *converter) fail(at int, cause string) {
	if c.Fault == nil {
		c.Fault = &Fault{at, cause}
	}
}

func (c *converter) endByte() {
	switch {
	case c.filled == 0:
	case c.Notation == Bits:
		c.fail(c.started, fmt.Sprintf("this byte has only %d of its 8 bits", c.filled))
	default:
		c.fail(c.started, "this hex digit has no partner: a byte takes two")
	}
}

func (c *converter) note(sentence string) {
	if !slices.Contains(c.Notes, sentence) {
		c.Notes = append(c.Notes, sentence)
	}
}

func (c *converter) add(n *number) {
	radix := n.radix
	if radix == 0 {
		radix = radixes[c.Notation]
	}
	switch valid := prefixLength(n.digits, func(d byte) bool { return digitValue(d) < radix }); {
	case n.literal != nil:
		c.Append(*n.literal)
	case valid < len(n.digits):
		bad, _ := utf8.DecodeRuneInString(n.digits[valid:])
		c.fail(n.at+valid, fmt.Sprintf("%q is not %s%s", bad, digitNames[radix], lookalikes[bad]))
	case radix == 16 && c.style.extended && isSignExtended(n.digits):
		c.note("Words such as ffffff80 were taken for one byte each, as C prints a negative char.")
		c.Add(byte(digitValue(n.digits[6])<<4|digitValue(n.digits[7])), n.word.place())
	case c.isOneByte(n, radix):
		c.addByte(n, radix)
	default:
		c.addDigits(n, radix)
	}
}

// isOneByte reports whether a number is one byte, however many digits it has.
func (c *converter) isOneByte(n *number, radix int) bool {
	switch {
	case n.negative:
		return true
	case radix == 16:
		return len(n.digits) == 1 && c.filled == 0 && (n.radix != 0 || c.style.unpadded())
	}
	return radix != 2 || c.style.listed
}

func (c *converter) addByte(n *number, radix int) {
	const widest = 4 // digits
	value, err := strconv.ParseUint(n.digits, radix, 8)
	plainDigits := n.radix == 0 && (radix == 10 || radix == 8)
	switch {
	case err != nil || n.negative && value > 128:
		c.fail(n.at, clip(n.digits)+" does not fit in a byte")
	case plainDigits && (len(n.digits) < c.style.padding || len(n.digits) > widest):
		c.fail(n.at, clip(n.digits)+" is not padded like the other numbers")
	case n.negative:
		c.Add(-byte(value), n.word.place())
	default:
		c.Add(byte(value), n.word.place())
	}
	if radix == 16 && n.radix == 0 && !c.style.listed {
		c.note("Single hex digits were taken for whole bytes.")
	}
}

// addDigits adds hex digits or bits, of which any number may stand together.
func (c *converter) addDigits(n *number, radix int) {
	size := 1
	if radix == 16 {
		size = 4
	}
	for i := range len(n.digits) {
		preempt.Point()
		place := span{n.at + i, n.at + i + 1}
		if i == 0 {
			place.start = n.word.start
		}
		if i == len(n.digits)-1 {
			place.end = n.word.end
		}
		if c.filled == 0 {
			c.started, c.opened = n.at+i, place.start
		}
		c.pending, c.filled = c.pending<<size|uint(digitValue(n.digits[i])), c.filled+size
		if c.filled >= 8 {
			c.Add(byte(c.pending), span{c.opened, place.end}.place())
			c.filled = 0
		}
	}
	// "1 02" is more likely a slip than 0x10. Bits are often grouped by meaning, but not in sevens among eights.
	lacksABit := len(n.digits) == 7 && c.style.narrowest == 7 && c.style.widest == 8
	if radix == 16 && !n.endsLine || radix == 2 && lacksABit {
		c.endByte()
	}
}

func digitValue(c byte) int {
	switch {
	case isDigit(c):
		return int(c - '0')
	case isHex(c):
		return int(c|0x20-'a') + 10
	}
	return 16
}

func isSignExtended(digits string) bool {
	return len(digits) == 8 && strings.EqualFold(digits[:6], "ffffff") && digitValue(digits[6]) >= 8 && all(digits, isHex)
}
