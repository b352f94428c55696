package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// maxSegments is the most entries that the bar tells apart. More are drawn as one block.
	maxSegments = 128
	// An entry narrower than thinShare percent of the bar has no room for a divider.
	thinShare = 0.8
	// digitShare is the percentage of the bar that one digit of an entry's number needs.
	digitShare = 2.6
)

// excess is how many bytes the proposed entry would put the encoder's table over its capacity.
func (c *scene) excess() uint64 {
	if c.Proposed == nil {
		return 0
	}
	t := c.state.Encoder
	return max(t.Size+c.Proposed.Size(), t.Capacity) - t.Capacity
}

// capacityBar shows each entry's share of the capacity, oldest on the left.
func (c *scene) capacityBar(t *table) g.Node {
	if c.Large {
		return c.capacityScale(t)
	}
	type version struct {
		trace *trace.Trace
		table qpack.TableState
	}
	key := t.name + " capacity"
	return ui.Memo(key, version{c.trace, t.TableState}, func() g.Node {
		return Div(ui.Key(key), ui.Classes("capacity", ui.When(t.Capacity == 0, "closed")),
			Role("img"), ui.Named(usage(t.TableState)), c.capacitySegments(t, t.Capacity))
	})
}

// capacityScale is the bar of a large stage. The capacity is a mark on it, so that
// a proposed entry can be seen to stick out, and the maximum to lie beyond.
func (c *scene) capacityScale(t *table) g.Node {
	whole := max(c.state.Encoder.Capacity+c.excess(), c.state.Decoder.Capacity, c.Maximum)
	var proposed, beyond g.Node
	if c.Maximum > 0 {
		beyond = c.term("maximum-capacity", "maximum "+ui.Number(c.Maximum))
	}
	if c.Proposed != nil && t.name == "encoder" {
		proposed = Span(ui.Key("proposed"), ui.Classes("proposed", ui.When(c.excess() > 0, "too-large")),
			Style(width(c.Proposed.Size(), whole)), g.Text(ui.Number(c.trace.Dialect.Number(qpack.Absolute(t.InsertCount)))))
		if c.excess() > 0 {
			beyond = B(Class("blocked"), g.Text(ui.Number(c.excess())+" too many"))
		}
	}
	return Div(ui.Key(t.name+" scale"), Class("scale"), Style("--limit:"+ui.Decimal(percent(t.Capacity, whole))+"%"),
		Div(Class("capacity"), Role("img"), ui.Named(usage(t.TableState)), c.capacitySegments(t, whole), proposed),
		P(Span(c.term("capacity", "capacity "+ui.Number(t.Capacity))), beyond))
}

// capacitySegments draws the entries on a bar that stands for so many bytes.
func (c *scene) capacitySegments(t *table, whole uint64) (segments g.Group) {
	if t.Len() > maxSegments {
		return g.Group{Span(ui.Key("all"), Style(width(t.Size, whole)))}
	}
	for a := t.Oldest; t.Holds(a); a++ {
		segments = append(segments, c.capacitySegment(a, whole))
	}
	return segments
}

func (c *scene) capacitySegment(a qpack.Absolute, capacity uint64) g.Node {
	size, number := c.trace.Entries[a].Size(), ui.Number(c.trace.Dialect.Number(a))
	var look g.Node
	switch share := percent(size, capacity); {
	case share > digitShare*float64(len(number)):
		look = g.Group{Class("wide"), ui.Leaves, g.Text(number)}
	case share < thinShare:
		look = Class("thin")
	}
	return Span(ui.Key(number), ui.Linked(entryName(a)), Style(width(size, capacity)), look)
}

func percent(size, capacity uint64) float64 { return 100 * float64(size) / float64(max(capacity, 1)) }

func width(size, capacity uint64) string { return "width:" + ui.Decimal(percent(size, capacity)) + "%" }

func usage(t qpack.TableState) string {
	return ui.Number(t.Size) + " of " + ui.Number(t.Capacity) + " bytes"
}

// tableHeading names a table, with its usage and one more figure.
func tableHeading(title string, t *table, figure string) g.Node {
	return Div(Class("heading"), H2(g.Text(title)),
		Span(Class("figures"), Span(Class("usage"), Span(ui.Ticks, g.Text(ui.Number(t.Size))), g.Text(" of "+ui.Number(t.Capacity)+" bytes")),
			ui.Span("tally", " · "+figure)))
}

func emptyTable(t *table) string {
	if t.Capacity == 0 {
		return "Empty. Its capacity is 0 until the encoder sets one."
	}
	return "Empty. Inserts on the encoder stream fill it."
}
