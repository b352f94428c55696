package stage

import (
	"slices"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// Counting is a Base of the place's own. One table counts its indices from that, whatever the step is.
type Counting struct {
	Table string // "encoder" or "decoder"
	Base  qpack.Base
	// Handle, if not nil, replaces the line's label. It is given the Base that lies
	// at each height of the rows, from 0 at their top to 1.
	Handle func(baseAt func(y float64) qpack.Base) g.Node
}

// countFromBase applies the place's [Counting], if it is for this table.
func (c *scene) countFromBase(t *table) {
	if c.Counting == nil || c.Counting.Table != t.name {
		return
	}
	base := c.Counting.Base
	t.lines = slices.DeleteFunc(t.lines, func(l line) bool { return l.term == "base" })
	t.insertLine(line{int64(base), string(explain.Base), "base", c.terms.Base + " " + ui.Number(base)})
	t.indices, t.focus = ruler{from: base, arrows: true, reaches: t.Holds}, int64(base)-1
}

// lineHandle returns the place's handle on a line, or nil.
func (c *scene) lineHandle(t *table, l line) g.Node {
	if c.Counting == nil || c.Counting.Table != t.name || c.Counting.Handle == nil || l.term != "base" {
		return nil
	}
	return c.Counting.Handle(func(y float64) qpack.Base {
		slot := int(y*float64(t.slots()) + 0.5)
		if slot >= t.slots() {
			return qpack.Base(t.InsertCount)
		}
		return qpack.Base(t.span(slot).first)
	})
}
