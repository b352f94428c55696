package stage

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// How much of a name or value a row and its tooltip hold, in bytes.
const (
	rowClip     = 56
	tooltipClip = 400
)

// A presence is whether a table has a row's entry. Its value is the row's class.
type presence string

const (
	held     presence = "held"
	evicted  presence = "evicted"
	proposed presence = "ghost proposed"
	awaited  presence = "ghost missing" // a section at the decoder needs it
	absent   presence = "ghost"
)

// A row is all that an entry's row is drawn from, so a row that stays equal is not drawn again.
type row struct {
	stage    *Stage
	end      End
	entry    qpack.Absolute
	number   uint64 // as the dialect counts
	gap      uint64 // how many entries it stands for, if they are too many to draw
	top      int
	presence presence
	field    qpack.Field
	ghost    string // what stands in for the field of an entry that is not there

	index index
	tail  tail
	sized bool

	look   string // the classes that mark it at this step
	motion string // the class that moves it
	// flight is how far a duplicate lies from its original, in pixels, while it moves.
	flight           int
	leaves           bool // at the ends of the table, where rows come and go, and do not merely scroll
	pickable, picked bool
	pinned           bool // to an edge of the table
	// tool is set if the place puts one on the row. It holds for one drawing, so such a row is always drawn again.
	tool *g.Node
}

// An index is the number by which the wire would name an entry now.
type index struct {
	text, was string // was is what it has just ticked from
	class     string
}

// A tail is the few words at the end of a row.
type tail struct{ class, text, title, link string }

// rowAt returns the row in a slot.
func (s *Stage) rowAt(t *DynamicTable, rows *grid, slot int) row {
	sp := rows.span(slot)
	if sp.length > 1 {
		r := row{end: t.end, entry: sp.first, number: t.at.trace.Dialect.Number(sp.first), gap: sp.length, top: rows.top(slot), presence: absent}
		if sp.first < t.Oldest {
			r.presence = evicted
		}
		return r
	}
	r := t.row(sp.first)
	r.stage, r.end, r.top = s, t.end, rows.top(slot)
	// An insert brings the newest entry into view, so the oldest of a much taller table go unseen.
	seenToFall := r.entry <= t.Oldest+longestGhostRun && rows.height() < 2*s.window.Height()
	r.leaves = r.presence != held || sp.end() >= rows.live.end() || seenToFall
	original, copied := s.survey.originals[r.entry]
	if s.animate(t, &r); copied && r.motion == "landing" {
		r.motion, r.flight = "copying", min((slot-rows.slot(int64(original)))*rows.row, s.window.Height())
	}
	if copied && r.presence == held && r.tail.class != "remark" && (t.end == Decoder || t.change.Inserted.Contains(r.entry)) {
		r.tail = tail{class: "copy", text: "copy of " + ui.Number(t.at.trace.Dialect.Number(original)), link: entryName(original)}
	}
	if t.RowTool != nil && (r.presence == held || r.presence == proposed) {
		if tool := t.RowTool(r.entry); tool != nil {
			r.tool = &tool
		}
	}
	return r
}

func (t *DynamicTable) row(a qpack.Absolute) row {
	r := row{entry: a, number: t.at.trace.Dialect.Number(a), index: t.indexOf(a)}
	switch {
	case t.InsertCount.Covers(a):
		if r.presence, r.field = held, t.Entries[a].Field; a < t.Oldest {
			r.presence = evicted
		}
		r.sized, r.pickable = t.Parts.Has(EntrySizes), t.Pick != nil
		r.picked = r.pickable && t.Picked != nil && *t.Picked == a
	case t.Proposed != nil && a == qpack.Absolute(t.InsertCount):
		r.presence, r.field, r.sized = proposed, *t.Proposed, t.Parts.Has(EntrySizes)
		if t.excess() > 0 && t.Capacity > 0 && t.Parts.Has(Capacity) {
			r.look, r.tail = "blocked", tail{class: "short-of-room", text: explain.Count(t.excess(), "byte") + " over"}
		}
	case t.end == Decoder && (t.aimsAt(a) || t.at.neededInserts().Covers(a)):
		r.presence, r.ghost = awaited, "not here yet"+t.at.waitersFor(a)
	case t.end == Decoder && t.at.Encoder.InsertCount.Covers(a):
		r.presence, r.ghost = absent, "not here yet"
	default:
		r.presence, r.ghost = absent, "no entry yet"
	}
	// Only a simulated encoder is known to have evicted what a stream still needs.
	if (r.presence == held || r.presence == evicted && t.at.trace.DeparturesKnown) && t.end == Encoder && t.Parts.Has(Holders) && t.at.feedbackKnown() {
		if r.tail = t.at.standing(a); r.presence == evicted && r.tail.text != "" {
			r.look = "noted fault"
		}
	}
	if t.change.Inserted.Contains(a) {
		r.look = "fresh"
	}
	if t.Doomed.Contains(a) && r.presence == held {
		r.look = "doomed blocked"
	}
	if t.aimsAt(a) {
		r.look = "target " + string(explain.MeaningOf(t.reference.Space))
		if t.at.now.Channel == qpack.EncoderStream && t.Parts.Has(RelativeIndices) { // The insert has changed its index since.
			r.tail = tail{class: "remark", text: "was relative " + ui.Number(t.reference.Index)}
		}
	}
	if i := slices.IndexFunc(t.Notes, func(n Note) bool { return n.Entry == a }); i >= 0 {
		if r.look = "noted " + string(t.Notes[i].Tone); t.Notes[i].Text != "" {
			r.tail = tail{class: "remark", text: t.Notes[i].Text}
		}
	}
	return r
}

// indexOf counts to an entry from the table's Base, or else from its newest entry.
func (t *DynamicTable) indexOf(a qpack.Absolute) index {
	if t.base == nil {
		if !t.Holds(a) || !t.Parts.Has(RelativeIndices) {
			return index{}
		}
		return index{text: ui.Number(qpack.Base(t.InsertCount).Reference(a).Index), class: string(explain.Relative)}
	}
	// A section cannot use an entry past its Required Insert Count, but it counts over those before its Base.
	usable := t.InsertCount.Covers(a)
	if prefix := t.at.reading(); prefix != nil && t.end == Decoder && prefix.Base == *t.base {
		usable = prefix.RequiredInsertCount.Covers(a)
	}
	ref, part := t.base.Reference(a), RelativeIndices
	if ref.Space == qpack.PostBase {
		part = PostBaseIndices
	}
	switch {
	case !t.Parts.Has(part):
	case t.aimsAt(a) || usable && a >= t.Oldest:
		return index{text: Index(ref), class: string(explain.MeaningOf(ref.Space))}
	case a >= t.Oldest && ref.Space == qpack.Relative:
		return index{text: Index(ref), class: "passed"}
	}
	return index{}
}

// animate says how the latest move changed a row.
func (s *Stage) animate(t *DynamicTable, r *row) {
	from, a := s.motion.of(t.end).from, r.entry
	switch {
	case s.motion.leap:
		return
	case r.presence == held && !from.InsertCount.Covers(a):
		r.motion = "landing"
	case r.presence == held && a < from.Oldest:
		r.motion = "returning"
	case r.presence == evicted && from.Holds(a):
		r.motion = "falling"
	case r.presence == absent && t.end == Decoder && !s.motion.encoder.from.InsertCount.Covers(a):
		r.motion = "appearing"
	}
	if t.base == nil && from.InsertCount != t.InsertCount && from.Holds(a) && r.index.text != "" {
		r.index.was = ui.Number(qpack.Base(from.InsertCount).Reference(a).Index)
	}
}

// Key tells a ghost from the entry that takes its place, so that the ghost can stay until that lands.
func (r row) Key() string {
	switch end := string(r.end); {
	case r.pinned && r.presence == held: // Those of one field line after another are one element.
		return end + " pinned"
	case r.pinned:
		return end + " pinned " + ui.Number(r.entry)
	case r.gap > 0:
		return end + " gap " + ui.Number(r.entry)
	case r.presence == held || r.presence == evicted:
		return end + " " + ui.Number(r.entry)
	default:
		return end + " ghost " + ui.Number(r.entry)
	}
}

func (r row) View() g.Node {
	if r.gap > 0 {
		return r.gapView()
	}
	style := "top:" + ui.Pixels(r.top)
	if r.flight > 0 {
		style += ";--flight:" + ui.Pixels(-r.flight)
	}
	field := g.Text(r.ghost)
	if r.ghost == "" {
		field = g.Group{Title(explain.FieldText(r.field, tooltipClip)), Field(r.field, rowClip)}
	}
	content := g.Group{
		ui.Key(r.Key()), Data("entry", ui.Number(r.entry)), ui.Classes("row", string(r.presence), r.look, r.motion), Style(style),
		ui.Linked(entryName(r.entry)), g.If(r.leaves, ui.Leaves),
		ui.Span("number", ui.Number(r.number)), r.index.view(), Span(Class("field"), field), r.tail.view(),
		g.If(r.sized, ui.Span("size", ui.Number(r.field.Size()))),
	}
	switch stage, end, entry := r.stage, r.end, r.entry; {
	case r.tool != nil:
		return Div(TabIndex("-1"), content, *r.tool)
	case r.pickable:
		return Button(Type("button"), g.If(r.picked, ui.Pressed(true)), ui.OnClick(func() { stage.drawn.Table(end).Pick(entry) }), content)
	}
	return Div(TabIndex("-1"), content)
}

func (i index) view() g.Node {
	if i.was == "" {
		return ui.Span("index "+i.class, i.text)
	}
	return Span(Class("index ticking "+i.class), Span(ui.Key(i.text), Data("was", i.was), g.Text(i.text)))
}

func (t tail) view() g.Node {
	if t.text == "" {
		return nil
	}
	return Span(ui.Key(t.class), Class("tail "+t.class), g.If(t.title != "", Title(t.title)), g.If(t.link != "", ui.Linked(t.link)), g.Text(t.text))
}

// RowButton is a button for [Handles.RowTool]. Its name says which row.
func RowButton(text, name string, do func()) g.Node {
	return ui.Button("button small row-button", text, do, ui.Key("tool"), ui.Named(name))
}

func (r row) gapView() g.Node {
	fate := "not here"
	if r.presence == evicted {
		fate = "evicted"
	}
	return Div(ui.Key(r.Key()), Class("gap"), Style("top:"+ui.Pixels(r.top)),
		g.Text(ui.Number(r.number)+" to "+ui.Number(r.number+r.gap-1)+": "+ui.Number(r.gap)+" entries, "+fate))
}

// standing says which streams need an entry of the encoder's. Without any, the Known Received Count says the rest.
func (m *moment) standing(a qpack.Absolute) tail {
	var streams []qpack.StreamID
	for _, section := range m.trace.Holders(a, m.step) {
		streams = append(streams, section.Stream)
	}
	if len(streams) == 0 {
		return tail{}
	}
	t := tail{class: "chip", text: explain.Streams(streams), link: streamName(streams[0])}
	if slices.Sort(streams); streams[0] != streams[len(streams)-1] {
		t.text, t.title = explain.Count(len(slices.Compact(streams)), "stream"), "Needed by "+t.text
	}
	return t
}

func (m *moment) waitersFor(a qpack.Absolute) string {
	waiters, stream := map[qpack.StreamID]bool{}, qpack.StreamID(0)
	for _, section := range m.Waiting {
		if section.Prefix.RequiredInsertCount.Covers(a) {
			waiters[section.Stream], stream = true, section.Stream
		}
	}
	switch len(waiters) {
	case 0:
		return ""
	case 1:
		return ": stream " + ui.Number(stream) + " waits"
	}
	return ": " + ui.Number(len(waiters)) + " streams wait"
}
