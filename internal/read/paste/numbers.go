package paste

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// A number is one word of data: a byte, or in hex and bits any number of them.
type number struct {
	word     span   // with its sign, prefix and suffix
	at       int    // of its digits
	digits   string // with any slips
	radix    int    // that its prefix or suffix gives, or 0
	negative bool
	// literal is the bytes of a quoted item or a repeat, which need no conversion.
	literal []byte
	// wraps is set on the last number of a line, which may end inside a byte.
	wraps bool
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

// A numberRun is numbers that stand together.
type numberRun struct {
	span
	numbers []number
}

// weight is how many digits the runs hold.
func weight(runs ...numberRun) int {
	total := 0
	for _, run := range runs {
		for i := range run.numbers {
			total += len(run.numbers[i].digits) + 2*len(run.numbers[i].literal)
		}
	}
	return total
}

// found is the numbers of a text, before their radix is known.
type found struct {
	runs   []numberRun
	listed bool // whether they stand in brackets
	hex    bool // whether their frame says that they are hex
	cut    bool
	fault  *fault
}

// readNumbers reads numbers in brackets, or else wherever they stand.
func readNumbers(s *source) []Reading {
	s = s.withoutComments()
	f := findLists(s)
	if len(f.runs) == 0 && f.fault == nil {
		f = findWords(s)
	}
	if len(f.runs) == 0 && f.fault == nil {
		return nil
	}
	var spans []span
	for _, run := range f.runs {
		spans = append(spans, run.span)
	}
	var base Reading
	s.account(&base, s.between(spans))
	if base.Cut = f.cut; f.cut {
		base.Notes = append(base.Notes, cutNote)
	}

	look := lookOf(f)
	var readings, failed []Reading
	for _, notation := range look.notations(s.only) {
		r := base
		r.Notation, r.Form, r.Notes = notation, look.form(notation), slices.Clone(base.Notes)
		(&converter{source: s, Reading: &r, look: look}).convert(f)
		if r.Err == nil {
			readings = append(readings, r)
		} else {
			failed = append(failed, r)
		}
	}
	// A slip in long runs of bits would pass for hex.
	if len(readings) == 0 || len(failed) > 0 && failed[0].Notation == Bits && look.likeBits() {
		return failed[:1]
	}
	for i := range readings[1:] {
		readings[i+1].Doubt = look.doubt(readings[i+1].Notation)
	}
	return readings
}

var radixes = map[Notation]int{Hex: 16, Decimal: 10, Octal: 8, Bits: 2}

// A converter turns numbers into bytes, in one notation.
type converter struct {
	*source
	*Reading
	look    look
	data    origin.Bytes
	pending uint // the bits of a byte that has not ended,
	filled  int  // how many they are,
	opened  int
	started int // and where it began
}

func (c *converter) convert(f found) {
	from := 0
	for _, run := range f.runs {
		for i := 0; i < len(run.numbers) && c.Err == nil; i++ {
			c.add(&run.numbers[i])
		}
		c.endByte()
		c.Runs, c.data, from = append(c.Runs, Run{Lead: c.lead(from, run.start), Bytes: c.data}), origin.Bytes{}, run.end
		if c.Err != nil {
			break
		}
	}
	if f.fault != nil {
		c.fail(f.fault.at, f.fault.cause)
	}
}

func (c *converter) fail(at int, cause string) {
	if c.Err == nil {
		c.Err, c.Cut = c.errorAt(at, "%s", cause), true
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
	if n.literal != nil {
		c.data.AddAll(n.literal, n.word.place())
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
			c.data.Add(byte(c.pending), span{c.opened, end}.place())
			c.filled = 0
		}
	}
	// "1 02" is more likely a slip than 0x10, but bits are often grouped by meaning.
	if radix == 16 && !n.wraps || radix == 2 && len(digits) == 7 && c.look.widest == 8 && c.look.narrowest == 7 {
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
		c.data.Add(-byte(value), n.word.place())
	default:
		c.data.Add(byte(value), n.word.place())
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
