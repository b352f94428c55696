package stage

import (
	"cmp"
	"math"
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Goal is a kind of step that the user can run to.
type Goal uint8

// The goals.
const (
	AnyMark Goal = iota // whatever the scrubber marks: a block, an eviction or a fault
	Block
	Eviction
	Warning // or fault
	Match   // of the query
	Use     // of the chosen entry
)

// search is what the user is looking for. It outlasts a change of view, and of trace.
type search struct {
	goal  Goal
	typed string
	query overview.Query

	// warned lists the steps of warnedIn that have a warning, in order.
	warned   []int
	warnedIn *trace.Trace

	// opposite is the other direction of the connection while a view shows both, and turn puts it on the stage.
	opposite *overview.Direction
	turn     func(*overview.Direction)

	history history
	// failure says that the last run found nothing. It is shown until the stage moves past failedAt.
	failure  string
	failedAt int
}

// Query returns what the user has typed into a FindBox.
func (s *Stage) Query() overview.Query { return s.search.query }

// FindBox draws a box for the stage's one query. Typing makes matches the goal, and Enter runs to the next.
func (s *Stage) FindBox(placeholder string) g.Node {
	return Form(ui.Key("find"), Class("find-box"), ui.OnSubmit(func() { s.RunTo(Match, 1) }),
		Input(Type("search"), ui.Named("Find"), Placeholder(placeholder), AutoComplete("off"), g.Attr("spellcheck", "false"),
			g.Attr("autocapitalize", "off"), Value(s.search.typed), ui.OnInput(s.Find)))
}

// Find sets the query.
func (s *Stage) Find(typed string) {
	s.search.typed, s.search.query, s.search.failure = typed, overview.ParseQuery(typed), ""
	if typed != "" {
		s.search.goal = Match
	} else if s.search.goal == Match {
		s.search.goal = AnyMark
	}
}

// Aim chooses what the keys [ and ] run to.
func (s *Stage) Aim(goal Goal) {
	s.search.goal, s.search.failure = goal, ""
}

// SetWarned gives the steps of the current trace that have a warning, in order.
func (s *Stage) SetWarned(steps []int) {
	s.search.warned, s.search.warnedIn = steps, s.trace
}

func (s *Stage) goalName(goal Goal) string {
	if goal == Use {
		return "use of " + explain.Entry(s.trace.Dialect, s.search.history.entry)
	}
	return [...]string{"mark", "block", "eviction", "warning", "match"}[goal]
}

func (s *Stage) isGoal(goal Goal, step *trace.Step) bool {
	switch goal {
	case Block:
		return step.Kind == qpack.Blocked && !explain.AfterMissingInserts(s.trace, step.Index)
	case Eviction:
		return step.Decoder.Oldest > s.trace.CountsAt(step.Index-1).Decoder.Oldest
	case Warning:
		_, warned := slices.BinarySearch(s.search.warned, step.Index)
		return step.Err != nil || warned && s.search.warnedIn == s.trace
	case Match:
		return s.search.query.MatchesStep(step)
	case Use:
		return uses(step, s.search.history.entry)
	}
	return s.markOf(step) != noMark
}

// RunAcross makes RunTo search the opposite direction of a connection too, or stop doing so if that is nil.
func (s *Stage) RunAcross(opposite *overview.Direction, turn func(*overview.Direction)) {
	s.search.opposite, s.search.turn = opposite, turn
}

// order compares a step of the opposite direction with one of the stage's trace, by when they were captured.
func (s *Stage) order(opposite, own *trace.Step) int {
	afterAll := &trace.Chunk{Packet: math.MaxInt}
	a, b := cmp.Or(opposite.Chunk, afterAll), cmp.Or(own.Chunk, afterAll)
	return cmp.Or(cmp.Compare(a.Packet, b.Packet), cmp.Compare(a.Time, b.Time), cmp.Compare(s.search.opposite.Trace.Sender, s.trace.Sender))
}

// nearest returns the first goal in a direction from the current step, or nil.
func (s *Stage) nearest(goal Goal, direction int) *trace.Step {
	for step := s.step + direction; step >= 0 && step <= s.last(); step += direction {
		if s.isGoal(goal, s.trace.Steps[step]) {
			return s.trace.Steps[step]
		}
	}
	return nil
}

// nearestOpposite is nearest for the opposite direction of the connection, which has no uses of this one's entries.
func (s *Stage) nearestOpposite(goal Goal, direction int) *trace.Step {
	d, now := s.search.opposite, s.Current()
	if d == nil || goal == Use {
		return nil
	}
	other := Stage{trace: d.Trace, search: search{query: s.search.query}}
	other.SetWarned(overview.WarnedSteps(d.Warnings))
	if now != nil {
		other.step = sort.Search(len(d.Trace.Steps), func(i int) bool { return s.order(d.Trace.Steps[i], now) > 0 })
	}
	if direction > 0 {
		other.step-- // The step that was found comes after the current one, so it is the first to test.
	}
	return other.nearest(goal, direction)
}

// RunTo goes to the nearest goal in a direction, which is 1 or -1. If there is none, the controls say so.
func (s *Stage) RunTo(goal Goal, direction int) {
	s.Aim(goal)
	found := s.nearest(goal, direction)
	if other := s.nearestOpposite(goal, direction); other != nil && (found == nil || s.order(other, found) != direction) {
		s.search.turn(s.search.opposite)
		found = other
	}
	if found != nil {
		s.Jump(found.Index)
		return
	}
	s.search.failure, s.search.failedAt = "There is no earlier "+s.goalName(goal)+".", s.moves
	if direction > 0 {
		s.search.failure = "There is no later " + s.goalName(goal) + "."
	}
}
