package paste

import (
	"bytes"
	"strings"
)

// findLists finds numbers in brackets, as programming languages print arrays.
// Brackets also hold sizes, indices and time stamps, so lists count only where
// the text has no better claim to bytes outside them.
func findLists(s *source) found {
	var several, single []list
	repeated, open := 0, -1
	for i := 0; i < len(s.text); i++ {
		switch c := s.text[i]; {
		case strings.HasPrefix(s.text[i:], "<repeats "):
			_, length := repeats(s.text[max(0, i-1):])
			i += max(0, length-2)
		case open >= 0 && (c == '\'' || c == '"'):
			i += max(0, quotedLength(s.text[i:])-1)
		case strings.IndexByte("[{(<", c) >= 0:
			open = i
		case open >= 0 && strings.IndexByte("]})>", c) >= 0:
			l, ok := parseList(s, span{open + 1, i}, &repeated)
			isIndex := open > 0 && isAlnum(s.text[open-1]) && s.text[open] != '{' || s.text[open] == '('
			if ok && len(l.numbers) > 1 {
				several = append(several, l)
			} else if ok && !isIndex {
				single = append(single, l)
			}
			open = -1
		}
	}
	lists := several
	if len(several) == 0 || len(single) > 0 && s.text[single[0].start-1] == '{' {
		lists = mergeLists(several, single, s.text)
	}
	f := found{listed: true}
	var spans []span
	for _, l := range lists {
		f.runs, spans = append(f.runs, l.numberRun), append(spans, l.span)
		f.hex, f.cut = f.hex || l.hex, l.cut
		if f.fault = l.fault; f.fault != nil {
			return f
		}
	}
	if len(lists) == 0 {
		return found{}
	}
	rest := *s
	rest.text = blanked(s.text, spans)
	if outside := findWords(&rest); outside.claim(s) > 0 && (outside.claim(s) > weight(f.runs...) || !hasProse(rest.text)) {
		return found{}
	}
	return f
}

// mergeLists returns both kinds in the order of the text. Beside longer lists,
// only braces make a list of one.
func mergeLists(several, single []list, text string) []list {
	var lists []list
	longer := len(several) > 0
	for _, l := range single {
		for len(several) > 0 && several[0].start < l.start {
			lists, several = append(lists, several[0]), several[1:]
		}
		if !longer || text[l.start-1] == '{' {
			lists = append(lists, l)
		}
	}
	return append(lists, several...)
}

// claim is the weight of the runs that are bytes by their look alone.
func (f found) claim(s *source) int {
	total := 0
	for _, run := range f.runs {
		if run.evident() || !hasProse(s.text[:min(len(s.text), leadLimit)]) {
			total += weight(run)
		}
	}
	return total
}

func hasProse(text string) bool {
	return count(text, func(c byte) bool { return isLetter(c) && !isHex(c) && c != 'x' }) > 0
}

type list struct {
	numberRun
	hex, cut bool
	fault    *fault
}

// quotedLength returns the length of the short literal that text starts with, or 0.
func quotedLength(text string) int {
	const longest = 4096
	for i := 1; i < min(len(text), longest) && text[i] != '\n'; i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i + 1
		}
	}
	return 0
}

// parseList reads what stands between brackets. It is a list if most of it is numbers.
func parseList(s *source, inside span, repeated *int) (l list, ok bool) {
	l.span = inside
	i, good, bad := inside.start, 0, 0
	if strings.HasPrefix(s.text[i:inside.end], "Buffer ") {
		l.hex, i = true, i+len("Buffer ")
	}
	for i < inside.end {
		rest := s.text[i:inside.end]
		length := prefixLength(rest, func(c byte) bool { return !isBlank(c) && strings.IndexByte(",;\n\\", c) < 0 })
		switch times, size := repeats(rest); {
		case size > 0 && len(l.numbers) > 0:
			if *repeated += times; *repeated > MaxRepeated {
				l.fault = &fault{i, repeatedLimit}
				return l, true
			}
			for range times - 1 {
				l.numbers = append(l.numbers, l.numbers[len(l.numbers)-1])
			}
			length = size
		case length == 0:
			length = 1
		case hasAnyPrefix(rest, "...", "…"):
			if tail := strings.TrimLeft(rest, ".… \n"); tail != "" && !strings.Contains(tail, "more") {
				l.fault = &fault{i, "this ellipsis stands for bytes that the printer left out"}
			}
			l.cut = true
			return l, good > 0 && good >= 2*bad
		case quotedLength(rest) > 0 && (rest[0] == '"' || rest[0] == '\''):
			length = quotedLength(rest)
			data, err := s.unescape(span{i + 1, i + length - 1}, escapeStyle{})
			if err != nil {
				return l, false
			}
			// Strings of digits in a list are the numbers themselves, and left to findWords.
			if _, isNumber := parseNumber(0, string(data.Data)); isNumber && len(data.Data) > 1 && good == 0 {
				return l, false
			}
			l.numbers = append(l.numbers, number{word: span{i, i + length}, at: i, literal: bytes.Clone(append([]byte{}, data.Data...))})
		default:
			word := strings.TrimSuffix(rest[:length], "...")
			n, isNumber := parseNumber(i, word)
			if l.numbers, length = append(l.numbers, n), len(word); isNumber {
				good++
			} else {
				bad++
			}
		}
		i += length
	}
	return l, good > 0 && good >= 2*bad && (bad == 0 || good > 2 || strings.Contains(s.text[inside.start:inside.end], ","))
}
