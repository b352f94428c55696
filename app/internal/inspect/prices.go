package inspect

import (
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/app/internal/lifetime"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const lifetimesView viewName = "lifetimes"

// priceRemarks says what the current step's insert and evictions cost.
func (in *inspector) priceRemarks() g.Node {
	if s := in.stage.Current(); s == nil || s.Channel != qpack.EncoderStream {
		return nil
	}
	return lifetime.StepRemarks(in.stage.Prices(), in.stage.Step())
}

// lifetimeViews has the view of the lifetime chart, if anything was inserted.
func (in *inspector) lifetimeViews() []view {
	if len(in.report.Trace.Entries) == 0 {
		return nil
	}
	return []view{{name: lifetimesView, title: "Lifetimes", main: in.lifetimes}}
}

func (in *inspector) lifetimes() g.Node {
	chart := lifetime.Chart{Prices: in.stage.Prices(), Extended: in.allLives}
	return Section(Class("panel lifetime-panel"), ui.Named("Lifetimes"),
		chart.View(in.stage.Step(), 0, func(step int, _ time.Duration) { in.stage.Jump(step) }, func() { in.allLives = true }),
		Div(ui.Key("step prices"), Class("step-prices"), Role("status"), in.priceRemarks()))
}

// replayButtons send the trace's header lists to Compare and, in the views that have room for it, to the Playground.
func (in *inspector) replayButtons(current view) g.Node {
	t := in.report.Trace
	if len(t.Decoded) == 0 || in.decoding != nil {
		return nil
	}
	var directions []*trace.Trace
	for _, r := range in.reports {
		directions = append(directions, r.Trace)
	}
	return g.Group{
		experiment.CompareButton(in.env, t, directions),
		g.If(current.name == connectionView || current.name == lifetimesView, experiment.PlaygroundButton(in.env, t, directions)),
	}
}
