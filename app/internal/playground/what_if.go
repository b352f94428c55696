package playground

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// whatIf is the state of the capacity curve, and of the run that the present one is shown beside.
type whatIf struct {
	pin experiment.Pin
	// replay is the original of a replayed capture or paste, or nil. It was read from epilogue.
	replay   *experiment.Replay
	epilogue []string

	curve    *whatif.Curve
	curveRun *run   // the latest run that the curve was checked against
	curveOf  string // the scenario's text, at a maximum capacity of 0
	// pendingCapacity is where a drag along the curve has got to, while a slow scenario has yet to run again.
	pendingCapacity *uint64
}

// findOriginal reads the original encoder's bytes from the scenario, unless they are the same as before.
func (p *playground) findOriginal() {
	epilogue := p.run.Scenario.Epilogue
	if slices.Equal(epilogue, p.epilogue) {
		return
	}
	p.epilogue, p.replay, p.pin.Original = epilogue, nil, nil
	if replay, err := experiment.ReplayIn(epilogue); err != nil {
		p.env.Notify("The original encoder's transcript, at the end of the text, is damaged. " + explain.Sentence(explain.Printable(err.Error())))
	} else if replay != nil {
		p.replay, p.pin.Original = replay, replay.Original
	}
}

func (p *playground) curvePanel() experiment.CurvePanel {
	s := *p.run.Scenario
	capacity := s.MaxCapacity
	if p.curveRun != p.run {
		reach := min(capacity, qpack.DefaultCapacity)
		if o := p.pin.Original; o != nil {
			reach = max(reach, min(o.Capacity, qpack.DefaultCapacity))
		}
		s.MaxCapacity = 0
		if text := scenario.Format(&s); text != p.curveOf || p.curve.Top() < reach {
			p.curve, p.curveOf = whatif.NewCurve(&s, reach), text
		}
		p.curveRun = p.run
	}
	if p.pendingCapacity != nil {
		capacity = *p.pendingCapacity
	}
	return experiment.CurvePanel{Curve: p.curve, Capacity: capacity, Original: p.pin.Original, SetCapacity: func(n uint64) {
		if p.pendingCapacity = &n; len(p.text) <= slowText {
			p.takePendingCapacity()
		}
	}}
}

func (p *playground) takePendingCapacity() {
	capacity := *p.pendingCapacity
	p.pendingCapacity = nil
	p.change("dragging along the curve", func(s *scenario.Scenario) { s.MaxCapacity = capacity })
}

func (p *playground) removeCapacityMoves() {
	p.change("", func(s *scenario.Scenario) {
		s.Moves = slices.DeleteFunc(slices.Clone(s.Moves), func(m scenario.Move) bool { return m.Verb == scenario.Capacity })
	})
}

// whatIfPanel takes the place of the decoder's table, so that the encoder's can be watched during a drag.
func (p *playground) whatIfPanel() g.Node {
	type pending uint64
	panel := p.curvePanel()
	answer, figures := panel.Verdict()
	return Div(ui.Key("what if"), Class("what-if-panels"),
		Section(Class("panel"), ui.Named("Capacity curve"), comesIntoView, P(Class("curve-verdict"), Title(figures), g.Text(answer)),
			g.If(panel.Curve.Override != nil, ui.Button("button small", "Remove the capacity moves", p.removeCapacityMoves)), panel.View()),
		Section(Class("panel"), ui.Named("Run beside run"), p.pin.View(p.run.outline())),
		g.If(p.pendingCapacity != nil, ui.After(pending(panel.Capacity), typingPause, p.takePendingCapacity)))
}
