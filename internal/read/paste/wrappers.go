package paste

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// typographic has the characters that chat programs and word processors put in place of plain ones.
var typographic = map[rune]rune{
	'“': '"', '”': '"', '‘': '\'', '’': '\'', '│': '|', '┊': '|', '−': '-', '‐': '-', '‑': '-', '‒': '-', '–': '-', '—': '-',
}

// plainCharacters undoes what those programs do to a text. It maps one character to one, so columns hold. It also takes
// printed bytes out of JSON strings, onto lines of their own.
func plainCharacters(text string) *origin.Edit {
	// Between straight quotes, any other character may be data.
	literal := strings.Contains(text, `\`) && strings.ContainsAny(text, `"'`)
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
		case r <= '~':
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			replace(i, utf8.RuneLen(r), " ")
		case !literal && typographic[r] != 0:
			replace(i, utf8.RuneLen(r), string(typographic[r]))
		}
	}
	edit.Keep(text[kept:])
	return edit
}

var (
	jsonEscapes = map[byte]string{'\\': `\`, '"': `"`, '/': "/", 'n': "\n", 't': "\t", 'r': " "}
	// jsonValue is a member's string that has no other escapes than those.
	jsonValue = regexp.MustCompile(`":[ \t]*("(?:[^"\\\n]|\\[\\"/ntr])*")`)
)

// printedBytes tells the JSON strings that hold bytes as some tool printed them, under a second layer of escapes.
var printedBytes = rule.Set[string]{{
	Name:    "escapes in a JSON log",
	Why:     "A logger that writes JSON doubles the backslashes of the literal that it was given.",
	Sample:  `{"msg": "b'\\x00\\x00\\xd1Q\\x01/'"}`,
	Want:    "ok; stream 0: 0000d151012f",
	Applies: func(value string) bool { return strings.Contains(value, `\\x`) || strings.Contains(value, `\\0`) },
}, {
	Name:   "lines in a JSON log",
	Why:    "A logger that writes JSON puts \\n between the rows of the hex that it was given.",
	Sample: `{"msg": "00 00 d1\nd7 c1"}`,
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(value string) bool {
		return strings.Contains(value, `\n`) && slices.ContainsFunc(strings.Split(value, `\n`), holdsBytes)
	},
}}.Register()

// printedInJSON finds those strings. The spans include the quotes.
func printedInJSON(text string) (values []span) {
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		if !strings.Contains(line, `\`) {
			continue
		}
		for _, match := range jsonValue.FindAllStringSubmatchIndex(line, -1) {
			if printedBytes.Any(line[match[2]+1 : match[3]-1]) {
				values = append(values, span{at + match[2], at + match[3]})
			}
		}
	}
	return values
}

// lineNumber is what an editor, cat -n or grep -n puts before a line. In "10:20:30" the colons stand between bytes.
var lineNumber = regexp.MustCompile(`^ *(?:[^ :]*\.[^ :]*:)?([1-9]\d*)(?:$|\t|  | \| |:[^:]{0,3}$|:[^:]{3})`)

// lineNumbers finds the numbers that count up before lines, of which at least half hold bytes.
func lineNumbers(text string) (numbers []span) {
	var series []span
	next, withBytes := 0, 0
	flush := func() {
		if len(series) > 1 && 2*withBytes >= len(series) {
			numbers = append(numbers, series...)
		}
		series, withBytes = nil, 0
	}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		match := lineNumber.FindStringSubmatchIndex(after(line, 0))
		if match == nil {
			flush()
			continue
		}
		n, _ := strconv.Atoi(line[match[2]:match[3]]) // One that overflows follows no other.
		if n != next {
			flush()
		}
		rest := strings.TrimLeft(line[match[3]:], ": |")
		series, next = append(series, span{at, at + len(line) - len(rest)}), n+1
		if holdsBytes(strings.ReplaceAll(rest, ",", " ")) {
			withBytes++
		}
	}
	flush()
	return numbers
}

// holdsBytes reports whether at least half of a line's words are groups of hex.
func holdsBytes(line string) bool {
	words, groups := 0, 0
	for word := range strings.FieldsSeq(line) {
		words++
		if word = strings.TrimPrefix(word, "0x"); all(word, isHex) && len(word)%2 == 0 {
			groups++
		}
	}
	return 2*groups > words || groups > 1 && 2*groups == words
}

var prompts = []string{
	"(gdb) ", "(lldb) ", "(dlv) ", "0:000> ", "kd> ", ">>> ", "$ xxd", "$ od ", "$ hexdump", "$ echo ", "$ cat ", "$ printf ", "$ base64",
}

// unwrapped blanks code fences, quoting marks, and the commands that printed the bytes. It also returns the offsets of
// the fences.
func unwrapped(text string) (rest string, fences []int) {
	var marks, quotes, commands []span
	quoted := true
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		trimmed, whole := strings.TrimSpace(line), span{at, at + len(line)}
		if quoted = quoted && (trimmed == "" || line[0] == '>'); quoted {
			quotes = append(quotes, span{at, whole.end - len(strings.TrimLeft(line, "> "))})
		}
		switch {
		case textfile.IsFence(trimmed):
			marks, fences = append(marks, whole), append(fences, at)
		case hasAnyPrefix(trimmed, prompts...):
			commands = append(commands, whole)
		}
	}
	if quoted {
		marks = append(marks, quotes...)
	}
	text = blanked(text, marks)
	if rest = blanked(text, commands); strings.TrimSpace(rest) == "" {
		return text, fences // The command itself holds the bytes.
	}
	return rest, fences
}
