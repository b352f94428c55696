// Package decoded is Inspect's Decoded view: every step of a trace as a row with its bytes, field, representation
// and cost. The current row opens to its bits.
package decoded

import (
	"sort"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// These lengths, in pixels, are also in decoded.css.
const (
	rowHeight     = 34
	tallestDetail = 480
)

// nearby is how many rows on each side of the current one are drawn even when they are out of view, so that a
// jump never shows a blank and a short list is in the page whole.
const nearby = 40

// A View draws the trace that is on a stage.
type View struct {
	env   place.Env
	stage *stage.Stage

	list   list
	window ui.Window
	// closed is the step whose row the user has closed, and expanded the one whose very long value is shown whole.
	closed, expanded *trace.Step
}

// Options are what Inspect adds to the view.
type Options struct {
	// Flip is as in stage.StepCaption.
	Flip func(step *trace.Step, bit int)
	// Badge may add something to a step's row, and must give the same for the same step.
	Badge func(*trace.Step) g.Node
	// Remarks go under the explanation of the current step.
	Remarks g.Node
}

// New returns a View of whatever is on the stage.
func New(env place.Env, s *stage.Stage) *View { return &View{env: env, stage: s} }

// Draw draws the view. The trace must have steps.
func (v *View) Draw(options Options) g.Node {
	if t, query := v.stage.Trace(), v.stage.Query(); v.list.trace != t || v.list.query != query {
		if v.list.query != query {
			v.window = ui.Window{}
		}
		v.list = newList(t, query, v.list)
	}
	if v.closed != v.stage.Current() {
		v.closed = nil
	}
	return Div(Class("decoded"),
		Section(Class("panel decoded-list"), ui.Named("Decoded"),
			Div(Class("hint decoded-columns"), Aria("hidden", "true"),
				ui.Span("hex", "Bytes"), ui.Span("label", "Field"), ui.Span("form", "Sent as"), ui.Span("cost", "Cost")),
			// A new search gets a new element, which starts at its top.
			Div(ui.Key("search "+ui.Number(v.list.searches)), Class("decoded-rows"), ui.Roving, v.window.Attributes(), v.rows(options)),
			P(ui.Key("matches"), Class("hint matches"), Role("status"), g.Text(v.list.matchSummary()))),
		g.Iff(v.list.usesStatic, func() g.Node {
			return Div(ui.Key("static"), Class("decoded-static"), v.stage.StaticTable(companions(v.stage.Trace(), v.stage.Current())))
		}),
		v.stage.Announcement())
}

// rows draws the rows in view and those near the current one, with blanks as tall as the rest.
func (v *View) rows(options Options) g.Node {
	rows := v.list.rows
	if len(rows) == 0 {
		return nil
	}
	// here is the current step's row or, if a search hides that, the next.
	here := sort.Search(len(rows)-1, func(i int) bool { return rows[i].step.Index >= v.stage.Step() })
	if rows[here].heading {
		here++
	}
	top, bottom := v.window.Drawn()
	inView, near := [2]int{(top - tallestDetail) / rowHeight, bottom/rowHeight + 1}, [2]int{here - nearby, here + nearby}
	ranges := [][2]int{inView, near}
	if near[0] < inView[0] {
		ranges = [][2]int{near, inView}
	}
	var drawn g.Group
	next := 0
	skipTo := func(key string, position int) {
		if position = min(position, len(rows)); position > next {
			drawn, next = append(drawn, Div(ui.Key(key), Style("height:"+ui.Pixels((position-next)*rowHeight)))), position
		}
	}
	for i, r := range ranges {
		for skipTo("blank "+ui.Number(i), r[0]); next < min(r[1], len(rows)); next++ {
			drawn = append(drawn, v.row(rows[next], next == here, options))
		}
	}
	skipTo("last blank", len(rows))
	return drawn
}

func (v *View) row(r row, tabStop bool, options Options) g.Node {
	switch {
	case r.heading:
		return v.heading(r)
	case r.step != v.stage.Current():
		return v.stepRow(r.step, rowState{tabStop: tabStop}, options)
	}
	open := v.closed == nil
	return Div(ui.Key("current "+ui.Number(r.step.Index)), Class("decoded-current "+stage.Tone(r.step)), ui.Reveal,
		v.stepRow(r.step, rowState{tabStop: true, current: true, open: open}, options),
		g.Iff(open, func() g.Node { return v.detail(r.step, options) }))
}
