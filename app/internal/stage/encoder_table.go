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
	focus := t.InsertCount
	if c.now != nil && c.now.Channel == qpack.DecoderStream {
		focus = c.state.KnownReceivedCount
	}
	t.follow(c.encoderMoves, int64(focus)-1)

	view := func() g.Node {
		return Section(ui.Key("encoder table"), Class("panel table encoder"), ui.Named("Encoder's table"),
			tableHeading("Encoder's table", t, explain.Count(t.InsertCount, "insert")), c.capacityBar(t), c.EncoderTools,
			ui.Memo("encoder columns", c.trace.FeedbackKnown, c.encoderColumns),
			c.tableRows(t, t.fromInsertPoint(), func(r row) g.Node { return c.encoderRow(r, !t.crowded()) }))
	}
	if c.EncoderTools != nil || c.Pick != nil {
		return view()
	}
	type version struct {
		trace                *trace.Trace
		moves                int
		window               ui.Window
		omit                 string
		change               trace.TableChange
		acknowledged, doomed trace.Range
	}
	return ui.Memo("encoder table", version{c.trace, c.encoderMoves, c.encoderWindow, strings.Join(c.Omit, " "), t.change, c.effects.Acknowledged, c.Doomed}, view)
}

func (c *scene) encoderColumns() g.Node {
	last := Term("reference", "held by")
	if !c.trace.FeedbackKnown {
		last = Span(Title("Without a decoder stream, nothing shows what was acknowledged or is still held."), g.Text("held by ?"))
	}
	return Div(ui.Key("encoder columns"), Class("columns"), Span(Term("absolute-index", "abs")), Span(Class("relative"), Term("relative-index", "rel")),
		Span(g.Text("field")), Span(Term("entry-size", "size")), Span(last))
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

// An encoderRow is a row, and what the encoder knows of its entry.
type encoderRow struct {
	row
	unacknowledged, draining, justAcknowledged bool
	doomed, pickable, picked                   bool

	holders int // sections
	// streams[:chips] are the first few that those are on.
	streams   [mostChips + 1]qpack.StreamID
	chips     int
	chipsMove bool
}

// mostChips is how many streams a row can name.
const mostChips = 2

func (c *scene) encoderRow(shared row, chipsMove bool) g.Node {
	a, live := shared.entry, !shared.evicted
	r := encoderRow{
		row: shared, chipsMove: chipsMove, unacknowledged: live && c.trace.FeedbackKnown && !c.state.KnownReceivedCount.Covers(a),
		draining: live && a < c.state.Draining, justAcknowledged: c.effects.Acknowledged.Contains(a),
		doomed: c.Doomed.Contains(a), pickable: c.Pick != nil, picked: c.Picked != nil && *c.Picked == a,
	}
	if live && c.trace.FeedbackKnown {
		for _, section := range c.trace.Holders(a, c.step) {
			if r.holders++; r.chips < len(r.streams) && !slices.Contains(r.streams[:r.chips], section.Stream) {
				r.streams[r.chips] = section.Stream
				r.chips++
			}
		}
	}
	return ui.Memo(r.key, r, func() g.Node { return r.view(c.Pick) })
}

func (r encoderRow) view(pick func(qpack.Absolute)) g.Node {
	element, focusable := Div, TabIndex("-1")
	if r.pickable {
		element, focusable = Button, g.Group{Type("button"), ui.Pressed(r.picked), ui.OnClick(func() { pick(r.entry) })}
	}
	return element(focusable,
		r.attributes(ui.When(r.unacknowledged, "unacknowledged"), ui.When(r.draining, "draining"),
			ui.When(r.justAcknowledged, "just-acknowledged"), ui.When(r.doomed, "doomed")),
		r.absoluteCell(), r.entryCells(), Span(Class("holders"), r.standing()))
}

// standing says why an entry stays: the streams that hold it, else what else is true of it.
func (r encoderRow) standing() g.Node {
	chip := func(stream qpack.StreamID) g.Node {
		return Span(ui.Key(ui.Number(stream)), Class("chip"), g.If(r.chipsMove, ui.Leaves), ui.Linked(streamName(stream)),
			Title("Stream "+ui.Number(stream)+" holds this entry until its section is acknowledged"), g.Text(ui.Number(stream)))
	}
	switch {
	case r.evicted:
		return g.Text("evicted")
	case !r.trace.FeedbackKnown:
		return nil
	case r.chips > mostChips:
		return g.Group{chip(r.streams[0]), Span(ui.Key("more"), Class("chip"), Title(explain.Count(r.holders, "section")+" hold this entry"), g.Text("+"+ui.Number(r.holders-1)))}
	case r.chips > 0:
		return g.Map(r.streams[:r.chips], chip)
	case r.unacknowledged:
		return Span(ui.Key("state"), Title("Not yet acknowledged, so it may not be evicted"), g.Text("unacked"))
	case r.draining:
		return Span(ui.Key("state"), Title("Near eviction: the encoder no longer refers to it"), g.Text("draining"))
	}
	return Span(ui.Key("state"), Title("Acknowledged and not held, so it may be evicted in its turn"), g.Text("free"))
}
