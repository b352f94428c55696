package inspect

import (
	"bytes"
	"io"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// fewestSections is how many sections an input other than a capture needs to have the Connection view.
const fewestSections = 4

// connectionViews returns the Connection view, if the input has it.
func (in *inspector) connectionViews() []view {
	if in.connection.Connection == nil && (in.decoding == nil || !in.captured && in.chosenView != connectionView) {
		return nil
	}
	wide := in.captured != in.sideToggled && !in.traffic.Prompting()
	return []view{{
		name: connectionView, title: "Connection", preferred: in.captured, wide: wide, verdict: in.connectionVerdict,
		main:    func() g.Node { return in.connection.View(in.connectionFindings()) },
		leading: func() g.Node { return g.Group{in.sideToggle(wide), g.Iff(wide, in.traffic.Tools)} },
		tools:   func() g.Node { return g.Group{g.If(wide, ui.FilePicker("Open file", in.openFiles)), in.exportMenu()} },
	}}
}

// sideToggle opens and closes the left panel. A capture starts without it, and typed text with it.
func (in *inspector) sideToggle(wide bool) g.Node {
	name, icon := "Bytes", "previous"
	if in.captured {
		_, name = in.traffic.Recording()
	}
	if wide {
		icon = "next"
	}
	return Button(ui.Key("side toggle"), Type("button"), Class("button input-toggle"), Aria("expanded", strconv.FormatBool(!wide)),
		Title("Show or hide the input"), ui.OnClick(func() { in.sideToggled = !in.sideToggled }), ui.Icon(icon), Span(g.Text(name)))
}

// showCapture takes the text of a direction of a recording. A fresh recording opens in the Connection view.
// If a direction does not decode, that one goes on the stage.
func (in *inspector) showCapture(text string, fresh bool) {
	if fresh {
		in.chosenView, in.sideToggled = "", false
	}
	in.replace(text)
	in.whenDecoded(func() {
		if worst := in.worstDirection(); in.reports[worst].Trace.Status != trace.OK {
			in.turn(worst)
		}
	})
}

// turn puts a direction of the connection on the stage.
func (in *inspector) turn(direction int) {
	if in.reports[direction].Trace != in.report.Trace {
		in.text, in.options.Stated = in.traffic.Turn(direction)
		in.changes = nil
		t := in.reports[direction].Trace
		step := landing(nil, t, 0)
		if t.Fault == nil && in.stage.Step() > 0 && in.AtEnd() { // So a live connection is still followed.
			step = len(t.Steps) - 1
		}
		in.present(in.reports, in.problems, direction, step)
	}
}

func (in *inspector) turnTo(d *overview.Direction) {
	in.turn(slices.Index(in.connection.Directions, d))
}

// directionSwitch chooses which direction the stage, the findings and the box show. One that has findings is marked.
func (in *inspector) directionSwitch(titles [2]string) g.Node {
	if len(in.reports) < 2 {
		return nil
	}
	var buttons g.Group
	for i, r := range in.reports {
		buttons = append(buttons, Button(Type("button"), ui.Pressed(r.Trace == in.report.Trace), ui.OnClick(func() { in.turn(i) }),
			g.Text(titles[i]), g.If(troubled(r), Span(Class("post-base"), Role("img"), ui.Named("has findings"), g.Text(" !")))))
	}
	return Div(ui.Key("directions"), Class("view-switch"), Role("group"), ui.Named("Direction"), buttons)
}

// troubled reports whether a direction has anything but a plain ok to say.
func troubled(r report.Report) bool {
	return r.Trace.Status != trace.OK || len(r.Warnings)+len(r.Trace.Gaps) > 0 ||
		slices.ContainsFunc(report.Closings(r.Trace), func(c report.Closing) bool { return c.Disagrees })
}

// captureTools is a recording's part of the left panel.
func (in *inspector) captureTools() g.Node {
	if !in.captured {
		return nil
	}
	return Section(ui.Key("traffic"), Class("traffic folds"), ui.Named("Capture"),
		in.traffic.Tools(), in.directionSwitch([2]string{"Client’s requests", "Server’s responses"}))
}

// connectionVerdict is on both directions, so that a sound one does not hide a fault in the other.
func (in *inspector) connectionVerdict() g.Node {
	if len(in.reports) < 2 {
		return in.verdict()
	}
	direction, warnings := in.worstDirection(), warningCount(in.reports...)
	sections := len(in.reports[0].Trace.Decoded) + len(in.reports[1].Trace.Decoded)
	alone := result{report: in.reports[direction], problem: in.problems[direction]}
	h := alone.headlineOf()
	if h.status == trace.OK {
		if h.title, h.line = "No faults", explain.Count(sections, "section")+" decoded."; warnings > 0 {
			h.title = "Decoded, with " + explain.Count(warnings, "warning")
		}
	} else if h.status != trace.Invalid { // A fault names its own sender, who may be the other endpoint.
		h.line = "From the " + alone.report.Sender + ": " + h.line
	}
	return h.withMissing(in.reports...).withClosings(in.reports...).view(func() {
		in.turn(direction)
		in.stage.Jump(in.report.Trace.Fault.Index)
		in.chosenView = tablesView
	})
}

// connectionFindings repeats the left panel's findings while that is closed, if there are any.
func (in *inspector) connectionFindings() g.Node {
	hasFindings := func(r report.Report) bool { return troubled(r) || len(r.Notes) > 0 }
	if in.captured == in.sideToggled || !slices.ContainsFunc(in.reports, hasFindings) {
		return nil
	}
	t := in.report.Trace
	return Section(ui.Key("connection findings"), Class("panel connection-findings"),
		Div(Class("heading"), H2(g.Text("Findings")), in.directionSwitch([2]string{"Requests", "Responses"})),
		g.Iff(t.Status == trace.Blocked || t.Status == trace.Incomplete, func() g.Node { return P(Class("hint"), g.Text(explain.Sentence(explain.Outcome(t)))) }),
		in.findings(), g.If(!hasFindings(in.report), P(Class("hint"), g.Text("There are none in this direction."))))
}

func (in *inspector) exportMenu() g.Node {
	item := func(title, note, name, kind string, write func(io.Writer, ...report.Report) error) g.Node {
		return ui.MenuItem(title, note, func() {
			var text bytes.Buffer
			_ = write(&text, in.reports...) // Writing to a buffer cannot fail.
			in.env.Download(name, kind, text.Bytes())
		})
	}
	summary := func(w io.Writer, reports ...report.Report) error { return report.Summary(w, false, reports...) }
	return g.If(in.decoding == nil, ui.Dropdown("Export",
		item("Summary", "This table as text, one line a request", "summary.txt", "text/plain", summary),
		item("JSON", "Every section and step", "connection.json", "application/json", report.JSON),
		item("QIF", "The fields alone", "connection.qif", "text/plain", report.QIF),
		in.traffic.ExportItems()))
}
