package learn

import (
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const (
	wordTime    = 300 * time.Millisecond // reading time for each word, during playback
	catchUpTime = 450 * time.Millisecond
)

func (l *learner) View() place.View {
	if l.lesson == nil {
		return place.View{Main: l.contents()}
	}
	transport := stage.Transport{Step: l.step, Last: l.last(), Playing: l.playing, Jump: l.jump, TogglePlay: l.togglePlay}
	return place.View{
		Title: l.lesson.Title, Mode: ui.When(l.presenting, "presenting"),
		Side: l.narration(), Main: l.stageView(&transport), Controls: l.controls(transport),
	}
}

func (l *learner) stageView(transport *stage.Transport) g.Node {
	s := l.current()
	options := stage.Options{Narrated: transport, Omit: s.Hide, Class: ui.When(s.Question != nil, "asking") + ui.When(s.Stalled(), " out-of-credit"), Wire: l.figure()}
	for _, part := range s.Hide {
		options.Class += " hide-" + part
	}
	for _, part := range s.Look {
		options.Class += " look-" + part
	}
	switch {
	case s.Question != nil && s.Question.ShowsBytes:
		options.Detail = unexplainedBytes(l.lesson.Steps[l.step+1].Now().Bytes)
	case s.Outcome != nil && s.Outcome.Refusal != nil:
		rule := s.Outcome.Refusal.Rule
		citation := rule.Citation(s.Scene.Trace.Dialect)
		options.Detail = detailPanel("refusal", H2(Class("blocked"), g.Text("The encoder refuses")), P(g.Text(explain.Sentence(s.Outcome.Refusal.Detail))),
			P(Class("hint"), g.Text(rule.Statement()+" "), stage.Citation(citation)))
	}
	return l.stage.View(options)
}

// detailPanel replaces the stage's panel that explains the current step.
func detailPanel(key string, content ...g.Node) g.Node {
	return Section(ui.Key(key), Class("panel detail vacant "+key), ui.Named("This step"), g.Group(content))
}

func (l *learner) controls(transport stage.Transport) g.Node {
	type tick struct{ step, at int }
	var stops g.Group
	for i, s := range l.lesson.Steps {
		name := "Go to step " + ui.Number(i+1) + ui.When(s.Question != nil, ", a question")
		stops = append(stops, ui.Button(ui.When(i <= l.step, "reached"), ui.When(s.Question != nil, "?"), func() { l.jump(i) },
			ui.Named(name), Title(name), TabIndex("-1"), g.If(i == l.step, Aria("current", "step"))))
	}
	present, label := func() { l.presenting = !l.presenting }, "Present"
	if l.presenting {
		label = "Stop presenting"
	}
	onward, back := func() { l.turnPage(1) }, func() { l.turnPage(-1) }
	return g.Group{
		transport.View(),
		Div(ui.Key("stops"), Class("stops"), stops),
		Span(ui.Key("position"), Class("position"), g.Text("Step "+ui.Number(l.step+1)+" of "+ui.Number(l.last()+1))),
		// A new key drops the focus, or Space would press this button again.
		ui.Button("button present", label, present, ui.Key(label), Title("Large type, for a projector (P)")),
		ui.Shortcuts{"p": present},
		g.If(l.presenting, ui.Shortcuts{
			"PageDown": onward, "ArrowRight": onward, "ArrowDown": onward, " ": onward,
			"PageUp": back, "ArrowLeft": back, "ArrowUp": back, "Escape": present,
		}),
		g.If(!l.presenting, ui.Shortcuts{"PageDown": func() { l.jump(l.step + 1) }, "PageUp": func() { l.jump(l.step - 1) }}),
		g.If(l.catchingUp, ui.After(tick{l.step, l.stage.Step()}, catchUpTime, l.catchUp)),
		g.If(l.playing, ui.After(tick{l.step, -2}, wordTime*time.Duration(l.current().Words()), l.play)),
	}
}

// narration is the left panel.
func (l *learner) narration() g.Node {
	s := l.current()
	where := "Lesson " + ui.Number(l.number) + " of " + ui.Number(len(lesson.Lessons()))
	if l.number == 0 {
		where = l.drillScore(l.path)
	}
	return g.Group{
		Div(ui.Key("where"), Class("where"), A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons")), ui.Span("figures", where)),
		H2(ui.Key("title"), g.Text(l.lesson.Title)),
		Div(ui.Key("narration"), Class("narration"), TabIndex("0"), Role("group"), ui.Named("The lesson"), Aria("live", "polite"),
			Div(ui.Key(l.path+" "+ui.Number(l.problem)+" "+ui.Number(l.step)), Class("telling"), l.verdict(),
				g.Map(s.Text, func(p lesson.Paragraph) g.Node {
					return P(g.If(p.Pitfall, g.Group{Class("pitfall"), Small(g.Text("Implementations get this wrong"))}), prose(p.Text))
				})),
			l.question()),
		Div(ui.Key("onward"), Class("onward"), l.nextButtons()),
	}
}

func prose(text string) g.Node {
	return g.Map(lesson.Spans(text), func(span lesson.Span) g.Node {
		switch span.Mark {
		case '`':
			return Code(g.Text(span.Text))
		case '*':
			return Strong(g.Text(span.Text))
		case '[':
			return Strong(stage.Term(span.Entry, span.Text))
		}
		return g.Text(span.Text)
	})
}

// verdict says how the question of the step before came out.
func (l *learner) verdict() g.Node {
	if l.step == 0 || l.lesson.Steps[l.step-1].Question == nil {
		return nil
	}
	q, class, words := l.lesson.Steps[l.step-1].Question, "upshot note", "The answer: "
	if slices.ContainsFunc(l.attempts[l.step-1], func(given string) bool { right, _ := q.Check(given); return right }) {
		class, words = "upshot note acknowledged", "✓ Right: "
	}
	return P(Class(class), B(g.Text(words)), prose(q.AnswerLabel()))
}

func (l *learner) question() g.Node {
	q, attempts := l.current().Question, l.attempts[l.step]
	if q == nil {
		return nil
	}
	var feedback g.Node
	if n := len(attempts); n > 0 && attempts[n-1] != "" {
		if right, why := q.Check(attempts[n-1]); !right {
			feedback = P(ui.Key(ui.Number(n)), Class("feedback note blocked"), ui.Reveal, B(g.Text("Not quite. ")), prose(why))
		}
	}
	key := ui.Key("question " + ui.Number(l.problem) + " " + ui.Number(l.step))
	if q.Typed {
		submit := func() {
			if strings.TrimSpace(l.typed) != "" {
				l.answer(l.typed)
			}
		}
		return Form(key, Class("question"), ui.OnSubmit(submit),
			Div(Class("typed"), Input(Type("text"), ui.Named("Your answer"), Placeholder("Your answer"), Value(l.typed), AutoComplete("off"),
				g.Attr("autocapitalize", "off"), g.If(!l.presenting, ui.TakesFocus), ui.OnInput(func(text string) { l.typed = text })),
				Button(Class("button primary"), g.Text("Check"))), feedback)
	}
	return Div(key, Class("question"), Role("group"), ui.Named("Your prediction"), Small(g.Text("Predict")),
		Div(Class("answers"), g.Map(q.Choices, func(c lesson.Choice) g.Node {
			wrong := c.Value != q.Answer && slices.Contains(attempts, c.Value)
			return Button(Type("button"), ui.Classes("answer", ui.When(wrong, "wrong")), ui.OnClick(func() { l.answer(c.Value) }), prose(c.Label))
		})), feedback)
}

// nextButtons leads on from a step. The main button stays the same element, so it keeps the focus.
func (l *learner) nextButtons() g.Node {
	next := func(class, text string, more g.Node) g.Node {
		return ui.Button(class, text, func() { l.jump(l.step + 1) }, ui.Key("next"), more)
	}
	answered := g.If(len(l.attempts[l.step-1]) > 0 && !l.presenting, ui.TakesFocus)
	playground := ui.Button("button", "Open in the playground", l.openPlayground, ui.Key("playground"))
	switch {
	case l.current().Question != nil:
		return next("button", "Show the answer", nil)
	case l.step < l.last():
		return next("button primary", "Continue", answered)
	case l.number == 0:
		return g.Group{next("button primary", "Another problem", answered), playground}
	}
	then := A(Class("button"), Href("#/learn/"+drillPath+lesson.Drills()[0].Name), g.Text("Practise with the drills"))
	if all := lesson.Lessons(); l.number < len(all) {
		then = lessonLink(all[l.number], 0, Class("button"), Span(g.Text("Next: "+all[l.number].Title)))
	}
	return g.Group{P(Class("hint"), g.Text("Lesson finished. "+l.lessonScore(l.lesson)+".")), yourTurn(l.lesson, answered), then, playground}
}

// openPlayground opens the scene that has the most steps of the lesson.
func (l *learner) openPlayground() {
	steps, longest := map[*lesson.Scene]int{}, l.lesson.Steps[0].Scene
	for _, s := range l.lesson.Steps {
		if steps[s.Scene]++; steps[s.Scene] > steps[longest] {
			longest = s.Scene
		}
	}
	s := *longest.Scenario
	s.Title, s.Watch = l.lesson.Title, l.lesson.Summary
	l.env.Go(link.Route{Place: "playground", Text: scenario.Format(&s)})
}
