package inspect

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A copier is the dialog that copies bytes out. It keeps the last choice.
type copier struct {
	env   place.Env
	stage *stage.Stage

	open   bool
	scope  report.Scope
	format report.Format
}

// previewLimit is how much of a copy the dialog shows, in bytes.
const previewLimit = 6000

func (c *copier) button() g.Node {
	return ui.Button("button", "Copy as…", func() {
		c.stage.Jump(max(c.stage.Step(), 0)) // That also stops playback.
		c.open = true
	}, g.If(len(c.stage.Trace().Steps) == 0, Disabled()))
}

func (c *copier) dialog(r report.Report) g.Node {
	step := c.stage.Current()
	if c.open = c.open && step != nil; !c.open {
		return nil
	}
	toggle := func(title string, pressed bool, choose func()) g.Node {
		return ui.Button("button", title, choose, ui.Pressed(pressed))
	}
	scope := func(title string, s report.Scope) g.Node { return toggle(title, c.scope == s, func() { c.scope = s }) }
	format := func(title string, f report.Format) g.Node {
		return toggle(title, c.format == f, func() { c.format = f })
	}
	around := "This section"
	if step.Section == nil {
		around = "This chunk"
	}
	type version struct {
		scope  report.Scope
		format report.Format
		step   *trace.Step
	}
	text := func() string { return report.Copy(r, step, c.scope, c.format) }
	return ui.Modal("Copy as…", func() { c.open = false },
		Div(Class("tools"), Role("group"), ui.Named("What to copy"),
			scope("This step", report.StepScope), scope(around, report.SectionScope), scope("Everything", report.WholeScope)),
		Div(Class("tools"), Role("group"), ui.Named("Format"),
			format("Hex", report.AsHex), format("Go", report.AsGo), format("C", report.AsC), format("Annotated text", report.AsText), format("JSON", report.AsJSON)),
		ui.Memo("copy", version{c.scope, c.format, step}, func() g.Node {
			shown := text()
			if len(shown) > previewLimit {
				shown = strings.ToValidUTF8(shown[:previewLimit], "") + "\n… and " + ui.Number(len(shown)-previewLimit) + " bytes more"
			}
			return Pre(ui.Key("copy"), ui.Classes("copied", ui.When(c.format == report.AsHex, "flowing")), TabIndex("0"), Role("group"), ui.Named("What will be copied"), g.Text(shown))
		}),
		ui.Button("button primary", "Copy", func() {
			c.env.Copy(text())
			c.open = false
			c.env.Notify("Copied.")
		}))
}
