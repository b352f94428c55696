package stage

import (
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/lifetime"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// usesShown is how many of an entry's uses its history lists: those around the current step.
const usesShown = 12

// A history is the life of the entry that the user has chosen. It is shown for as long as its trace is on the stage.
type history struct {
	trace *trace.Trace
	entry qpack.Absolute
	lives []overview.Life
	uses  []*trace.Step
}

// uses reports whether a step refers to an entry, from a field line or an insert.
func uses(step *trace.Step, entry qpack.Absolute) bool {
	return step.Action == trace.Arrive && step.Reference.Dynamic() && step.Reference.Absolute == entry
}

// ChooseEntry opens the history of an entry, and makes its uses the goal. Choosing the same entry again closes it.
func (s *Stage) ChooseEntry(entry qpack.Absolute) {
	if chosen := s.ChosenEntry(); chosen != nil && *chosen == entry || uint64(entry) >= uint64(len(s.trace.Entries)) {
		s.closeHistory()
		return
	}
	h := history{trace: s.trace, entry: entry, lives: overview.Lives(s.trace)}
	for _, step := range s.trace.Steps {
		if uses(step, entry) {
			h.uses = append(h.uses, step)
		}
	}
	s.search.history = h
	s.Aim(Use)
}

// ChosenEntry returns the entry whose history is open, or nil.
func (s *Stage) ChosenEntry() *qpack.Absolute {
	if s.search.history.trace != s.trace {
		return nil
	}
	return &s.search.history.entry
}

func (s *Stage) closeHistory() { s.search.history = history{} }

// historyCard floats over the corner of any view, so that the view can be watched while the uses are visited.
func (s *Stage) historyCard() g.Node {
	if s.ChosenEntry() == nil {
		s.closeHistory() // It would keep an earlier trace in memory.
		return nil
	}
	h := &s.search.history
	name, field := explain.Entry(s.trace.Dialect, h.entry), s.trace.Entries[h.entry].Field
	return Section(ui.Key("history "+name), Class("panel entry-history"), ui.Named("History of "+name), TabIndex("-1"), ui.TakesFocus,
		Div(Class("heading"), H2(g.Text("History of "+name)), ui.Span("figures", explain.Count(field.Size(), "byte")),
			ui.Button("quiet", "", s.closeHistory, ui.Named("Close the history"), ui.Icon("cross"))),
		Code(Field(field, tooltipClip)),
		Ol(Li(s.insertion(h)), Li(s.useList(h)), Li(s.eviction(h))),
		lifetime.EntryRemarks(s.Prices(), h.entry),
		ui.Shortcuts{"Escape": s.closeHistory})
}

// stepLink is words that go to a step.
func (s *Stage) stepLink(words string, step int) g.Node {
	return Button(Type("button"), ui.Classes("inline", ui.When(step == s.step, "current")), s.seeks(step), g.Text(words))
}

func (s *Stage) insertion(h *history) g.Node {
	life := h.lives[h.entry]
	if life.Inserted == trace.Never {
		return g.Group{B(g.Text("Sent")), g.Text(", but the decoder never read the insert.")}
	}
	step, source := s.trace.Steps[life.Inserted], ""
	if step.Kind == qpack.Duplicate {
		source = ", as a duplicate of " + explain.Entry(s.trace.Dialect, step.Reference.Absolute)
	}
	return g.Group{B(g.Text("Inserted")), g.Text(" in "), s.stepLink(overview.Where(step), step.Index), g.Text(source + ".")}
}

func (s *Stage) useList(h *history) g.Node {
	if len(h.uses) == 0 {
		return g.Group{B(g.Text("Never used")), g.Text(" in this input.")}
	}
	here := sort.Search(len(h.uses), func(i int) bool { return h.uses[i].Index >= s.step })
	first := min(here, len(h.uses)-1) / usesShown * usesShown
	end := min(first+usesShown, len(h.uses))
	var links g.Group
	if first > 0 {
		links = append(links, s.stepLink(ui.Number(first)+" earlier", h.uses[first-1].Index))
	}
	for _, step := range h.uses[first:end] {
		user := "stream " + ui.Number(step.Stream)
		if step.Channel == qpack.EncoderStream {
			user = explain.Entry(s.trace.Dialect, qpack.Absolute(step.Decoder.InsertCount-1))
		}
		links = append(links, s.stepLink(user, step.Index))
	}
	if end < len(h.uses) {
		links = append(links, s.stepLink(ui.Number(len(h.uses)-end)+" later", h.uses[end].Index))
	}
	return g.Group{B(g.Text("Used")), g.Text(" " + explain.Count(len(h.uses), "time") + ", by"), Div(Class("uses"), links)}
}

func (s *Stage) eviction(h *history) g.Node {
	life := h.lives[h.entry]
	if life.Evicted == trace.Never {
		return g.Group{B(g.Text("Not evicted")), g.Text(" by the end of the input.")}
	}
	step := s.trace.Steps[life.Evicted]
	cause := g.Text(", when the capacity fell to " + ui.Number(step.Value) + ".")
	if step.Kind.Inserts() {
		newcomer := qpack.Absolute(step.Decoder.InsertCount - 1)
		user := ""
		if uses := s.trace.Entries[newcomer].Uses; len(uses) > 0 {
			user = ", first used by stream " + ui.Number(uses[0].Stream)
		}
		cause = g.Group{
			g.Text(", by the insert of "), ui.Button("inline", explain.Entry(s.trace.Dialect, newcomer), func() { s.ChooseEntry(newcomer) }),
			g.Text(" (" + explain.Clip(step.Field.Name, labelClip) + ")" + user + "."),
		}
	}
	return g.Group{B(g.Text("Evicted")), g.Text(" in "), s.stepLink(overview.Where(step), step.Index), cause}
}
