package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A trial is what a move would do, found by making it in a copy of the run.
type trial struct {
	refusal *qpack.Refusal
	evicts  trace.Range // if it were made, legally or not
	section []byte
}

// trials are kept until the moment or the run changes.
type trials struct {
	run         *run
	momentIndex int
	known       map[trialKey]trial
}

type trialKey struct {
	move string
	step int
}

// slowRun is the number of moves past which trials wait for the clock to stop.
const slowRun = 300

func (p *playground) try(m scenario.Move, at simulate.Moment) (trial, bool) {
	if p.Playing() && len(p.run.Outcomes) > slowRun {
		return trial{}, false
	}
	if p.trials.run != p.run || p.trials.momentIndex != p.momentIndex {
		p.trials = trials{p.run, p.momentIndex, map[trialKey]trial{}}
	}
	s := &scenario.Scenario{Config: p.run.Scenario.Config, Moves: []scenario.Move{m}}
	key := trialKey{scenario.Format(s), at.Step}
	if t, found := p.trials.known[key]; found {
		return t, true
	}
	before, _ := p.run.Split(at)
	s.Moves = append(slices.Clip(before), m)
	result, _ := simulate.Run(s) // These settings have run before.
	t := trial{refusal: result.Outcomes[len(before)].Refusal}
	if t.refusal != nil {
		s.Moves[len(before)].Force = true
		result, _ = simulate.Run(s)
	}
	t.evicts = result.Outcomes[len(before)].Evicted
	for _, c := range result.Chunks {
		if c.Move == len(before) && c.Lane.Channel == qpack.FieldSection {
			t.section = c.Data
		}
	}
	p.trials.known[key] = t
	return t, true
}

// forecast says what a move would do, before it is made.
func (p *playground) forecast(m scenario.Move, at simulate.Moment) g.Node {
	switch t, known := p.try(m, at); {
	case !known:
		return Span(Class("forecast"))
	case t.refusal != nil:
		return ui.Span("forecast fault", "Illegal now: "+t.refusal.Detail+".")
	case t.evicts.Len() > 0:
		return Span(Class("forecast evicts"), ui.Icon("evict"), g.Text(" Would evict "+explain.Entries(p.run.Scenario.Dialect, t.evicts)+"."))
	}
	return ui.Span("forecast", "Would evict nothing.")
}

// prepared tries the move that the user is preparing or was just refused, or else the next request.
func (p *playground) prepared() (t trial) {
	if p.pickedEntry != nil {
		t, _ = p.try(duplicating(*p.pickedEntry), p.at)
	} else if i := p.refused(); i >= 0 {
		t, _ = p.try(p.run.Scenario.Moves[i], p.at)
	} else if m, proposed := p.proposal(); proposed {
		t, _ = p.try(m, p.at)
	} else if m, at, ready := p.nextSend(); ready && p.byHand() {
		t, _ = p.try(m, at)
	}
	return t
}
