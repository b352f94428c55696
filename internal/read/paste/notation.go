package paste

import (
	"math"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A style is what some numbers have in common, from which their notation is told.
type style struct {
	listed   bool // they stand in brackets
	hex      bool // their frame or a letter shows that they are hex
	extended bool // they are bytes, some of them widened to 32 bits
	// prefixed counts the numbers with a prefix, and prefixRadix is the last one's radix.
	prefixed, prefixRadix int

	// The rest is of the numbers without a prefix.
	count, digits        int
	narrowest, widest    int
	padding              int // the width of the widest one with a leading zero
	beyondBits, negative bool
}

// styleOf looks at the numbers of runs.
func styleOf(runs ...run) *style {
	s := &style{narrowest: math.MaxInt}
	extended, wide := 0, 0
	for _, r := range runs {
		for i := range r.numbers {
			preempt.Point()
			n := &r.numbers[i]
			width := len(n.digits)
			if isSignExtended(n.digits) {
				extended, width = extended+1, 2
			} else if width > 2 {
				wide++
			}
			s.add(n, width)
		}
	}
	s.extended = wide == 0 && s.count+s.prefixed > extended
	return s
}

func (s *style) add(n *number, width int) {
	if n.radix != 0 {
		s.prefixed, s.prefixRadix = s.prefixed+1, n.radix
	}
	if n.radix != 0 || n.literal != nil {
		return
	}
	s.count, s.digits = s.count+1, s.digits+width
	s.narrowest, s.widest = min(s.narrowest, width), max(s.widest, width)
	if width > 1 && n.digits[0] == '0' {
		s.padding = max(s.padding, width)
	}
	hexDigits := count(n.digits, isHex)
	s.hex = s.hex || hexDigits > count(n.digits, isDigit)
	s.beyondBits = s.beyondBits || hexDigits > count(n.digits, isBit)
	s.negative = s.negative || n.negative
}

// inList says that the numbers stand in brackets.
func (s *style) inList() *style {
	s.listed = true
	return s
}

// unpadded reports whether a single hex digit can be a byte: no number was padded to two.
func (s *style) unpadded() bool { return s.widest <= 2 && s.padding == 0 && (s.count > 1 || s.listed) }

// likeBits reports whether there are only zeros and ones, in groups too long for chance.
func (s *style) likeBits() bool {
	long := s.widest >= 7 && s.digits >= 8 || s.widest > 2 && s.digits >= 16
	return long && !s.beyondBits && s.prefixed == 0
}

// likelyNotations orders the notations for numbers that have only decimal digits.
var likelyNotations = rule.Table[*style, []Notation]{{
	Name:    "octal in C's lists",
	Why:     "In a list whose hex has a prefix, a leading zero marks octal.",
	Sample:  "{0x00, 0x00, 0321, 0xd7}",
	Want:    "ok; stream 0: 0000d1d7",
	Applies: func(s *style) bool { return s.listed && s.prefixed > 0 && s.padding > 2 },
	Then:    []Notation{Octal, Hex},
}, {
	Name:    "long groups of bits",
	Why:     "Hex hardly ever has only zeros and ones for so long.",
	Sample:  "00000000 00000000 10000000",
	Want:    "invalid; stream 0: 000080",
	Applies: (*style).likeBits,
	Then:    []Notation{Bits, Hex},
}, {
	Name:    "one byte in nibbles",
	Why:     "Eight zeros and ones in groups may be the bits of one byte.",
	Sample:  "1000 0000",
	Want:    "ok; decoder: 80",
	Applies: func(s *style) bool { return !s.beyondBits && s.digits%8 == 0 && s.widest > 2 },
	Then:    []Notation{Hex, Bits},
}, {
	Name:    "padded to three digits",
	Why:     "Three digits are what a byte takes in decimal and in octal.",
	Sample:  "000 000 321 327 301",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(s *style) bool { return s.narrowest == 3 && s.padding == 3 && s.count > 1 },
	Then:    []Notation{Decimal, Octal},
}, {
	Name:   "unpadded numbers",
	Why:    "Programs pad hex to two digits, and print lists in decimal as they come.",
	Sample: "[2, 0, 16]",
	Want:   "blocked; stream 0: 020010",
	Applies: func(s *style) bool {
		return s.unpadded() && (s.listed || s.narrowest == 1)
	},
	Then: []Notation{Decimal, Hex},
}}.Register()

// notations lists those to try, the likeliest first.
func (s *style) notations(only Notation) []Notation {
	switch {
	case radixes[only] != 0:
		return []Notation{only}
	case s.count == 0:
		return []Notation{map[int]Notation{0: Hex, 16: Hex, 8: Octal, 2: Bits}[s.prefixRadix]}
	case s.hex:
		return []Notation{Hex}
	case s.negative:
		return []Notation{Decimal}
	case s.widest > 3, s.count == 1 && s.padding > 0:
		return likelyNotations.Decide(s, []Notation{Hex})
	case s.widest == 3:
		return likelyNotations.Decide(s, []Notation{Decimal, Hex})
	}
	return likelyNotations.Decide(s, []Notation{Hex, Decimal})
}

// speaksAgainst reports whether a notation is unlikely as a second choice.
func (s *style) speaksAgainst(n Notation) bool {
	switch n {
	case Decimal:
		return s.prefixed > 0 || s.padding > 0
	case Hex:
		return s.prefixed > 0 || s.digits > 16 && s.likeBits()
	}
	return false
}

func (s *style) form(n Notation) string {
	name := string(n)
	if n == Decimal && s.negative {
		name = "signed decimal"
	}
	if s.listed && n != Bits {
		return "a list of " + name + " numbers"
	}
	return name
}
