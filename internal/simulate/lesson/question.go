package lesson

import (
	"cmp"
	"strings"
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

	fact string
}

// A Choice is an answer. Why says what is wrong with it.
type Choice struct {
	Value, Label, Why string
	acting            []string // the lines that act it out
}

// anyOther is the choice of a typed question that stands for all that are not listed.
const anyOther = "other"

func (f *filler) findAnswer(q *Question) {
	q.Answer = f.evaluate(f.step+1, q.fact)
	right := 0
	for i := range q.Choices {
		c := &q.Choices[i]
		if q.Typed && c.Value != anyOther {
			c.Value = f.evaluate(f.step+1, c.Value)
		}
		c.Label = cmp.Or(c.Label, c.Value)
		f.expand(&c.Label)
		f.expand(&c.Why)
		if c.Value == q.Answer {
			right++
		} else if c.Why == "" {
			f.fail("the answer is " + q.Answer + ", so " + c.Value + " needs an explanation")
		}
	}
	if !q.Typed && right != 1 {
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
			return false, c.Why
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
			return c.Label
		}
	}
	return q.Answer
}
