// Package learn is the place for lessons and drills.
package learn

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/game"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// drillPath is what the paths of drills begin with.
const drillPath = "drill/"

// A learner is the state of the page, which shows a lesson, a drill, or the list of them.
type learner struct {
	env      place.Env
	progress progress
	stage    *stage.Stage

	path    string
	lesson  *lesson.Lesson // after Play; nil while the list is shown
	number  int            // of the lesson, from 1; 0 in a drill
	problem int            // a drill's seed
	step    int
	frames  map[int]frame // for the first so many steps
	game    *game.Game    // of the step, if it asks for a move
	// attempts are the answers given since the lesson was opened, by step.
	attempts map[int][]string
	typed    string
	mistyped bool         // what was typed is not a number, and so was not taken as an answer
	acted    *lesson.Step // what the latest wrong answer would mean, while the stage shows that
	defining string       // the entry of the glossary that is open

	presenting place.Presenting
	catchingUp bool // the stage is on its way to the step's moment
	forgetting bool // the learner has been asked whether to forget their progress
}

// New returns the place.
func New(env place.Env) place.Place {
	return &withChallenges{learner: &learner{env: env, progress: progress{env}, stage: stage.New()}}
}

func (l *learner) Route() link.Route {
	if l.lesson == nil {
		return link.Route{}
	}
	route := link.Route{Path: l.path, Params: map[string]string{"step": l.current().Name}}
	if l.isDrill() {
		route.Params["problem"] = ui.Number(l.problem)
	}
	l.presenting.AddTo(route.Params)
	return route
}

func (l *learner) Open(route link.Route) error {
	path := strings.ToLower(route.Path)
	l.presenting = place.PresentingIn(route)
	l.forgetting, l.defining = false, ""
	problem := route.Int("problem", l.progress.get(path, "tried"))
	var err error
	if path != l.path || l.isDrill() && problem != l.problem {
		err = l.load(path, problem)
	}
	if l.lesson != nil {
		l.show(l.lesson.Find(strings.ToLower(route.Params["step"])), false)
	}
	return err
}

// load plays the lesson or drill at a path. Any other path shows the list.
func (l *learner) load(path string, problem int) (err error) {
	name, drill := strings.CutPrefix(path, drillPath)
	all := lesson.Lessons()
	if drill {
		all = lesson.Drills()
	}
	l.path, l.lesson, l.problem, l.attempts, l.typed = "", nil, problem, map[int][]string{}, ""
	i := slices.IndexFunc(all, func(one *lesson.Lesson) bool { return one.Name == name })
	switch {
	case path == "":
		return nil
	case i < 0:
		return errors.New("there is no lesson called “" + explain.Clip(path, 40) + "”")
	case drill:
		l.number = 0
	default:
		l.number = i + 1
	}
	l.path, l.stage = path, stage.New()
	if l.lesson, err = all[i].Play(problem); l.lesson != nil {
		steps := l.lesson.Steps
		l.frames = map[int]frame{l.lesson.Main: frameOf(steps[:l.lesson.Main]), len(steps): frameOf(steps)}
	}
	return err
}

func (l *learner) current() *lesson.Step { return l.lesson.Steps[l.step] }
func (l *learner) isDrill() bool         { return l.number == 0 }

// steps counts the steps of the main path or, once the learner has gone deeper, all of them.
func (l *learner) steps() int {
	if l.step < l.lesson.Main {
		return l.lesson.Main
	}
	return len(l.lesson.Steps)
}

// playedStep returns the current step, as the learner's moves have left it.
func (l *learner) playedStep() *lesson.Step {
	if l.game == nil {
		return l.current()
	}
	return l.lesson.During(l.step, l.game.Now())
}

// leadInSteps is how many steps of the trace play before a step's own moment, so that
// a chunk is seen to leave before it arrives.
const leadInSteps = 2

// show goes to a step of the lesson, or to the nearest that exists.
func (l *learner) show(step int, animated bool) {
	l.step, l.acted, l.mistyped, l.game = min(max(step, 0), len(l.lesson.Steps)-1), nil, false, nil
	s, from := l.current(), l.stage.Step()
	l.catchingUp = animated && s.Question == nil && s.Task == nil && !s.IsHPACK() && !l.env.PrefersReducedMotion() &&
		s.Scene.Trace == l.stage.Trace() && s.At > from+1
	switch {
	case s.Task != nil:
		l.game = game.New(l.stage, s.Task.Start, s)
	case l.catchingUp:
		l.stage.Load(s.Scene.Trace, max(from+1, s.At-leadInSteps))
	default:
		l.stage.Load(s.Scene.Trace, s.At)
	}
	if !l.isDrill() {
		l.progress.setText(l.path, "step", s.Name)
		if l.step >= l.lesson.Main-1 {
			l.progress.set(l.path, "finished", 1)
		}
	}
}

func (l *learner) catchUp() {
	l.stage.Seek(l.stage.Step() + 1)
	l.catchingUp = l.stage.Step() < l.current().At
}

func (l *learner) jump(step int) {
	if l.isDrill() && step > 0 && len(l.attempts[0]) == 0 {
		l.answer("") // Showing the answer counts as a wrong one.
	}
	l.show(step, step == l.step+1)
}

// onward goes to the next step. After the last comes the lesson's challenge, or a drill's next problem.
func (l *learner) onward() {
	switch {
	case l.step+1 < l.steps():
		l.jump(l.step + 1)
	case l.isDrill():
		l.nextProblem()
	default:
		l.goTo(challengeRoute(challengeOf(l.lesson)))
	}
}

// back goes to the step before. Before the first comes the challenge of the lesson before.
func (l *learner) back() {
	if l.step > 0 {
		l.jump(l.step - 1)
	} else if l.number > 1 {
		l.goTo(challengeRoute(challengeOf(lesson.Lessons()[l.number-2])))
	}
}

func (l *learner) goTo(route link.Route) {
	l.presenting.AddTo(route.Params)
	l.env.Go(route)
}

// showMe makes the step's move, or shows the answer to its question.
func (l *learner) showMe() {
	if l.game == nil {
		l.jump(l.step + 1)
		return
	}
	_ = l.game.ShowMe() // A lesson whose solution stops early does not load.
}

func (l *learner) nextProblem() {
	// A test plays many problems of each drill.
	_ = l.load(l.path, l.problem+1)
	l.show(0, false)
}

// answer takes an answer to the current question, and moves on if it is right.
// A wrong one is acted out. Only the first counts towards the score.
func (l *learner) answer(given string) {
	right, _ := l.current().Question.Check(given)
	if len(l.attempts[l.step]) == 0 {
		l.score(right)
	}
	l.attempts[l.step] = append(l.attempts[l.step], given)
	if right {
		l.jump(l.step + 1)
		return
	}
	// A test acts out every choice. A typed answer that makes no sense leaves the stage as it was.
	acted, err := l.lesson.ActOut(l.step, given)
	if l.acted = acted; err != nil {
		l.acted = nil
	}
	shown := cmp.Or(l.acted, l.current())
	l.stage.Load(shown.Scene.Trace, shown.At)
}

func (l *learner) score(right bool) {
	point := 0
	if right {
		point = 1
	}
	if !l.isDrill() {
		l.progress.set(l.path, questionKey(l.current()), point)
		return
	}
	streak := point * (l.progress.get(l.path, "streak") + 1)
	l.progress.set(l.path, "tried", l.progress.get(l.path, "tried")+1)
	l.progress.set(l.path, "right", l.progress.get(l.path, "right")+point)
	l.progress.set(l.path, "streak", streak)
}
