package stage

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	maxSegments = 128 // more entries are drawn as one block
	thinShare   = 0.8 // in percent; a narrower entry has no room for a divider
	digitShare  = 2.6 // of the bar's width, in percent, that a digit needs
)

// capacityBar shows each entry's share of the capacity, oldest on the left.
func (c *scene) capacityBar(t *table) g.Node {
	type version struct {
		trace *trace.Trace
		table qpack.TableState
	}
	key := t.name + " capacity"
	return ui.Memo(key, version{c.trace, t.TableState}, func() g.Node {
		share := func(size uint64) float64 { return 100 * float64(size) / float64(max(t.Capacity, 1)) }
		width := func(size uint64) g.Node { return Style("width:" + ui.Decimal(share(size)) + "%") }
		var segments g.Group
		if t.Len() > maxSegments {
			segments = g.Group{Span(ui.Key("all"), width(t.Size))}
		}
		for a := t.Oldest; t.Len() <= maxSegments && t.Holds(a); a++ {
			size, number := c.trace.Entries[a].Size(), ui.Number(c.trace.Dialect.Number(a))
			var look g.Node
			switch {
			case share(size) > digitShare*float64(len(number)):
				look = g.Group{Class("wide"), ui.Leaves, g.Text(number)}
			case share(size) < thinShare:
				look = Class("thin")
			}
			segments = append(segments, Span(ui.Key(number), ui.Linked(entryName(a)), width(size), look))
		}
		return Div(ui.Key(key), ui.Classes("capacity", ui.When(t.Capacity == 0, "closed")), Role("img"), ui.Named(usage(t.TableState)), segments)
	})
}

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
