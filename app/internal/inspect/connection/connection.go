// Package connection is Inspect's Connection view: every request of a connection with its response, in a table that
// can be sorted and searched, and the fields and waits of the one that is selected.
package connection

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// textClip is how much of a path or a name one line holds, in bytes.
const textClip = 200

// A View shows one connection. The stage holds one of its directions, and the selection follows the stage's step.
type View struct {
	stage *stage.Stage
	// turn asks Inspect to put another direction on the stage, and showTables to change to the Tables view.
	turn       func(*overview.Direction)
	showTables func()

	*overview.Connection
	list   list
	window ui.Window

	selected *overview.Exchange
	side     overview.Side // of selected, whose fields are shown
	clicks   int           // on rows; after each, a narrow screen scrolls to the selected stream
	followed *trace.Step   // the step that the selection last followed
	// moves counts the times that the table should scroll: to its top after a change of rows, or else to the selection.
	moves int
	atTop bool

	costs *overview.Direction // whose dialog is open
}

// New returns a View that has no connection yet.
func New(s *stage.Stage, turn func(*overview.Direction), showTables func()) *View {
	return &View{stage: s, turn: turn, showTables: showTables}
}

// Load shows a connection, or none. The order, the filters and the selected stream stay, so that a setting can change or
// a recording grow under the user's eyes.
func (v *View) Load(c *overview.Connection) {
	v.Connection, v.list, v.costs = c, list{choices: v.list.choices}, nil
	if v.selected != nil && c != nil {
		v.selected = c.On(v.selected.Stream)
	} else {
		v.selected = nil
	}
}

// Reset forgets what the user chose, for another input.
func (v *View) Reset() {
	v.list.choices, v.selected = choices{}, nil
	v.stage.Find("")
	v.stage.Aim(stage.AnyMark)
}

// View draws the totals, the table and the selected stream. Findings go beside the table, and may be nil.
func (v *View) View(findings g.Node) g.Node {
	before := v.list.madeFrom
	if v.list.update(v.Connection, v.stage.Query()); before != nil && before != v.list.madeFrom {
		v.moves, v.atTop = v.moves+1, true
		if len(v.list.rows) > 0 && !slices.Contains(v.list.rows, v.selected) {
			v.selected, v.side = v.list.rows[0], v.sideOfInterest(v.list.rows[0])
		}
	}
	v.follow()
	return Div(Class("connection"),
		ui.Memo("totals", v.Connection, v.totals),
		Section(ui.Key("exchanges"), Class("panel exchanges"), ui.Named("Requests"), v.filters(), v.table()),
		Div(ui.Key("beside"), Class("beside"), v.detail(), findings),
		g.Iff(v.costs != nil, v.costsDialog))
}

// follow selects the stream of the stage's step, when that has changed.
func (v *View) follow() {
	if step := v.stage.Current(); step != v.followed {
		v.followed = step
		if stream, ok := v.streamOf(step); ok {
			v.selectStream(stream)
		}
	}
	if v.selected == nil && len(v.list.rows) > 0 {
		v.selectStream(v.list.rows[0].Stream)
	}
}

// streamOf returns the stream that a step is about. For an insert, that is the stream with which it is listed.
func (v *View) streamOf(step *trace.Step) (qpack.StreamID, bool) {
	d := v.onStage()
	switch {
	case step == nil || d == nil:
	case step.Section != nil || step.Action == trace.Reset || step.Kind == qpack.StreamCancellation:
		return step.Stream, true
	case step.Channel == qpack.EncoderStream:
		inserted := d.Trace.EffectsOf(step.Index).Decoder.Inserted
		if inserted.Len() > 0 && int(inserted.First) < len(d.Lives) && d.Lives[inserted.First].Near != nil {
			return d.Lives[inserted.First].Near.Stream, true
		}
	}
	return 0, false
}

func (v *View) onStage() *overview.Direction {
	for _, d := range v.Directions {
		if d.Trace == v.stage.Trace() {
			return d
		}
	}
	return nil
}

// Opposite returns the direction that is not on the stage, or nil.
func (v *View) Opposite() *overview.Direction {
	if v.Connection == nil || len(v.Directions) != 2 {
		return nil
	}
	if v.Directions[0] == v.onStage() {
		return v.Directions[1]
	}
	return v.Directions[0]
}

func (v *View) selectStream(stream qpack.StreamID) {
	e := v.On(stream)
	if e == nil {
		return
	}
	if v.selected != e {
		v.moves, v.atTop = v.moves+1, false
	}
	if v.selected = e; v.onStage() != nil {
		v.side = v.onStage().Side
	}
	if len(v.selected.Halves[v.side].Messages) == 0 {
		v.side = v.side.Other()
	}
}

// jump takes the stage to a step of either direction, and leaves the selection as it is.
func (v *View) jump(d *overview.Direction, step int) {
	if d != v.onStage() {
		v.turn(d)
	}
	v.stage.Jump(step)
	v.followed = v.stage.Current()
}

// watch shows a step on the tables.
func (v *View) watch(d *overview.Direction, step int) {
	v.jump(d, step)
	v.showTables()
}

// sideOfInterest returns the side that a row is listed for: one that passes the filters, if only one does.
func (v *View) sideOfInterest(e *overview.Exchange) overview.Side {
	if v.list.interest(&e.Halves[v.side.Other()]) > v.list.interest(&e.Halves[v.side]) {
		return v.side.Other()
	}
	return v.side
}

// choose selects a row, and takes the stage to it.
func (v *View) choose(e *overview.Exchange) {
	v.moves, v.atTop = v.moves+1, false
	v.chooseSide(e, v.sideOfInterest(e))
}

func (v *View) chooseSide(e *overview.Exchange, side overview.Side) {
	v.selected, v.side = e, side
	if messages := e.Halves[side].Messages; len(messages) > 0 {
		v.jump(messages[0].Direction, messages[0].Arrival().Index)
	}
}

// move selects the row that is some rows from the selected one.
func (v *View) move(by int) {
	rows := v.list.rows
	if here := slices.Index(rows, v.selected); here >= 0 {
		v.choose(rows[min(max(here+by, 0), len(rows)-1)])
	} else if len(rows) > 0 {
		v.choose(rows[0])
	}
}
