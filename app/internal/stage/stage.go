// Package stage draws one step of a trace: the encoder's table, the wire and the decoder's table, above the
// explanation of the step. Every place shares it.
//
// A [Stage] is a position in a trace. [Stage.Scene] makes the model of what is on the stage there. A place changes
// that model and attaches its handles to it, and [Stage.View] draws the result.
package stage

import (
	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Stage is a position in a trace, and how the user is looking at it.
type Stage struct {
	// Player, if not nil, replaces playback by steps.
	Player Player

	trace *trace.Trace
	step  int // -1 before the first
	// prices and survey are the trace's, or nil until they are needed.
	prices *price.Prices
	survey *survey

	// moves counts changes of step or trace, so that panels follow each once.
	moves     int
	announced int // the latest move that was read out
	motion    motion
	// drawn is the latest scene. Parts that are not drawn again find their handles in it.
	drawn *Scene

	playing   bool
	speed     float64
	transport Transport
	search    search
	list      stepList

	window     ui.Window // on the rows of both tables
	carried    carried
	allSymbols bool // of the current step's long strings
}

// New returns a Stage on an empty trace.
func New() *Stage {
	return &Stage{trace: &trace.Trace{Conversation: &trace.Conversation{}}, step: -1, speed: 1}
}

// Load shows a step of another trace, and stops playback. What the two traces
// share stays in place, and the rest moves.
func (s *Stage) Load(t *trace.Trace, step int) {
	if t != s.trace {
		s.prices, s.survey = nil, nil
	}
	s.trace, s.playing, s.list, s.carried = t, false, stepList{window: s.list.window}, carried{}
	s.Seek(step)
}

// Seek shows the nearest step that exists. Step -1 is the state before the first.
func (s *Stage) Seek(step int) {
	s.step, s.allSymbols = min(max(step, -1), s.last()), false
	s.moves++
}

// Trace returns the trace on the stage.
func (s *Stage) Trace() *trace.Trace { return s.trace }

// Prices returns those of the trace on the stage.
func (s *Stage) Prices() *price.Prices {
	if s.prices == nil {
		s.prices = price.Of(s.trace)
	}
	return s.prices
}

// SetPrices gives the stage prices that have been worked out already. It ignores nil, and those of another trace.
func (s *Stage) SetPrices(prices *price.Prices) {
	if prices != nil && prices.Trace == s.trace {
		s.prices = prices
	}
}

// Step returns the number of the step on the stage.
func (s *Stage) Step() int { return s.step }

func (s *Stage) last() int { return len(s.trace.Steps) - 1 }

// Current returns the step on the stage, or nil before the first.
func (s *Stage) Current() *trace.Step {
	if s.step < 0 {
		return nil
	}
	return s.trace.Steps[s.step]
}
