package playground

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// maxUndo bounds the history.
const maxUndo = 100

// A history holds the versions that Undo and Redo lead to.
type history struct {
	undone, done []version
	// gesture names the edit that made the newest version. Further edits of the same
	// gesture, such as the rest of a drag, are undone together with it.
	gesture string
}

// A version is an undo point: a text and a moment in its run, or else what the Headers box showed.
type version struct {
	text string
	at   simulate.Moment

	ofHeaders bool
	headers   *typedHeaders
}

// saveUndoPoint adds the current version to the history, unless the same gesture is still going on.
func (p *playground) saveUndoPoint(gesture string) {
	if gesture == "" || gesture != p.gesture {
		p.done = append(p.done[max(0, len(p.done)-maxUndo+1):], version{text: p.text, at: p.at})
	}
	p.undone, p.gesture = nil, gesture
}

// canUndo reports whether there is an earlier version, or else a move of the user's to take back.
func (p *playground) canUndo() bool {
	return len(p.done) > 0 || p.problem == nil && !p.stale && p.builtIn() < 0 && p.run.latestMove(p.run.lastOfAll()) >= 0
}

// undo goes back one version. A run from a link or a reload has no history, so there it takes back the last move.
func (p *playground) undo() {
	if len(p.done) == 0 && p.canUndo() {
		s, last := *p.run.Scenario, p.run.latestMove(p.run.lastOfAll())
		s.Moves = s.Moves[:last]
		start := p.run.moments[0]
		if last > 0 {
			start = p.run.endOfMove(last - 1)
		}
		p.done = []version{{text: scenario.Format(&s), at: start}}
	}
	p.restore(&p.done, &p.undone)
}

func (p *playground) redo() { p.restore(&p.undone, &p.done) }

func (p *playground) restore(from, to *[]version) {
	if len(*from) == 0 {
		return
	}
	v := (*from)[len(*from)-1]
	*from, *to, p.gesture = (*from)[:len(*from)-1], append(*to, version{p.text, p.at, v.ofHeaders, p.draft.typed}), ""
	if v.ofHeaders {
		p.showHeaders(v.headers)
		return
	}
	p.load(v.text)
	p.seek(v.at)
	p.stopUntilMove()
}

// builtIn returns the index of the built-in scenario that is shown unchanged, or -1.
func (p *playground) builtIn() int {
	return slices.IndexFunc(scenario.BuiltIns(), func(b scenario.BuiltIn) bool { return b.Text == p.text })
}
