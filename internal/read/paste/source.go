package paste

import (
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A source is a text on its way to being read. What cannot be data is blanked,
// not removed, so that an offset means the same in both of its strings.
type source struct {
	original string // for messages
	text     string
	only     Notation
	edit     *origin.Edit // leads from original to the text as it was given
	outside  []span       // blanked, and yet to be owned up to: prompts, and text around a fence
}

// A span is a range of a source's text.
type span struct{ start, end int }

func (s span) place() origin.Span { return origin.Span{Start: s.start, End: s.end} }

// A fault is why the text cannot be read on from an offset.
type fault struct {
	at    int
	cause string
}

func newSource(text string) *source {
	edit := plainCharacters(text)
	s := &source{original: edit.Text(), text: edit.Text(), edit: edit}
	s.unwrap()
	return s
}

// plainCharacters undoes what chat programs and word processors do to a text.
// It maps one character to one, so columns hold.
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
	for i, r := range text {
		if c := plain(r); c != r {
			edit.Keep(text[kept:i])
			edit.Replace(utf8.RuneLen(r), string(c))
			kept = i + utf8.RuneLen(r)
		}
	}
	edit.Keep(text[kept:])
	return edit
}

// lines yields each line of text without its end, and its offset.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		offset := 0
		for line := range strings.Lines(text) {
			if !yield(offset, strings.TrimSuffix(line, "\n")) {
				return
			}
			offset += len(line)
		}
	}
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

var prompts = []string{"(gdb) ", "(lldb) ", "(dlv) ", ">>> ", "$ xxd", "$ od ", "$ hexdump", "$ echo ", "$ cat ", "$ printf ", "$ base64"}

// unwrap blanks code fences with what lies around them, quoting marks, and the
// commands that printed the bytes.
func (s *source) unwrap() {
	var marks, around, commands []span
	fences, quoted := 0, true
	for at, line := range lines(s.text) {
		trimmed, whole := strings.TrimSpace(line), span{at, at + len(line)}
		quoted = quoted && (trimmed == "" || line[0] == '>')
		switch {
		case isFence(trimmed):
			fences++
			marks = append(marks, whole)
		case hasAnyPrefix(trimmed, prompts...):
			commands = append(commands, whole)
		case fences%2 == 0:
			around = append(around, whole)
		}
	}
	if quoted {
		for at, line := range lines(s.text) {
			marks = append(marks, span{at, at + len(line) - len(strings.TrimLeft(line, "> "))})
		}
	}
	if fences >= 2 {
		commands = append(commands, around...)
	}
	if rest := blanked(blanked(s.text, marks), commands); strings.TrimSpace(rest) != "" {
		s.text, s.outside = rest, commands
	} else {
		s.text = blanked(s.text, marks) // The command itself holds the bytes.
	}
}

// isFence reports whether a line is a fence, with at most the name of a language.
func isFence(line string) bool {
	language := strings.TrimLeft(line, "`~")
	return len(line)-len(language) >= 3 && !strings.ContainsAny(language, " `") && (language == "" || !isDigit(language[0]))
}

func hasAnyPrefix(s string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s, prefix) {
			return true
		}
	}
	return false
}

func (s *source) errorAt(offset int, format string, args ...any) *textfile.Error {
	return textfile.ErrorAt(s.original, offset, fmt.Sprintf(format, args...))
}

// leadLimit is how much of the text before a run counts as its lead, in bytes.
const leadLimit = 160

// lead returns the last line with words on it between two offsets.
func (s *source) lead(from, to int) string {
	before := strings.TrimRight(s.original[max(from, to-leadLimit):to], " \t\n`~[{<(\"'")
	return before[strings.LastIndexByte(before, '\n')+1:]
}

// account adds to r a note on the spans that it took no bytes from. Punctuation
// is not worth one.
func (s *source) account(r *Reading, skipped []span) {
	const shown = 3
	var quotes []string
	count := 0
	for i, spans := range [][]span{s.outside, skipped} {
		for _, place := range spans {
			for at, line := range lines([]string{s.original, s.text}[i][place.start:place.end]) {
				first := strings.IndexFunc(line, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
				if first < 0 {
					continue
				}
				if count++; count <= shown {
					quotes = append(quotes, "“"+clip(strings.Join(strings.Fields(line), " "))+"”")
				}
				if r.Prose == nil && i > 0 {
					r.Prose = s.errorAt(place.start+at+first, "%q is neither bytes nor a comment", clip(strings.TrimSpace(line[first:])))
				}
			}
		}
	}
	if count > shown {
		quotes = append(quotes, fmt.Sprintf("and %d more", count-shown))
	}
	if count > 0 {
		r.Notes = append(r.Notes, "Skipped, as not bytes: "+strings.Join(quotes, ", ")+".")
	}
}

// between returns the parts of the text that lie outside spans, which are in order.
func (s *source) between(spans []span) []span {
	var gaps []span
	from := 0
	for _, taken := range spans {
		gaps, from = append(gaps, span{from, taken.start}), taken.end
	}
	return append(gaps, span{from, len(s.text)})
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

// cutNote is for an ellipsis after the last byte.
const cutNote = "The text ends in an ellipsis, so the rest of the bytes is missing."
