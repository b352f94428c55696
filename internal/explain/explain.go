// Package explain words the steps of a trace, for the page and the command line
// alike. It takes every number from the trace.
package explain

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Explanation is what one step means.
type Explanation struct {
	Title     string
	Sums      []Sum
	Sentences []string
	Citation  qpack.Citation
}

// Text joins the sentences.
func (e Explanation) Text() string { return strings.Join(e.Sentences, " ") }

// A Sum is one line of arithmetic with the actual numbers.
type Sum []Term

// A Term is a run of a Sum that has one meaning, and so one colour.
type Term struct {
	Text    string
	Meaning Meaning
}

// A Meaning is one of the ideas that keep their colour everywhere. Its value is
// its CSS class.
type Meaning string

// The meanings.
const (
	Plain        Meaning = ""
	Absolute     Meaning = "absolute"
	Relative     Meaning = "relative"
	PostBase     Meaning = "post-base"
	Static       Meaning = "static"
	Base         Meaning = "base"
	Required     Meaning = "required"
	Acknowledged Meaning = "acknowledged"
	Blocked      Meaning = "blocked"
)

// MeaningOf returns the meaning of an index in a space.
func MeaningOf(space qpack.IndexSpace) Meaning {
	return [...]Meaning{qpack.NoIndex: Plain, qpack.Static: Static, qpack.Relative: Relative, qpack.PostBase: PostBase}[space]
}

func (s Sum) String() string {
	var b strings.Builder
	for _, term := range s {
		b.WriteString(term.Text)
	}
	return b.String()
}

// A writer collects the explanation of one step.
type writer struct {
	Explanation
	t       *trace.Trace
	s       *trace.Step
	terms   qpack.Terms
	before  trace.Counts
	effects trace.Effects
}

// Step explains step i of t.
func Step(t *trace.Trace, i int) Explanation {
	s := t.Steps[i]
	w := &writer{
		Explanation: Explanation{Title: s.Kind.Title(t.Dialect), Citation: s.Kind.Citation(t.Dialect)},
		t:           t, s: s, terms: t.Dialect.Profile().Terms, before: t.CountsAt(i - 1), effects: t.EffectsOf(i),
	}
	switch {
	case s.Err != nil:
		w.fault()
	case s.Incomplete && s.Channel == qpack.FieldSection:
		w.say("The input stops here, before the end of the section. That is no error, but a decoder needs the rest.")
	case s.Incomplete:
		w.say("The " + s.Channel.String() + " stream ends inside this instruction. That is no error: the rest may still come, and nothing changes until it does.")
	case s.Action == trace.Reset:
		w.reset()
	case s.Action == trace.Gap:
		w.Title = gapLabel
		w.say(Gap(s))
	case s.Channel == qpack.EncoderStream:
		w.encoderInstruction()
	case s.Channel == qpack.DecoderStream:
		w.decoderInstruction()
	default:
		w.sectionStep()
	}
	return w.Explanation
}

func (w *writer) say(sentence string) { w.Sentences = append(w.Sentences, sentence) }
func (w *writer) sum(terms ...Term)   { w.Sums = append(w.Sums, terms) }

type integer interface{ ~int | ~int64 | ~uint64 }

func number[N integer](n N) string {
	if n < 0 {
		return "−" + strconv.FormatUint(uint64(-n), 10)
	}
	return strconv.FormatUint(uint64(n), 10)
}

func plain(text string) Term { return Term{Text: text} }

// named is a term such as "Base 6".
func named[N integer](m Meaning, name string, n N) Term { return Term{name + " " + number(n), m} }

func (w *writer) fault() {
	err, d := w.s.Err, w.t.Dialect
	w.Title, w.Citation = err.Code.Name(d), err.Rule.Citation(d)
	if ref := w.s.Reference; ref.Dynamic() && err.Rule != qpack.RuleNoSuchEntry {
		w.referenceSum()
	}
	w.say(Sentence(err.Detail))
	w.say(err.Rule.Statement())
	switch {
	case w.s.Preview && w.s.Section.WasBlocked():
		w.say("The decoder will find this once the stream is unblocked.")
	case w.s.Action == trace.Depart:
		w.say("The decoder will find this when the bytes arrive.")
	case err.StreamOnly:
		w.say("This ends stream " + number(err.Stream) + " only; the connection goes on.")
	default:
		w.say("This ends the connection.")
	}
}

func (w *writer) reset() {
	w.Title, w.Citation = "Stream abandoned", qpack.StreamCancellation.Citation(w.t.Dialect)
	w.say("The decoder gives up stream " + number(w.s.Stream) + " and drops any section of it, read or not. The encoder keeps that stream's entries until a Stream Cancellation reaches it.")
}
