package paste

import (
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

// findIndexed reads arrays whose elements each follow their index, as debuggers show them and as JSON writes a typed
// array: [0] = 0x00, or "0": 0.
func findIndexed(s *source) []Piece {
	if s.only != "" && radixes[s.only] == 0 {
		return nil
	}
	const fewest = 3 // elements
	var pieces []Piece
	var run numberRun
	flush := func() {
		if len(run.numbers) >= fewest {
			p := s.convert(lookOf([]numberRun{run}, true, false), run)
			p.Standing, p.Memory = Delimited, s.text[run.start] == '['
			pieces = append(pieces, p)
		}
		run = numberRun{}
	}
	for i := 0; i < len(s.text); i++ {
		index, value, end := indexedAt(s.text, i)
		if index == nil {
			continue
		}
		preempt.Point()
		if *index == 0 || len(run.numbers) > 0 && strings.ContainsFunc(s.text[run.end:i], isWordy) {
			flush()
		}
		switch {
		case *index == 0:
			run.start = i
		case len(run.numbers) == 0:
			continue
		case *index != uint64(len(run.numbers)):
			run.fail(i, "this index does not follow the one before it: elements are missing or doubled")
		}
		run.add(value)
		run.end, i = end, end-1
		run.cut = ellipsisLength(strings.TrimLeft(s.text[end:min(len(s.text), end+leadLimit)], " \t\n,[")) > 0
	}
	flush()
	s.take(pieces)
	return pieces
}

// indexedAt reads the index and the value of an element at an offset. The index is nil if there is none.
func indexedAt(text string, at int) (index *uint64, value number, end int) {
	if text[at] != '[' && text[at] != '"' || at > 0 && isNamePart(text[at-1]) {
		return nil, value, 0
	}
	line := firstLine(text[at+1 : min(len(text), at+leadLimit)])
	digits := prefixLength(line, isDigit)
	if !hasAnyPrefix(line[digits:], "] = ", "]: ", "]\t", `":`) {
		return nil, value, 0
	}
	rest := strings.TrimLeft(line[digits+1:], " \t=:")
	start := at + 1 + len(line) - len(rest)
	word := rest[:max(quotedLength(rest), prefixLength(rest, func(c byte) bool { return isAlnum(c) || c == '-' }))]
	value, ok := parseNumber(start, word)
	if end = start + len(word); strings.HasPrefix(word, "'") {
		data, fault := unescape(text, span{start + 1, end - 1}, escapeStyle{})
		value.literal, ok = data.Data, fault == nil && len(data.Data) == 1
	}
	if !ok || len(word) > len(`'\x00'`) {
		return nil, value, 0
	}
	if strings.Contains(rest, "\t") || strings.HasPrefix(rest[len(word):], " '") { // Its type, or the same as a character.
		end = start + len(rest)
	}
	return parseCount(line[:digits]), value, end
}
