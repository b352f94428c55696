package stage

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// longestRuler is the greatest index that joins a run, whose zero must be a CSS length away.
const longestRuler = 10_000

// A ruler is a table's relative and post-base indices. They belong to the line
// that they count from, and not to the rows, so they slide when it does.
type ruler struct {
	from   qpack.Base
	arrows bool // whether indices show their direction
	// reaches reports whether an entry has an index.
	reaches func(qpack.Absolute) bool
	// usable, unless it is 0, is the count past which indices are only counted over.
	usable qpack.Count
}

// A run is indices of one space, beside rows with no gap between them. In a crowded
// table it is one element, because moving each index alone makes a step a tenth slower.
type run struct {
	key     string
	passed  bool // whether its entries may not be used
	zero    int  // the top of index 0, were the run to go on that far
	top     int
	entry   qpack.Absolute    // beside the first index
	indices []qpack.Reference // from the top down
}

// fromInsertPoint is the ruler of the encoder stream.
func (t *table) fromInsertPoint() ruler {
	return ruler{from: qpack.Base(t.InsertCount), reaches: t.Holds}
}

// runs groups the indices of the rows from slot first up to end.
func (t *table) runs(first, end int) []run {
	r := t.indices
	var runs []run
	for slot := first; slot < end; slot++ {
		a := t.span(slot).first
		if t.span(slot).length > 1 || !r.reaches(a) {
			continue
		}
		way, top := r.from.Reference(a), t.rowTop(slot)
		next := run{key: "index " + ui.Number(way.Index), zero: top, top: top, entry: a, passed: r.usable > 0 && !r.usable.Covers(a)}
		if t.crowded() && way.Index <= longestRuler && t.Holds(a) {
			next.key, next.zero = "run "+ui.Number(top-slot*t.rowHeight)+ui.When(next.passed, " passed"), top-downward(way.Space)*int(way.Index)*t.rowHeight
		}
		next.key = string(explain.MeaningOf(way.Space)) + " " + next.key
		if len(runs) == 0 || runs[len(runs)-1].key != next.key {
			runs = append(runs, next)
		}
		last := &runs[len(runs)-1]
		last.indices = append(last.indices, way)
	}
	return runs
}

// downward is 1 for indices that grow down the table, and -1 for those that grow up it.
func downward(space qpack.IndexSpace) int {
	if space == qpack.PostBase {
		return 1
	}
	return -1
}

func (c *scene) runView(t *table, n run) g.Node {
	space := n.indices[0].Space
	meaning, arrow := string(explain.MeaningOf(space)), ui.When(t.indices.arrows, "↑")
	if space == qpack.PostBase {
		arrow = "↓"
	}
	var text strings.Builder
	for _, way := range n.indices {
		text.WriteString(arrow + ui.Number(way.Index) + "\n")
	}
	pair := func(i int) string {
		return "entry " + ui.Number(c.trace.Dialect.Number(n.entry+qpack.Absolute(i))) + " is " + meaning + " " + ui.Number(n.indices[i].Index)
	}
	name := pair(0)
	if len(n.indices) > 1 {
		name += ", and so on until " + pair(len(n.indices)-1)
	}
	return Div(ui.Key(n.key), ui.Classes("index", meaning, ui.When(n.passed, "passed")), at(n.zero), Role("img"), ui.Named(name),
		c.counter(t, n), Span(Style("top:"+ui.Pixels(n.top-n.zero)), g.Text(text.String())))
}

// counter lights up a run's indices in turn, on the way from the line to the step's entry.
func (c *scene) counter(t *table, n run) g.Node {
	space, goal := n.indices[0].Space, t.reference.Index
	nearest := 0
	if space == qpack.Relative {
		nearest = len(n.indices) - 1
	}
	first := n.indices[nearest].Index
	// An insert has moved the line that it counted from.
	if t.reference.Space != space || qpack.Base(t.origin) != t.indices.from || first > goal {
		return nil
	}
	count := int(min(uint64(len(n.indices)), goal-first+1))
	share := func(indices uint64) string { return ui.Decimal(float64(indices) / (float64(goal) + 1)) }
	return I(ui.Key(ui.Number(c.moves)), Style("top:"+ui.Pixels(n.top-n.zero+nearest*t.rowHeight)+";--way:"+ui.Pixels(downward(space)*count*t.rowHeight)+
		";--count:"+ui.Number(count)+";--turn:"+share(first)+";--share:"+share(uint64(count))))
}
