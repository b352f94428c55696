package paste

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

// indexedElement is an index and a value, as debuggers show an array and as JSON writes a typed one: [0] = 0x00, or
// "0": 0. A debugger may add the type, or the same value as a character.
var indexedElement = regexp.MustCompile(`^(?:\[(\d+)\](?: = |: |\t)|"(\d+)":)[ \t=:]*('(?:\\.|[^'\\])+'|[-0-9A-Za-z]+)(?:\t.*| '.*)?`)

// findIndexed reads arrays whose elements each follow their index.
func findIndexed(s *source) (pieces []Piece) {
	const fewest = 3 // elements
	var r run
	flush := func() {
		if len(r.numbers) >= fewest {
			p := s.convert(r, styleOf(r).inList())
			p.Marking, p.Memory = Delimited, s.text[r.start] == '['
			pieces = append(pieces, p)
		}
		r = run{}
	}
	for i := 0; i < len(s.text); i++ {
		index, value, end := indexedAt(s.text, i)
		if end == 0 {
			continue
		}
		preempt.Point()
		if index == 0 || len(r.numbers) > 0 && strings.ContainsFunc(s.text[r.end:i], isWordy) {
			flush()
		}
		switch {
		case index == 0:
			r.start = i
		case len(r.numbers) == 0:
			continue
		case index != len(r.numbers):
			r.fail(i, "this index does not follow the one before it: elements are missing or doubled")
		}
		r.add(value)
		r.end, i = end, end-1
		r.cut = ellipsisLength(strings.TrimLeft(after(s.text, end), " \t\n,[")) > 0
	}
	flush()
	return s.take(pieces)
}

// indexedAt reads the element at an offset. Its end is 0 if there is none.
func indexedAt(text string, at int) (index int, value number, end int) {
	if !isOneOf(text[at], `["`) || at > 0 && isNamePart(text[at-1]) {
		return 0, value, 0
	}
	match := indexedElement.FindStringSubmatchIndex(after(text, at))
	if match == nil {
		return 0, value, 0
	}
	word := span{at + match[6], at + match[7]}
	value, ok := parseNumber(word.start, word.of(text))
	if text[word.start] == '\'' {
		data, fault := unescape(text, span{word.start + 1, word.end - 1}, escapeStyle{})
		if ok = fault == nil && len(data.Data) == 1; ok {
			value = literalByte(data.Data[0], word)
		}
	}
	index, err := strconv.Atoi(leading(text[at+1:], isDigit))
	if !ok || err != nil || word.end-word.start > len(`'\x00'`) {
		return 0, value, 0
	}
	return index, value, at + match[1]
}
