package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// words reads one line from left to right, and keeps its first fault.
type words struct {
	line string
	pos  int
	last int // where the word that was last looked at starts

	cause string
	at    int
}

func (w *words) fail(cause string) {
	if w.cause == "" {
		w.cause, w.at = cause, w.last
	}
}

// expected fails at the word that was last looked at.
func (w *words) expected(what string) {
	found := "the end of the line"
	if rest := strings.Fields(w.line[w.last:]); len(rest) > 0 {
		found = fmt.Sprintf("%.40q", rest[0])
	}
	w.fail("expected " + what + ", found " + found)
}

// peek returns the next word in lower case, and its end. A bracket or a # is a
// word of its own.
func (w *words) peek() (string, int) {
	rest := strings.TrimLeftFunc(w.line[w.pos:], unicode.IsSpace)
	w.last = len(w.line) - len(rest)
	end := strings.IndexFunc(rest, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("[]#", r) })
	if end < 0 {
		end = len(rest)
	} else if end == 0 {
		end = 1
	}
	return strings.ToLower(rest[:end]), w.last + end
}

func (w *words) next() (word string) {
	word, w.pos = w.peek()
	return word
}

// accept takes the next word if it is this one.
func (w *words) accept(keyword string) bool {
	word, end := w.peek()
	if word == keyword {
		w.pos = end
	}
	return word == keyword
}

func (w *words) require(keyword string) {
	if !w.accept(keyword) {
		w.expected(strconv.Quote(keyword))
	}
}

// rest takes what is left of the line, trimmed.
func (w *words) rest() string {
	w.peek()
	w.pos = len(w.line)
	return strings.TrimSpace(w.line[w.last:])
}

// end checks that only a comment is left, and returns it.
func (w *words) end() []string {
	if w.accept("#") {
		return []string{w.rest()}
	}
	if w.rest() != "" {
		w.expected("the end of the line")
	}
	return nil
}

func (w *words) number(what string) uint64 {
	n, err := strconv.ParseUint(w.next(), 10, 62)
	if err != nil {
		w.expected(what + " (a whole number below 2^62)")
	}
	return n
}

// count reads a number that starts at 1.
func (w *words) count(what string) uint64 {
	n := w.number(what)
	if n == 0 {
		w.expected(what + " of at least 1")
	}
	return n
}

// time reads whole milliseconds. The unit may be left out.
func (w *words) time() time.Duration {
	digits, hasUnit := strings.CutSuffix(w.next(), "ms")
	n, err := strconv.ParseUint(digits, 10, 64)
	switch {
	case err != nil:
		w.expected("whole milliseconds, such as 50ms")
	case n > uint64(MaxTime.Milliseconds()):
		w.fail("this is past the time limit of one minute (60000ms)")
	case !hasUnit:
		w.accept("ms")
	}
	return time.Duration(n) * time.Millisecond
}

// perThousand reads a percentage with at most one decimal.
func (w *words) perThousand() uint64 {
	digits, hasUnit := strings.CutSuffix(w.next(), "%")
	whole, tenth, hasTenth := strings.Cut(digits, ".")
	if !hasTenth {
		tenth = "0"
	}
	n, err := strconv.ParseUint(whole+tenth, 10, 64)
	switch {
	case err != nil || whole == "" || len(tenth) != 1:
		w.expected("a percentage with at most one decimal, such as 2.5%")
	case n > MaxLoss:
		w.fail("this is past the loss limit of 90%")
	case !hasUnit:
		w.require("%") // A bare 0.1 could mean a tenth or a thousandth.
	}
	return n
}

// bandwidth reads a whole number with its unit, and returns it in kbit/s.
func (w *words) bandwidth() uint64 {
	word := w.next()
	unit := strings.TrimLeft(word, "0123456789")
	n, err := strconv.ParseUint(strings.TrimSuffix(word, unit), 10, 32)
	if unit == "" && err == nil {
		unit = w.next()
	}
	if unit == "mbit/s" {
		n *= 1000
	}
	switch {
	case err != nil || unit != "kbit/s" && unit != "mbit/s":
		w.expected("a whole number of kbit/s or Mbit/s, such as 500kbit/s")
	case n < MinBandwidth:
		w.fail("the bandwidth is at least 10kbit/s")
	}
	return n
}

// choice reads one of names, and returns its position.
func (w *words) choice(names []string) int {
	i := slices.Index(names, w.next())
	if i < 0 {
		w.expected(strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1])
	}
	return max(i, 0)
}

func decimal[N ~uint64](n N) string { return strconv.FormatUint(uint64(n), 10) }

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) + "ms" }

// Percent writes a rate per thousand as a percentage, as in "2.5%".
func Percent(perThousand uint64) string {
	return strings.TrimSuffix(decimal(perThousand/10)+"."+decimal(perThousand%10), ".0") + "%"
}
