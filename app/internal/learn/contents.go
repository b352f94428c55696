package learn

import (
	"sync"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/writeyourown"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func lessonLink(to *lesson.Lesson, step int, content ...g.Node) g.Node {
	route := link.Route{Place: "learn", Path: to.Name}
	if step > 0 {
		route.Params = map[string]string{"step": to.Steps[step].Name}
	}
	return A(Href(route.Fragment()), Data("lesson", to.Name), g.Group(content))
}

// contents is the list of lessons and drills.
func (l *learner) contents() g.Node {
	var chapters []g.Group
	var start g.Node
	finished, minutes, begun := 0, 0, false
	for i, one := range lesson.Lessons() {
		if one.Chapter != "" || i == 0 {
			chapters = append(chapters, g.Group{H3(g.Text(one.Chapter))})
		}
		minutes += one.Minutes()
		step, done := l.progress.step(one), l.progress.get(one.Name, "finished") > 0
		begun = begun || done || step > 0
		badge, status := ui.Number(i+1), ui.Number(one.Minutes())+" min"
		switch {
		case done:
			finished, step, badge, status = finished+1, 0, "✓", l.lessonScore(one)
		case step > 0:
			status = "At step " + ui.Number(step+1) + " of " + ui.Number(len(one.Steps))
		}
		if !done && start == nil {
			words := "Start the first lesson"
			if begun {
				words = "Continue with lesson " + ui.Number(i+1)
			}
			start = lessonLink(one, step, Class("button primary"), g.Text(words), ui.Icon("next"))
		}
		chapter := &chapters[len(chapters)-1]
		*chapter = append(*chapter, lessonLink(one, step, ui.Classes("lesson-card", ui.When(done, "done")), card(badge, one, status)))
	}
	tally := ui.Number(len(lesson.Lessons())) + " lessons, about " + ui.Number(minutes) + " minutes"
	if begun {
		tally = ui.Number(finished) + " of " + ui.Number(len(lesson.Lessons())) + " lessons finished"
	}
	return Div(Class("syllabus"),
		Div(Class("welcome"),
			Div(H2(g.Text("How does HTTP/3 make headers this small?")),
				P(g.Text("Watch a real encoder and decoder at work, and predict what they do next. All you need to know is HTTP.")),
				Div(Class("tools"), start, ui.Span("hint", tally))),
			sizeComparison()),
		Div(Class("chapters"), g.Map(chapters, func(chapter g.Group) g.Node { return Section(chapter) })),
		l.challengeList(),
		Section(H3(g.Text("Drills, without end")), Div(Class("drills"), g.Map(lesson.Drills(), func(one *lesson.Lesson) g.Node {
			path := drillPath + one.Name
			return A(Class("lesson-card"), Href("#/learn/"+path), Data("drill", one.Name), card("", one, l.drillScore(path)))
		}))),
		writeyourown.Card(),
		Div(Class("tools"), ui.Span("hint", "Teaching? In a lesson, Present gives large type for a slide clicker, and Share links to the step or embeds it. Progress stays in this browser."),
			g.If(begun && !l.forgetting, ui.Button("quiet inline", "Forget my progress", func() { l.forgetting = true })),
			g.If(begun && l.forgetting, ui.Button("button small", "Yes, forget it all", l.progress.forget))))
}

func card(badge string, one *lesson.Lesson, status string) g.Node {
	return g.Group{g.If(badge != "", ui.Span("badge", badge)), B(g.Text(one.Title)), Span(g.Text(one.Summary)), Small(g.Text(status))}
}

func (l *learner) lessonScore(one *lesson.Lesson) string {
	right, asked := 0, 0
	for _, s := range one.Steps {
		if s.Question != nil {
			right, asked = right+l.progress.get(one.Name, questionKey(s)), asked+1
		}
	}
	return ui.Number(right) + " of " + ui.Number(asked) + " predicted right"
}

func (l *learner) drillScore(path string) string {
	tried, streak := l.progress.get(path, "tried"), l.progress.get(path, "streak")
	return ui.When(tried > 0, ui.Number(l.progress.get(path, "right"))+" of "+ui.Number(tried)+" right") + ui.When(streak > 1, ", "+ui.Number(streak)+" in a row")
}

// sizeComparison is the chart above the list: the size of one request as text, and as the codec sends it.
var sizeComparison = sync.OnceValue(func() g.Node {
	const request = `send
  :method: GET
  :scheme: https
  :authority: shop.example
  :path: /basket
  user-agent: Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0
  accept-language: en-GB,en;q=0.5
  cookie: session=7f3a9c1e5b8d4026a1c7
settle
`
	// The text is fixed, and a test draws it.
	played, _ := (&lesson.Lesson{Source: "scene\n" + request + request + "step"}).Play(0)
	requests := played.Steps[0].Scene.Requests()
	text := len(requests[0].Text)
	return Div(Class("panel bars"), bar("plain", "A request's headers, as text", text, text),
		bar("relative", "With QPACK, the first time", requests[0].Cost, text), bar("acknowledged", "With QPACK, the second time", requests[1].Cost, text))
})
