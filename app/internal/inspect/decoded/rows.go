package decoded

import (
	"cmp"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	fieldClip = 200 // bytes of a name or value in a row
	hexClip   = 4   // bytes of an instruction in a row
)

func (v *View) heading(r row) g.Node {
	key := "heading " + ui.Number(r.step.Index)
	return ui.Memo(key, r.step, func() g.Node {
		title, figures := explain.Place(r.step), ""
		if section := r.step.Section; section != nil {
			title = sectionTitle(section)
			if len(v.stage.Trace().Sections) > 1 {
				figures = "stream " + ui.Number(section.Stream) + " · "
			}
			figures += explain.Count(len(section.Data), "byte")
		}
		return Div(ui.Key(key), ui.Classes("heading decoded-heading", ui.When(r.step.Section == nil, "of-instructions")),
			H2(Class("clipped"), g.Text(title)), ui.Span("figures", figures))
	})
}

// sectionTitle names a section by its request or its status, as far as its lines show them.
func sectionTitle(section *trace.Section) string {
	pseudo := map[string]string{}
	for _, step := range section.Steps {
		if name := step.Field.Name; hasField(step) && len(name) > 0 && name[0] == ':' && pseudo[name] == "" {
			pseudo[name] = explain.Clip(step.Field.Value, fieldClip)
		}
	}
	target := pseudo[":authority"] + pseudo[":path"]
	if pseudo[":scheme"] != "" && pseudo[":authority"] != "" {
		target = pseudo[":scheme"] + "://" + target
	}
	switch {
	case pseudo[":status"] != "":
		return "Response " + pseudo[":status"]
	case pseudo[":method"] != "":
		return pseudo[":method"] + " " + target
	}
	return cmp.Or(target, "Field section")
}

// hasField reports whether a step gives a whole field.
func hasField(step *trace.Step) bool {
	return (step.Kind.IsFieldLine() || step.Kind.Inserts()) && step.Err == nil && !step.Incomplete && !step.Reference.Missing
}

type rowState struct{ tabStop, current, open bool }

func (v *View) stepRow(step *trace.Step, state rowState, options Options) g.Node {
	type version struct {
		rowState
		step *trace.Step
	}
	key, t := "row "+ui.Number(step.Index), v.stage.Trace()
	return ui.Memo(key, version{state, step}, func() g.Node {
		form := representation(t, step)
		choose := func() {
			if v.closed = nil; state.open {
				v.closed = step
			}
			v.stage.Jump(step.Index)
		}
		return Button(Type("button"), ui.Key(key), v.stage.Linked(step), ui.OnClick(choose),
			ui.Classes("decoded-row", stage.Tone(step), ui.When(state.current, "current")),
			Aria("expanded", strconv.FormatBool(state.open)), g.If(state.current, Aria("current", "step")), g.If(!state.tabStop, TabIndex("-1")),
			Span(Class("hex"), Aria("hidden", "true"), g.Text(stage.Hex(step.Bytes, hexClip))),
			label(t, step), Span(Class("form"), options.Badge(step), Span(Class("clipped"), Title(form), g.Text(form))), v.cost(step))
	})
}

func label(t *trace.Trace, step *trace.Step) g.Node {
	switch {
	case hasField(step):
		return fieldLabel(step.Field)
	case step.Kind == qpack.SectionPrefix && step.Err == nil && !step.Incomplete && step.Prefix.RequiredInsertCount == 0:
		return ui.Span("clipped label in-words", "Needs no dynamic table")
	}
	return ui.Span("clipped label in-words", explain.Label(t, step, fieldClip))
}

func fieldLabel(field qpack.Field) g.Node {
	return Span(Class("clipped label"), B(g.Text(explain.Clip(field.Name, fieldClip)+":")), g.Text(" "+explain.Clip(field.Value, fieldClip)))
}

func (v *View) cost(step *trace.Step) g.Node {
	if len(step.Bytes) == 0 {
		return nil
	}
	// The bars of a trace of very short instructions stay short.
	const fullBar = 12
	share := float64(len(step.Bytes)) / float64(max(v.list.longest, fullBar))
	unit := " bytes"
	if len(step.Bytes) == 1 {
		unit = " byte"
	}
	return Span(Class("cost"), Style("--share:"+ui.Decimal(share)), g.Text(ui.Number(len(step.Bytes))), ui.Span("unseen", unit))
}

// representation says in a few words how a step was sent.
func representation(t *trace.Trace, step *trace.Step) string {
	switch {
	case step.Kind == qpack.SectionPrefix:
		return "prefix"
	case len(step.Bytes) == 0:
		return ""
	case step.Err != nil || step.Incomplete || !step.Kind.IsFieldLine() && !step.Kind.Inserts():
		return step.Kind.Title(t.Dialect)
	}
	name := " name "
	if step.Kind == qpack.Indexed || step.Kind == qpack.IndexedPostBase || step.Kind == qpack.Duplicate {
		name = " "
	}
	words := "literal name"
	if step.Reference.Space == qpack.Static {
		words = "static" + name + ui.Number(step.Reference.Index)
	} else if step.Reference.Dynamic() {
		words = "dynamic" + name + ui.Number(t.Dialect.Number(step.Reference.Absolute))
	}
	if step.Kind.Inserts() {
		words = "insert " + ui.Number(t.Dialect.Number(qpack.Absolute(insertCount(step)-1))) + ": " + words
	}
	if step.Reference.Space == qpack.PostBase {
		words += ", post-base"
	}
	if hasFlag(step, qpack.RoleHuffmanBit) {
		words += ", Huffman"
	}
	if hasFlag(step, qpack.RoleNeverIndexedBit) {
		words += ", never indexed"
	}
	return words
}

// insertCount is the count after a step, at the end that handles it.
func insertCount(step *trace.Step) qpack.Count {
	if step.Action == trace.Depart {
		return step.Encoder.InsertCount
	}
	return step.Decoder.InsertCount
}

func hasFlag(step *trace.Step, role qpack.Role) bool {
	for _, part := range step.Parts {
		if part.Role == role && part.Value == 1 {
			return true
		}
	}
	return false
}
