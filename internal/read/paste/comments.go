package paste

import (
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

// casts stand beside single numbers in a list.
var casts = []string{
	"(byte)", "(char)", "(uint8_t)", "(u8)", "(u_char)", "(uint8)", "(unsigned char)", "static_cast<uint8_t>", "static_cast<char>",
	".toByte()", ".toByte", ".toUByte()", "as u8",
}

// dropComments is the form of what holds no bytes. It comes after those forms in which any character may be data.
func dropComments(s *source) []Piece {
	spans := comments(s.text)
	s.text, s.content = blanked(s.text, spans), blanked(s.content, spans)
	return nil
}

// comments finds comments, casts, and a 0x that stands apart from its digits.
func comments(text string) (comments []span) {
	line := lineState{onlyData: true}
	closed := true // whether a */ may still follow
	for i := 0; i < len(text); i++ {
		preempt.Point()
		rest := text[i:]
		end := i
		switch c := text[i]; {
		case c == '\n':
			line = lineState{onlyData: true}
			continue
		case line.quoted:
		case closed && strings.HasPrefix(rest, "/*"):
			if length := strings.Index(rest[2:], "*/"); length >= 0 {
				end = i + length + 4
			} else {
				closed = false
			}
		case line.startsComment(text, i):
			end = i + len(firstLine(rest))
		case c == '(' && line.onlyData && isHex(line.last) && isBlank(text[i-1]) && remarkLength(rest) > 0:
			end = i + remarkLength(rest)
		case i > 0 && isAlnum(text[i-1]) && c != '.' && c != '(':
		case hasAnyPrefix(rest, "0x ", "0X ", "0x\n", "0x\t"):
			end = i + len("0x")
		case c == '(' || c == '.' || c == 's' || c == 'a':
			for _, cast := range casts {
				if strings.HasPrefix(rest, cast) {
					end = max(end, i+len(cast))
				}
			}
		}
		if end > i {
			comments, i = append(comments, span{i, end}), end-1
		} else {
			line.add(text, i)
		}
	}
	return comments
}

// remarkLength returns the length of the words in parentheses that text starts with, or 0.
func remarkLength(text string) int {
	const longest = 200
	remark, _, closed := strings.Cut(firstLine(text[:min(len(text), longest)]), ")")
	if !closed || !hasProse(remark) {
		return 0
	}
	return len(remark) + 1
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// lineState is what has been seen of the current line.
type lineState struct {
	onlyData bool // nothing but digits, prefixes and commas so far
	quoted   bool // inside double quotes
	barred   bool // a bar was taken for a separator
	last     byte // that is not blank
}

func (l *lineState) add(text string, i int) {
	c := text[i]
	if isBlank(c) {
		return
	}
	l.onlyData = l.onlyData && (isHex(c) || c == 'x' || c == ',')
	l.quoted = l.quoted != (c == '"' && (i == 0 || text[i-1] != '\\' && text[i-1] != '\''))
	l.barred = l.barred || c == '|'
	l.last = c
}

// startsComment reports whether a comment runs from offset i to the end of the
// line. Most marks also occur in log lines, before the bytes, or between bytes.
func (l *lineState) startsComment(text string, i int) bool {
	rest := text[i:]
	spaced := i == 0 || isBlank(text[i-1]) || text[i-1] == '\n' || text[i-1] == ','
	switch rest[0] {
	case '/':
		return strings.HasPrefix(rest, "//") && l.last != ':'
	case '#':
		numbered := len(rest) > 1 && isDigit(rest[1]) && !l.onlyData // packet #12
		erlang := strings.HasSuffix(text[:i], "16") && len(rest) > 1 && isHex(rest[1])
		return !numbered && !erlang && (spaced || l.onlyData)
	case '|':
		if !l.onlyData {
			return false
		}
		tableRow := l.last == 0 && strings.Count(firstLine(rest), "|") > 2
		return !l.barred && !tableRow && !barsSeparate(firstLine(rest)) && !isOr(text, i)
	case ';', '%', '-', '<', "←"[0]:
		return spaced && (l.onlyData || l.last == ',') && hasAnyPrefix(rest, "; ", ";;", "% ", "%%", "-- ", "<-", "←") && !barsSeparate(firstLine(rest))
	}
	return false
}

// isOr reports whether the bar at offset i is an operator, as in "0xC0 | 17,", and not the start of a note.
func isOr(text string, i int) bool {
	before := strings.TrimRight(text[max(0, i-leadLimit):i], " \t\n")
	prefixed := hasAnyPrefix(before[strings.LastIndexAny(before, " \t\n,")+1:], "0x", "0b")
	after := strings.TrimLeft(firstLine(text[i+1:]), " \t")
	operand := max(prefixLength(after, func(c byte) bool { return isNamePart(c) || c == '.' }), quotedLength(after))
	next := strings.TrimLeft(after[operand:], " \t")
	ends := next == "" || hasAnyPrefix(next, "//", "/*", "#")
	// On the last line of a list no comma follows, but one ends the line above.
	above := strings.TrimRight(before[:strings.LastIndexByte(before, '\n')+1], " \t\n")
	if (prefixed || strings.HasSuffix(above, ",")) && operand > 0 && (isDigit(after[0]) || strings.Contains(after[:operand], "_")) && (ends || hasAnyPrefix(next, "0x", "as u8")) {
		return true
	}
	return !ends && (prefixed || operand > 0 && isDigit(after[0])) && strings.ContainsRune(",|+<&(]})", rune(next[0])) &&
		(next[0] != '(' || len(next) == len(after[operand:]))
}

func hasProse(text string) bool {
	return count(text, func(c byte) bool { return isLetter(c) && !isHex(c) && c != 'x' }) > 0
}

// barsSeparate reports whether rest, which starts with a mark, is more bytes with
// that mark between them.
func barsSeparate(rest string) bool {
	mark := rest[0]
	return strings.Count(rest, rest[:1]) > 1 && count(rest, isHex) > 0 && mark != '-' &&
		all(rest, func(c byte) bool { return c == mark || c == 'x' || isHex(c) || isBlank(c) })
}
