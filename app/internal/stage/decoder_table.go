package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// missingShown is how many of the next missing entries get a row. Those that a
// section names get one too.
const missingShown = 3

// reading returns the prefix of the section that the decoder is at, if that
// section uses the dynamic table.
func (c *scene) reading() *qpack.Prefix {
	if c.now == nil || c.now.Section == nil || c.now.Action != trace.Arrive || c.now.Section.Prefix.RequiredInsertCount == 0 {
		return nil
	}
	return &c.now.Section.Prefix
}

func (c *scene) newDecoderTable() *table {
	t := c.newTable("decoder", &c.decoderWindow, c.state.Decoder, c.effects.Decoder)
	t.wanted = append(t.wanted, c.missingEntries()...)
	prefix, focus := c.reading(), int64(t.InsertCount)-1
	switch {
	case c.now != nil && c.now.Action == trace.Arrive && c.now.Channel == qpack.EncoderStream:
		c.aimInstruction(t)
	case prefix != nil:
		focus = int64(prefix.Base) - 1
		if c.now.Kind == qpack.Blocked {
			focus = int64(prefix.RequiredInsertCount) - 1
		}
		if ref := c.lastReference(); ref.Dynamic() {
			focus = int64(ref.Absolute)
		}
	}
	if c.now != nil && c.now.Kind.IsFieldLine() && c.now.Reference.Dynamic() {
		t.aim(c.now.Reference, int64(c.now.Prefix.Base))
	}
	t.indices, t.focus = t.fromInsertPoint(), focus
	if prefix == nil {
		t.addInsertPoint()
		return t
	}
	// A section cannot use an entry past its Required Insert Count, but it counts over those before its Base.
	t.indices = ruler{from: prefix.Base, arrows: true, usable: prefix.RequiredInsertCount, reaches: func(a qpack.Absolute) bool {
		return t.aimsAt(a) || a >= t.Oldest && (prefix.RequiredInsertCount.Covers(a) || a < qpack.Absolute(prefix.Base))
	}}
	t.addLine(int64(prefix.Base), explain.Base, "base", c.terms.Base)
	t.addLine(int64(prefix.RequiredInsertCount), explain.Required, "required-insert-count", c.terms.RequiredInsertCount)
	return t
}

func (c *scene) decoderTable(t *table) g.Node {
	t.follow(c.moves)
	blocked := ui.Number(c.state.BlockedStreams) + " of " + ui.Number(c.trace.Settings.MaxBlocked) + " blocked"
	return Section(ui.Key("decoder"), t.attributes("Decoder's table"),
		tableHeading("Decoder's table", t, blocked), c.capacityBar(t),
		ui.Memo("decoder columns", true, c.decoderColumns), c.tableRows(t, c.decoderRow))
}

func (c *scene) decoderColumns() g.Node {
	return Div(ui.Key("decoder columns"), Class("columns"), Span(Class("absolute"), c.term("absolute-index", "abs")),
		Span(Class("relative"), c.term("relative-index", "rel")), Span(Class("post-base"), c.term("post-base-index", "post")),
		ui.Span("field", "field"), Span(Class("size"), c.term("entry-size", "size")))
}

// lastReference is the section's latest dynamic reference, so that the table
// does not scroll back to the Base line for each static line.
func (c *scene) lastReference() qpack.Reference {
	const lookBack = 16
	for i := c.step; i >= max(0, c.step-lookBack) && c.trace.Steps[i].Section == c.now.Section; i-- {
		if ref := c.trace.Steps[i].Reference; ref.Dynamic() {
			return ref
		}
	}
	return qpack.Reference{}
}

// neededInserts is how many inserts the sections at the decoder need.
func (c *scene) neededInserts() (needed qpack.Count) {
	for _, section := range c.state.Waiting {
		needed = max(needed, section.Prefix.RequiredInsertCount)
	}
	if prefix := c.reading(); prefix != nil {
		needed = max(needed, prefix.RequiredInsertCount)
	}
	return needed
}

// missingEntries lists the entries that get a row although they have not arrived.
func (c *scene) missingEntries() (missing []qpack.Absolute) {
	have, needed := c.state.Decoder.InsertCount, c.neededInserts()
	if c.reading() != nil {
		for _, a := range c.now.Section.References {
			if !have.Covers(a) {
				missing = append(missing, a)
			}
		}
	}
	for a := qpack.Absolute(have); needed.Covers(a) && a < qpack.Absolute(have)+missingShown; a++ {
		missing = append(missing, a)
	}
	if needed > have {
		missing = append(missing, qpack.Absolute(needed-1))
	}
	return missing
}

func (c *scene) decoderRow(r row) g.Node {
	switch {
	case r.missing && (r.target != "" || c.neededInserts().Covers(r.entry)):
		return r.ghost("missing", "not here yet"+c.waitersFor(r.entry))
	case r.missing:
		return r.ghost("ghost", "no entry yet")
	}
	return ui.Memo(r.key, r, func() g.Node { return r.element(c.Pick, r.attributes(), r.absoluteCell(), r.entryCells()) })
}

func (c *scene) waitersFor(a qpack.Absolute) string {
	waiters, stream := 0, qpack.StreamID(0)
	for _, section := range c.state.Waiting {
		if section.Prefix.RequiredInsertCount.Covers(a) {
			waiters, stream = waiters+1, section.Stream
		}
	}
	switch waiters {
	case 0:
		return ""
	case 1:
		return ": stream " + ui.Number(stream) + " waits"
	}
	return ": " + ui.Number(waiters) + " sections wait"
}
