package stage

import (
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The geometry of a table, in pixels. tables.css has the same heights.
const (
	rowHeight  = 26
	lineHeight = 18
)

// evictedShown is the most evicted entries that stay in view, struck out.
const evictedShown = 4

// A table places the rows and lines of one end. Rows are the entries from first
// to the insert count, then those of missing.
type table struct {
	qpack.TableState
	name    string
	window  *ui.Window
	change  trace.TableChange
	first   qpack.Absolute
	missing []qpack.Absolute // ascending
	lines   []line
	omit    []string // terms of lines

	// The current step's reference counts from origin to target.
	reference qpack.Reference
	origin    int64
}

// A line is a count. It lies just before the entry of that number.
type line struct {
	at    int64
	class string
	term  string // in the glossary
	label string
}

func (c *scene) newTable(name string, window *ui.Window, state qpack.TableState, change trace.TableChange) *table {
	evicted := qpack.Absolute(min(max(change.Evicted.Len(), 1), evictedShown))
	return &table{TableState: state, name: name, window: window, change: change, omit: c.Omit, first: state.Oldest - min(state.Oldest, evicted)}
}

func (t *table) addLine(at int64, class explain.Meaning, term, name string) {
	if slices.Contains(t.omit, term) {
		return
	}
	after := sort.Search(len(t.lines), func(i int) bool { return t.lines[i].at > at })
	t.lines = append(t.lines[:after:after], append([]line{{at, string(class), term, name + " " + ui.Number(at)}}, t.lines[after:]...)...)
}

// aim marks the entry that the current step refers to, counting from a line.
func (t *table) aim(reference qpack.Reference, origin int64) {
	t.reference, t.origin = reference, origin
	if a := reference.Absolute; a < t.first && t.first-a <= evictedShown {
		t.first = a
	}
}

func (t *table) present() int { return int(qpack.Absolute(t.InsertCount) - t.first) }
func (t *table) slots() int   { return t.present() + len(t.missing) }

// crowded reports whether the table has too many rows for each index and chip to
// move by itself, for every moving element costs the browser a layer.
func (t *table) crowded() bool { return t.slots() > 12 }

// slot is the number of rows before entry a.
func (t *table) slot(a int64) int {
	if a <= int64(t.InsertCount) {
		return int(max(a, int64(t.first)) - int64(t.first))
	}
	before, _ := slices.BinarySearch(t.missing, qpack.Absolute(a))
	return t.present() + before
}

func (t *table) entry(slot int) qpack.Absolute {
	if slot < t.present() {
		return t.first + qpack.Absolute(slot)
	}
	return t.missing[slot-t.present()]
}

func (t *table) rowTop(slot int) int {
	top := slot * rowHeight
	for _, l := range t.lines {
		if t.slot(l.at) <= slot {
			top += lineHeight
		}
	}
	return top
}

func (t *table) lineTop(i int) int { return t.slot(t.lines[i].at)*rowHeight + i*lineHeight }
func (t *table) height() int       { return t.slots()*rowHeight + len(t.lines)*lineHeight + lineHeight/2 }

// follow scrolls to an entry or, failing that, the line before it.
func (t *table) follow(cause int, a int64) {
	top := t.rowTop(t.slot(a))
	t.window.Follow(cause, top-rowHeight-lineHeight, top+2*rowHeight+lineHeight, t.height())
}

func (t *table) aimsAt(a qpack.Absolute) bool {
	return t.reference.Dynamic() && t.reference.Absolute == a
}

// tableRows draws the rows in the window, their indices, and the lines.
func (c *scene) tableRows(t *table, indices ruler, draw func(row) g.Node) g.Node {
	top, bottom := t.window.Drawn()
	first := sort.Search(t.slots(), func(i int) bool { return t.rowTop(i)+rowHeight > top })
	end := sort.Search(t.slots(), func(i int) bool { return t.rowTop(i) >= bottom })
	var rows g.Group
	for slot := first; slot < end; slot++ {
		rows = append(rows, draw(c.row(t, slot)))
	}
	// Runs and lines keep their order in the document whatever their positions, for
	// a moved element would jump instead of sliding.
	runs := t.runs(indices, first, end)
	sort.Slice(runs, func(i, j int) bool { return runs[i].key < runs[j].key })
	order := make([]int, len(t.lines))
	for i := range order {
		order[i] = i
	}
	sort.Slice(order, func(i, j int) bool { return t.lines[order[i]].term < t.lines[order[j]].term })
	return Div(ui.Key(t.name+" rows"), Class("rows-frame"),
		Div(Class("rows"), TabIndex("0"), Role("group"), ui.Named("Entries of the "+t.name+"'s table"), t.window.Attributes(),
			Div(Class("sheet"), Style("height:"+ui.Pixels(t.height())), rows,
				g.Map(runs, func(n run) g.Node { return c.runView(t, indices, n) }),
				g.Map(order, func(i int) g.Node {
					l := t.lines[i]
					return Div(ui.Key(l.term), ui.Classes("count", l.class, ui.When(l.class == "", l.term)), at(t.lineTop(i)), ui.Leaves, Term(l.term, l.label))
				}),
				t.trail(c.moves)),
			g.If(t.slots() == 0, P(Class("empty"), g.Text(emptyTable(t))))),
		t.linesOutOfSight())
}

func at(top int) g.Node { return Style("translate:0 " + ui.Pixels(top)) }

// trail is the stroke from the line to the step's entry.
func (t *table) trail(cause int) g.Node {
	if !t.reference.Dynamic() || t.reference.Absolute < t.first {
		return nil
	}
	from := t.rowTop(t.slot(t.origin))
	if i := slices.IndexFunc(t.lines, func(l line) bool { return l.at == t.origin && l.class != string(explain.Required) }); i >= 0 {
		from = t.lineTop(i) + lineHeight/2
	}
	to := t.rowTop(t.slot(int64(t.reference.Absolute))) + rowHeight/2
	return Div(ui.Key("trail "+ui.Number(cause)), Class("trail "+string(explain.MeaningOf(t.reference.Space))),
		Style("top:"+ui.Pixels(min(from, to))+";height:"+ui.Pixels(max(from-to, to-from))))
}

// linesOutOfSight names, at the table's edges, the lines that are scrolled away.
func (t *table) linesOutOfSight() g.Node {
	top, bottom := t.window.Seen()
	var above, below g.Group
	for i, l := range t.lines {
		switch y := t.lineTop(i) + lineHeight/2; {
		case l.class == "":
		case y < top:
			above = append(above, ui.Span(l.class, "↑ "+l.label))
		case y > bottom:
			below = append(below, ui.Span(l.class, "↓ "+l.label))
		}
	}
	return g.Group{Div(Class("beyond above"), Aria("hidden", "true"), above), Div(Class("beyond below"), Aria("hidden", "true"), below)}
}
