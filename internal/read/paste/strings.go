package paste

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// readStrings reads string literals with backslash escapes. Without an escape, a
// literal is more likely hex or base64 in quotes.
func readStrings(s *source) []Reading {
	if !hasByteEscape(s.text) && s.only != String && !strings.Contains(s.text, `b'`) && !strings.Contains(s.text, `b"`) {
		return nil
	}
	p := &stringParser{source: s, Reading: Reading{Notation: String, Form: "a string literal"}}
	p.findLiterals()
	if len(p.taken) == 0 && p.Err == nil {
		p.findUnquoted()
	}
	if len(p.taken) == 0 && p.Err == nil {
		return nil
	}
	p.Cut = p.Cut || p.Err != nil
	s.withoutComments().account(&p.Reading, s.between(p.taken))
	return []Reading{p.Reading}
}

// hasByteEscape reports whether text has an escape that gives a byte by number.
func hasByteEscape(text string) bool { return firstByteEscape(text) >= 0 }

func firstByteEscape(text string) int {
	for i := 0; i+1 < len(text); i++ {
		if text[i] != '\\' {
			continue
		}
		if next := text[i+1]; isOctal(next) || (next == 'x' || next == 'u') && i+2 < len(text) && (isHex(text[i+2]) || text[i+2] == '{') {
			return i
		}
	}
	return -1
}

type stringParser struct {
	*source
	Reading
	taken    []span
	repeated int
}

// A literal is a quoted string.
type literal struct {
	span        // with its quotes and its prefix
	body   span // without
	bytes  bool // whether it has the prefix b
	closed bool
}

// nextLiteral finds the first literal from an offset on, outside comments.
func nextLiteral(text string, from int) (literal, bool) {
	for i := from; i < len(text); i++ {
		c := text[i]
		if spaced := i == 0 || !isAlnum(text[i-1]) && text[i-1] != ':'; spaced && hasAnyPrefix(text[i:], "//", "# ") {
			i += len(firstLine(text[i:]))
		}
		if c != '"' && c != '\'' {
			continue
		}
		l := literal{span: span{i, len(text)}, body: span{i + 1, len(text)}}
		if i > from && isAlnum(text[i-1]) {
			l.bytes = text[i-1]|0x20 == 'b' && (i < 2 || !isAlnum(text[i-2]) || text[i-2] == 'n' && i > 2 && text[i-3] == '\\')
			if l.bytes {
				l.start--
			} else if c == '\'' {
				continue // an apostrophe
			}
		}
		for j := i + 1; j < len(text); j++ {
			if text[j] == '\\' {
				j++
			} else if text[j] == c {
				l.end, l.body.end, l.closed = j+1, j, true
				break
			}
		}
		return l, true
	}
	return literal{}, false
}

// findLiterals reads each group of adjacent literals that has an escape in it.
func (p *stringParser) findLiterals() {
	plain := p.withoutComments().text
	var group []literal
	for from := 0; p.Err == nil; {
		l, found := nextLiteral(p.text, from)
		if len(group) > 0 && (!found || !joins(plain[from:l.start])) {
			p.take(group)
			group = nil
		}
		if !found {
			return
		}
		group, from = append(group, l), l.end
	}
}

// joins reports whether the text between two literals makes them one.
func joins(gap string) bool {
	if _, length := repeats(gap); length > 0 {
		gap = gap[length:]
	}
	return strings.Trim(gap, " \t\n\\+,.") == ""
}

// repeats reads gdb's " <repeats 12 times>" at the start of text.
func repeats(text string) (times, length int) {
	const opening, closing = " <repeats ", " times>"
	rest, found := strings.CutPrefix(text, opening)
	digits := prefixLength(rest, isDigit)
	if !found || !strings.HasPrefix(rest[digits:], closing) {
		return 1, 0
	}
	times, err := strconv.Atoi(rest[:digits])
	if err != nil || times > MaxRepeated {
		times = 2 * MaxRepeated
	}
	return times, len(opening) + digits + len(closing)
}

func (p *stringParser) take(group []literal) {
	whole := span{group[0].start, group[len(group)-1].end}
	text := p.text[whole.start:whole.end]
	before := strings.TrimRight(p.text[:whole.start], " ")
	after := strings.TrimLeft(p.text[whole.end:], " ")
	inList := len(before) > 1 && before[len(before)-1] == ',' && isDigit(before[len(before)-2]) && text[0] == '\'' ||
		hasAnyPrefix(after, ", 0x", ",0x")
	spelled := group[0].bytes && (strings.Contains(text, `\`) || !all(p.text[group[0].body.start:group[0].body.end], isEncoded))
	if inList || !hasByteEscape(text) && !spelled && p.only != String {
		return
	}
	from := 0
	if len(p.taken) > 0 {
		from = p.taken[len(p.taken)-1].end
	}
	run := Run{Lead: p.lead(from, whole.start)}
	style := escapeStyle{rust: group[0].bytes && strings.Contains(text, `\x`), latin1: !strings.Contains(text, `\x`) && strings.Contains(text, `\u00`)}
	for _, l := range group {
		var data origin.Bytes
		data, p.Err = p.unescape(l.body, style)
		times, length := repeats(p.text[l.end:])
		if p.repeated += (times - 1) * len(data.Data); p.repeated > MaxRepeated {
			p.Err, times = p.errorAt(l.end, repeatedLimit), 1
		}
		run.Append(data)
		for range times - 1 {
			run.AddAll(data.Data, span{l.end + 1, l.end + length}.place())
		}
		whole.end = l.end + length
		if !l.closed && p.Err == nil {
			p.Err = p.errorAt(l.start, "this string has no closing quote")
		}
		if p.Err != nil {
			break
		}
	}
	if hasAnyPrefix(p.text[whole.end:], "...", "…") {
		p.Cut, p.Notes = true, []string{cutNote}
	}
	p.Runs, p.taken = append(p.Runs, run), append(p.taken, whole)
}

// isEncoded reports whether c occurs in hex or base64.
func isEncoded(c byte) bool { return isBase64(c) || c == '=' || c == ' ' || c == ':' }

// findUnquoted reads escapes that have lost their quotes, from the first to the
// end of its line. Nothing but \xNN is left to the reader of hex.
func (p *stringParser) findUnquoted() {
	var run Run
	for at, line := range lines(p.text) {
		first := firstByteEscape(line)
		if first < 0 || onlyHexEscapes(line[first:]) && len(p.taken) == 0 && onlyHexEscapes(p.text[at+first:]) {
			if first >= 0 {
				return
			}
			continue
		}
		if line[first+1] != 'x' && prefixLength(line[first+1:], isOctal) < 3 {
			return // A path, or some other use of the backslash.
		}
		// Characters may stand before the first escape.
		first = strings.LastIndexAny(line[:first], " \t=`") + 1
		body := span{at + first, at + len(strings.TrimRight(line, " \t`"))}
		if len(p.taken) == 0 {
			run.Lead = p.lead(0, body.start)
		}
		data, err := p.unescape(body, escapeStyle{})
		run.Append(data)
		p.taken, p.Err = append(p.taken, body), err
		if p.Runs = []Run{run}; err != nil {
			return
		}
	}
}

func onlyHexEscapes(text string) bool {
	pieces := strings.Split(text, `\x`)
	for _, piece := range pieces[1:] {
		digits := strings.TrimRight(piece, " \t\n,\\`")
		if !all(digits, isHex) || len(digits) > 2 && len(pieces) > 2 {
			return false
		}
	}
	return pieces[0] == ""
}

// An escapeStyle settles the escapes on which languages differ.
type escapeStyle struct {
	rust   bool // \0 is a whole escape, whatever follows
	latin1 bool // as in JSON: each character up to U+00FF is one byte
}

// unescape returns the bytes of a literal's body, up to its first fault. A line
// end in it comes from wrapping, and is no byte.
func (s *source) unescape(body span, style escapeStyle) (origin.Bytes, *textfile.Error) {
	var data origin.Bytes
	for i := body.start; i < body.end; {
		rest := s.text[i:body.end]
		value, size := utf8.DecodeRuneInString(rest)
		isRune := true
		switch {
		case value == '\n' || strings.HasPrefix(rest, "\\\n"):
			i += strings.IndexByte(rest, '\n') + 1
			continue
		case value == '\\':
			if value, size, isRune = escape(rest, style); size == 0 {
				return data, s.errorAt(i, "%.4q does not start an escape that gives a byte", rest)
			}
		}
		if isRune && (!style.latin1 || value > 0xff) {
			data.AddAll(utf8.AppendRune(nil, value), span{i, i + size}.place())
		} else {
			data.Add(byte(value), span{i, i + size}.place())
		}
		i += size
	}
	return data, nil
}

// escape reads the escape that text starts with. Its size is 0 if there is none.
func escape(text string, style escapeStyle) (value rune, size int, isRune bool) {
	const letters, meanings = `abefnrtv\'"?/`, "\a\b\x1b\f\n\r\t\v\\'\"?/"
	if len(text) < 2 {
		return 0, 0, false
	}
	number := func(start, digits, radix, bits int) (rune, int) {
		n, err := strconv.ParseUint(text[start:min(len(text), start+digits)], radix, bits)
		if err != nil || start+digits > len(text) {
			return 0, 0
		}
		return rune(n), start + digits
	}
	switch c := text[1]; {
	case c == 'x':
		value, size = number(2, max(1, prefixLength(text[2:min(len(text), 4)], isAlnum)), 16, 8)
	case c == 'u':
		value, size = number(2, 4, 16, 16)
	case c == 'U':
		value, size = number(2, 8, 16, 21)
	case c == '0' && style.rust:
		size = 2
	case isOctal(c):
		value, size = number(1, prefixLength(text[1:min(len(text), 4)], isOctal), 8, 8)
	default:
		if i := strings.IndexByte(letters, c); i >= 0 {
			value, size = rune(meanings[i]), 2
		}
	}
	return value, size, text[1]|0x20 == 'u'
}
