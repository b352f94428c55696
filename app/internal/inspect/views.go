package inspect

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/inspect/decoded"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A viewName names a view in links, and in the attribute data-view.
type viewName string

const (
	connectionView viewName = "connection"
	decodedView    viewName = "decoded"
	tablesView     viewName = "tables"
)

// A view is one way to show the trace. All views share the stage's step.
type view struct {
	name  viewName
	title string
	// preferred is set if the input opens on this view. The first such view wins, or else the last view.
	preferred bool
	// wide leaves out the left panel.
	wide bool
	main func() g.Node
	// verdict, if not nil, replaces the verdict on the stage's trace.
	verdict func() g.Node
	// leading goes before the switch in the bar above the view, and tools at the end of that bar. Both may be nil.
	leading, tools func() g.Node
}

// views lists the views that the input has, in the order of the switch.
func (in *inspector) views() []view {
	return slices.Concat(in.connectionViews(), []view{
		{
			name: decodedView, title: "Decoded", preferred: !in.hasEncoderStream, main: in.decodedRows,
			tools: func() g.Node {
				return g.If(len(in.report.Trace.Steps) > 0, g.Group{in.stage.FindBox("Find…"), in.copier.button()})
			},
		},
		{name: tablesView, title: "Tables", preferred: true, main: in.tables, tools: in.copier.button},
	}, in.lifetimeViews())
}

// currentView returns the view that the user chose if the input has it, and otherwise the one that suits the input.
func (in *inspector) currentView(views []view) view {
	if i := slices.IndexFunc(views, func(v view) bool { return v.name == in.chosenView }); i >= 0 {
		return views[i]
	}
	if i := slices.IndexFunc(views, func(v view) bool { return v.preferred }); i >= 0 {
		return views[i]
	}
	return views[len(views)-1]
}

func (in *inspector) decodedRows() g.Node {
	if len(in.report.Trace.Steps) == 0 {
		return in.noSteps()
	}
	return in.decoded.Draw(decoded.Options{Flip: in.flip, Badge: in.badge, Remarks: in.remarks()})
}

func (in *inspector) tables() g.Node {
	scene := in.stage.Scene(stage.Usual | stage.RiskGauge)
	histories := stage.Handles{Pick: in.stage.ChooseEntry, Picked: in.stage.ChosenEntry()}
	scene.Encoder.Handles, scene.Decoder.Handles = histories, histories
	scene.Caption.Flip, scene.Caption.Remarks = in.flip, in.remarks()
	return in.stage.View(scene)
}

// workspace draws the current view under the bar that switches between views.
func (in *inspector) workspace(views []view, current view) g.Node {
	type version struct {
		trace             *trace.Trace
		views             int
		refusal           headline
		failure, decoding bool
	}
	bar := func() g.Node { return in.viewBar(views, current) }
	top := g.Iff(current.name != tablesView, bar)
	if top == nil { // The other views have tools with a state of their own.
		top = ui.Memo("view bar", version{in.report.Trace, len(views), in.refusal, in.showsFailure(), in.decoding != nil}, bar)
	}
	main := current.main
	if in.decoding != nil {
		main = in.progress
	}
	// The stage reports its own position.
	position := g.If(current.name != tablesView || in.decoding != nil, g.Group{
		Data("step", ui.Number(max(in.stage.Step(), 0))), Data("steps", ui.Number(len(in.report.Trace.Steps))),
	})
	return Div(Class("workspace"), top, in.answers(),
		Div(ui.Key("view "+string(current.name)), Class("view"), Data("view", string(current.name)), position, main()))
}

func (in *inspector) viewBar(views []view, current view) g.Node {
	var verdict g.Node
	switch {
	case in.refusal.status != "":
		verdict = in.refusal.view(nil)
	case current.verdict != nil:
		verdict = current.verdict()
	case current.name != decodedView || len(in.report.Trace.Steps) > 0: // Without steps, the Decoded view is the verdict.
		verdict = in.verdict()
	}
	return Div(ui.Key("view bar"), Class("view-bar"), g.Iff(current.leading != nil, current.leading),
		Div(ui.Key("views"), Class("view-switch"), Role("group"), ui.Named("View"), g.Map(views, func(v view) g.Node {
			return ui.Button("", v.title, func() { in.chosenView = v.name }, ui.Key(string(v.name)), ui.Pressed(v.name == current.name))
		})),
		Div(ui.Key("verdict"), Class("view-verdict"), Role("status"), verdict),
		Div(ui.Key("view tools"), Class("tools folds"), in.replayButtons(current), g.Iff(current.tools != nil, current.tools)))
}
