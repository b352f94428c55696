package stage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// StaticEntryOf returns the entry of the static table that a step uses, if it uses one. The step may be nil.
func StaticEntryOf(step *trace.Step) (qpack.StaticIndex, bool) {
	if step == nil || step.Reference.Space != qpack.Static || step.Reference.Index >= qpack.StaticTableLength {
		return 0, false
	}
	return qpack.StaticIndex(step.Reference.Index), true
}

// StaticTable draws the entries of the static table that some steps use, each of which leads to its first use.
// It marks the current step's entry, and adds that entry's neighbours.
func (s *Stage) StaticTable(steps []*trace.Step) g.Node {
	var firstUses [qpack.StaticTableLength]*trace.Step
	used := 0
	for _, step := range slices.Backward(steps) {
		if index, ok := StaticEntryOf(step); ok {
			if firstUses[index] == nil {
				used++
			}
			firstUses[index] = step
		}
	}
	current, marked := StaticEntryOf(s.Current())
	var rows g.Group
	next := qpack.StaticIndex(0) // the entry after the last one drawn
	for i, use := range firstUses {
		index := qpack.StaticIndex(i)
		if use == nil && (!marked || index+1 < current || index > current+1) {
			continue
		}
		if index > next && len(rows) > 0 {
			rows = append(rows, Div(ui.Key("gap "+ui.Number(index)), Class("static-gap"), Aria("hidden", "true"), g.Text("⋮")))
		}
		if marked && index == current {
			use = s.Current()
		}
		rows, next = append(rows, s.staticRow(index, use)), index+1
	}
	return Section(ui.Key("static table"), Class("panel static-table"), ui.Named("Static table"),
		Div(Class("heading"), H2(A(Class("term"), Href("#/reference/static-table"), g.Text("Static table"))),
			ui.Span("figures", ui.Number(used)+" of "+ui.Number(qpack.StaticTableLength)+" used")),
		Div(Class("static-rows"), TabIndex("0"), Role("group"), ui.Named("Entries"), rows))
}

// staticRow draws an entry. use is the step to which it leads, or nil.
func (s *Stage) staticRow(index qpack.StaticIndex, use *trace.Step) g.Node {
	field, _ := qpack.StaticEntry(index)
	current := use != nil && use == s.Current()
	content := g.Group{
		ui.Key(ui.Number(index)), Data("static", ui.Number(index)), Title(explain.FieldText(field, labelClip)),
		ui.Classes("static-row", ui.When(use == nil, "unused"), ui.When(current, "current")), g.If(current, ui.Reveal),
		B(g.Text(ui.Number(index))), Span(g.Text(field.Name+" "), ui.Span("value", field.Value)),
	}
	if use == nil {
		return Div(content)
	}
	return Button(Type("button"), TabIndex("-1"), s.Linked(use), s.seeks(use.Index), content)
}
