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

const (
	allStreams = "All streams"
	// mostFilters bounds the streams that the list can be narrowed to.
	mostFilters = 500
	// stepHeight is that of a row in the list, in pixels, as in 15-controls.css.
	stepHeight = 28
)

// A stepList is the steps of one stream, or of all while only is empty.
type stepList struct {
	only   string
	steps  []*trace.Step
	window ui.Window
	badge  func(*trace.Step) g.Node
}

func (s *Stage) filter(only string) {
	s.list = stepList{window: s.list.window}
	s.moves++
	if only == allStreams {
		return
	}
	s.list.only = only
	for _, step := range s.trace.Steps {
		if explain.Place(step) == only {
			s.list.steps = append(s.list.steps, step)
		}
	}
}

func (s *Stage) filterChoice() g.Node {
	places := []string{allStreams}
	for _, channel := range []qpack.Channel{qpack.EncoderStream, qpack.DecoderStream} {
		if i := slices.IndexFunc(s.trace.Steps, func(step *trace.Step) bool { return step.Channel == channel }); i >= 0 {
			places = append(places, explain.Place(s.trace.Steps[i]))
		}
	}
	for _, section := range s.trace.Sections[:min(len(s.trace.Sections), mostFilters)] {
		if name := "Stream " + ui.Number(section.Stream); !slices.Contains(places, name) {
			places = append(places, name)
		}
	}
	return ui.Choice("Show the steps of", places, s.list.only, func(name string) string { return name }, s.filter, Class("quiet"))
}

// StepList draws the list of steps, for a place's left panel. badge may add
// something to a step's row, and must give the same for the same step.
func (s *Stage) StepList(badge func(*trace.Step) g.Node) g.Node {
	type version struct {
		trace *trace.Trace
		only  string
	}
	steps, window := s.trace.Steps, &s.list.window
	if s.list.only != "" {
		steps = s.list.steps
	}
	here := sort.Search(len(steps), func(i int) bool { return steps[i].Index >= s.step })
	// The list turns a page when the current step reaches its edge, so that it stands still in between.
	top, bottom := (here-1)*stepHeight, (here+2)*stepHeight
	if _, seen := window.Seen(); bottom > seen {
		bottom = top + window.Height()
	}
	window.Follow(s.moves, top, bottom, len(steps)*stepHeight)
	top, bottom = window.Drawn()
	s.list.badge = badge
	first, end := top/stepHeight, min(len(steps), bottom/stepHeight+1)
	rows := ui.List("step rows", max(end-first, 0), func(i int) stepRow {
		position, step := first+i, steps[first+i]
		return stepRow{s, step, position, step.Index == s.step, step.Index > s.step, position == min(here, len(steps)-1)}
	})
	return Section(ui.Key("steps"), Class("steps"), ui.Named("Steps"),
		ui.Memo("filter", version{s.trace, s.list.only}, func() g.Node {
			return Div(ui.Key("filter"), Class("heading"), H2(g.Text("Steps")), s.filterChoice())
		}),
		Div(Class("rows"), ui.Roving, window.Attributes(),
			Div(Class("sheet"), Style("height:"+ui.Pixels(len(steps)*stepHeight)), rows)))
}

// A stepRow is a step in the list.
type stepRow struct {
	stage                   *Stage
	step                    *trace.Step
	position                int
	current, ahead, tabStop bool
}

func (r stepRow) Key() string { return "step " + ui.Number(r.step.Index) }

func (r stepRow) View() g.Node {
	s, step := r.stage, r.step
	return Button(Type("button"), ui.Key(r.Key()), Style("top:"+ui.Pixels(r.position*stepHeight)), s.Linked(step), s.seeks(step.Index),
		ui.Classes("step", Tone(step), ui.When(r.current, "current"), ui.When(r.ahead, "ahead"), ui.When(step.Action == trace.Depart, "sent")),
		g.If(r.current, Aria("current", "step")), g.If(!r.tabStop, TabIndex("-1")),
		ui.Span("hex", Hex(step.Bytes, 2)), ui.Span("label", explain.Listed(s.trace, step, labelClip)), s.list.badge(step))
}
