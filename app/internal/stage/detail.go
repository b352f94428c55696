package stage

import (
	"cmp"
	"encoding/hex"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	neighbours = 10  // field lines on each side of the current one, in the strip of bytes
	stripReach = 20  // bytes and gaps on each side of an instruction
	lookAround = 200 // steps searched for those
	stripClip  = 5   // bytes of each line or instruction
)

// detail is the panel on the current step.
func (c *scene) detail() g.Node {
	if c.now == nil {
		return Section(ui.Key("detail"), Class("panel detail vacant"), ui.Named("This step"), P(g.Text("No bytes have been read yet.")), c.Remarks)
	}
	return Section(ui.Key("detail"), Class("panel detail of-step"), ui.Named("This step"),
		Div(Class("encoding"), TabIndex("0"), Role("group"), ui.Named("Bytes and bits"), c.whereabouts(), c.byteStrip(), c.bits()),
		Div(Class("meaning"), TabIndex("0"), Role("group"), ui.Named("Explanation"), Explanation(c.trace, c.step), c.Remarks),
		c.outcome(), c.staticExcerpt())
}

func (c *scene) whereabouts() g.Node {
	where, when := explain.Place(c.now), ""
	if len(c.now.Bytes) > 0 {
		where += ", byte " + ui.Number(c.now.Offset)
	}
	if chunk := c.now.Chunk; chunk != nil {
		if chunk.Packet > 0 {
			when = "packet " + ui.Number(chunk.Packet) + " · "
		}
		if chunk.Time > 0 || chunk.Packet > 0 {
			when += explain.Time(chunk.Time)
		}
	}
	return Div(Class("heading"), H2(g.Text(where)), ui.Span("figures", when))
}

// Explanation draws what a step means: its name, its arithmetic and a few sentences.
func Explanation(t *trace.Trace, step int) g.Node {
	e, s := explain.Step(t, step), t.Steps[step]
	return g.Group{
		H2(ui.Classes("title", ui.When(s.Err != nil, "fault")), g.Text(e.Title)),
		g.Map(e.Sums, Sum),
		P(g.Text(e.Text()+" "), Citation(e.Citation)),
		g.If(s.Reason != "", P(Class("reason"), Strong(g.Text("Why ")), g.Text(explain.Printable(s.Reason)))),
	}
}

// Sum draws a line of arithmetic in the colours of its terms.
func Sum(sum explain.Sum) g.Node {
	return P(Class("sum"), g.Map(sum, func(term explain.Term) g.Node {
		if term.Meaning == explain.Plain {
			return g.Text(term.Text)
		}
		return B(Class(string(term.Meaning)), g.Text(term.Text))
	}))
}

// around lists the steps whose bytes lie around the current one's on its stream.
func (c *scene) around() []*trace.Step {
	if section := c.now.Section; section != nil {
		i := max(rank(section, c.step), 0)
		if c.now.Action == trace.Depart {
			return append([]*trace.Step{c.now}, section.Steps[min(1, len(section.Steps)):min(len(section.Steps), neighbours)]...)
		}
		return section.Steps[max(0, i-neighbours):min(len(section.Steps), i+neighbours+1)]
	}
	collect := func(direction int) (found []*trace.Step) {
		for i, shown := c.step+direction, 0; i >= max(0, c.step-lookAround) && i < min(len(c.trace.Steps), c.step+lookAround) && shown < stripReach; i += direction {
			if s := c.trace.Steps[i]; s.Channel == c.now.Channel && s.Action == c.now.Action && len(s.Bytes) > 0 {
				found, shown = append(found, s), shown+1+min(len(s.Bytes), stripClip)
			}
		}
		return found
	}
	if len(c.now.Bytes) == 0 {
		return nil
	}
	before := collect(-1)
	slices.Reverse(before)
	return slices.Concat(before, []*trace.Step{c.now}, collect(1))
}

func (c *scene) byteStrip() g.Node {
	return Div(Class("strip"), g.Map(c.around(), func(s *trace.Step) g.Node {
		key, r := "bytes "+ui.Number(s.Index), c.relationTo(s)
		return ui.Memo(key, r, func() g.Node {
			return Button(c.leadsTo(key, r), ui.Classes(ui.When(r.current, "current "+tone(s)), ui.When(r.ahead, "ahead")), g.Text(cmp.Or(hexText(s.Bytes, stripClip), "∅")))
		})
	}), c.unreadBytes())
}

// leadsTo gives the attributes of a button that goes to a step, and is in view while that is current.
func (c *scene) leadsTo(key string, r relation) g.Node {
	return g.Group{Type("button"), ui.Key(key), TabIndex("-1"), c.linked(r.step), c.seeks(r.step.Index), g.If(r.current, ui.Reveal)}
}

// unreadBytes is the rest of a section that the decoder never reads.
func (c *scene) unreadBytes() g.Node {
	section := c.now.Section
	if section == nil || len(section.Steps) > max(rank(section, c.step), 0)+neighbours {
		return nil
	}
	last := c.now
	if len(section.Steps) > 0 {
		last = section.Steps[len(section.Steps)-1]
	}
	rest := section.Data[min(len(section.Data), int(last.Offset)+len(last.Bytes)):]
	return g.If(len(rest) > 0, Span(Class("ahead"), Title("Never read"), g.Text(hexText(rest, 2*stripClip))))
}

// hexText is up to limit bytes in hex, with an ellipsis if there are more.
func hexText(data []byte, limit int) string {
	var text []byte
	for i := range min(len(data), limit) {
		if i > 0 {
			text = append(text, ' ')
		}
		text = hex.AppendEncode(text, data[i:i+1])
	}
	if len(data) > limit {
		return string(text) + "…"
	}
	return string(text)
}

const (
	linesAround = 40   // field lines on each side of the current one
	valueClip   = 8192 // bytes of the current line's name and value
)

// outcome shows what the step yields: a section's fields, or a new entry.
func (c *scene) outcome() g.Node {
	title, content := "Decoded so far", g.Node(nil)
	switch section := c.now.Section; {
	case section != nil:
		content = c.fieldLines(section)
		if c.now.Action == trace.Depart {
			title = "Its fields"
		} else if section.WaitsAt(c.step) {
			title = "Waiting to be decoded"
		}
	case c.now.Kind.Inserts() && c.now.Err == nil && !c.now.Incomplete:
		title, content = "The new entry", P(Class("line current"), c.linked(c.now), Field(c.now.Field, valueClip))
	default:
		title, content = "After this step", c.tallies()
	}
	return Div(Class("outcome"), TabIndex("0"), Role("group"), ui.Named(title), H2(g.Text(title)), content)
}

func (c *scene) fieldLines(section *trace.Section) g.Node {
	if len(section.Steps) < 2 {
		return P(Class("empty"), g.Text("No field lines have been read."))
	}
	i := max(rank(section, c.step), 0)
	first, end := max(1, i-linesAround), min(len(section.Steps), i+linesAround)
	return g.Group{
		g.If(first > 1, P(Class("empty"), g.Text(explain.Count(first-1, "earlier line")))),
		g.Map(section.Steps[first:end], c.fieldLine),
		g.If(end < len(section.Steps), P(Class("empty"), g.Text(explain.Count(len(section.Steps)-end, "more line")))),
	}
}

func (c *scene) fieldLine(s *trace.Step) g.Node {
	key, r := "line "+ui.Number(s.Index), c.relationTo(s)
	return ui.Memo(key, r, func() g.Node {
		limit := labelClip
		if r.current {
			limit = valueClip
		}
		text := Field(s.Field, limit)
		if s.Err != nil || s.Reference.Missing {
			text = g.Text(explain.Label(c.trace, s, labelClip))
		}
		return Button(c.leadsTo(key, r), ui.Classes("line", ui.When(r.current, "current "+tone(s)), ui.When(r.ahead, "ahead")), text)
	})
}

func (c *scene) tallies() g.Node {
	tally := func(term, name, value string) g.Node { return Div(Dt(Term(term, name)), Dd(g.Text(value))) }
	known := func(value string) string {
		if !c.feedbackKnown() {
			return "unknown"
		}
		return value
	}
	limit := " of " + ui.Number(c.trace.Settings.MaxBlocked)
	return Dl(Class("tallies"),
		tally("insert-count", "Inserts sent", ui.Number(c.state.Encoder.InsertCount)),
		tally("insert-count", "Inserts received", ui.Number(c.state.Decoder.InsertCount)),
		tally("known-received-count", "Inserts acknowledged", known(ui.Number(c.state.KnownReceivedCount))),
		tally("blocked-stream", "Streams at risk", known(ui.Number(c.state.StreamsAtRisk)+limit)),
		tally("blocked-stream", "Streams blocked", ui.Number(c.state.BlockedStreams)+limit))
}
