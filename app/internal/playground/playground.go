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

	history
	whatIf

	lastUserMove int // index of the latest move made by a click, or -1
	pickedEntry  *qpack.Absolute
	pickedChunk  *simulate.Chunk
	flipping     bool // the picked chunk's bits are shown
	earned       goals

	tool, log, chart panel // the open form, the list under it, and the chart
	allLives         bool  // whether the lifetime chart is extended
	presenting       place.Presenting

	draft       draft
	entry       entryForm
	fileProblem string
	moveList    ui.Window
	trials      trials
	challenge   *challengeForm // while its dialog is open
}

// New returns the place, on a blank scenario.
func New(env place.Env) place.Place {
	p := &playground{env: env, stage: stage.New(), draft: newDraft(), entry: entryForm{text: suggestedEntry(0)}, log: priceLog, lastUserMove: -1}
	p.stage.Player = p
	p.load(blank)
	p.rewind()
	p.pin.Changed = p.storePin
	p.loadStored()
	return p
}

// load runs a text. The caller then puts the clock somewhere in it.
func (p *playground) load(text string) {
	s, problem := scenario.Parse(text)
	// Parse has checked the settings, so there is a trace even if there is an error.
	traced, limit := simulate.Trace(s)
	p.text, p.stale, p.problem, p.run = text, false, errors.Join(problem, limit), newRun(traced)
	p.pickedEntry, p.pickedChunk, p.pendingCapacity = nil, nil, nil
	p.findOriginal()
	p.stage.Load(traced.Trace, p.stage.Step())
}

// replace starts another scenario from its beginning. Undo leads back to the one before, unless that was blank.
func (p *playground) replace(text string) {
	if text != p.text && p.text != blank {
		p.saveUndoPoint("")
	} else if text != p.text {
		p.history = history{}
	}
	if text != p.text {
		p.earned = goals{}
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
func (p *playground) addMoves(moves ...scenario.Move) { p.addMovesAt("", p.at, moves...) }

func (p *playground) addMovesAt(gesture string, at simulate.Moment, moves ...scenario.Move) {
	before, after := p.run.Split(at)
	if p.run.captioned(at) >= 0 && at.Moves > 0 {
		moves[0].Comment = []string{ownMove}
	}
	p.setMoves(gesture, len(before), slices.Concat(before, moves, after))
}

// byHand reports whether the user is driving the run: its last move has been made, and it is not a built-in one.
func (p *playground) byHand() bool {
	return p.run.latestMove(p.run.lastOfAll()) < p.at.Moves && p.builtIn() < 0 && p.flowLeft == 0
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
	if gesture == "" && len(text) <= slowText { // A reload may come before the address would have settled.
		p.env.WriteAddress()
	}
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
