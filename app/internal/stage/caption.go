package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A StepCaption is the model of the panel under the tables. It explains the current step,
// unless a place has something more pressing to explain there, such as a refusal.
type StepCaption struct {
	explain.Explanation
	Tone string // the class that colours the title
	// Remarks go under the sentences.
	Remarks g.Node

	// Step is the one whose bytes are drawn beside the words, or nil.
	Step *trace.Step
	// Flip makes its bits buttons. It gets a bit's number, from the top of the step's first byte.
	Flip func(step *trace.Step, bit int)
	// Aside, if not nil, is drawn in place of the step's bytes.
	Aside g.Node

	bits bool
}

func (m *moment) caption() StepCaption {
	if m.now == nil {
		return StepCaption{Explanation: explain.Explanation{Title: "Nothing has been sent yet", Sentences: []string{"Both tables start empty."}}}
	}
	c := StepCaption{Step: m.now, Tone: ui.When(m.now.Err != nil, "fault"), bits: m.parts.Has(StepBits)}
	if !m.parts.Has(Arithmetic) {
		c.Explanation = explain.Briefly(m.trace, m.step)
		return c
	}
	c.Explanation = explainWithReason(m.trace, m.step)
	return c
}

// explainWithReason adds why the encoder chose a step's bytes, where that is known.
func explainWithReason(t *trace.Trace, step int) explain.Explanation {
	e := explain.Step(t, step)
	if reason := t.Steps[step].Reason; reason != "" {
		e.Sentences = append(e.Sentences, explain.Why(reason))
	}
	return e
}

// Refusal returns the caption of a move that the encoder would not make.
func Refusal(d qpack.Dialect, rule qpack.Rule, detail string) StepCaption {
	return StepCaption{Tone: string(explain.Blocked), Explanation: explain.Explanation{
		Title: "The encoder refuses", Citation: rule.Citation(d), Sentences: []string{explain.Sentence(detail), rule.Statement()},
	}}
}

// shortText is the most letters of an explanation that fit in the larger type. An insert's has remarks under it.
const shortText = 200

func (s *Stage) captionView(c *StepCaption) g.Node {
	aside := c.Aside
	if aside == nil && c.Step != nil {
		aside = g.Group{s.whereabouts(c), s.byteStrip(c.Step), g.Iff(c.bits, func() g.Node { return s.stepBits(c.Step, c.Flip) })}
	}
	long := len(c.Sums) > 1 || len(c.Text()) > shortText || len(c.Text()) > shortText/2 && c.Step != nil && c.Step.Kind.Inserts()
	return Section(ui.Key("caption"), ui.Classes("panel caption", ui.When(long, "long")), ui.Named("This step"), TabIndex("0"),
		ui.Rewinds(ui.Number(s.step)+c.Title),
		Div(ui.Classes("meaning", s.spot(Arithmetic)), Data("sentence", ""), TabIndex("0"), Role("group"), ui.Named("Explanation"),
			words(c.Explanation, c.Tone), c.Remarks),
		g.If(aside != nil, Div(ui.Classes("encoding", s.spot(StepBits)), TabIndex("0"), Role("group"), ui.Named("Bytes and bits"), aside)))
}

// Explanation draws what a step means: its name, its arithmetic and a few sentences. It goes in an element of class "meaning".
func Explanation(t *trace.Trace, step int) g.Node {
	return words(explainWithReason(t, step), ui.When(t.Steps[step].Err != nil, "fault"))
}

func words(e explain.Explanation, tone string) g.Node {
	return g.Group{
		Div(Class("title"), H2(Class(tone), g.Text(e.Title)), g.Iff(e.Citation.Section != "", func() g.Node { return Citation(e.Citation) })),
		Div(Class("sums"), g.Map(e.Sums, Sum)),
		P(g.Text(e.Text())),
	}
}

// Sum draws a line of arithmetic in the colours of its terms.
func Sum(sum explain.Sum) g.Node {
	return P(Class("sum"), g.Map(sum, func(term explain.Term) g.Node {
		if term.Meaning == explain.Plain {
			return g.Text(term.Text)
		}
		return B(Class(string(term.Meaning)), g.Text(term.Text))
	}))
}

// whereabouts says where a step's bytes lie, and when they came.
func (s *Stage) whereabouts(c *StepCaption) g.Node {
	text := explain.Place(c.Step)
	if len(c.Step.Bytes) > 0 {
		text += ", byte " + ui.Number(c.Step.Offset)
	}
	if chunk := c.Step.Chunk; chunk != nil && chunk.Packet > 0 {
		text += ", packet " + ui.Number(chunk.Packet) + ", " + explain.Time(chunk.Time)
	} else if chunk != nil && chunk.Time > 0 && s.drawn.Narrated == nil {
		text += ", " + explain.Time(chunk.Time)
	}
	return P(Class("hint"), g.Text(text+ui.When(c.Flip != nil && len(c.Step.Bytes) > 0, ". Click a bit to flip it.")))
}
