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
	literal []byte
	// quoted is literal with the place of each byte, if it was a string.
	quoted *origin.Bytes
	// endsLine is set on the last number of a line, which may end inside a byte.
	endsLine bool
}

var radixPrefixes = []struct {
	prefix string
	radix  int
}{{"0x", 16}, {"0X", 16}, {"x", 16}, {"16#", 16}, {"0o", 8}}

// parseNumber takes a word apart. ok is false if it has more than digits.
func parseNumber(at int, word string) (n number, ok bool) {
	n = number{word: span{at, at + len(word)}, at: at, digits: word}
	if len(word) > 1 && word[0] == '-' {
		n.negative, n.at, n.digits = true, at+1, word[1:]
	}
	for _, p := range radixPrefixes {
		if rest, found := strings.CutPrefix(n.digits, p.prefix); found && rest != "" && (p.prefix != "x" || len(rest) > 1) {
			n.at, n.digits, n.radix = n.at+len(p.prefix), rest, p.radix
			break
		}
	}
	if bits := strings.ReplaceAll(strings.TrimPrefix(n.digits, "0b"), "_", ""); n.radix == 0 && strings.HasPrefix(n.digits, "0b") && len(bits) == 8 && all(bits, isBit) {
		n.at, n.digits, n.radix = n.at+2, bits, 2
	}
	for _, suffix := range []string{"_u8", "u8", "i8", "U", "u", "h", "H"} {
		if rest, found := strings.CutSuffix(n.digits, suffix); found && all(rest, isHex) && (n.radix != 0 || suffix == "h" || suffix == "H" || len(suffix) > 1) {
			if strings.EqualFold(suffix, "h") {
				if len(rest) < 2 || len(rest) > 3 || len(rest) == 3 && rest[0] != '0' {
					break
				}
				n.at, rest, n.radix = n.at+len(rest)-2, rest[len(rest)-2:], 16
			}
			n.digits = rest
			break
		}
	}
	return n, all(n.digits, isHex)
}

// isHexOnly reports whether a number cannot be decimal.
func (n number) isHexOnly() bool { return n.radix == 16 || count(n.digits, isLetter) > 0 }

// A numberRun is numbers that stand together.
type numberRun struct {
	span
	numbers []number
	cut     bool
	// fault is what stopped the run. No number after it is kept.
	fault *Fault
}

func (r *numberRun) add(n number) {
	if r.fault == nil {
		r.numbers = append(r.numbers, n)
	}
}

func (r *numberRun) fail(at int, cause string) {
	if r.fault == nil {
		r.fault = &Fault{at, cause}
	}
}

// weight is how many digits the runs hold.
func weight(runs ...numberRun) int {
	total := 0
	for _, run := range runs {
		preempt.Point()
		for i := range run.numbers {
			preempt.Point()
			total += len(run.numbers[i].digits) + 2*len(run.numbers[i].literal)
		}
	}
	return total
}

// convert makes a piece of a run, in the likeliest notation that works.
func (s *source) convert(look look, run numberRun) Piece {
	var working, failed []Piece
	for _, notation := range look.notations(s.only) {
		c := &converter{Piece: Piece{Notation: notation, Form: look.form(notation), Cut: run.cut, span: run.span}, look: look}
		if c.convert(run); c.Fault == nil {
			working = append(working, c.Piece)
		} else {
			failed = append(failed, c.Piece)
		}
	}
	// A slip in long runs of bits would pass for hex.
	if len(working) == 0 || len(failed) > 0 && failed[0].Notation == Bits && look.likeBits() {
		return failed[0]
	}
	p := working[0]
	for _, other := range working[1:] {
		other.Unlikely = look.rulesOut(other.Notation)
		p.Others = append(p.Others, other)
	}
	return p
}

var radixes = map[Notation]int{Hex: 16, Decimal: 10, Octal: 8, Bits: 2}

// A converter turns numbers into bytes, in one notation.
type converter struct {
	Piece
	look    look
	pending uint // the bits of a byte that has not ended,
	filled  int  // how many they are,
	started int  // where its digits began,
	opened  int  // and where any prefix before them did
}

func (c *converter) convert(run numberRun) {
	for i := 0; i < len(run.numbers) && c.Fault == nil; i++ {
		preempt.Point()
		if c.add(&run.numbers[i]); run.numbers[i].endsLine && c.filled == 0 && i+1 < len(run.numbers) {
			c.Lines = append(c.Lines, len(c.Data))
		}
	}
	if run.cut {
		c.note(cutNote)
	} else {
		c.endByte()
	}
	if run.fault != nil {
		c.fail(run.fault.Offset, run.fault.Cause)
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
	radix, digits := n.radix, n.digits
	if radix == 0 {
		radix = radixes[c.Notation]
	}
	if n.quoted != nil {
		c.Append(*n.quoted)
		return
	}
	if n.literal != nil {
		c.AddAll(n.literal, n.word.place())
		return
	}
	if i := prefixLength(digits, func(d byte) bool { return digitValue(d) < radix }); i < len(digits) {
		bad, _ := utf8.DecodeRuneInString(digits[i:])
		c.fail(n.at+i, fmt.Sprintf("%q is not %s%s", bad, map[int]string{16: "a hex digit", 10: "a decimal digit", 8: "an octal digit", 2: "a bit"}[radix], lookalikes[bad]))
		return
	}
	if radix == 16 && c.look.extended && isSignExtended(digits) {
		digits = digits[6:]
		c.note("Words such as ffffff80 were taken for one byte each, as C prints a negative char.")
	}
	whole := radix == 10 || radix == 8 || n.negative || radix == 2 && c.look.listed ||
		radix == 16 && len(digits) == 1 && c.filled == 0 && (n.radix != 0 || c.look.unpadded())
	if whole {
		c.addByte(n, radix)
		return
	}
	size := map[int]int{16: 4, 2: 1}[radix]
	for i := range len(digits) {
		preempt.Point()
		if c.filled == 0 {
			if c.started = n.at + i; i == 0 {
				c.opened = n.word.start
			} else {
				c.opened = c.started
			}
		}
		c.pending, c.filled = c.pending<<size|uint(digitValue(digits[i])), c.filled+size
		if c.filled >= 8 {
			end := n.at + i + 1
			if i == len(digits)-1 {
				end = n.word.end
			}
			c.Add(byte(c.pending), span{c.opened, end}.place())
			c.filled = 0
		}
	}
	// "1 02" is more likely a slip than 0x10, but bits are often grouped by meaning.
	if radix == 16 && !n.endsLine || radix == 2 && len(digits) == 7 && c.look.widest == 8 && c.look.narrowest == 7 {
		c.endByte()
	}
}

// addByte adds a number that is one byte, however many digits it has.
func (c *converter) addByte(n *number, radix int) {
	value, err := strconv.ParseUint(n.digits, radix, 8)
	switch {
	case err != nil || n.negative && value > 128:
		c.fail(n.at, fmt.Sprintf("%s does not fit in a byte", clip(n.digits)))
	case n.radix == 0 && radix != 2 && radix != 16 && (len(n.digits) < c.look.padding || len(n.digits) > 4):
		c.fail(n.at, fmt.Sprintf("%s is not padded like the other numbers", clip(n.digits)))
	case n.negative:
		c.Add(-byte(value), n.word.place())
	default:
		c.Add(byte(value), n.word.place())
	}
	if radix == 16 && n.radix == 0 && !c.look.listed {
		c.note("Single hex digits were taken for whole bytes.")
	}
}

var lookalikes = map[rune]string{
	'O': " (a letter O for a zero?)", 'o': " (a letter o for a zero?)", 'l': " (a letter l for a one?)", 'I': " (a letter I for a one?)",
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
	return len(digits) == 8 && strings.EqualFold(digits[:6], "ffffff") && digitValue(digits[6]) >= 8
}
