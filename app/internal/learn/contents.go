package learn

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/writeyourown"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// contents is the list of lessons with their challenges, the ladder, and the drills.
func (l *learner) contents() g.Node {
	next := l.whereToGoOn()
	var chapters []g.Group
	for i, one := range lesson.Lessons() {
		if one.Chapter != "" || i == 0 {
			chapters = append(chapters, g.Group{H3(g.Text(one.Chapter))})
		}
		c := challengeOf(one)
		chapters[len(chapters)-1] = append(chapters[len(chapters)-1], Div(Class("cards"),
			l.lessonLink(one, cardLook(l.hasFinished(one), next.lesson == one, ui.Number(i+1)),
				B(g.Text(one.Title)), Small(g.Text(one.Summary+" "+l.lessonStatus(one)))),
			challengeLink(c, cardLook(l.hasSolved(c), next.challenge == c, "★"), Title(c.Summary),
				Span(g.Text("Challenge: "+c.Title)))))
	}
	var rungs g.Group
	for i, c := range ladder() {
		rungs = append(rungs, challengeLink(c, cardLook(l.hasSolved(c), next.challenge == c, ui.Number(i+1)),
			B(g.Text(c.Title)), Small(g.Text(c.Summary))))
	}
	return Div(Class("syllabus"),
		Div(Class("welcome"), H2(g.Text("How does HTTP/3 make headers this small?")),
			P(g.Text("Take the controls of a real encoder and decoder. All you need to know is HTTP.")),
			Div(Class("tools"), l.goOnButton(next), ui.Span("hint", l.tally()))),
		Div(Class("chapters"), g.Map(chapters, func(chapter g.Group) g.Node { return Section(chapter) })),
		Section(H3(g.Text("The ladder: harder challenges, easiest first")), Div(Class("shelf"), rungs)),
		Section(H3(g.Text("Drills, without end")), Div(Class("shelf"),
			g.Map(lesson.Drills(), func(one *lesson.Lesson) g.Node {
				path := drillPath + one.Name
				return A(cardLook(false, false, "∞"), Href("#/learn/"+path), Data("drill", one.Name),
					B(g.Text(one.Title)), Small(g.Text(one.Summary+" "+l.drillScore(path))))
			}))),
		writeyourown.Card(), l.listFoot())
}

func (l *learner) listFoot() g.Node {
	begun := l.progress.begun()
	return Div(Class("tools"),
		ui.Span("hint", "Teaching? In a lesson, Present gives large type, and Share links to the step or embeds it."),
		g.If(begun && !l.forgetting, ui.Button("quiet inline", "Forget my progress", func() { l.forgetting = true })),
		g.If(begun && l.forgetting, ui.Button("button small", "Yes, forget it all", l.progress.forget)))
}

// cardLook is a card's classes and its badge.
func cardLook(done, next bool, badge string) g.Node {
	if done {
		badge = "✓"
	}
	return g.Group{ui.Classes("path-card", ui.When(done, "done"), ui.When(next, "next")), ui.Span("badge", badge)}
}

// lessonLink leads to where a lesson was left, or to the start of one that is finished.
func (l *learner) lessonLink(to *lesson.Lesson, content ...g.Node) g.Node {
	step := l.progress.step(to)
	if l.hasFinished(to) {
		step = 0
	}
	return A(Href(lessonRoute(to, step).Fragment()), Data("lesson", to.Name), g.Group(content))
}

func challengeLink(c *challenge.Challenge, content ...g.Node) g.Node {
	return A(Href("#/learn/"+challengePath(c)), Data("challenge", c.Name), g.Group(content))
}

func (l *learner) hasFinished(one *lesson.Lesson) bool {
	return l.progress.get(one.Name, "finished") > 0
}

func (l *learner) hasSolved(c *challenge.Challenge) bool {
	return l.progress.get(challengePath(c), "solved") > 0
}

// A stop is a lesson or a challenge on the path. Both are nil at its end.
type stop struct {
	lesson    *lesson.Lesson
	challenge *challenge.Challenge
}

// whereToGoOn returns the first lesson that is not finished. The challenge before that comes first if it is
// unsolved, unless the learner has already gone past it.
func (l *learner) whereToGoOn() stop {
	all := lesson.Lessons()
	i := slices.IndexFunc(all, func(one *lesson.Lesson) bool { return !l.hasFinished(one) })
	switch {
	case i > 0 && !l.hasSolved(challengeOf(all[i-1])) && l.progress.step(all[i]) == 0:
		return stop{challenge: challengeOf(all[i-1])}
	case i >= 0:
		return stop{lesson: all[i]}
	}
	for _, c := range slices.Insert(ladder(), 0, challengeOf(all[len(all)-1])) {
		if !l.hasSolved(c) {
			return stop{challenge: c}
		}
	}
	return stop{}
}

func (l *learner) goOnButton(next stop) g.Node {
	look := Class("button primary")
	switch {
	case next.challenge != nil:
		return A(look, Href("#/learn/"+challengePath(next.challenge)), g.Text("Go on with “"+next.challenge.Title+"”"),
			ui.Icon("next"))
	case next.lesson == nil:
		return nil
	case next.lesson == lesson.Lessons()[0] && l.progress.step(next.lesson) == 0:
		return l.lessonLink(next.lesson, look, g.Text("Start the first lesson"), ui.Icon("next"))
	}
	number := slices.Index(lesson.Lessons(), next.lesson) + 1
	return l.lessonLink(next.lesson, look, g.Text("Go on with lesson "+ui.Number(number)), ui.Icon("next"))
}

func (l *learner) tally() string {
	lessons, challenges := lesson.Lessons(), challenge.BuiltIns()
	minutes, finished, solved := 0, 0, 0
	for _, one := range lessons {
		if minutes += one.Minutes(); l.hasFinished(one) {
			finished++
		}
	}
	for _, c := range challenges {
		if l.hasSolved(c) {
			solved++
		}
	}
	if finished+solved == 0 {
		return ui.Number(len(lessons)) + " lessons, about " + ui.Number(minutes) + " minutes, and a challenge after each"
	}
	return ui.Number(finished) + " of " + ui.Number(len(lessons)) + " lessons finished, " +
		ui.Number(solved) + " of " + ui.Number(len(challenges)) + " challenges solved"
}

func (l *learner) lessonStatus(one *lesson.Lesson) string {
	right, asked := 0, 0
	for _, s := range one.Steps[:one.Main] {
		if s.Question != nil && l.progress.has(one.Name, questionKey(s)) {
			right, asked = right+l.progress.get(one.Name, questionKey(s)), asked+1
		}
	}
	switch step := l.progress.step(one); {
	case l.hasFinished(one):
		return ui.When(asked > 0, ui.Number(right)+" of "+ui.Number(asked)+" predicted right.")
	case step > 0:
		return "At step " + ui.Number(step+1) + " of " + ui.Number(max(one.Main, step+1)) + "."
	}
	return ui.Number(one.Minutes()) + "\u00a0min"
}

func (l *learner) drillScore(path string) string {
	tried, streak := l.progress.get(path, "tried"), l.progress.get(path, "streak")
	return ui.When(tried > 0, ui.Number(l.progress.get(path, "right"))+" of "+ui.Number(tried)+" right first time") +
		ui.When(streak > 1, ", "+ui.Number(streak)+" in a row")
}
