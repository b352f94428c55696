// Package playground is the page where the user drives a live connection by hand.
//
// The scenario's text is the only state that is kept. Every click edits that text and
// runs all of it again, so playback only moves through a run that is already complete.
package playground

import (
	"errors"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// maxUndo bounds the history.
	maxUndo = 100
	// A text longer than slowText bytes is run only after a pause in typing.
	slowText    = 32 << 10
	typingPause = 300 * time.Millisecond
)

// blank is the scenario of a first visit. Three requests overflow its table.
const blank = "version 1\nmax-capacity 288\nmax-blocked 2\nstrategy single-pass\nlatency 50ms\n"

type playground struct {
	env   place.Env
	stage *stage.Stage

	text    string
	stale   bool  // while the text is newer than the run
	problem error // an error in the text; the run then covers the lines before it
	run     *run
	clock

	undone, done []version
	// gesture names the edit that made the newest version. Further edits of the same
	// gesture, such as the rest of a drag, are undone together with it.
	gesture string

	lastUserMove int // index of the latest move made by a click, or -1
	pickedEntry  *qpack.Absolute
	pickedChunk  *simulate.Chunk
	tool         tool
	chart        chart
	forms        forms
	moveList     ui.Window
	trials       trials
	challenge    *challengeForm // while its dialog is open
}

// A version is an undo point: a text and a moment in its run.
type version struct {
	text string
	at   simulate.Moment
}

// New returns the place, on a blank scenario.
func New(env place.Env) place.Place {
	p := &playground{env: env, stage: stage.New(), forms: newForms(), tool: sendTool, chart: sequenceChart, lastUserMove: -1}
	p.stage.Player = p
	p.load(blank)
	p.rewind()
	return p
}

// load runs a text. The caller then puts the clock somewhere in it.
func (p *playground) load(text string) {
	s, problem := scenario.Parse(text)
	// Parse has checked the settings, so there is a trace even if there is an error.
	traced, limit := simulate.Trace(s)
	p.text, p.stale, p.problem, p.run = text, false, errors.Join(problem, limit), newRun(traced)
	p.pickedEntry, p.pickedChunk = nil, nil
	p.stage.Load(traced.Trace, p.stage.Step())
}

// saveUndoPoint adds the current version to the history, unless the same gesture is still going on.
func (p *playground) saveUndoPoint(gesture string) {
	if gesture == "" || gesture != p.gesture {
		p.done = append(p.done[max(0, len(p.done)-maxUndo+1):], version{p.text, p.at})
	}
	p.undone, p.gesture = nil, gesture
}

func (p *playground) undo() { p.restore(&p.done, &p.undone) }
func (p *playground) redo() { p.restore(&p.undone, &p.done) }

func (p *playground) restore(from, to *[]version) {
	if len(*from) == 0 {
		return
	}
	v := (*from)[len(*from)-1]
	*from, *to, p.gesture = (*from)[:len(*from)-1], append(*to, version{p.text, p.at}), ""
	p.load(v.text)
	p.seek(v.at)
	p.stopUntilMove()
}

// replace starts another scenario from its beginning.
func (p *playground) replace(text string) {
	if text != p.text {
		p.saveUndoPoint("")
	}
	p.load(text)
	p.rewind()
	p.playState, p.flowLeft, p.lastUserMove, p.gesture = running, 0, -1, ""
	if p.env.PrefersReducedMotion() {
		p.playState = stoppedUntilMove
	}
}

// rerun runs a changed text, and stays at the same time, or at the end.
func (p *playground) rerun(text string) {
	now := p.at.Time
	if p.finished() {
		now = simulate.Never
	}
	p.load(text)
	p.seekTime(now)
}

// edit takes what is typed into the scenario's text.
func (p *playground) edit(text string) {
	p.saveUndoPoint("typing")
	if p.text, p.stale = text, len(text) > slowText; !p.stale {
		p.rerun(text)
	}
}

// rewrite returns the text of a changed scenario. It refuses if that would lose
// a part of the text that could not be read.
func (p *playground) rewrite(change func(*scenario.Scenario)) (string, bool) {
	if p.stale || p.problem != nil {
		p.tool, p.flowLeft = textTool, 0
		p.env.Notify("Mend the scenario's text first, or undo.")
		return "", false
	}
	s := *p.run.Scenario
	change(&s)
	text := scenario.Format(&s)
	err := s.Check()
	if err == nil && (len(s.Moves) > scenario.MaxMoves || len(text) > scenario.MaxSize) {
		_, err = scenario.Parse(text)
	}
	if err != nil {
		p.flowLeft = 0
		p.env.Notify(explain.Sentence(err.Error()))
	}
	return text, err == nil
}

// change reruns the scenario with other settings or moves.
func (p *playground) change(gesture string, change func(*scenario.Scenario)) {
	if text, ok := p.rewrite(change); ok && text != p.text {
		p.saveUndoPoint(gesture)
		p.rerun(text)
	}
}

// addMoves puts moves into the scenario at the present moment, and plays on from the
// first. The later moves stay.
func (p *playground) addMoves(moves ...scenario.Move) { p.addMovesInGesture("", moves...) }

func (p *playground) addMovesInGesture(gesture string, moves ...scenario.Move) {
	before, after := p.run.Split(p.at)
	p.setMoves(gesture, len(before), slices.Concat(before, moves, after))
}

// replaceMove replaces a move that has been made, and plays on from it.
func (p *playground) replaceMove(gesture string, i int, m scenario.Move) {
	moves := slices.Clone(p.run.Scenario.Moves)
	moves[i] = m
	p.setMoves(gesture, i, moves)
}

// setMoves replaces all the moves, goes to the end of move i, and plays on from there.
func (p *playground) setMoves(gesture string, i int, moves []scenario.Move) {
	text, ok := p.rewrite(func(s *scenario.Scenario) { s.Moves = moves })
	if !ok {
		return
	}
	p.saveUndoPoint(gesture)
	p.load(text)
	p.seekMove(i)
	p.lastUserMove = i
	p.resume()
}

// dropLater removes the moves after the current moment.
func (p *playground) dropLater() {
	at := p.at
	before, _ := p.run.Split(at)
	if text, ok := p.rewrite(func(s *scenario.Scenario) { s.Moves, s.Epilogue = before, nil }); ok {
		p.saveUndoPoint("")
		p.load(text)
		at.Moves = len(before)
		p.seek(at)
	}
}

func (p *playground) removeMove(i int) {
	p.change("", func(s *scenario.Scenario) { s.Moves = slices.Concat(s.Moves[:i], s.Moves[i+1:]) })
}
