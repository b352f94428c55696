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
	batchSize   = 8   // entries that are drawn together, so that an insert draws only the last few
)

// capacityBar shows each entry's share of the capacity, oldest on the left.
func (c *scene) capacityBar(t *table) g.Node {
	type version struct {
		trace  *trace.Trace
		table  qpack.TableState
		landed qpack.Absolute
	}
	key := t.name + " capacity"
	return ui.Memo(key, version{c.trace, t.TableState, c.landed}, func() g.Node {
		var segments g.Group
		if t.Len() > maxSegments {
			segments = g.Group{Div(ui.Key("all"), Class("unboxed"), Span(Style(width(t.Size, t.Capacity))))}
		}
		end := qpack.Absolute(t.InsertCount)
		for a := t.Oldest; t.Len() <= maxSegments && a < end; a += batchSize - a%batchSize {
			b := batch{t.name + " batch " + ui.Number(int(a/batchSize)-int(c.landed/batchSize)), c.trace, a, min(end, a+batchSize-a%batchSize), t.Capacity}
			segments = append(segments, ui.Memo(b.key, b, b.view))
		}
		return Div(ui.Key(key), ui.Classes("capacity", ui.When(t.Capacity == 0, "closed")), Role("img"), ui.Named(usage(t.TableState)), segments)
	})
}

// A batch is the bar's segments from first up to end.
type batch struct {
	key        string
	trace      *trace.Trace
	first, end qpack.Absolute
	capacity   uint64
}

func (b batch) view() g.Node {
	var segments g.Group
	for a := b.first; a < b.end; a++ {
		size, number := b.trace.Entries[a].Size(), ui.Number(b.trace.Dialect.Number(a))
		var look g.Node
		switch share := percent(size, b.capacity); {
		case share > digitShare*float64(len(number)):
			look = g.Group{Class("wide"), ui.Leaves, g.Text(number)}
		case share < thinShare:
			look = Class("thin")
		}
		segments = append(segments, Span(ui.Key(ui.Number(a%batchSize)), ui.Linked(entryName(a)), Style(width(size, b.capacity)), look))
	}
	return Div(ui.Key(b.key), Class("unboxed"), ui.Leaves, segments)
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
