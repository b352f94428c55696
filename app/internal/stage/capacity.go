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

// capacityBar shows each entry's share of the capacity, oldest on the left.
func (c *scene) capacityBar(t *table) g.Node {
	type version struct {
		trace *trace.Trace
		table qpack.TableState
	}
	key := t.name + " capacity"
	return ui.Memo(key, version{c.trace, t.TableState}, func() g.Node {
		var segments g.Group
		if t.Len() > maxSegments {
			segments = g.Group{Span(ui.Key("all"), Style(width(t.Size, t.Capacity)))}
		} else {
			for a := t.Oldest; t.Holds(a); a++ {
				segments = append(segments, c.capacitySegment(a, t.Capacity))
			}
		}
		return Div(ui.Key(key), ui.Classes("capacity", ui.When(t.Capacity == 0, "closed")),
			Role("img"), ui.Named(usage(t.TableState)), segments)
	})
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
		Span(Class("figures"), Span(ui.Ticks, g.Text(ui.Number(t.Size))), g.Text(" of "+ui.Number(t.Capacity)+" bytes · "+figure)))
}

func emptyTable(t *table) string {
	if t.Capacity == 0 {
		return "Empty. Its capacity is 0 until the encoder sets one."
	}
	return "Empty. Inserts on the encoder stream fill it."
}
