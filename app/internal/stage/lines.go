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

// linesView draws the counts. Only one with a handle is drawn again while it stays as it is.
func (s *Stage) linesView(t *DynamicTable, rows *grid) (lines g.Group) {
	for i, l := range t.Lines {
		p := placedLine{
			Line: l, key: string(t.end) + " " + cmp.Or(l.term, l.Text),
			top: rows.top(rows.slot(l.At)), moves: s.motion.of(t.end).land, spot: s.spot(l.part),
		}
		for _, earlier := range t.Lines[:i] {
			if rows.slot(earlier.At) == rows.slot(l.At) {
				p.beside += earlier.Text + "\n"
			}
		}
		switch {
		case l.part == BaseLine && t.MoveBase != nil:
			lines = append(lines, p.view("movable", t.baseHandle(l, rows)))
		case l.term == "":
			lines = append(lines, p.view("", Span(g.Text(l.Text))))
		default:
			lines = append(lines, ui.Memo(p.key, p, func() g.Node { return p.view("", Span(Data("short", l.short()), s.term(l.term, l.Text))) }))
		}
	}
	return lines
}

// A placedLine is a count in its gap.
type placedLine struct {
	Line
	key    string
	top    int
	moves  beats  // when it goes there
	beside string // the labels of earlier counts in the same gap, a line each; its own lies to the left of them
	spot   string
}

func (p placedLine) view(class string, label g.Node) g.Node {
	var spacers g.Group
	for text := range strings.Lines(p.beside) {
		spacers = append(spacers, Span(Class("spacer"), Aria("hidden", "true"), Data("text", strings.TrimSpace(text))))
	}
	return Div(ui.Key(p.key), Style(at(p.top)+delay("land", p.moves)), ui.Leaves,
		ui.Classes("count", string(p.Tone), ui.When(spacers != nil, "shared"), class, p.spot), label, spacers)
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
	// The count ends at the edge where its row is pinned, and what lies outside the window is left out.
	top, bottom := s.window.Seen()
	shift := rows.top(0) - margin
	from, to = min(max(from, top+shift), bottom+shift), min(max(to, top+shift), bottom+shift)
	anchor := "top:" + ui.Pixels(from) // It grows from the line.
	if to < from {
		anchor = "bottom:" + ui.Pixels(-from)
	}
	return Div(ui.Key("trail "+ui.Number(s.moves)), Class("trail "+string(explain.MeaningOf(t.reference.Space))),
		Style(anchor+";height:"+ui.Pixels(max(from-to, to-from))+";--rows:"+ui.Number(min(t.reference.Index+1, mostCounted))))
}

// linesBeyond names the lines that are scrolled away past an edge of the table, and an eviction that is.
func (t *DynamicTable) linesBeyond(e edge, rows *grid, w *ui.Window) (names g.Group) {
	top, bottom := w.Seen()
	if gone := t.change.Evicted; e == above && gone.Len() > 0 && (rows.slot(int64(gone.End))-1)*rows.row+margin < top {
		verb := "↑ Evicts "
		if p := rows.pinned; p.edge == above && !gone.Contains(rows.span(p.slot).first) { // The arrow would point at that row.
			verb = "Also evicts "
		}
		names = append(names, ui.Span("fault", verb+explain.Entries(t.at.trace.Dialect, gone)))
	}
	for _, l := range t.Lines {
		switch y := rows.slot(l.At)*rows.row + margin; {
		case l.Tone == explain.Plain:
		case e == above && y < top:
			names = append(names, ui.Span(string(l.Tone), "↑ "+l.short()))
		case e == below && y > bottom:
			names = append(names, ui.Span(string(l.Tone), "↓ "+l.short()))
		}
	}
	return names
}
