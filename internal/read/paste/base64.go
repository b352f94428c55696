package paste

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

func isBase64(c byte) bool { return isAlnum(c) || isOneOf(c, "+/-_") }

// A base64Word is a word that has only the characters of base64, in either alphabet.
type base64Word struct {
	text                 string
	upper, lower, digits int
	notHex               int  // characters that hex lacks
	padding              int  // equals signs after it
	alone                bool // whether it is the whole text
}

// mixed reports whether the word mixes capitals with other characters as chance does, and is no hex with a slip.
func (w *base64Word) mixed() bool {
	return w.upper > 1 && 5*w.upper >= w.lower && w.notHex > max(1, len(w.text)/8)
}

// startsWithZeros reports whether base64 starts with the bytes 00 00.
func startsWithZeros(text string) bool { return hasAnyPrefix(text, "AAA", "AAB", "AAC", "AAD") }

// constantName is like H3_FRAME_ERROR or UTF-16LE.
var constantName = regexp.MustCompile(`^[A-Z][A-Z0-9]+(?:[-_][A-Z0-9]{2,})+$`)

// capacityInBase64 is 3f e1 and another byte, perhaps after the type of the stream.
var capacityInBase64 = regexp.MustCompile(`^(?:P[-+][E-H][\w+/-]|Aj[/_]h)`)

var surelyBase64 = rule.Set[*base64Word]{{
	Name:   "padded base64",
	Why:    "No word ends in an equals sign, unless it is a key with a value.",
	Sample: "hA==",
	Want:   "ok; decoder: 84",
	Applies: func(w *base64Word) bool {
		twoBytes := len(w.text) == 3 && isUpper(w.text[1])
		return w.padding > 1 || w.padding > 0 && (w.alone || w.upper > 1 || twoBytes)
	},
}, {
	Name:   "base64 with signs",
	Why:    "No name has a plus in it, or two signs in a row. Without padding, base64 with a plus has whole groups of four.",
	Sample: "A_-5ev-9eg",
	Want:   "guess ok; decoder: ffb97affbd7a",
	Applies: func(w *base64Word) bool {
		twoSigns := w.lower > 0 && strings.Contains(strings.ReplaceAll(w.text, "-", "_"), "__")
		return w.alone && isUpper(w.text[0]) && (twoSigns || len(w.text)%4 == 0 && strings.Contains(w.text, "+"))
	},
}, {
	Name:   "long base64",
	Why:    "Names and words do not mix capitals and digits for so long.",
	Sample: "7f3a2c00 payload: AIDR18Hd3+f/QFEFL2E4YmM5",
	Want:   "invalid; stream 0: 0080d1d7c1dddfe7ff4051052f6138626339",
	Applies: func(w *base64Word) bool {
		long := len(w.text) >= 24 && w.digits > 0 || w.alone && len(w.text) >= 6
		return long && w.mixed() && !constantName.MatchString(w.text)
	},
}, {
	Name:   "base64 of two zeros",
	Why:    "A section without the dynamic table starts with AA in base64, and no word in mixed case does.",
	Sample: "Why does AADRUYH_ fail?",
	Want:   "invalid; stream 0: 0000d15181ff",
	Applies: func(w *base64Word) bool {
		return startsWithZeros(w.text) && len(w.text) >= 6 && w.notHex > 1 && w.upper < len(w.text)
	},
}, {
	Name:    "base64 of a capacity",
	Why:     "An encoder stream that sets a round capacity starts so in base64, and no word does.",
	Sample:  "encoder stream: P+Ef",
	Want:    "sure ok; encoder: 3fe11f",
	Applies: func(w *base64Word) bool { return capacityInBase64.MatchString(w.text) },
}}.Register()

// perhapsBase64 tells the words that are base64 only if they give very good QPACK.
var perhapsBase64 = rule.Set[*base64Word]{{
	Name:   "short base64 alone",
	Why:    "A text of one word is meant as bytes.",
	Sample: "BYAQ",
	Want:   "blocked; stream 0: 058010",
	Applies: func(w *base64Word) bool {
		noName := w.upper > 1 || w.upper > 0 && strings.ContainsAny(w.text, "_/+")
		return w.alone && len(w.text) >= 3 && noName
	},
}, {
	Name:   "short base64 among words",
	Why:    "Sections and frames start with a small byte, which base64 writes as a capital.",
	Sample: "It answers AADR18E and closes.",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(w *base64Word) bool {
		if w.text[0] == 'A' {
			return w.upper > 1 && (w.notHex > 0 || w.lower > 0)
		}
		return w.lower > 0 && (w.mixed() || w.text[0] == 'B' && w.upper > w.lower)
	},
}}.Register()

// findBase64 reads each word that looks like base64, with the lines that it wraps onto.
func findBase64(s *source) []Piece {
	const marks = " \t\n`\"'"
	var pieces, sure []Piece
	// Base64 may have // in it, so only where a word starts shows whether it is in a comment.
	plain := blanked(s.content, comments(s.text))
	whole := span{len(plain) - len(strings.TrimLeft(plain, marks)), len(strings.TrimRight(plain, marks))}
	for i := 0; i < len(s.text); i++ {
		preempt.Point()
		word := wrappedWord(s.text, i)
		if i = word.end; word.start == word.end || plain[word.start] == ' ' || endsKey(s.text[word.end:]) {
			continue
		}
		padding := prefixLength(s.text[word.end:], func(c byte) bool { return c == '=' })
		text := word.of(s.text)
		w := &base64Word{text: text, upper: count(text, isUpper), lower: count(text, isLower), digits: count(text, isDigit), padding: padding}
		w.notHex = count(text, isAlnum) - count(text, isHex) - strings.Count(text, "0x")
		if isUpper(text[0]) && w.notHex > 0 {
			w.notHex += count(text, func(c byte) bool { return isOneOf(c, "+/_") })
		}
		w.alone = word.start == whole.start && word.end+padding >= whole.end
		if s.only == Base64 || surelyBase64.Any(w) {
			sure = append(sure, s.decodeBase64(word, padding))
		} else if perhapsBase64.Any(w) {
			if p := s.decodeBase64(word, padding); p.Fault == nil {
				p.Unlikely, p.Ambiguous = true, w.lower == 0 || w.lower > 2*w.upper
				pieces = append(pieces, p)
			}
		}
	}
	return append(pieces, s.take(sure)...)
}

// endsKey reports whether the word before rest is the name in "name: value" or name=value.
func endsKey(rest string) bool {
	value, assigns := strings.CutPrefix(rest, "=")
	return strings.HasPrefix(rest, ":") || assigns && (strings.HasPrefix(value, "[") || prefixLength(strings.TrimPrefix(after(value, 0), `"`), isAlnum) > 0)
}

// wrappedWord returns the word that starts at an offset. After a long line it goes on, if the next line is one word too.
func wrappedWord(text string, start int) span {
	const shortestLine = 16
	line := leading(text[start:], isBase64)
	end := start + len(line)
	// An id in hex may end a line of a log.
	if start > 0 && text[start-1] != '\n' && count(line, isAlnum)-count(line, isHex) < 2 {
		return span{start, end}
	}
	for first := true; len(line) >= shortestLine; first = false {
		rest, wraps := strings.CutPrefix(strings.TrimLeft(text[end:], " \t"), "\n")
		rest = strings.TrimLeft(rest, " \t")
		if !wraps {
			break
		}
		next := strings.TrimRight(firstLine(rest), "= \"',`")
		if !all(next, isBase64) || startsWithZeros(line) && startsWithZeros(next) || len(next) > len(line) && !first {
			break
		}
		line, end = next, len(text)-len(rest)+len(next)
	}
	return span{start, end}
}

var standardDigits = strings.NewReplacer("\n", "", " ", "", "\t", "", "-", "+", "_", "/")

func (s *source) decodeBase64(word span, padding int) Piece {
	p := Piece{Notation: Base64, Form: "base64", span: span{word.start, word.end + padding}}
	digits := standardDigits.Replace(word.of(s.text))
	if ellipsisLength(s.text[word.end:]) > 0 {
		p.markCut()
	} else if len(digits)%4 == 1 || padding > 0 && (len(digits)+padding)%4 != 0 {
		p.Fault = &Fault{word.end - 1, fmt.Sprintf("this base64 has %d characters, which do not make whole bytes", len(digits)+padding)}
	}
	whole := !p.Cut && p.Fault == nil
	if !whole {
		digits = digits[:len(digits)/4*4]
	}
	data, _ := base64.RawStdEncoding.DecodeString(digits) // The digits are all of its alphabet, and make whole bytes.
	var places []int
	for i := word.start; i < word.end; i++ {
		if isBase64(s.text[i]) {
			places = append(places, i)
		}
	}
	for i, value := range data {
		preempt.Point()
		first := i * 8 / 6 // Each byte has its bits in two digits.
		place := span{places[first], places[first+1] + 1}
		if whole && i == len(data)-1 {
			place.end = p.span.end
		}
		p.Add(value, place.place())
	}
	return p
}
