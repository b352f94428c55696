package decoded

import (
	"unicode/utf8"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// A field longer than shortField bytes may not fit its row, so its detail repeats it.
	shortField = 28
	// A name or value longer than longValue bytes is drawn whole only on request.
	longValue = 16 << 10
)

// detail is what the current row opens to. It is a list of its own for ui.Roving, so that its buttons keep the focus.
func (v *View) detail(step *trace.Step, options Options) g.Node {
	return Div(ui.Key("detail"), Class("stack decoded-detail"), TabIndex("0"), Role("group"), ui.Named("This step"), ui.Roving,
		g.Iff(hasField(step) && len(step.Field.Name)+len(step.Field.Value) > shortField, func() g.Node { return v.wholeField(step) }),
		Div(ui.Key("meaning"), Class("meaning"), stage.Explanation(v.stage.Trace(), step.Index)),
		g.Iff(len(step.Bytes) > 0, func() g.Node { return v.stage.CurrentBits(options.Flip) }),
		Div(ui.Key("remarks"), Class("stack remarks"), options.Remarks, v.historyButton(step),
			g.If(len(step.Bytes) > 0, P(Class("hint"), g.Text("Click a bit to flip it.")))))
}

// historyButton opens the history of the entry that a step inserts or refers to, if there is one.
func (v *View) historyButton(step *trace.Step) g.Node {
	t, entry := v.stage.Trace(), step.Reference.Absolute
	if inserted := t.EffectsOf(step.Index).Decoder.Inserted; inserted.Len() > 0 {
		entry = inserted.First
	} else if !step.Reference.Dynamic() {
		return nil
	}
	return g.If(uint64(entry) < uint64(len(t.Entries)),
		P(ui.Button("button small", "History of "+explain.Entry(t.Dialect, entry), func() { v.stage.ChooseEntry(entry) })))
}

func (v *View) wholeField(step *trace.Step) g.Node {
	type version struct {
		step     *trace.Step
		expanded bool
	}
	return ui.Memo("whole field", version{step, v.expanded == step}, func() g.Node {
		field, limit := step.Field, longValue
		longest := max(len(field.Name), len(field.Value))
		if v.expanded == step {
			limit = longest
		}
		return Div(ui.Key("whole field"), Class("whole-field"),
			Code(Class("code-block"), TabIndex("0"), Role("group"), ui.Named("The whole field"),
				B(g.Text(explain.Clip(field.Name, limit)+":")), g.Text(" "+explain.Clip(field.Value, limit))),
			Div(Class("tools"),
				g.If(longest > limit, ui.Button("button small", "Show all", func() { v.expanded = step })),
				ui.Button("button small", "Copy value", func() { v.copyValue(field.Value) })))
	})
}

func (v *View) copyValue(value string) {
	if !utf8.ValidString(value) {
		v.env.Copy(explain.Printable(value))
		v.env.Notify("Copied, with escapes for the bytes that are not text.")
		return
	}
	v.env.Copy(value)
	v.env.Notify("Copied " + explain.Count(len(value), "byte") + ".")
}
