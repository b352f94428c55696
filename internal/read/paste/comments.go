package paste

import (
	"regexp"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// ignored stand beside single numbers, and change nothing: casts, and a 0x that is apart from its digits.
var ignored = []string{
	"(byte)", "(char)", "(uint8_t)", "(u8)", "(u_char)", "(uint8)", "(unsigned char)", "static_cast<uint8_t>", "static_cast<char>",
	".toByte()", ".toByte", ".toUByte()", "as u8", "0x ", "0X ", "0x\n", "0x\t",
}

func dropComments(s *source) []Piece {
	s.drop(comments(s.text))
	return nil
}

// A mark is a character that may start a comment. Most such characters also occur in logs, or between bytes.
type mark struct {
	// before and rest are the text within reach. rest starts with the mark, and stops at the end of its line.
	before, rest string
	onlyData     bool // whether the line has only digits, prefixes and commas so far
	barred       bool // whether a bar on this line was taken for a separator
	last         byte // the line's last character that is not blank
}

func (m *mark) afterSpace() bool {
	return m.before == "" || isOneOf(m.before[len(m.before)-1], " \t\n,")
}

var (
	// orOperand is what follows a bar that is an operator, as in "0xC0 | 17,".
	orOperand = regexp.MustCompile(`^\|\s*(?:[\w.]+|'[^']+')(?:\s*[,|+<&\]})]|\()|^\|\s*\(`)
	// lastOrOperand is the same on the last line of a list, where no comma follows.
	lastOrOperand = regexp.MustCompile(`^\|\s*(?:\d\w*|[\w.]*_[\w.]*)\s*(?:$|//|/\*|#|0x|as u8)`)
	// inList is the text before such a bar: a number with a prefix, or a line below one that ends in a comma.
	inList = regexp.MustCompile(`\b0[xb]\w+\s*$|,\s*\n[^\n]*$`)
)

// isOr reports whether a bar is an operator.
func (m *mark) isOr() bool {
	if orOperand.MatchString(m.rest) {
		return isDigit(strings.TrimLeft(m.rest, "| \t")[0]) || inList.MatchString(m.before)
	}
	return lastOrOperand.MatchString(m.rest) && inList.MatchString(m.before)
}

// lineComments tells the marks from which a comment runs to the end of the line.
var lineComments = rule.Set[*mark]{{
	Name:    "comment after //",
	Why:     "Two slashes start a comment, unless they follow the colon of a URL.",
	Sample:  "00 00 d1 // 12 34\nd7 c1",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(m *mark) bool { return strings.HasPrefix(m.rest, "//") && m.last != ':' },
}, {
	Name:   "comment after #",
	Why:    "A # after bytes or a space starts a comment, but “packet #12” and Erlang's 16#d1 have numbers.",
	Sample: "00 00 d1 # 12 34\nd7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(m *mark) bool {
		digits, isHash := strings.CutPrefix(m.rest, "#")
		if !isHash || strings.HasSuffix(m.before, "16") && prefixLength(digits, isHex) > 0 {
			return false
		}
		return m.onlyData || m.afterSpace() && prefixLength(digits, isDigit) == 0
	},
}, {
	Name:   "note after a bar",
	Why:    "RFC 9204 explains its bytes after a bar. Tables have several bars, and code has one for “or”.",
	Sample: "0000 | 2 bytes\nd1d7 | 17 23\nc1   | 01",
	Want:   "sure ok; stream 0: 0000d1d7c1",
	Applies: func(m *mark) bool {
		if m.rest[0] != '|' || !m.onlyData || m.barred {
			return false
		}
		isTableRow := m.last == 0 && strings.Count(m.rest, "|") > 1
		return !isTableRow && !separatesBytes(m.rest) && !m.isOr()
	},
}, {
	Name:   "note after another mark",
	Why:    "Assembler, Erlang, SQL and people with arrows put notes after their bytes.",
	Sample: "00 00 ; 23 45\nd1 d7 c1 -- 12 34",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(m *mark) bool {
		afterBytes := m.afterSpace() && (m.onlyData || m.last == ',')
		return afterBytes && hasAnyPrefix(m.rest, "; ", ";;", "% ", "%%", "-- ", "<-", "←") && !separatesBytes(m.rest)
	},
}}.Register()

// comments finds the comments and the ignored words of a text.
func comments(text string) (found []span) {
	m, quoted := mark{onlyData: true}, false
	closable := true // whether a */ may still follow
	for i := 0; i < len(text); i++ {
		preempt.Point()
		c, length := text[i], 0
		switch {
		case c == '\n':
			m, quoted = mark{onlyData: true}, false
			continue
		case quoted:
		case closable && strings.HasPrefix(text[i:], "/*"):
			inside, _, closed := strings.Cut(text[i+len("/*"):], "*/")
			if closable = closed; closed {
				length = len(inside) + len("/**/")
			}
		case isOneOf(c, "/#|;%-<←"):
			if m.before, m.rest = before(text, i), firstLine(after(text, i)); lineComments.Any(&m) {
				length = len(firstLine(text[i:]))
			}
		case c == '(' && m.onlyData && isHex(m.last) && isBlank(text[i-1]):
			length = max(ignoredLength(text[i:]), len(remark.FindString(after(text, i))))
		case c == '(' || c == '.' || i == 0 || !isAlnum(text[i-1]):
			length = ignoredLength(text[i:])
		}
		if length > 0 {
			found, i = append(found, span{i, i + length}), i+length-1
		} else if !isBlank(c) {
			m.onlyData = m.onlyData && (isHex(c) || c == 'x' || c == ',')
			m.barred, m.last = m.barred || c == '|', c
			quoted = quoted != (c == '"' && !hasAnySuffix(text[:i], `\`, "'"))
		}
	}
	return found
}

// remark is words in parentheses: it has a letter that hex does not.
var remark = regexp.MustCompile(`^\([^)\n]*[g-wyzG-Z][^)\n]*\)`)

func ignoredLength(text string) int {
	for _, word := range ignored {
		if word[0] == text[0] && strings.HasPrefix(text, word) {
			return len(strings.TrimSpace(word))
		}
	}
	return 0
}

// separatesBytes reports whether rest, which starts with a mark, is more bytes with that mark between them.
func separatesBytes(rest string) bool {
	separator := rest[0]
	isPart := func(c byte) bool { return c == separator || c == 'x' || isHex(c) || isBlank(c) }
	return strings.Count(rest, rest[:1]) > 1 && count(rest, isHex) > 0 && separator != '-' && all(rest, isPart)
}
