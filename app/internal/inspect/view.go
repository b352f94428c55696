package inspect

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (in *inspector) View() place.View {
	type typed string
	views := in.views()
	current := in.currentView(views)
	if current.name == connectionView {
		in.stage.RunAcross(in.connection.Opposite(), in.turnTo)
	} else {
		in.stage.RunAcross(nil, nil)
	}
	side := g.Iff(!current.wide, func() g.Node {
		steps := g.Iff(current.name == tablesView, func() g.Node {
			return Div(Class("unboxed folds"), in.stage.StepList(in.badge))
		})
		return g.Group{in.traffic.Prompt(), in.source(), in.captureTools(), steps}
	})
	return place.View{
		Settings: ui.Memo("limits", in.report.Trace, in.settings),
		Side:     side,
		Main:     g.Group{in.workspace(views, current), in.copier.dialog(in.report)},
		Controls: g.Group{
			in.stage.Controls(),
			g.If(in.stale, ui.After(typed(in.text), typingPause, in.decode)),
		},
		Staged: current.name == tablesView, SideName: ui.When(current.name == tablesView, "Bytes and steps"),
		Drop:   in.openFiles,
		Traces: []*trace.Trace{in.report.Trace},
	}
}

func (in *inspector) settings() g.Node {
	reading := in.report.Reading
	if reading == nil {
		// What cannot be read states nothing, so it has the settings of an empty input.
		reading, _ = read.Input("", nil, read.Options{Stated: in.options.Stated})
	}
	c := reading.Conversation
	override := func(setting **uint64) func(*uint64) {
		return func(n *uint64) {
			*setting = n
			in.decode()
		}
	}
	// The limits are those of the decoder, so they change with the direction.
	shown, decoder := "requests", "server"
	if c.Sender == "server" {
		shown, decoder = "responses", "client"
	}
	whose := P(Class("hint"), g.Text("These are the "+decoder+"’s limits, which apply to the "+shown+"."))
	return Div(ui.Key("limits"), Class("unboxed"), place.Settings{
		Dialect: c.Dialect, Settings: c.Settings, Assumed: c.Assumed,
		SetDialect: func(d qpack.Dialect) {
			in.options.Dialect = &d
			in.decode()
		},
		SetMaxCapacity: override(&in.options.MaxCapacity), SetMaxBlocked: override(&in.options.MaxBlocked),
	}.View(g.If(in.captured && c.Sender != "", whose)))
}

func (in *inspector) source() g.Node {
	// Whatever changes the options or the undo bar decodes again, and so makes a new trace.
	type version struct {
		trace    *trace.Trace
		choosing bool
		finding  *trace.Step // the current step, if a finding leads to it
	}
	finding := in.stage.Current()
	if !slices.Contains(in.report.Trace.Gaps, finding) && !slices.ContainsFunc(in.report.Warnings, func(w audit.Warning) bool { return w.Step == finding }) {
		finding = nil
	}
	return Section(ui.Key("source"), Class("source"), ui.Named("Input"),
		ui.Memo("source tools", true, func() g.Node {
			return Div(ui.Key("source tools"), Class("heading folds"), H2(g.Text("Bytes")),
				Div(Class("tools"), ui.FilePicker("Open file", in.openFiles), in.examplesMenu()))
		}),
		in.box(), in.selectionBar(),
		ui.Memo("about", version{in.report.Trace, in.reading.open, finding}, func() g.Node {
			return Div(ui.Key("about"), Class("unboxed folds"), in.changes.undoBar(in.undoTo), g.If(!in.captured, in.reading.view(in.report.Reading, in.options, in.text == "")), in.findings())
		}))
}
