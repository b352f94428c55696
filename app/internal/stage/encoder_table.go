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

// feedbackKnown reports whether the input shows what is acknowledged at this step.
func (c *scene) feedbackKnown() bool { return c.trace.FeedbackKnownAt(c.step) }

func (c *scene) newEncoderTable() *table {
	t := c.newTable("encoder", &c.encoderWindow, c.state.Encoder, c.effects.Encoder)
	if c.now != nil && c.now.Action == trace.Depart {
		c.aimInstruction(t)
	}
	if c.feedbackKnown() {
		t.addLine(int64(c.state.KnownReceivedCount), explain.Acknowledged, "known-received-count", c.terms.KnownReceivedCount)
	}
	t.addInsertPoint()
	focus := t.InsertCount
	if c.now != nil && c.now.Channel == qpack.DecoderStream {
		focus = c.state.KnownReceivedCount
	}
	if c.Large && c.state.Draining > t.Oldest {
		t.addLine(int64(c.state.Draining), explain.Plain, "draining", "Draining index")
	}
	if c.Proposed != nil {
		t.wanted = append(t.wanted, qpack.Absolute(t.InsertCount))
	}
	t.indices, t.focus = t.fromInsertPoint(), int64(focus)-1
	for _, note := range t.notes {
		if note.Tone == explain.Blocked { // An entry that is in the way stays in view.
			t.focus = int64(note.At)
		}
	}
	return t
}

func (c *scene) encoderTable(t *table) g.Node {
	t.follow(c.encoderMoves)
	view := func() g.Node {
		return Section(ui.Key("encoder table"), t.attributes("Encoder's table"),
			tableHeading("Encoder's table", t, explain.Count(t.InsertCount, "insert")), c.capacityBar(t), c.EncoderTools,
			ui.Memo("encoder columns", c.feedbackKnown(), c.encoderColumns),
			c.tableRows(t, func(r row) g.Node { return c.encoderRow(r, !t.crowded()) }))
	}
	if c.EncoderTools != nil || c.Pick != nil && (!c.Histories || c.Picked != nil) || c.Large {
		return view()
	}
	type version struct {
		trace                     *trace.Trace
		moves, rowHeight, letters int
		window                    ui.Window
		omit                      string
		change                    trace.TableChange
		acknowledged, doomed      trace.Range
		feedbackKnown             bool
	}
	return ui.Memo("encoder table", version{
		c.trace, c.encoderMoves, t.rowHeight, t.letters, c.encoderWindow, strings.Join(c.Omit, " "), t.change, c.effects.Acknowledged, c.Doomed,
		c.feedbackKnown(),
	}, view)
}

func (c *scene) encoderColumns() g.Node {
	last := c.term("reference", "needed by")
	if !c.feedbackKnown() {
		last = Span(Title("Without a decoder stream, or after a gap in it, nothing shows what was acknowledged or is still needed."), g.Text("needed by ?"))
	}
	return Div(ui.Key("encoder columns"), Class("columns"), Span(Class("absolute"), c.term("absolute-index", "abs")),
		Span(Class("relative"), c.term("relative-index", "rel")), ui.Span("field", "field"),
		Span(Class("size"), c.term("entry-size", "size")), Span(Class("holders"), last))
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
	doomed, unknown                            bool

	// streams[:holders] are the first few streams whose sections need the entry.
	streams   [namedStreams + 1]qpack.StreamID
	holders   int
	chipsMove bool
}

// namedStreams is how many streams a row can name.
const namedStreams = 2

func (c *scene) encoderRow(shared row, chipsMove bool) g.Node {
	switch {
	case shared.missing && c.Proposed != nil && shared.entry == qpack.Absolute(c.state.Encoder.InsertCount):
		return Div(shared.attributes("proposed", ui.When(c.excess() > 0, "too-large")), TabIndex("-1"), shared.absoluteCell(),
			Span(Class("field"), Field(*c.Proposed, rowClip)), ui.Span("size", ui.Number(c.Proposed.Size())), shared.noteCell(),
			Span(Class("holders"), c.ProposedTool))
	case shared.missing:
		return shared.ghost("ghost", "no entry yet")
	}
	a, live := shared.entry, !shared.evicted
	shared.atAnEnd = shared.atAnEnd || c.Doomed.Contains(a)
	r := encoderRow{
		row: shared, chipsMove: chipsMove, unacknowledged: live && c.feedbackKnown() && !c.state.KnownReceivedCount.Covers(a),
		draining: live && a < c.state.Draining && !c.omits("draining"), justAcknowledged: c.effects.Acknowledged.Contains(a),
		doomed: c.Doomed.Contains(a), unknown: !c.feedbackKnown(),
	}
	if live && c.feedbackKnown() {
		for _, section := range c.trace.Holders(a, c.step) {
			if r.holders < len(r.streams) && !slices.Contains(r.streams[:r.holders], section.Stream) {
				r.streams[r.holders] = section.Stream
				r.holders++
			}
		}
	}
	if live && c.RowTools != nil {
		return r.view(nil, c.RowTools(a))
	}
	return ui.Memo(r.key, r, func() g.Node { return r.view(c.Pick, nil) })
}

func (r encoderRow) view(pick func(qpack.Absolute), tools g.Node) g.Node {
	return r.element(pick,
		r.attributes(ui.When(r.unacknowledged, "unacknowledged"), ui.When(r.draining, "draining"),
			ui.When(r.justAcknowledged, "just-acknowledged"), ui.When(r.doomed, "doomed")),
		r.absoluteCell(), r.entryCells(), Span(Class("holders"), r.standing()), tools)
}

// standing says why an entry stays: the streams that need it, else what else is true of it.
func (r encoderRow) standing() g.Node {
	switch {
	case r.evicted:
		return g.Text("evicted")
	case r.unknown:
		return nil
	case r.holders > 0:
		return r.neededBy()
	case r.unacknowledged:
		return Span(ui.Key("state"), Title("Not yet acknowledged, so it may not be evicted"), g.Text("unacked"))
	case r.draining:
		return Span(ui.Key("state"), Title("Near eviction: the encoder no longer refers to it"), g.Text("draining"))
	}
	return Span(ui.Key("state"), Class("free"), Title("Acknowledged, and no section needs it, so it may be evicted in its turn"), g.Text("free"))
}

// neededBy names the streams whose unacknowledged sections refer to the entry.
func (r encoderRow) neededBy() g.Node {
	first, second := r.streams[0], r.streams[min(1, r.holders-1)]
	text := "stream " + ui.Number(first)
	if r.holders > namedStreams {
		text = ui.Number(r.holders) + "+ streams"
	} else if r.holders > 1 {
		text = "streams " + ui.Number(first) + ", " + ui.Number(second)
	}
	return Span(ui.Key("streams"), Class("chip"), g.If(r.chipsMove, ui.Leaves), ui.Linked(streamName(first), streamName(second)),
		Title("Needed by "+text+". It may not be evicted until each such section is acknowledged"), g.Text(text))
}
