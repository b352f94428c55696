package stage

import (
	"cmp"
	"slices"
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// evictedShown is the most evicted entries that stay in view, struck out.
const evictedShown = 4

// A table is one end's dynamic table, and what the step does with it.
type table struct {
	qpack.TableState
	layout
	name   string
	window *ui.Window
	change trace.TableChange
	wanted []qpack.Absolute // entries that get a row even if the table lacks them
	omit   []string
	notes  []Note

	// letters is how many the widest row of either table has, with its columns, and ownLetters of this one.
	letters, ownLetters int
	indices             ruler
	focus               int64 // the entry to keep in view
	// The current step's reference counts from origin to target.
	reference qpack.Reference
	origin    int64
}

// A Note is a place's remark on an entry or, as a line of its own, on a count.
type Note struct {
	Table string // "encoder" or "decoder"
	Line  bool
	At    qpack.Absolute // the entry, or the one after the line
	Tone  explain.Meaning
	Text  string
}

func (c *scene) newTable(name string, window *ui.Window, state qpack.TableState, change trace.TableChange) *table {
	t := &table{TableState: state, name: name, window: window, change: change, omit: c.Omit}
	if evicted := qpack.Absolute(min(max(change.Evicted.Len(), 1), evictedShown)); state.Oldest > 0 {
		t.wanted = append(t.wanted, state.Oldest-min(state.Oldest, evicted))
	}
	for _, note := range c.Notes {
		switch {
		case note.Table != name:
		case note.Line:
			t.insertLine(line{at: int64(note.At), class: "noted " + string(note.Tone), label: note.Text})
		default:
			t.wanted, t.notes = append(t.wanted, note.At), append(t.notes, note)
		}
	}
	return t
}

// layOut places the rows of both tables, at one scale.
func (c *scene) layOut(encoder, decoder *table) {
	slots, room, letters, limit := 0, 0, 0, tallestRow
	if c.TallRows {
		limit = rowHeights[0]
	} else if c.Large {
		limit = tallestLargeRow
	}
	for _, t := range []*table{encoder, decoder} {
		t.arrange(t.TableState, t.wanted)
		if top, bottom := t.window.Seen(); !c.omits(t.name) {
			slots, room = max(slots, t.slots()), min(cmp.Or(room, bottom-top), bottom-top)
			letters = max(letters, c.longestField(t))
		}
	}
	encoder.ownLetters = letters + c.columnLetters("relative", "sizes", "holders") + c.toolLetters()
	decoder.ownLetters = letters + c.columnLetters("relative", "post-base", "sizes")
	for _, t := range []*table{encoder, decoder} {
		t.fit(slots, room, limit)
		t.letters = max(encoder.ownLetters, decoder.ownLetters)
	}
}

// longestField is the most letters in a field of the table. Crowded tables have the smallest type anyway.
func (c *scene) longestField(t *table) (letters int) {
	count := func(f qpack.Field) { letters = max(letters, len(f.Name)+len(": ")+len(f.Value)) }
	for a := t.Oldest; t.Holds(a) && !t.crowded(); a++ {
		count(c.trace.Entries[a].Field)
	}
	if c.Large && t.Oldest > 0 {
		count(c.trace.Entries[t.Oldest-1].Field) // It stays in view, struck out.
	}
	if c.Proposed != nil {
		count(*c.Proposed)
	}
	return letters
}

// toolLetters is about how much the place adds to the encoder's rows, in letters.
func (c *scene) toolLetters() int {
	if c.RowTools != nil || c.ProposedTool != nil && c.omits("holders") || c.Counting != nil && c.Counting.Table == "encoder" {
		return 8
	}
	return 0
}

// columnLetters is about how wide the absolute index and some other columns are, in letters.
func (c *scene) columnLetters(columns ...string) int {
	letters := 5
	for _, column := range columns {
		if column == "holders" && !c.omits(column) {
			letters += 9
		} else if !c.omits(column) {
			letters += 5
		}
	}
	return letters
}

func (t *table) addLine(at int64, class explain.Meaning, term, name string) {
	if !slices.Contains(t.omit, term) {
		t.insertLine(line{at, string(class), term, name + " " + ui.Number(at)})
	}
}

func (t *table) insertLine(l line) {
	t.lines = slices.Insert(t.lines, sort.Search(len(t.lines), func(i int) bool { return t.lines[i].at > l.at }), l)
}

// aim marks the entry that the current step refers to, counting from a line.
func (t *table) aim(reference qpack.Reference, origin int64) {
	if !slices.Contains(t.omit, "target") {
		t.reference, t.origin, t.wanted = reference, origin, append(t.wanted, reference.Absolute)
	}
}

// follow scrolls to the focus or, failing that, the line before it.
func (t *table) follow(cause int) {
	top := t.rowTop(t.slot(t.focus))
	t.window.Follow(cause, top-t.rowHeight-t.lineHeight, top+2*t.rowHeight+t.lineHeight, t.height())
}

func (t *table) aimsAt(a qpack.Absolute) bool {
	return t.reference.Dynamic() && t.reference.Absolute == a
}

// attributes go on the table's panel. --least is the height that its rows need at the smallest scale.
func (t *table) attributes(title string) g.Node {
	return g.Group{ui.Classes("panel table", t.name, ui.When(t.rowHeight > rowHeight, "roomy"), ui.When(t.rowHeight > tallestLargeRow, "tall")), ui.Named(title),
		Style("--row:" + ui.Pixels(t.rowHeight) + ";--line:" + ui.Pixels(t.lineHeight) + ";--letters:" + ui.Number(t.letters) +
			ui.When(t.ownLetters < t.letters, ";--own-letters:"+ui.Number(t.ownLetters)) + ";--least:" + ui.Pixels(t.slots()*rowHeight+len(t.lines)*lineHeight+lineHeight/2))}
}

// tableRows draws the rows in the window, their indices, and the lines.
func (c *scene) tableRows(t *table, draw func(row) g.Node) g.Node {
	top, bottom := t.window.Drawn()
	first := sort.Search(t.slots(), func(i int) bool { return t.rowTop(i)+t.rowHeight > top })
	end := sort.Search(t.slots(), func(i int) bool { return t.rowTop(i) >= bottom })
	var rows g.Group
	for slot := first; slot < end; slot++ {
		if s := t.span(slot); s.length > 1 {
			rows = append(rows, c.gap(t, s, t.rowTop(slot)))
		} else {
			rows = append(rows, draw(c.row(t, slot)))
		}
	}
	// Runs and lines keep their order in the document whatever their positions, for
	// a moved element would jump instead of sliding.
	runs := t.runs(first, end)
	sort.Slice(runs, func(i, j int) bool { return runs[i].key < runs[j].key })
	order := make([]int, len(t.lines))
	for i := range order {
		order[i] = i
	}
	sort.Slice(order, func(i, j int) bool { return t.lines[order[i]].term < t.lines[order[j]].term })
	return Div(ui.Key(t.name+" rows"), Class("rows-frame"),
		Div(Class("rows"), TabIndex("0"), Role("group"), ui.Named("Entries of the "+t.name+"'s table"), t.window.Attributes(),
			Div(Class("sheet"), g.If(c.Counting != nil, ui.DragArea), Style("height:"+ui.Pixels(t.height())), rows,
				g.Map(runs, func(n run) g.Node { return c.runView(t, n) }),
				g.Map(order, func(i int) g.Node { return c.countLine(t, t.lines[i], t.lineTop(i)) }),
				t.trail(c.moves)),
			g.If(t.slots() == 0, P(Class("empty"), g.Text(emptyTable(t))))),
		t.linesOutOfSight())
}

func (c *scene) countLine(t *table, l line, top int) g.Node {
	label := Span(g.Text(l.label))
	if handle := c.lineHandle(t, l); handle != nil {
		label = handle
	} else if l.term != "" {
		label = c.term(l.term, l.label)
	}
	return Div(ui.Key(cmp.Or(l.term, l.label)), ui.Classes("count", cmp.Or(l.class, l.term)), at(top), ui.Leaves, label)
}

// gap stands for entries that are too many to draw.
func (c *scene) gap(t *table, s span, top int) g.Node {
	first, last := ui.Number(c.trace.Dialect.Number(s.first)), ui.Number(c.trace.Dialect.Number(s.end()-1))
	fate := "not here"
	if s.first < t.Oldest {
		fate = "evicted"
	}
	return Div(ui.Key("gap "+first), Class("gap"), at(top), g.Text(first+" to "+last+": "+ui.Number(s.length)+" entries, "+fate))
}

func at(top int) g.Node { return Style("translate:0 " + ui.Pixels(top)) }

// trail is the stroke from the line to the step's entry.
func (t *table) trail(cause int) g.Node {
	if !t.reference.Dynamic() {
		return nil
	}
	from := t.rowTop(t.slot(t.origin))
	if i := slices.IndexFunc(t.lines, func(l line) bool { return l.at == t.origin && l.class != string(explain.Required) }); i >= 0 {
		from = t.lineTop(i) + t.lineHeight/2
	}
	to := t.rowTop(t.slot(int64(t.reference.Absolute))) + t.rowHeight/2
	return Div(ui.Key("trail "+ui.Number(cause)), Class("trail "+string(explain.MeaningOf(t.reference.Space))),
		Style("top:"+ui.Pixels(min(from, to))+";height:"+ui.Pixels(max(from-to, to-from))))
}

// linesOutOfSight names, at the table's edges, the lines that are scrolled away.
func (t *table) linesOutOfSight() g.Node {
	top, bottom := t.window.Seen()
	var above, below g.Group
	for i, l := range t.lines {
		switch y := t.lineTop(i) + t.lineHeight/2; {
		case l.class == "":
		case y < top:
			above = append(above, ui.Span(l.class, "↑ "+l.label))
		case y > bottom:
			below = append(below, ui.Span(l.class, "↓ "+l.label))
		}
	}
	return g.Group{Div(Class("beyond above"), Aria("hidden", "true"), above), Div(Class("beyond below"), Aria("hidden", "true"), below)}
}
