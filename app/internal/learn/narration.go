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

// narration is the left panel. now is the current step as the learner's moves have left it.
func (l *learner) narration(now *lesson.Step) g.Node {
	s := l.current()
	where := "Lesson " + ui.Number(l.number) + " of " + ui.Number(len(lesson.Lessons()))
	if l.isDrill() {
		where = l.drillScore(l.path)
	}
	// A small screen has room for the words before a move, or for those after it.
	done := l.game != nil && l.game.Now().Solved()
	return g.Group{
		Div(ui.Key("where"), ui.Classes("where elsewhere", ui.When(!l.isDrill(), "folds")),
			A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons")), ui.Span("figures", where)),
		H2(ui.Key("title"), g.If(l.step > 0, Class("folds")), g.Text(l.lesson.Title)),
		Div(ui.Key("narration"), Class("narration"), TabIndex("0"), Role("group"), ui.Named("The lesson"),
			Aria("live", "polite"),
			Div(ui.Key(l.path+" "+ui.Number(l.problem)+" "+ui.Number(l.step)),
				ui.Classes("telling", ui.When(done, "folds")),
				l.verdict(), l.paragraphs(s.Text)),
			l.task(now), l.question(), l.goDeeper()),
		Div(ui.Key("foot"), Class("side-foot folds"), l.elsewhere(now), l.presenting.Button()),
	}
}

// paragraphs draws a step's text. On the main path, what is for implementers is folded away.
func (l *learner) paragraphs(text []lesson.Paragraph) g.Node {
	return g.Map(text, func(p lesson.Paragraph) g.Node {
		switch {
		case !p.Pitfall:
			return P(l.prose(p.Text))
		case l.step < l.lesson.Main:
			return Details(Class("deeper"), Summary(g.Text("Go deeper: what implementations get wrong")),
				P(l.prose(p.Text)))
		}
		return P(Class("pitfall"), Small(g.Text("Implementations get this wrong")), l.prose(p.Text))
	})
}

// task asks for the step's move and, once that is made, says what happened.
func (l *learner) task(now *lesson.Step) g.Node {
	if l.game == nil {
		return nil
	}
	position, again := l.game.Now(), "Start again"
	var outcome g.Node
	if position.Solved() {
		lead := "✓ That did it. "
		if l.game.Shown() {
			lead, again = "That is the move. ", "Now you try"
		}
		outcome = Div(ui.Key("outcome"), Class("telling outcome"), ui.Reveal,
			P(B(Class("acknowledged"), g.Text(lead)), l.prose(now.Text[0].Text)), l.paragraphs(now.Text[1:]))
	}
	return g.Group{
		Div(ui.Key("task "+ui.Number(l.step)), ui.Classes("task base", ui.When(position.Solved(), "made")),
			Small(g.Text("Your move")),
			g.If(len(position.Played) > 0, ui.Button("quiet inline", again, l.game.Restart)),
			P(Data("task", ""), g.If(position.Solved(), Class("folds")), l.prose(l.current().Task.Request.Text))),
		outcome,
	}
}

// goDeeper leads from the end of the main path to the steps for implementers.
func (l *learner) goDeeper() g.Node {
	return g.If(l.lesson.Deeper != "" && l.step == l.lesson.Main-1 && (l.game == nil || l.game.Now().Solved()),
		ui.Button("deeper", "Go deeper: "+l.lesson.Deeper+" ›", func() { l.jump(l.step + 1) }, ui.Key("deeper")))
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
	setting, asked := cutLastSentence(text[len(text)-1].Text)
	return P(Class(class), Span(g.If(setting != "", Span(Class("folds"), l.prose(setting))), l.prose(asked)),
		B(g.Text(words)), l.prose(q.AnswerLabel()))
}

// cutLastSentence splits a marked-up paragraph before its last sentence, but never inside code or emphasis.
func cutLastSentence(text string) (before, last string) {
	at := strings.LastIndex(text, ". ") + len(". ")
	if at < len(". ") || strings.Count(text[at:], "`")%2 == 1 || strings.Count(text[at:], "*")%2 == 1 {
		return "", text
	}
	return text[:at], text[at:]
}

func (l *learner) question() g.Node {
	q, attempts := l.current().Question, l.attempts[l.step]
	if q == nil {
		return nil
	}
	var feedback g.Node
	if l.mistyped {
		feedback = P(ui.Key("mistyped"), Class("feedback note"), ui.Reveal,
			g.Text("Type a whole number, in decimal digits."))
	} else if n := len(attempts); n > 0 && attempts[n-1] != "" {
		if right, why := q.Check(attempts[n-1]); !right {
			feedback = P(ui.Key(ui.Number(n)), Class("feedback note blocked"), ui.Reveal, B(g.Text("Not quite. ")),
				l.prose(why))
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
			Div(Class("typed"), Input(Type("text"), ui.Named("Your answer"), Placeholder("Your answer"),
				Value(l.typed), AutoComplete("off"),
				g.Attr("autocapitalize", "off"), g.If(!bool(l.presenting), ui.TakesFocus),
				ui.OnInput(func(text string) { l.typed = text })),
				Button(Class("button primary"), g.Text("Check"))), feedback)
	}
	return Div(key, Class("question"), Role("group"), ui.Named("Your prediction"), Small(g.Text("Predict")),
		Div(Class("answers"), g.Map(q.Choices, func(c lesson.Choice) g.Node {
			wrong := c.Value != q.Answer && slices.Contains(attempts, c.Value)
			return Button(Type("button"), ui.Classes("answer", ui.When(wrong, "wrong")),
				ui.OnClick(func() { l.answer(c.Value) }), l.prose(c.Label.Text))
		})), feedback)
}

// elsewhere leads to where a step's picture can be taken further. The Playground runs QPACK alone.
func (l *learner) elsewhere(s *lesson.Step) g.Node {
	if s.IsHPACK() {
		return A(Class("quiet inline elsewhere"), Href("#/compare"), g.Text("Compare HPACK with QPACK"))
	}
	return ui.Button("quiet inline elsewhere", "Open this in the Playground", func() {
		at, run := s.Moment, *s.Scene.Scenario
		run.Title, run.Watch = l.lesson.Title, l.lesson.Summary
		l.env.Go(link.Route{Place: "playground", Text: scenario.Format(&run), Params: map[string]string{
			"moves": ui.Number(at.Moves), "step": ui.Number(max(at.Step, 0)), "ms": ui.Number(at.Time.Milliseconds()),
		}})
	})
}
