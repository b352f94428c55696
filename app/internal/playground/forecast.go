package playground

import (
	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A trial runs the scenario up to the present, without a break. So none is made past these lines of its text.
const (
	lastLineTried        = 5000
	lastLineTriedPlaying = 300
)

// trials keeps what moves would do, until the run changes or another move or step is shown.
type trials struct {
	run         *run.Run
	moves, step int
	known       map[trialKey]*run.Trial
}

type trialKey struct {
	move string
	step int
}

// at returns the function that tries moves at a state, for [present.try].
func (t *trials) at(s run.State, playing bool) func(scenario.Move, simulate.Moment) *run.Trial {
	if t.run != s.Run || t.moves != s.At.Moves || t.step != s.At.Step {
		*t = trials{s.Run, s.At.Moves, s.At.Step, map[trialKey]*run.Trial{}}
	}
	line := 0
	if s.At.Moves > 0 {
		line = s.Scenario.Moves[s.At.Moves-1].Line
	}
	return func(m scenario.Move, at simulate.Moment) *run.Trial {
		if line > lastLineTried || playing && line > lastLineTriedPlaying {
			return nil
		}
		key := trialKey{scenario.Format(&scenario.Scenario{Config: s.Scenario.Config, Moves: []scenario.Move{m}}), at.Step}
		if t.known[key] == nil {
			t.known[key] = new(s.Try(m, at))
		}
		return t.known[key]
	}
}

// evictedBy returns the entries that a move would evict, legally or not.
func (now *present) evictedBy(m scenario.Move, at simulate.Moment) trace.Range {
	if t := now.try(m, at); t != nil {
		return t.Evicts
	}
	return trace.Range{}
}

// forecast says what a move would do, in a sentence with this subject. It is nil if that is not known.
func (now *present) forecast(subject string, m scenario.Move, at simulate.Moment) g.Node {
	switch t := now.try(m, at); {
	case t == nil:
		return nil
	case t.Refusal != nil:
		return ui.Span("forecast blocked", subject+" would be refused: "+t.Refusal.Detail+".")
	case t.Evicts.Len() > 0:
		return ui.Span("forecast evicts", subject+" would evict "+explain.Entries(now.Scenario.Dialect, t.Evicts)+".")
	}
	return ui.Span("forecast", subject+" would evict nothing.")
}
