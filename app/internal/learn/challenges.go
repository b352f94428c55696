package learn

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/challengepage"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/writeyourown"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// withChallenges is the whole place: it shows a challenge or Write your own if the route names it, and else the learner's page.
type withChallenges struct {
	*learner
	page    *challengepage.Page
	writing bool // whether Write your own is open
}

func (w *withChallenges) Open(route link.Route) (err error) {
	if w.writing = strings.EqualFold(route.Path, writeyourown.Path); w.writing {
		route = link.Route{}
	}
	if folder, _, _ := strings.Cut(route.Path, "/"); !strings.EqualFold(folder, challengepage.Path) {
		w.page = nil
		return w.learner.Open(route)
	}
	_ = w.learner.Open(link.Route{}) // The list always opens.
	w.page, err = challengepage.New(challengepage.Learn{
		Env: w.env, Prose: w.prose, Define: w.define, Back: backFromChallenge, Onward: w.onwardFromChallenge,
		MarkSolved: func(c *challenge.Challenge) { w.progress.set(challengePath(c), "solved", 1) },
	}, route)
	return err
}

func (w *withChallenges) Route() link.Route {
	if w.writing {
		return link.Route{Path: writeyourown.Path}
	}
	if w.page != nil {
		return w.page.Route()
	}
	return w.learner.Route()
}

func (w *withChallenges) View() place.View {
	if w.writing {
		return writeyourown.View(w.env)
	}
	if w.page != nil {
		v := w.page.View()
		v.Main = g.Group{v.Main, w.definition()}
		return v
	}
	return w.learner.View()
}

func challengePath(c *challenge.Challenge) string { return challengepage.Path + "/" + c.Name }

func challengeLink(c *challenge.Challenge, content ...g.Node) g.Node {
	return A(Href("#/learn/"+challengePath(c)), Data("challenge", c.Name), g.Group(content))
}

func (l *learner) hasSolved(c *challenge.Challenge) bool {
	return l.progress.get(challengePath(c), "solved") > 0
}

// lessonEndedBy returns the index of the lesson that a challenge ends, or -1.
func lessonEndedBy(c *challenge.Challenge) int {
	return slices.IndexFunc(lesson.Lessons(), func(one *lesson.Lesson) bool { return one.Name == c.Lesson })
}

// yourTurn leads from the end of a lesson to its challenge.
func yourTurn(ended *lesson.Lesson, attributes ...g.Node) g.Node {
	for _, c := range challenge.BuiltIns() {
		if c.Lesson == ended.Name {
			return challengeLink(c, Class("button primary"), g.Group(attributes), Span(g.Text("Your turn: "+c.Title)))
		}
	}
	return nil
}

func backFromChallenge(c *challenge.Challenge) g.Node {
	if i := lessonEndedBy(c); i >= 0 {
		return A(Class("quiet"), Href("#/learn/"+c.Lesson), ui.Icon("previous"), g.Text(lesson.Lessons()[i].Title))
	}
	return A(Class("quiet"), Href("#/learn"), ui.Icon("previous"), g.Text("All lessons and challenges"))
}

// onwardFromChallenge leads to the next lesson, or else to the next challenge of the ladder that is unsolved.
func (l *learner) onwardFromChallenge(c *challenge.Challenge) g.Node {
	look := g.Group{Class("button primary"), ui.TakesFocus}
	if i := lessonEndedBy(c); i >= 0 && i+1 < len(lesson.Lessons()) {
		next := lesson.Lessons()[i+1]
		return A(Href("#/learn/"+next.Name), look, Span(g.Text("Next lesson: "+next.Title)))
	}
	all := challenge.BuiltIns()
	for _, next := range all[slices.Index(all, c)+1:] {
		if next.Lesson == "" && !l.hasSolved(next) {
			return challengeLink(next, look, Span(g.Text("Next: "+next.Title)))
		}
	}
	return A(Href("#/learn"), look, g.Text("All lessons and challenges"))
}

// challengeList is the part of the contents that lists the challenges.
func (l *learner) challengeList() g.Node {
	var ladder, ending g.Group
	solved := 0
	for _, c := range challenge.BuiltIns() {
		list, badge, done := &ladder, ui.Number(len(ladder)+1), l.hasSolved(c)
		if c.Lesson != "" {
			list, badge = &ending, ui.Number(lessonEndedBy(c)+1)
		}
		if done {
			solved, badge = solved+1, "✓"
		}
		*list = append(*list, challengeLink(c, ui.Classes("challenge-card", ui.When(done, "done")), Title(c.Summary),
			ui.Span("badge", badge), B(g.Text(c.Title)), g.If(c.Lesson == "", Small(g.Text(c.Summary)))))
	}
	tally := ui.When(solved > 0, " · "+ui.Number(solved)+" of "+ui.Number(len(challenge.BuiltIns()))+" solved")
	return g.Group{
		Section(H3(g.Text("Challenges: one to end each lesson"+tally)), Div(Class("challenge-cards"), ending)),
		Section(H3(g.Text("The ladder, easiest first")), Div(Class("challenge-cards"), ladder)),
	}
}
