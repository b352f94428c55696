package lesson

import (
	"cmp"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
)

// A Question asks for a fact of the step that follows it.
type Question struct {
	// Typed is set if the learner types the answer. Choices then lists the likely mistakes.
	Typed bool
	// ShowsBytes puts the next step's bytes on the stage, unexplained.
	ShowsBytes bool
	// OnlyFirstByte leaves out all of those but the first.
	OnlyFirstByte bool
	Choices       []Choice
	// Answer is what the codec did.
	Answer string

	fact Paragraph
}

// A Choice is an answer. Why says what is wrong with it.
type Choice struct {
	Value      string
	Label, Why Paragraph
	acting     []Paragraph // the lines that act it out
}

// readQuestion reads what follows "ask".
func readQuestion(w *script.Words) *Question {
	q := &Question{Typed: w.Accept("typed")}
	var fact *script.Words
	fact, q.ShowsBytes = w.Until(" from ")
	if q.fact = readParagraph(fact); q.ShowsBytes && !w.Accept("bytes") {
		if q.OnlyFirstByte = w.Accept("the", "first", "byte"); !q.OnlyFirstByte {
			w.Expected(`"bytes" or "the first byte"`)
		}
	}
	return q
}

// readAnswerLine reads what follows "-" or "~". q is nil if the step asks nothing.
func (q *Question) readAnswerLine(sign string, w *script.Words) {
	switch {
	case sign == "-" && q == nil:
		w.Fail("an answer goes under ask")
	case sign == "-":
		value, _ := w.Until("|")
		label, _ := w.Until("|")
		q.Choices = append(q.Choices, Choice{Value: value.Rest(), Label: readParagraph(label), Why: readParagraph(w)})
	case q == nil || len(q.Choices) == 0:
		w.Fail("~ goes under an answer")
	default: // The line is read when it is acted out, with its indentation.
		last := &q.Choices[len(q.Choices)-1]
		last.acting = append(last.acting, Paragraph{Text: strings.TrimPrefix(w.Source(), "~ "), place: w.Place()})
		w.Rest()
	}
}

// anyOther is the choice of a typed question that stands for all that are not listed.
const anyOther = "other"

func (f *filler) findAnswer(q *Question) {
	f.place = q.fact.place
	q.Answer = f.evaluate(f.step+1, q.fact.Text)
	right := 0
	for i := range q.Choices {
		c := &q.Choices[i]
		if q.Typed && c.Value != anyOther {
			c.Value = f.evaluate(f.step+1, c.Value)
		}
		c.Label.Text = cmp.Or(c.Label.Text, c.Value)
		f.expand(&c.Label)
		f.expand(&c.Why)
		if c.Value == q.Answer {
			right++
		} else if c.Why.Text == "" {
			f.fail("the answer is " + q.Answer + ", so " + c.Value + " needs an explanation")
		}
	}
	if f.place = q.fact.place; !q.Typed && right != 1 {
		f.fail("exactly one choice must be the answer, " + q.Answer)
	}
}

// Check reports whether an answer is right and, if not, what is wrong with it.
// Letter case, spaces and leading zeros do not count.
func (q *Question) Check(answer string) (right bool, why string) {
	if sameAnswer(answer, q.Answer) {
		return true, ""
	}
	for _, c := range q.Choices {
		if sameAnswer(c.Value, answer) || c.Value == anyOther {
			return false, c.Why.Text
		}
	}
	return false, ""
}

// Understands reports whether a typed answer is of the right kind: a number, if the right one is a number.
func (q *Question) Understands(answer string) bool {
	isNumber := func(s string) bool {
		digits := strings.TrimPrefix(strings.Join(strings.Fields(s), ""), "-")
		return digits != "" && strings.Trim(digits, "0123456789") == ""
	}
	return isNumber(answer) || !isNumber(q.Answer)
}

func sameAnswer(a, b string) bool {
	plain := func(s string) string {
		return strings.TrimLeft(strings.ToLower(strings.Join(strings.Fields(s), "")), "0")
	}
	return plain(a) == plain(b)
}

// AnswerLabel is the right answer as its choice words it.
func (q *Question) AnswerLabel() string {
	for _, c := range q.Choices {
		if c.Value == q.Answer {
			return c.Label.Text
		}
	}
	return q.Answer
}
