package paste

import "github.com/qpacklab/qpacklab/internal/preempt"

// A look is what the numbers without a prefix have in common. It ranks the
// radixes that they could be in.
type look struct {
	listed, hex       bool
	count, digits     int
	narrowest, widest int
	padding           int // the width of the widest number with a leading zero
	// How many numbers have a hex letter, a digit above 1, a minus sign, a prefix.
	letters, beyondBits, negative, prefixed int
	prefixRadix                             int
	extended                                bool // bytes, some of them widened to 32 bits
}

// lookOf looks at runs. listed says that they stand in brackets, and hex that their frame says that they are hex.
func lookOf(runs []numberRun, listed, hex bool) look {
	l := look{listed: listed, hex: hex, narrowest: 1 << 30}
	extended, wide := 0, 0
	for _, run := range runs {
		preempt.Point()
		for i := range run.numbers {
			preempt.Point()
			n := &run.numbers[i]
			width := len(n.digits)
			if isSignExtended(n.digits) {
				extended, width = extended+1, 2
			} else if width > 2 {
				wide++
			}
			if n.radix != 0 {
				l.prefixed, l.prefixRadix = l.prefixed+1, n.radix
			}
			if n.radix != 0 || n.literal != nil {
				continue
			}
			l.count, l.digits = l.count+1, l.digits+width
			l.narrowest, l.widest = min(l.narrowest, width), max(l.widest, width)
			if width > 1 && n.digits[0] == '0' {
				l.padding = max(l.padding, width)
			}
			l.letters += min(1, count(n.digits, isHex)-count(n.digits, isDigit))
			l.beyondBits += min(1, count(n.digits, isHex)-count(n.digits, isBit))
			if n.negative {
				l.negative++
			}
		}
	}
	l.extended = extended > 0 && wide == 0 && l.count+l.prefixed > extended
	return l
}

// unpadded reports whether a single hex digit can be a byte: no number was padded to two.
func (l look) unpadded() bool { return l.widest <= 2 && l.padding == 0 && (l.count > 1 || l.listed) }

func (l look) likeBits() bool {
	return l.beyondBits == 0 && l.prefixed == 0 && (l.widest >= 7 && l.digits >= 8 || l.digits >= 16 && l.widest > 2)
}

// notations lists those to try, the likeliest first.
func (l look) notations(only Notation) []Notation {
	switch {
	case radixes[only] != 0:
		return []Notation{only}
	case l.count == 0:
		return []Notation{map[int]Notation{0: Hex, 16: Hex, 8: Octal, 2: Bits}[l.prefixRadix]}
	case l.letters > 0 || l.hex:
		return []Notation{Hex}
	case l.negative > 0:
		return []Notation{Decimal}
	case l.likeBits():
		return []Notation{Bits, Hex}
	case l.beyondBits == 0 && l.digits%8 == 0 && l.widest > 2:
		return []Notation{Hex, Bits}
	case l.widest > 3 || l.count == 1 && !l.listed && l.prefixed == 0 && (l.padding > 0 || l.widest == 1):
		return []Notation{Hex}
	case l.narrowest == 3 && l.padding == 3:
		return []Notation{Decimal, Octal}
	case l.widest == 3 || l.padding == 0 && (l.listed || l.narrowest == 1):
		return []Notation{Decimal, Hex}
	}
	return []Notation{Hex, Decimal}
}

// rulesOut reports whether the look speaks against a notation that works, but is not the likeliest that does.
func (l look) rulesOut(n Notation) bool {
	return n == Decimal && (l.padding > 0 || l.prefixed > 0) || n == Hex && (l.prefixed > 0 || l.digits > 16 && l.likeBits())
}

func (l look) form(n Notation) string {
	name := string(n)
	if n == Decimal && l.negative > 0 {
		name = "signed decimal"
	}
	switch {
	case n == Bits:
		return name
	case l.listed:
		return "a list of " + name + " numbers"
	}
	return name
}
