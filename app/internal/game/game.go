// Package game lets a player make a challenge's moves on the stage. Challenges use it, and so do the steps of lessons
// that ask for a move. It attaches the handles, runs the network and Show me, and explains refusals and misses.
package game

import (
	"errors"
	"strings"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// The network delivers a chunk by itself once the stage has come to rest, within these bounds.
	crossingTime    = 550 * time.Millisecond
	longestCrossing = 1400 * time.Millisecond
	// Show me spends showTime on each change, or less if that would take longer than longestShow.
	showTime    = 900 * time.Millisecond
	longestShow = 7 * time.Second
)

// A Game is a challenge, and how far the player has got.
type Game struct {
	// Solved, if not nil, is called when a move of the player's own solves the challenge.
	Solved func()

	stage      *stage.Stage
	guide      Guide
	start, now *challenge.Position
	view       // of now

	refusal  *challenge.Refusal // of the latest attempt
	attempts int                // so that the same refusal twice is seen twice
	dial     int                // the count at which its knob stands

	shown   bool                  // whether Show me led to this position
	showing []*challenge.Position // those that it has yet to show
	pace    time.Duration
}

// A view is what is worked out once for each position, because it runs the scenario again.
type view struct {
	miss      *challenge.Miss
	lost      bool // a move has to be taken back, as will be told once the network has come to rest
	draft     []draftLine
	rehearsal *challenge.Rehearsal
}

// A Guide chooses which step the stage shows, where that is not simply the latest. A lesson's step is one.
type Guide interface {
	// Rest returns a step of a position's trace.
	Rest(*challenge.Position) int
	// Rehearsed returns the step of a rehearsal that explains the draft.
	Rehearsed(*challenge.Rehearsal) int
}

type latest struct{}

// Rest stays at a fault, or at the bytes that can be flipped, since what follows from those says less.
// So do receipts, in a challenge that is not about them.
func (latest) Rest(p *challenge.Position) int {
	if fault := p.Run.Trace.Fault; fault != nil {
		return fault.Index
	}
	if c := p.Flippable(); c != nil {
		if c.Section != nil && p.Start.MaxCapacity == 0 { // The static table opens at the first field line's entry.
			return p.ReadingOf(prefixBits / 8)
		}
		return p.ReadingOf(len(c.Data) - 1)
	}
	step := p.Step()
	for step > 0 && !p.ConcernsReceipts() && p.Run.Trace.Steps[step].Channel == qpack.DecoderStream {
		step--
	}
	return step
}

func (latest) Rehearsed(r *challenge.Rehearsal) int { return r.Section.Ended }

// New begins a game on a stage. The guide may be nil.
func New(on *stage.Stage, start *challenge.Position, guide Guide) *Game {
	if guide == nil {
		guide = latest{}
	}
	p := &Game{stage: on, guide: guide, start: start}
	p.Restart()
	return p
}

// Now returns the current position.
func (p *Game) Now() *challenge.Position { return p.now }

// Shown reports whether Show me has led to the current position, and not the player.
func (p *Game) Shown() bool { return p.shown }

// Stuck reports whether a move has to be taken back before the game can go on.
func (p *Game) Stuck() bool { return p.miss != nil && p.miss.Final && len(p.now.Played) > 0 }

func (p *Game) moveTo(next *challenge.Position) {
	if p.now == nil || len(next.Answered) != len(p.now.Answered) {
		p.resetDial(next)
	}
	p.now, p.refusal, p.view = next, nil, view{miss: next.Miss(), draft: draftOf(next)}
	if len(next.Played) > 0 {
		coming := p.miss
		if next.Due() != nil {
			coming = next.Settled().Miss()
		}
		p.lost = coming != nil && coming.Final
	}
	if next.Allows(challenge.Base) || next.Allows(challenge.Type) {
		p.rehearsal = next.Rehearse()
	}
	step := p.guide.Rest(next)
	switch {
	case p.miss != nil && len(next.Played) > 0 && (p.miss.Final || next.Flippable() != nil):
		step = p.miss.Step
	case len(next.Flipped) > 0:
		step = next.ReadingOf(int(next.Flipped[len(next.Flipped)-1] / 8))
	}
	if next.Run.Trace != p.stage.Trace() || step != p.stage.Step() {
		p.stage.Load(next.Run.Trace, step)
	}
}

// resetDial puts the knob a lap from the decoder's count, behind and ahead in turn. From the count itself,
// the short way to the place would always give the answer, and the player would never choose a lap.
func (p *Game) resetDial(at *challenge.Position) {
	inserts, lap := int(at.Decoder.InsertCount), 2*int(at.Start.MaxEntries())
	if p.dial = inserts - lap; len(at.Answered)%2 == 1 || p.dial < 1 {
		p.dial = inserts + lap
	}
}

// play makes the player's move, or shows why it is refused.
func (p *Game) play(m challenge.Move) {
	p.showing, p.attempts = nil, p.attempts+1
	next, err := p.now.Play(m)
	switch {
	case err != nil:
	case m.Verb == scenario.Insert || m.Verb == scenario.Send:
		next = next.UsingTable()
	case m.Verb == scenario.Capacity && next.Allows(scenario.Capacity):
		next = next.Settled() // Both tables follow the hand.
	}
	p.moveTo(next)
	p.refusal, _ = errors.AsType[*challenge.Refusal](err)
	if err == nil && !p.shown && p.Solved != nil && next.Settled().Solved() {
		p.Solved()
	}
}

// player returns what a control calls to make a move.
func (p *Game) player(m challenge.Move) func() { return func() { p.play(m) } }

// Undo takes the latest move back.
func (p *Game) Undo() {
	if p.showing = nil; p.now.Before != nil && len(p.now.Before.Played) > 0 {
		p.moveTo(p.now.Before)
	} else {
		p.Restart()
	}
}

// takeBack returns to the last position before the step at which a miss went wrong.
func (p *Game) takeBack() {
	at := p.now.Before
	for at.Before != nil && at.Step() >= p.miss.Step {
		at = at.Before
	}
	p.showing, p.shown = nil, p.shown && at.Before != nil
	p.moveTo(at)
}

// Restart takes every move back.
func (p *Game) Restart() {
	p.shown, p.showing = false, nil
	p.moveTo(p.start)
	p.resetDial(p.start)
}

// Moves returns the moves so far, one to a line.
func (p *Game) Moves() string {
	var lines []string
	for _, m := range p.now.Played {
		lines = append(lines, m.String())
	}
	return strings.Join(lines, "\n")
}

// Replay makes the moves of a link, as far as they go. shown says that Show me made them.
func (p *Game) Replay(lines string, shown bool) error {
	now := p.now
	p.shown = shown
	defer func() { p.moveTo(now.Settled()) }()
	for line := range strings.Lines(lines) {
		m, err := challenge.ParseMove(line)
		if err == nil {
			now, err = now.Play(m)
		}
		if err != nil {
			return errors.New("its move “" + explain.Clip(strings.TrimSpace(line), 40) + "” cannot be made: " + err.Error())
		}
	}
	return nil
}

// ShowMe plays the solution from the start. Asked again meanwhile, it goes to the end.
// The error is that of a stored solution that cannot be played to its end.
func (p *Game) ShowMe() (err error) {
	if len(p.showing) > 0 {
		p.moveTo(p.showing[len(p.showing)-1])
		p.showing = nil
		return nil
	}
	p.Restart()
	at := p.start
	for _, m := range at.Solution {
		next, refusal := at.Play(m)
		if refusal != nil {
			err = errors.New("the stored solution stops at “" + explain.Clip(m.String(), 40) + "”: " + refusal.Error())
			break
		}
		for ; next != nil; next = next.Advance() {
			at, p.showing = next, append(p.showing, next)
		}
	}
	p.shown, p.pace = true, min(showTime, longestShow/time.Duration(len(p.showing)+len(at.Answered)+1))
	if len(p.showing) > 0 {
		p.showNext()
	}
	return err
}

func (p *Game) showNext() {
	next := p.showing[0]
	m := next.Played[len(next.Played)-1]
	if m.Verb == challenge.Count && len(next.Answered) > len(p.now.Answered) && p.dial != int(m.Number) {
		p.dial = int(m.Number) // The knob is seen to turn before the answer is given.
		return
	}
	p.showing = p.showing[1:]
	p.moveTo(next)
}

// Showing words the move that Show me has just made, while it has more to show. Otherwise it is empty.
func (p *Game) Showing() string {
	if n := len(p.now.Played); n > 0 && len(p.showing) > 0 {
		return "Move " + ui.Number(n) + ": " + p.now.Describe(p.now.Played[n-1]) + "."
	}
	return ""
}

// clock moves on whatever goes by itself: Show me, or the network.
func (p *Game) clock() g.Node {
	type tick struct {
		at   *challenge.Position
		dial int
	}
	if len(p.showing) > 0 {
		return ui.After(tick{p.now, p.dial}, p.pace, p.showNext)
	}
	if p.now.Due() == nil {
		return nil
	}
	return ui.After(tick{at: p.now}, min(max(crossingTime, p.stage.MotionTime()), longestCrossing), p.advance)
}

// advance lets the next chunk arrive. Receipts that the stage would not stop for arrive with it.
func (p *Game) advance() {
	next := p.now.Advance()
	if next == nil {
		return
	}
	if settled := next.Settled(); p.guide.Rest(settled) <= next.Step() {
		next = settled
	}
	p.moveTo(next)
}
