package stage

import (
	"cmp"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// mostCounted is the most rows that a reference is seen to count one by one.
const mostCounted = 8

// linesView draws the counts. Of several in one gap, each label lies to the left of those before it.
func (s *Stage) linesView(t *DynamicTable, rows *grid) (lines g.Group) {
	for i, l := range t.Lines {
		var spacers g.Group
		for _, earlier := range t.Lines[:i] {
			if rows.slot(earlier.At) == rows.slot(l.At) {
				spacers = append(spacers, Span(Class("spacer"), Aria("hidden", "true"), Data("text", earlier.Text)))
			}
		}
		label := Span(g.Text(l.Text))
		if l.part == BaseLine && t.MoveBase != nil {
			label = t.baseHandle(l, rows)
		} else if l.term != "" {
			label = Span(Data("short", l.short()), s.term(l.term, l.Text))
		}
		lines = append(lines, Div(ui.Key(cmp.Or(l.term, l.Text)), at(rows.top(rows.slot(l.At))), ui.Leaves,
			ui.Classes("count", string(l.Tone), ui.When(spacers != nil, "shared"), ui.When(l.part == BaseLine && t.MoveBase != nil, "movable"), s.spot(l.part)), label, spacers))
	}
	return lines
}

// short is the label for where there is little room: a count's first word, and its number.
func (l Line) short() string {
	if l.term == "" || l.part == InsertCountLine { // "Insert 3" would read as the instruction.
		return l.Text
	}
	return l.Text[:strings.IndexByte(l.Text, ' ')] + l.Text[strings.LastIndexByte(l.Text, ' '):]
}

// baseHandle is the label of a Base line that can be dragged between the rows.
func (t *DynamicTable) baseHandle(l Line, rows *grid) g.Node {
	base, least, most := qpack.Base(l.At), qpack.Base(t.Oldest), qpack.Base(t.InsertCount)
	return Span(Class("base-handle"), slider("Base", int(base), int(least), int(most)), Aria("orientation", "vertical"),
		ui.OnDrag(func(d ui.Drag) {
			to := base
			switch d.Phase {
			case ui.Moved:
				to = most
				if slot := int(d.Y*float64(rows.slots()) + 0.5); slot < rows.slots() {
					to = qpack.Base(rows.span(max(slot, 0)).first)
				}
			case ui.NudgedUp, ui.NudgedLeft:
				to--
			case ui.NudgedDown, ui.NudgedRight:
				to++
			}
			if to = min(max(to, least), most); to != base {
				t.MoveBase(to)
			}
		}), g.Text("↕ "+l.Text))
}

// slider gives the attributes of a handle that sets a number.
func slider(name string, value, least, most int) g.Node {
	return g.Group{
		Role("slider"), TabIndex("0"), ui.Named(name),
		Aria("valuenow", ui.Number(value)), Aria("valuemin", ui.Number(least)), Aria("valuemax", ui.Number(most)),
	}
}

// trail is the stroke that counts its way from the line to the step's entry. An insert has none,
// because the line that it counted from has moved.
func (s *Stage) trail(t *DynamicTable, rows *grid) g.Node {
	if !t.reference.Dynamic() || t.base == nil || int64(*t.base) != t.origin {
		return nil
	}
	from, to := rows.top(rows.slot(t.origin)), rows.top(rows.slot(int64(t.reference.Absolute)))+rows.row/2
	// What lies far outside the window is left out, so that the end of the count is seen.
	reach := s.window.Height()
	from = min(max(from, to-reach), to+reach)
	return Div(ui.Key("trail "+ui.Number(s.moves)), Class("trail "+string(explain.MeaningOf(t.reference.Space))),
		Style("top:"+ui.Pixels(min(from, to))+";height:"+ui.Pixels(max(from-to, to-from))+";--rows:"+ui.Number(min(t.reference.Index+1, mostCounted))))
}

// linesOutOfSight names, at the table's edges, the lines that are scrolled away, and an eviction that is.
func (t *DynamicTable) linesOutOfSight(rows *grid, w *ui.Window) g.Node {
	top, bottom := w.Seen()
	var above, below g.Group
	if gone := t.change.Evicted; gone.Len() > 0 && (rows.slot(int64(gone.End))-1)*rows.row+margin < top {
		above = append(above, ui.Span("fault", "↑ Evicts "+explain.Entries(t.at.trace.Dialect, gone)))
	}
	for _, l := range t.Lines {
		switch y := rows.slot(l.At)*rows.row + margin; {
		case l.Tone == explain.Plain:
		case y < top:
			above = append(above, ui.Span(string(l.Tone), "↑ "+l.short()))
		case y > bottom:
			below = append(below, ui.Span(string(l.Tone), "↓ "+l.short()))
		}
	}
	return g.Group{
		g.If(above != nil, Div(ui.Key("above"), Class("beyond above"), Aria("hidden", "true"), above)),
		g.If(below != nil, Div(ui.Key("below"), Class("beyond below"), Aria("hidden", "true"), below)),
	}
}
