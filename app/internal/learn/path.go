package learn

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/challengepage"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/writeyourown"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// The path is each lesson and then its challenge, and after those the ladder of challenges that end no lesson.

// withChallenges is the whole place: it shows a challenge or Write your own if the route names it,
// and else the learner's page.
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
		Env: w.env, Prose: w.prose, Define: w.define, Neighbours: neighbours, StaticTable: staticTable,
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

func challengeRoute(c *challenge.Challenge) link.Route {
	return link.Route{Place: "learn", Path: challengePath(c), Params: map[string]string{}}
}

func lessonRoute(to *lesson.Lesson, step int) link.Route {
	route := link.Route{Place: "learn", Path: to.Name, Params: map[string]string{}}
	if step > 0 {
		route.Params["step"] = to.Steps[step].Name
	}
	return route
}

// challengeOf returns the challenge that ends a lesson. A test requires that there is one.
func challengeOf(ended *lesson.Lesson) *challenge.Challenge {
	all := challenge.BuiltIns()
	return all[slices.IndexFunc(all, func(c *challenge.Challenge) bool { return c.Lesson == ended.Name })]
}

// ladder returns the challenges that end no lesson, easiest first.
func ladder() []*challenge.Challenge {
	return slices.DeleteFunc(slices.Clone(challenge.BuiltIns()),
		func(c *challenge.Challenge) bool { return c.Lesson != "" })
}

func neighbours(c *challenge.Challenge) challengepage.Neighbours {
	list := link.Route{Place: "learn"}
	n := challengepage.Neighbours{Back: list, Onward: list, OnwardName: "the list of lessons and drills"}
	lessons, rungs := lesson.Lessons(), ladder()
	ended := slices.IndexFunc(lessons, func(one *lesson.Lesson) bool { return one.Name == c.Lesson })
	rung := slices.Index(rungs, c)
	switch {
	case c.Name == "":
		return n
	case ended >= 0:
		n.Where, n.Back = "Challenge of lesson "+ui.Number(ended+1), lessonRoute(lessons[ended], lessons[ended].Main-1)
	default:
		if n.Where = "Ladder, " + ui.Number(rung+1) + " of " + ui.Number(len(rungs)); rung > 0 {
			n.Back = challengeRoute(rungs[rung-1])
		}
	}
	if next := ended + 1; ended >= 0 && next < len(lessons) {
		n.Onward, n.OnwardName = lessonRoute(lessons[next], 0), "lesson "+ui.Number(next+1)+", "+lessons[next].Title
	} else if rung+1 < len(rungs) {
		n.Onward, n.OnwardName = challengeRoute(rungs[rung+1]), "a harder challenge, "+rungs[rung+1].Title
	}
	return n
}
