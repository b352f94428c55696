package stage

import (
	"cmp"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// twoLineRow is the least height of a row, in pixels, in which a value can go under its name.
const twoLineRow = 48

func (s *Stage) tableView(t *DynamicTable, rows *grid) g.Node {
	end, part, name := string(t.end), EncoderTable, "Encoder"
	if t.end == Decoder {
		part, name = DecoderTable, "Decoder"
	}
	if f := t.Figure; f != nil {
		return Section(ui.Key(end+" figure "+f.Title), ui.Classes("panel figure", end, s.spot(part)), TabIndex("0"), ui.Named(f.Title),
			H2(g.Text(f.Title)), f.Content)
	}
	top, _ := s.window.Seen()
	return Section(ui.Key(end+" table"), Data("table", end), ui.Named(name+"'s table"),
		ui.Classes("panel table", end, ui.When(rows.row >= twoLineRow, "roomy"), ui.When(!t.hasIndices(), "no-indices"), s.spot(part)),
		Style("--row:"+ui.Pixels(rows.row)+";--digits:"+ui.Number(len(ui.Number(len(t.Entries))))+s.motion.rowDelays(t.end, top < rows.row)),
		s.tableHead(t, name), s.rowsView(t, rows))
}

func (t *DynamicTable) hasIndices() bool { return t.Parts.Has(RelativeIndices | PostBaseIndices) }

// tableHead is all that lies above the rows. It is as tall in one table as in the other.
func (s *Stage) tableHead(t *DynamicTable, name string) g.Node {
	key := string(t.end) + " head"
	view := func() g.Node {
		return Div(ui.Key(key),
			Div(Class("heading"), H2(Data("short", cmp.Or(t.Speaks, name)), g.Text(name+"'s table"+ui.When(t.Speaks != "", ", "+t.Speaks))),
				g.If(t.Parts.Has(Capacity) && !t.at.encoderUnknown, ui.Span("figures", usage(t.TableState)))),
			g.Iff(t.Parts.Has(Capacity), func() g.Node { return s.capacityBar(t) }))
	}
	type head struct {
		survey      *survey
		state       qpack.TableState
		parts, spot Parts
		maximum     uint64
	}
	type columns struct {
		parts, spot                      Parts
		fromBase, feedbackKnown, foreign bool
	}
	top := g.Iff(t.Speaks != "" || t.Proposed != nil || t.SetCapacity != nil || t.Doomed.Len() > 0, view)
	if top == nil {
		top = ui.Memo(key, head{s.survey, t.TableState, t.Parts, s.drawn.Spotlight, t.Maximum}, view)
	}
	return g.Group{top, ui.Memo(string(t.end)+" columns", columns{t.Parts, s.drawn.Spotlight, t.base != nil, t.at.feedbackKnown(), t.foreign},
		func() g.Node { return s.columns(t) })}
}

// columns names the columns. That of the indices says what they count from.
func (s *Stage) columns(t *DynamicTable) g.Node {
	var indices, last g.Node
	switch {
	case !t.hasIndices():
	case t.base == nil:
		indices = Span(ui.Classes("relative", s.spot(RelativeIndices)), s.term("relative-index", "relative to\nthe newest"))
	default:
		indices = g.Group{
			g.If(t.Parts.Has(RelativeIndices), Span(ui.Classes("relative", s.spot(RelativeIndices)), s.term("relative-index", "↑ relative"), ui.Span("origin", " to Base"))),
			g.If(t.Parts.Has(PostBaseIndices), Span(ui.Classes("post-base", s.spot(PostBaseIndices)), s.term("post-base-index", "↓ post-base"))),
		}
	}
	if t.end == Encoder && t.Parts.Has(Holders) {
		if last = s.term("reference", "needed by"); !t.at.feedbackKnown() {
			last = Span(Title("Without a decoder stream, or after a gap in it, nothing shows what was acknowledged or is still needed."),
				g.Text("needed by: unknown"))
		}
	}
	number := g.Group{Data("short", "abs."), s.term("absolute-index", "absolute")}
	if t.foreign {
		number = g.Group{Data("short", "no."), Span(g.Text("entry"))}
	}
	return Div(ui.Key(string(t.end)+" columns"), Class("columns"),
		Span(ui.Classes("number", s.spot(AbsoluteIndices)), number), Span(Class("index"), indices), ui.Span("field", "field"),
		g.If(last != nil, Span(ui.Classes("tail", s.spot(Holders)), last)),
		g.If(t.Parts.Has(EntrySizes), Span(ui.Classes("size", s.spot(EntrySizes)), s.term("entry-size", "size"))))
}

// rowsView draws the rows that are in the window, and the lines between them.
func (s *Stage) rowsView(t *DynamicTable, rows *grid) g.Node {
	end := max(t.rowsEnd(), rows.live.end())
	top, bottom := s.window.Drawn()
	var slots []int
	for slot := top / rows.row; slot <= bottom/rows.row && slot < rows.slots() && rows.span(slot).first < end; slot++ {
		if rows.pinned.edge == "" || slot != rows.pinned.slot {
			slots = append(slots, slot)
		}
	}
	list := ui.List(string(t.end)+" rows", len(slots), func(i int) row { return s.rowAt(t, rows, slots[i]) })
	return Div(ui.Key("rows"), Class("rows-frame"),
		Div(Class("rows"), TabIndex("0"), Role("group"), ui.Named("Entries of the "+string(t.end)+"'s table"),
			s.window.Attributes(), ui.ScrollsWith("tables"),
			Div(Class("sheet"), g.If(t.MoveBase != nil, ui.DragArea), Style("height:"+ui.Pixels(rows.height())),
				Div(ui.Key(ui.Number(rows.live.first/entriesPerSheet)+" at "+ui.Number(rows.row)), Class("entries"),
					Style(at(margin-rows.top(0))), ui.Settles, list, Div(Class("listed"), s.trail(t, rows)), s.linesView(t, rows))),
			g.If(end == 0, P(Class("empty"), g.Text(emptyTable(t))))),
		s.edgeView(t, rows, above), s.edgeView(t, rows, below))
}

// edgeView draws what is out of sight beyond an edge of the rows: the entry that the step is about, and the lines.
func (s *Stage) edgeView(t *DynamicTable, rows *grid, e edge) g.Node {
	var pinned g.Node
	if p := rows.pinned; p.edge == e && rows.span(p.slot).first < max(t.rowsEnd(), rows.live.end()) {
		r := s.rowAt(t, rows, p.slot)
		r.pinned, r.top, r.leaves = true, 0, false
		r.motion, r.flight = ui.When(r.motion == "falling", r.motion), 0
		pinned = ui.Memo(r.Key(), r, r.View)
	}
	lines := t.linesBeyond(e, rows, &s.window)
	if rows.pinned.edge != e && lines == nil {
		return nil
	}
	return Div(ui.Key(string(e)), ui.Classes("edge", string(e), ui.When(rows.pinned.edge == e, "pinning")), pinned,
		Div(ui.Key("lines"), Class("beyond"), Aria("hidden", "true"), lines))
}

func at(top int) string { return "translate:0 " + ui.Pixels(top) }

func emptyTable(t *DynamicTable) string {
	if t.at.encoderUnknown {
		return "The encoder stream is not in this input, so what the table holds is unknown."
	}
	if t.Capacity == 0 && t.Parts.Has(Capacity) {
		return "The table is empty. Its capacity is 0 until the encoder sets one."
	}
	return "The table is empty."
}
