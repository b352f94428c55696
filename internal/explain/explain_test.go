package explain_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func run(t *testing.T, text string) *trace.Trace {
	t.Helper()
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tr, err := trace.Run(reading.Conversation)
	if err != nil || tr.Status != trace.OK {
		t.Fatal(err, explain.Outcome(tr))
	}
	return tr
}

// evaluate works out the numbers and operators in a text, and ignores its words.
func evaluate(text string) (total int) {
	term, sign, multiply := 0, 1, false
	for word := range strings.FieldsSeq(text) {
		switch n, err := strconv.Atoi(strings.Replace(word, "−", "-", 1)); {
		case word == "+" || word == "−":
			total, term, sign = total+term, 0, map[string]int{"+": 1, "−": -1}[word]
		case word == "×":
			multiply = true
		case err == nil && multiply:
			term, multiply = term*n, false
		case err == nil:
			term = sign * n
		}
	}
	return total + term
}

func TestEverySumAddsUp(t *testing.T) {
	const wrapping = "max-capacity 64\nencoder: 3f 21 41 61 00 00 00 00 00 00 00 00 00\n"
	for _, text := range []string{
		string(fixture.Read(t, "assets/examples/01-appendix-b.txt")), string(fixture.Read(t, "assets/examples/02-chromium.txt")),
		wrapping + "stream 0: 02 81 11\nstream 4: 02 02 82",
		"dialect draft-03\n" + wrapping + "stream 0: 02 82 11\nstream 4: 02 02 82",
		"dialect draft-09\nencoder: 3f 45 41 61 01 31\nstream 0: 02 85 15",
	} {
		tr, checked := run(t, text), 0
		for i := range tr.Steps {
			for _, sum := range explain.Step(tr, i).Sums {
				left, right, equation := strings.Cut(sum.String(), " = ")
				if !equation || strings.HasPrefix(left, "static") || strings.HasPrefix(left, "max(") {
					continue
				}
				if checked++; evaluate(left) != evaluate(right) {
					t.Errorf("%s, step %d: %s", tr.Dialect, i, sum)
				}
			}
		}
		if checked < 4 {
			t.Errorf("%.30q has only %d sums", text, checked)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"café": "café", "\x1b[2J\r\n": `\x1b[2J\x0d\x0a`, "\xff": `\xff`, "\u202e": `\xe2\x80\xae`, `a\b\x41`: `a\b\\x41`,
	} {
		if got := explain.Printable(text); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
	if got := explain.Clip("abé", 3); got != "ab…" {
		t.Errorf("a clip inside a character gives %s", got)
	}
}
