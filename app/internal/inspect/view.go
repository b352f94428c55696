package inspect

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (in *inspector) View() place.View {
	type typed string
	type welcomed struct{}
	untouched := in.welcome == in.report.Trace && in.stage.Step() == 0
	if !untouched {
		in.welcome = nil
	}
	return place.View{
		Settings: in.settings(),
		Side:     g.Group{in.traffic.Prompt(), in.source(), in.traffic.View(), in.stage.StepList(nil)},
		Main:     in.stage.View(stage.Options{}),
		Controls: g.Group{
			in.stage.Controls(),
			g.If(in.stale, ui.After(typed(in.text), typingPause, in.decode)),
			g.If(untouched, ui.After(welcomed{}, welcomePause, in.stage.Play)),
		},
		Drop:   in.openFiles,
		Traces: []*trace.Trace{in.report.Trace},
	}
}

func (in *inspector) settings() g.Node {
	c := in.report.Trace.Conversation
	if in.report.Reading != nil {
		c = in.report.Conversation
	}
	override := func(setting **uint64) func(*uint64) {
		return func(n *uint64) {
			*setting = n
			in.decode()
		}
	}
	return place.Settings{
		Dialect: c.Dialect, Settings: c.Settings, Assumed: c.Assumed,
		SetDialect: func(d qpack.Dialect) {
			in.options.Dialect = &d
			in.decode()
		},
		SetMaxCapacity: override(&in.options.MaxCapacity), SetMaxBlocked: override(&in.options.MaxBlocked),
	}.View()
}

func (in *inspector) source() g.Node {
	return Section(ui.Key("source"), Class("source"), ui.Named("Input"),
		Div(Class("heading"), H2(g.Text("Bytes")), Div(Class("tools"), ui.FilePicker("Open file", in.openFiles), in.examplesMenu())),
		ui.Memo("bytes", in.text, func() g.Node {
			return ui.TextBox("Bytes", in.text, in.edit, ui.Key("bytes"), g.Attr("wrap", "off"), Placeholder("Paste hex, a dump or a transcript, or drop a file.\n\n00 00 d1 d7 c1"))
		}),
		Div(Class("verdict"), Role("status"), in.verdict()))
}

// verdict says how the input was read and how it ends.
func (in *inspector) verdict() g.Node {
	t := in.report.Trace
	var lines g.Group
	if in.problem != nil {
		lines = append(lines, P(Class("note fault"), g.Text(explain.Sentence(in.problem.Error()))))
	}
	if len(t.Steps) == 0 {
		return lines
	}
	outcome := g.Text(explain.Sentence(explain.Outcome(t)))
	if t.Fault != nil {
		outcome = ui.Push("inline", explain.Sentence(explain.Outcome(t)), func() { in.stage.Jump(t.Fault.Index) })
	}
	class := map[trace.Status]string{trace.OK: "acknowledged", trace.Invalid: "fault", trace.Blocked: "blocked", trace.Incomplete: "post-base"}[t.Status]
	return append(lines,
		P(Class("note "+class), Data("status", string(t.Status)), B(g.Text(string(t.Status)+" ")), outcome),
		P(Class("hint"), g.Text("Read as "+in.report.Form+".")),
		g.Map(in.report.Notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) }))
}
