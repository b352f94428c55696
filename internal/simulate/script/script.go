// Package script splits the lines of scenarios, challenges and lessons into words, and knows where each word
// stands, so that every error names its true line and column.
package script

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A Place is a line and a column, both from 1.
type Place struct{ Line, Column int }

// Error returns an error at the place.
func (p Place) Error(cause string) error {
	return &textfile.Error{Line: p.Line, Column: p.Column, Cause: cause}
}

// After returns the place that follows some text, which starts at p.
func (p Place) After(text string) Place {
	return Place{p.Line, p.Column + utf8.RuneCountInString(text)}
}

// Words reads one line from left to right, and keeps its first fault. Reading may go on after a fault, so a caller
// checks [Words.Err] once, at the end of the line.
type Words struct {
	line   string
	number int    // of the line
	pos    int    // where reading goes on
	last   int    // where the word that was last looked at starts
	err    *error // shared with the pieces that Until makes
}

// Line returns the words of a line that has this number in its text.
func Line(number int, line string) *Words {
	return &Words{line: strings.TrimRight(line, "\r\n"), number: number, err: new(error)}
}

// Lines yields the words of each line of a text.
func Lines(text string) iter.Seq[*Words] {
	return func(yield func(*Words) bool) {
		number := 0
		for line := range strings.Lines(text) {
			if number++; !yield(Line(number, line)) {
				return
			}
		}
	}
}

// Source returns the whole line.
func (w *Words) Source() string { return w.line }

// Err returns the first fault, as a [*textfile.Error], or nil.
func (w *Words) Err() error { return *w.err }

// Place returns where the word that was last looked at starts.
func (w *Words) Place() Place { return Place{w.number, 1}.After(w.line[:w.last]) }

// Fail records a fault at the word that was last looked at.
func (w *Words) Fail(cause string) {
	if *w.err == nil {
		*w.err = w.Place().Error(cause)
	}
}

// Expected fails at the word that was last looked at, and quotes it.
func (w *Words) Expected(what string) {
	found := "the end of the line"
	if rest := strings.Fields(w.line[w.last:]); len(rest) > 0 {
		found = fmt.Sprintf("%.40q", rest[0])
	}
	w.Fail("expected " + what + ", found " + found)
}

// RequireUTF8 fails at the first byte that is not UTF-8, with advice, and reports whether there is none.
func (w *Words) RequireUTF8(advice string) bool {
	for i, r := range w.line {
		if r == utf8.RuneError && !strings.HasPrefix(w.line[i:], string(utf8.RuneError)) {
			w.last = i
			w.Fail("this line is not UTF-8: " + advice)
			return false
		}
	}
	return true
}

// Indent counts the spaces and tabs that the line starts with.
func (w *Words) Indent() int {
	return utf8.RuneCountInString(strings.TrimSuffix(w.line, strings.TrimLeftFunc(w.line, unicode.IsSpace)))
}

// Peek returns the next word in lower case, or "" at the end. A bracket or a # is a word of its own.
func (w *Words) Peek() string {
	word, _ := w.scan()
	return word
}

func (w *Words) scan() (word string, end int) {
	rest := strings.TrimLeftFunc(w.line[w.pos:], unicode.IsSpace)
	w.last = len(w.line) - len(rest)
	end = strings.IndexFunc(rest, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("[]#", r) })
	if end < 0 {
		end = len(rest)
	} else if end == 0 {
		end = 1
	}
	return strings.ToLower(rest[:end]), w.last + end
}

// Next takes the word that [Words.Peek] returns.
func (w *Words) Next() (word string) {
	word, w.pos = w.scan()
	return word
}

// Done reports whether only a comment is left, or nothing.
func (w *Words) Done() bool {
	word := w.Peek()
	return word == "" || word == "#"
}

// Accept takes the next words if they are all of these.
func (w *Words) Accept(keywords ...string) bool {
	start := w.pos
	for _, keyword := range keywords {
		if w.Next() != keyword {
			w.pos = start
			w.Peek()
			return false
		}
	}
	return true
}

// AcceptSign takes a sign such as ">", which needs no space after it.
func (w *Words) AcceptSign(sign string) bool {
	found := strings.HasPrefix(w.Peek(), sign)
	if found {
		w.pos = w.last + len(sign)
	}
	return found
}

// Require takes the next word, which must be this one.
func (w *Words) Require(keyword string) {
	if !w.Accept(keyword) {
		w.Expected(strconv.Quote(keyword))
	}
}

// Until takes the text before a separator as a piece to be read on its own, and the separator too.
// Without a separator it takes all that is left.
func (w *Words) Until(separator string) (piece *Words, found bool) {
	before, _, found := strings.Cut(w.line[w.pos:], separator)
	piece = &Words{line: w.line[:w.pos+len(before)], number: w.number, pos: w.pos, last: w.pos, err: w.err}
	w.pos = min(len(piece.line)+len(separator), len(w.line))
	return piece, found
}

// Rest takes what is left of the line, trimmed.
func (w *Words) Rest() string {
	w.Peek()
	w.pos = len(w.line)
	return strings.TrimSpace(w.line[w.last:])
}

// End checks that only a comment is left, and returns it.
func (w *Words) End() []string {
	if w.Accept("#") {
		return []string{w.Rest()}
	}
	if w.Rest() != "" {
		w.Expected("the end of the line")
	}
	return nil
}

// Number reads a whole number that QPACK could carry.
func (w *Words) Number(what string) uint64 { return w.NumberOfBits(what, 62) }

// NumberOfBits reads a whole number that fits in so many bits.
func (w *Words) NumberOfBits(what string, bits int) uint64 {
	n, err := strconv.ParseUint(w.Next(), 10, bits)
	if err != nil {
		w.Expected(fmt.Sprintf("%s (a whole number below 2^%d)", what, bits))
		return 0
	}
	return n
}

// Count reads a number that starts at 1.
func (w *Words) Count(what string) uint64 {
	n := w.Number(what)
	if n == 0 {
		w.Expected(what + " of at least 1")
	}
	return n
}

// Choice reads one of names, and returns its position.
func Choice[S ~string](w *Words, names []S) int {
	i := slices.Index(names, S(w.Next()))
	if i < 0 {
		list := ""
		for _, name := range names[:len(names)-1] {
			list += string(name) + ", "
		}
		w.Expected(strings.TrimSuffix(list, ", ") + " or " + string(names[len(names)-1]))
	}
	return max(i, 0)
}

// Named reads a word, and gives it to the function that knows such names.
func Named[T ~uint8 | ~int](w *Words, parse func(string) (T, error)) T {
	value, err := parse(fmt.Sprintf("%.40s", w.Next()))
	if err != nil {
		w.Fail(err.Error())
	}
	return value
}
