package driver

import (
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// maxUndo bounds the history.
const maxUndo = 100

// A history holds the versions that Undo and Redo lead to.
type history struct {
	undone, done []version
	// gesture made the newest version, and is still going on.
	gesture Gesture
}

// A version is a text and a moment in its run. If it has swap, it is a change outside the scenario instead.
type version struct {
	text string
	at   simulate.Moment
	swap func()
}

// save adds a version to the history, unless the same gesture is still going on.
func (h *history) save(gesture Gesture, v version) {
	if gesture == Click || gesture != h.gesture {
		h.done = append(h.done[max(0, len(h.done)-maxUndo+1):], v)
	}
	h.undone, h.gesture = nil, gesture
}

// Swap makes a change outside the scenario that can be undone. Each further call of swap must reverse the last.
func (h *history) Swap(swap func()) {
	h.save(Click, version{swap: swap})
	swap()
}

// CanRedo reports whether anything has been undone.
func (h *history) CanRedo() bool { return len(h.undone) > 0 }

func (d *Driver) version() version { return version{text: d.run.Text, at: d.at} }

// CanUndo reports whether there is an earlier version, or else a move of the user's to take back.
func (d *Driver) CanUndo() bool {
	return d.pending != nil || len(d.done) > 0 || d.run.Problem == nil && d.run.BuiltIn < 0 && d.run.LastMove() >= 0
}

// Undo goes back one version. A run from a link or a reload has no history, so there it takes back the last move.
func (d *Driver) Undo() {
	if d.pending != nil {
		d.Discard()
		return
	}
	if len(d.done) == 0 && d.CanUndo() {
		s, last := *d.run.Scenario, d.run.LastMove()
		s.Moves = s.Moves[:last]
		d.done = []version{{text: scenario.Format(&s), at: d.run.EndOfMove(last - 1)}}
	}
	d.restore(&d.done, &d.undone)
}

// Redo undoes an Undo.
func (d *Driver) Redo() {
	if d.pending == nil {
		d.restore(&d.undone, &d.done)
	}
}

func (d *Driver) restore(from, to *[]version) {
	if len(*from) == 0 {
		return
	}
	last := len(*from) - 1
	v := (*from)[last]
	if v.swap != nil {
		*from, *to, d.gesture = (*from)[:last], append(*to, v), Click
		v.swap()
		return
	}
	left := d.version()
	d.start(edit{text: v.text, show: func(r *run.Run) {
		*from, *to = (*from)[:min(last, len(*from))], append(*to, left)
		d.load(r)
		d.GoTo(v.at)
	}})
}
