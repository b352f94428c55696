package stage

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (c *scene) encoderTable() g.Node {
	t := c.newTable("encoder", &c.encoderWindow, c.state.Encoder, c.effects.Encoder)
	if c.now != nil && c.now.Action == trace.Depart {
		c.aimInstruction(t)
	}
	if c.trace.FeedbackKnown {
		t.addLine(int64(c.state.KnownReceivedCount), explain.Acknowledged, "known-received-count", c.terms.KnownReceivedCount)
	}
	t.addInsertPoint()

	figure, last := explain.Count(t.InsertCount, "insert"), Term("reference", "held by")
	if !c.trace.FeedbackKnown {
		last = Span(Title("Without a decoder stream, nothing shows what was acknowledged or is still held."), g.Text("held by ?"))
	}
	return Section(ui.Key("encoder"), Class("panel table encoder"), ui.Named("Encoder's table"),
		tableHeading("Encoder's table", t, figure), c.capacityBar(t), c.EncoderTools,
		Div(ui.Key("columns"), Class("columns"), Span(Term("absolute-index", "abs")), Span(Class("relative"), Term("relative-index", "rel")),
			Span(g.Text("field")), Span(Term("entry-size", "size")), Span(last)),
		c.encoderRows(t))
}

func (t *table) addInsertPoint() {
	if t.InsertCount > 0 {
		t.addLine(int64(t.InsertCount), explain.Plain, "insert-count", "Insert count")
	}
}

// aimInstruction marks the source of an insert, which was counted from the insert
// point as it stood before.
func (c *scene) aimInstruction(t *table) {
	if ref := c.now.Reference; c.now.Channel == qpack.EncoderStream && ref.Dynamic() && t.InsertCount.Covers(ref.Absolute) {
		t.aim(ref, int64(ref.Absolute)+int64(ref.Index)+1)
	}
}

// encoderRows draws the rows. While the decoder reads the lines of a section,
// nothing happens to the encoder, so they are neither scrolled nor drawn again.
func (c *scene) encoderRows(t *table) g.Node {
	view := func() g.Node {
		return t.view(c.moves, emptyTable(t), func(a qpack.Absolute, placed g.Node) g.Node { return c.encoderRow(t, a, placed) })
	}
	if c.now == nil || !c.now.Kind.IsFieldLine() {
		focus := t.InsertCount
		if c.now != nil && c.now.Channel == qpack.DecoderStream {
			focus = c.state.KnownReceivedCount
		}
		t.follow(c.moves, int64(focus)-1)
		return view()
	}
	t.window.Fit(t.height())
	if c.Pick != nil {
		return view()
	}
	type version struct {
		section *trace.Section
		counts  trace.Counts
		window  ui.Window
		omit    string
	}
	return ui.Memo(t.name+" rows", version{c.now.Section, c.state.Counts, *t.window, strings.Join(c.Omit, " ")}, view)
}

func (c *scene) encoderRow(t *table, a qpack.Absolute, placed g.Node) g.Node {
	entry, live := c.trace.Entries[a], t.Holds(a)
	unacknowledged := live && c.trace.FeedbackKnown && !c.state.KnownReceivedCount.Covers(a)
	picked := c.Picked != nil && *c.Picked == a
	element, focusable := Div, TabIndex("-1")
	if c.Pick != nil {
		element, focusable = Button, g.Group{Type("button"), ui.Pressed(picked), ui.OnClick(func() { c.Pick(a) })}
	}
	return element(placed, focusable,
		t.rowClasses(a, ui.When(unacknowledged, "unacknowledged"), ui.When(live && a < c.state.Draining, "draining"),
			ui.When(c.effects.Acknowledged.Contains(a), "just-acknowledged"), ui.When(c.Doomed.Contains(a), "doomed")),
		c.absoluteCell(a), t.indexCell(c.moves, a, qpack.Relative, t.fromInsertPoint(a)),
		c.fieldCell(t, a), ui.Words("size", ui.Number(entry.Size())),
		Span(Class("holders"), c.standing(t, a, unacknowledged)))
}

func (t *table) fromInsertPoint(a qpack.Absolute) string {
	if !t.Holds(a) {
		return ""
	}
	return ui.Number(qpack.Base(t.InsertCount).Reference(a).Index)
}

func (c *scene) absoluteCell(a qpack.Absolute) g.Node {
	return ui.Words("absolute", ui.Number(c.trace.Dialect.Number(a)))
}

// How much of a name or value a row and its tooltip hold, in bytes.
const (
	rowClip     = 56
	tooltipClip = 400
)

func (c *scene) fieldCell(t *table, a qpack.Absolute) g.Node {
	f := c.trace.Entries[a].Field
	return Span(Class("field"), Title(explain.FieldText(f, tooltipClip)),
		g.If(t.aimsAt(a) && c.now.Channel == qpack.EncoderStream, ui.Words("was", "was "+ui.Number(t.reference.Index))),
		Field(f, rowClip))
}

// standing says why an entry stays: the streams that hold it, else what else is true of it.
func (c *scene) standing(t *table, a qpack.Absolute, unacknowledged bool) g.Node {
	if !t.Holds(a) {
		return g.Text("evicted")
	}
	if !c.trace.FeedbackKnown {
		return nil
	}
	const few = 2
	holders := c.trace.Holders(a, c.step)
	var streams []qpack.StreamID
	for _, section := range holders {
		if len(streams) <= few && !slices.Contains(streams, section.Stream) {
			streams = append(streams, section.Stream)
		}
	}
	chip := func(stream qpack.StreamID) g.Node {
		return Span(ui.Key(ui.Number(stream)), Class("chip"), ui.Leaves, ui.Linked(streamName(stream)),
			Title("Stream "+ui.Number(stream)+" holds this entry until its section is acknowledged"), g.Text(ui.Number(stream)))
	}
	switch {
	case len(streams) > few:
		return g.Group{chip(streams[0]), Span(ui.Key("more"), Class("chip"), Title(explain.Count(len(holders), "section")+" hold this entry"), g.Text("+"+ui.Number(len(holders)-1)))}
	case len(streams) > 0:
		return g.Map(streams, chip)
	case unacknowledged:
		return Span(ui.Key("state"), Title("Not yet acknowledged, so it may not be evicted"), g.Text("unacked"))
	case a < c.state.Draining:
		return Span(ui.Key("state"), Title("Near eviction: the encoder no longer refers to it"), g.Text("draining"))
	}
	return Span(ui.Key("state"), Title("Acknowledged and not held, so it may be evicted in its turn"), g.Text("free"))
}
