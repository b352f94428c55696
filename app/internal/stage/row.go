package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// How much of a name or value a row and its tooltip hold, in bytes.
const (
	rowClip     = 56
	tooltipClip = 400
)

// A row is what both tables show of an entry. It is all that its cells are drawn
// from, so a row that stays equal is not drawn again.
type row struct {
	key     string
	trace   *trace.Trace
	entry   qpack.Absolute
	top     int
	atAnEnd bool // where rows come and go, and not merely scroll

	pickable, picked        bool
	evicted, missing, fresh bool
	target                  string // the classes of the entry that the step refers to
	was                     string // the index by which an insert has just named it
	note                    Note
}

func (c *scene) row(t *table, slot int) row {
	a := t.span(slot).first
	r := row{
		key: t.name + " " + ui.Number(a), trace: c.trace, entry: a, top: t.rowTop(slot), atAnEnd: a < t.Oldest || a+1 >= t.live.end(),
		evicted: a < t.Oldest, missing: !t.InsertCount.Covers(a), fresh: t.change.Inserted.Contains(a),
	}
	r.pickable = c.Histories || c.Pick != nil && (t.name == "encoder" || c.omits("encoder"))
	r.picked = r.pickable && c.Picked != nil && *c.Picked == a
	for _, note := range t.notes {
		if note.At == a {
			r.note = note
		}
	}
	if t.aimsAt(a) {
		r.target = "target " + string(explain.MeaningOf(t.reference.Space))
		r.was = ui.When(c.now.Channel == qpack.EncoderStream, ui.Number(t.reference.Index))
	}
	return r
}

func (r row) attributes(classes ...string) g.Node {
	return g.Group{ui.Key(r.key), Data("entry", ui.Number(r.entry)), at(r.top), ui.Linked(entryName(r.entry)), g.If(r.atAnEnd, ui.Leaves),
		ui.Classes(append(classes, "row", ui.When(r.evicted, "evicted"), ui.When(r.fresh, "fresh"), r.target,
			ui.When(r.note.Text != "", "noted "+string(r.note.Tone)))...)}
}

// element is a button that picks the entry, if the row can be picked.
func (r row) element(pick func(qpack.Absolute), content ...g.Node) g.Node {
	if !r.pickable {
		return Div(TabIndex("-1"), g.Group(content))
	}
	return Button(Type("button"), ui.Pressed(r.picked), ui.OnClick(func() { pick(r.entry) }), g.Group(content))
}

func (r row) absoluteCell() g.Node {
	return ui.Span("absolute", ui.Number(r.trace.Dialect.Number(r.entry)))
}

func (r row) entryCells() g.Node {
	e := r.trace.Entries[r.entry]
	return g.Group{
		Span(Class("field"), Title(explain.FieldText(e.Field, tooltipClip)), g.If(r.was != "", ui.Span("was", "was "+r.was)), Field(e.Field, rowClip)),
		ui.Span("size", ui.Number(e.Size())), r.noteCell(),
	}
}

func (r row) noteCell() g.Node { return g.If(r.note.Text != "", ui.Span("remark", r.note.Text)) }

// ghost draws the row of an entry that the table has not had yet.
func (r row) ghost(class, text string) g.Node {
	return Div(r.attributes(class), TabIndex("-1"), r.absoluteCell(), ui.Span("field", text), r.noteCell())
}
