package learn

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// narration is the left panel.
func (l *learner) narration() g.Node {
	s := l.current()
	where := "Lesson " + ui.Number(l.number) + " of " + ui.Number(len(lesson.Lessons()))
	if l.number == 0 {
		where = l.drillScore(l.path)
	}
	return g.Group{
		Div(ui.Key("where"), Class("where elsewhere"), A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons")), ui.Span("figures", where)),
		H2(ui.Key("title"), g.Text(l.lesson.Title)),
		Div(ui.Key("narration"), Class("narration"), TabIndex("0"), Role("group"), ui.Named("The lesson"), Aria("live", "polite"),
			Div(ui.Key(l.path+" "+ui.Number(l.problem)+" "+ui.Number(l.step)), Class("telling"), l.verdict(),
				g.Map(s.Text, func(p lesson.Paragraph) g.Node {
					return P(g.If(p.Pitfall, g.Group{Class("pitfall"), Small(g.Text("Implementations get this wrong"))}), l.prose(p.Text))
				})),
			l.question(), l.earlierTerms()),
		Div(ui.Key("onward"), Class("onward"), l.nextButtons()),
	}
}

// verdict repeats the question of the step before, beside its answer.
func (l *learner) verdict() g.Node {
	if l.step == 0 || l.lesson.Steps[l.step-1].Question == nil {
		return nil
	}
	q, class, words := l.lesson.Steps[l.step-1].Question, "upshot note", "The answer: "
	if slices.ContainsFunc(l.attempts[l.step-1], func(given string) bool { right, _ := q.Check(given); return right }) {
		class, words = "upshot note acknowledged", "✓ Right: "
	}
	text := l.lesson.Steps[l.step-1].Text
	return P(Class(class), Span(l.prose(text[len(text)-1].Text)), B(g.Text(words)), l.prose(q.AnswerLabel()))
}

func (l *learner) question() g.Node {
	q, attempts := l.current().Question, l.attempts[l.step]
	if q == nil {
		return nil
	}
	var feedback g.Node
	if l.mistyped {
		feedback = P(ui.Key("mistyped"), Class("feedback note"), ui.Reveal, g.Text("Type a whole number, in decimal digits."))
	} else if n := len(attempts); n > 0 && attempts[n-1] != "" {
		if right, why := q.Check(attempts[n-1]); !right {
			feedback = P(ui.Key(ui.Number(n)), Class("feedback note blocked"), ui.Reveal, B(g.Text("Not quite. ")), l.prose(why))
		}
	}
	key := ui.Key("question " + ui.Number(l.problem) + " " + ui.Number(l.step))
	if q.Typed {
		submit := func() {
			if l.mistyped = !q.Understands(l.typed); !l.mistyped && strings.TrimSpace(l.typed) != "" {
				l.answer(l.typed)
			}
		}
		return Form(key, Class("question"), ui.OnSubmit(submit),
			Div(Class("typed"), Input(Type("text"), ui.Named("Your answer"), Placeholder("Your answer"), Value(l.typed), AutoComplete("off"),
				g.Attr("autocapitalize", "off"), g.If(!bool(l.presenting), ui.TakesFocus), ui.OnInput(func(text string) { l.typed = text })),
				Button(Class("button primary"), g.Text("Check"))), feedback)
	}
	return Div(key, Class("question"), Role("group"), ui.Named("Your prediction"), Small(g.Text("Predict")),
		Div(Class("answers"), g.Map(q.Choices, func(c lesson.Choice) g.Node {
			wrong := c.Value != q.Answer && slices.Contains(attempts, c.Value)
			return Button(Type("button"), ui.Classes("answer", ui.When(wrong, "wrong")), ui.OnClick(func() { l.answer(c.Value) }), l.prose(c.Label))
		})), feedback)
}

// nextButtons leads on from a step. The main button stays the same element, so it keeps the focus.
func (l *learner) nextButtons() g.Node {
	next := func(class, text string, more g.Node) g.Node {
		return ui.Button(class, text, func() { l.jump(l.step + 1) }, ui.Key("next"), more)
	}
	answered := g.If(len(l.attempts[l.step-1]) > 0 && !bool(l.presenting), ui.TakesFocus)
	playground := g.If(l.current().Scene.Replayable(), ui.Button("button", "Open in the playground", l.openPlayground, ui.Key("playground")))
	switch {
	case l.current().Question != nil:
		return next("button", "Show the answer", nil)
	case l.step < l.last():
		return g.Group{next("button primary", "Continue", answered), playground}
	case l.number == 0:
		return g.Group{next("button primary", "Another problem", answered), playground}
	}
	then := A(Class("button"), Href("#/learn/"+drillPath+lesson.Drills()[0].Name), g.Text("Practise with the drills"))
	if all := lesson.Lessons(); l.number < len(all) {
		then = lessonLink(all[l.number], 0, Class("button"), Span(g.Text("Next: "+all[l.number].Title)))
	}
	return g.Group{P(Class("hint"), g.Text("Lesson finished. "+l.lessonScore(l.lesson)+".")), yourTurn(l.lesson, answered), then, playground}
}

// openPlayground opens the step's scene, at the step's moment.
func (l *learner) openPlayground() {
	at, s := l.current().Moment, *l.current().Scene.Scenario
	s.Title, s.Watch = l.lesson.Title, l.lesson.Summary
	l.env.Go(link.Route{Place: "playground", Text: scenario.Format(&s), Params: map[string]string{
		"moves": ui.Number(at.Moves), "step": ui.Number(max(at.Step, 0)), "ms": ui.Number(at.Time.Milliseconds()),
	}})
}
