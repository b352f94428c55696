package paste

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A source is a text on its way to being read. What cannot be data is blanked,
// not removed, so that an offset means the same in all of its strings.
type source struct {
	original string       // for labels
	content  string       // without comments and marks
	text     string       // also without the pieces that a form has taken
	edit     *origin.Edit // leads from these to the text as it was given
	only     Notation
	fences   []int // the offsets of code fences
}

// A span is a range of a source's text.
type span struct{ start, end int }

func (s span) place() origin.Span { return origin.Span{Start: s.start, End: s.end} }

func newSource(text string) *source {
	edit := plainCharacters(text)
	s := &source{original: edit.Text(), text: edit.Text(), edit: edit}
	s.text = blanked(s.text, lineNumbers(s.text))
	s.unwrap()
	s.content = s.text
	return s
}

// take blanks the text of pieces.
func (s *source) take(pieces []Piece) {
	spans := make([]span, len(pieces))
	for i := range pieces {
		preempt.Point()
		spans[i] = pieces[i].span
	}
	s.text = blanked(s.text, spans)
}

func (s *source) givenOffset(offset int) int {
	return s.edit.Original(span{offset, offset}.place()).Start
}

// outsideFence reports whether the text has code fences, and an offset is not between two.
func (s *source) outsideFence(offset int) bool {
	before, _ := slices.BinarySearch(s.fences, offset)
	return len(s.fences) >= 2 && before%2 == 0
}

// plainCharacters undoes what chat programs and word processors do to a text.
// It maps one character to one, so columns hold. It also takes printed bytes out of JSON strings, onto lines of their own.
func plainCharacters(text string) *origin.Edit {
	// Between straight quotes, any other character may be data.
	literal := strings.Contains(text, `\`) && strings.ContainsAny(text, `"'`)
	plain := func(r rune) rune {
		switch {
		case r <= '~':
			return r
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			return ' '
		case literal:
			return r
		case r == '“' || r == '”':
			return '"'
		case r == '‘' || r == '’':
			return '\''
		case r == '−' || '‐' <= r && r <= '—':
			return '-'
		case r == '│' || r == '┊':
			return '|'
		}
		return r
	}
	edit, kept := &origin.Edit{}, 0
	replace := func(at, length int, by string) {
		edit.Keep(text[kept:at])
		edit.Replace(length, by)
		kept = at + length
	}
	values := printedInJSON(text)
	for i, r := range text {
		preempt.Point()
		switch inValue := len(values) > 0 && i >= values[0].start; {
		case i < kept:
		case inValue && r == '\\':
			replace(i, 2, jsonEscapes[text[i+1]])
		case inValue && r == '"':
			if replace(i, 1, "\n"); i > values[0].start {
				values = values[1:]
			}
		case plain(r) != r:
			replace(i, utf8.RuneLen(r), string(plain(r)))
		}
	}
	edit.Keep(text[kept:])
	return edit
}

// blanked returns text with spaces in place of spans. Line ends stay.
func blanked(text string, spans []span) string {
	if len(spans) == 0 {
		return text
	}
	b := []byte(text)
	for _, s := range spans {
		for i := s.start; i < s.end; i++ {
			if b[i] != '\n' {
				b[i] = ' '
			}
		}
	}
	return string(b)
}

var prompts = []string{"(gdb) ", "(lldb) ", "(dlv) ", "0:000> ", "kd> ", ">>> ", "$ xxd", "$ od ", "$ hexdump", "$ echo ", "$ cat ", "$ printf ", "$ base64"}

// unwrap blanks code fences, quoting marks, and the commands that printed the bytes.
func (s *source) unwrap() {
	var marks, commands []span
	quoted := true
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		trimmed, whole := strings.TrimSpace(line), span{at, at + len(line)}
		quoted = quoted && (trimmed == "" || line[0] == '>')
		switch {
		case textfile.IsFence(trimmed):
			marks, s.fences = append(marks, whole), append(s.fences, at)
		case hasAnyPrefix(trimmed, prompts...):
			commands = append(commands, whole)
		}
	}
	if quoted {
		for at, line := range textfile.Lines(s.text) {
			preempt.Point()
			marks = append(marks, span{at, at + len(line) - len(strings.TrimLeft(line, "> "))})
		}
	}
	s.text = blanked(s.text, marks)
	// If there is nothing else, the command itself holds the bytes.
	if rest := blanked(s.text, commands); strings.TrimSpace(rest) != "" {
		s.text = rest
	}
}

func hasAnyPrefix(s string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s, prefix) {
			return true
		}
	}
	return false
}

func clip(text string) string {
	const limit = 60 // characters
	if short := fmt.Sprintf("%.*s", limit, text); len(short) < len(text) {
		return short + "…"
	}
	return text
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isAlnum(c byte) bool  { return isDigit(c) || isLetter(c) }
func isHex(c byte) bool    { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
func isBit(c byte) bool    { return c == '0' || c == '1' }
func isOctal(c byte) bool  { return '0' <= c && c <= '7' }
func isBlank(c byte) bool  { return c == ' ' || c == '\t' || c == '\f' || c == '\v' }

// prefixLength returns how many bytes at the start of s satisfy is.
func prefixLength(s string, is func(byte) bool) int {
	n := 0
	for n < len(s) && is(s[n]) {
		n++
	}
	return n
}

// all reports whether s is not empty and every byte satisfies is.
func all(s string, is func(byte) bool) bool { return s != "" && prefixLength(s, is) == len(s) }

func count(s string, is func(byte) bool) int {
	n := 0
	for i := range len(s) {
		if is(s[i]) {
			n++
		}
	}
	return n
}

// MaxRepeated is how many bytes a text may stand for without spelling them out,
// through a dump's * rows and a debugger's <repeats>.
const MaxRepeated = 256 << 10

const repeatedLimit = "the repeats are past the limit of 256 KiB"

// cutNote is for an ellipsis, or a word such as "truncated", after the last byte.
const cutNote = "The text marks the bytes as cut short, so their end is missing."
