package paste

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// lineNumbers finds the numbers that an editor, cat -n or grep -n has put before lines of bytes.
func lineNumbers(text string) (numbers []span) {
	var run []span
	next, withBytes := 0, 0
	flush := func() {
		if len(run) > 1 && 2*withBytes >= len(run) {
			numbers = append(numbers, run...)
		}
		run, withBytes = nil, 0
	}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		rest := strings.TrimLeft(line, " ")
		if file, after, found := strings.Cut(rest, ":"); found && strings.Contains(file, ".") && !strings.Contains(file, " ") {
			rest = after
		}
		digits := rest[:prefixLength(rest, isDigit)]
		n, err := strconv.Atoi(digits)
		// In "10:20:30" the colons stand between bytes, or in a time.
		rest = rest[len(digits):]
		numbered := err == nil && digits[0] != '0' && (rest == "" || hasAnyPrefix(rest, "\t", "  ", " | ") || rest[0] == ':' && !strings.Contains(rest[1:min(len(rest), 4)], ":"))
		if !numbered || n != next {
			flush()
		}
		if next = n + 1; numbered {
			run = append(run, span{at, at + len(line) - len(strings.TrimLeft(rest, ": |"))})
			if holdsBytes(strings.ReplaceAll(strings.TrimLeft(rest, ":"), ",", " ")) {
				withBytes++
			}
		}
	}
	flush()
	return numbers
}

// printedInJSON finds the values of JSON members that hold bytes as some tool printed them, and so have a second
// layer of escapes. The spans include the quotes.
func printedInJSON(text string) (values []span) {
	for i := 0; ; {
		preempt.Point()
		key := strings.Index(text[i:], `":`)
		if key < 0 {
			return values
		}
		i += key + len(`":`)
		if i += prefixLength(text[i:], isBlank); !strings.HasPrefix(text[i:], `"`) {
			continue
		}
		start, plain := i, true
		for i++; i < len(text) && text[i] != '"' && text[i] != '\n'; i++ {
			if text[i] == '\\' && i+1 < len(text) {
				i++
				plain = plain && jsonEscapes[text[i]] != ""
			}
		}
		body := text[start+1 : i]
		if plain && strings.HasPrefix(text[i:], `"`) && (strings.Contains(body, `\\x`) || strings.Contains(body, `\\0`) ||
			strings.Contains(body, `\n`) && slices.ContainsFunc(strings.Split(body, `\n`), holdsBytes)) {
			values = append(values, span{start, i + 1})
		}
	}
}

var jsonEscapes = map[byte]string{'\\': `\`, '"': `"`, '/': "/", 'n': "\n", 't': "\t", 'r': " "}
