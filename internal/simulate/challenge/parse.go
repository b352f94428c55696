package challenge

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// ErrTooLarge is the error for a text past [MaxSize].
var ErrTooLarge = errors.New("the challenge is past the size limit of 64 KiB")

// A Reader builds a challenge line by line. A lesson gives it the lines of a step that asks for a move.
type Reader struct {
	challenge *Challenge
	block     string           // the keyword that indented lines belong to
	seen      []string         // the keywords so far
	moves     *scenario.Reader // of the start, and then of the requests
	requests  int              // how many of those moves are requests
	flipAt    script.Place     // of "allow flip"
}

// NewReader returns a reader that has read nothing.
func NewReader() *Reader { return &Reader{challenge: &Challenge{}, moves: scenario.NewReader()} }

// Parse reads a challenge. With an error comes as much as was read, which cannot be played.
func Parse(text string) (*Challenge, error) {
	r := NewReader()
	if len(text) > MaxSize {
		return r.challenge, ErrTooLarge
	}
	for w := range script.Lines(textfile.Decode([]byte(text))) {
		if r.ReadLine(w); w.Err() != nil {
			return r.challenge, w.Err()
		}
	}
	start := r.moves.Scenario
	start.Moves = start.Moves[:len(start.Moves)-r.requests]
	return r.Finish(&start)
}

// IsRule reports whether a keyword starts a line that says how a game is played, as opposed to how it is presented.
func IsRule(keyword string) bool {
	return slices.Contains(strings.Fields("allow goal dead-end stuck overtaking requests solution mistake"), keyword)
}

// ReadLine adds a line. A fault is left in w.
func (r *Reader) ReadLine(w *script.Words) {
	switch {
	case w.Done():
	case w.Indent() > 0:
		r.readIndented(w)
	case w.AcceptSign(">"):
		r.challenge.Task = append(r.challenge.Task, w.Rest())
	default:
		keyword := w.Next()
		repeats := slices.Contains([]string{"hint", "goal", "allow", "stuck", "dead-end"}, keyword)
		if !repeats && slices.Contains(r.seen, keyword) {
			w.Fail(keyword + " was already given")
		}
		r.block = ""
		r.readKeyword(keyword, w)
		r.seen = append(r.seen, keyword)
		w.End()
	}
}

func (r *Reader) readKeyword(keyword string, w *script.Words) {
	switch c := r.challenge; keyword {
	case "version":
		if n := w.Count("a version"); n > Version {
			w.Fail(fmt.Sprintf("this release reads challenges up to version %d, not %d", Version, n))
		}
	case "title":
		c.Title = w.Rest()
	case "summary":
		c.Summary = w.Rest()
	case "lesson":
		c.Lesson = w.Peek()
		w.Rest()
	case "hint":
		c.Hints = append(c.Hints, w.Rest())
	case "idea":
		c.Idea = w.Rest()
	case "show":
		for !w.Done() {
			c.Shown = append(c.Shown, parts[script.Choice(w, parts)])
		}
	case "stuck":
		c.Stuck = append(c.Stuck, scenario.ReadLane(w))
	case "allow":
		r.readAllowed(w)
	case "goal":
		c.Goals = append(c.Goals, readGoal(w))
	case "dead-end":
		c.deadEnds = append(c.deadEnds, readDeadEnd(w))
	case "overtaking":
		c.Overtaking = true
	case "start", "requests", "solution", "mistake":
		if r.block = keyword; keyword == "start" && slices.Contains(r.seen, "requests") {
			w.Fail("start goes above requests")
		}
	default:
		w.Fail(fmt.Sprintf("%.40q is not a keyword of a challenge; "+
			"the lines under start, requests, solution and mistake are indented", keyword))
	}
}

func (r *Reader) readIndented(w *script.Words) {
	switch c := r.challenge; r.block {
	case "start", "requests":
		r.readScenarioLine(w)
	case "solution":
		if len(c.Solution) == MaxPlays {
			w.Fail("the solution is past the limit of 100 moves")
		}
		c.Solution = append(c.Solution, readMove(w))
	case "mistake":
		c.Mistake = append(c.Mistake, readMove(w))
	default:
		w.Fail("an indented line goes under start, requests, solution or mistake")
	}
}

func (r *Reader) readScenarioLine(w *script.Words) {
	before, firstWord := len(r.moves.Moves), *w
	if r.moves.ReadLine(w); len(r.moves.Moves) == before {
		return
	}
	if r.block == "requests" {
		if r.requests++; !isRequest(r.moves.Moves[before]) {
			firstWord.Fail("only send, request and compose go under requests")
		}
	}
	if r.requests > MaxMoves || len(r.moves.Moves)-r.requests > MaxMoves {
		firstWord.Fail("the " + r.block + " block is past the limit of 200 moves")
	}
}

// allowedByName are the moves that "allow" takes as one word.
var allowedByName = []scenario.Verb{
	scenario.Deliver, scenario.Send, scenario.Duplicate, scenario.Cancel, scenario.Acknowledge, scenario.Increment,
	scenario.Flip, scenario.Capacity, Refer, NeverIndex, Base, Type, Point, Count,
}

func (r *Reader) readAllowed(w *script.Words) {
	c, ahead := r.challenge, *w
	verb := scenario.Verb(ahead.Next())
	switch {
	case verb == "force" || verb == scenario.Insert || verb == scenario.Capacity && !ahead.Done():
		w.Peek()
		firstWord, m := *w, scenario.ReadMove(w)
		if c.Offered = append(c.Offered, m); m.Verb != scenario.Insert && m.Verb != scenario.Capacity {
			firstWord.Fail("only an insert or a capacity can be forced here")
		}
	case slices.Contains(allowedByName, verb):
		w.Next()
		c.Allowed = append(c.Allowed, verb)
		switch verb {
		case Refer, NeverIndex:
			c.Allowed = append(c.Allowed, Spell)
		case scenario.Flip:
			r.flipAt = w.Place()
		}
	default:
		w.Next()
		w.Expected(fmt.Sprintf("an insert with its field, a capacity with its number, or one of %v", allowedByName))
	}
}

// Finish returns the challenge that begins with a scenario, and checks what needs the whole text.
func (r *Reader) Finish(start *scenario.Scenario) (*Challenge, error) {
	c := r.challenge
	c.Start, c.Requests = start, r.moves.Moves[len(r.moves.Moves)-r.requests:]
	switch {
	case len(c.Goals) == 0:
		return c, errors.New(`a challenge needs a goal, such as "goal read all"`)
	case len(c.Allowed)+len(c.Offered) == 0:
		return c, errors.New(`a challenge needs a move to make, such as "allow deliver"`)
	case c.Allows(scenario.Flip) && c.flipPoint() < 0:
		return c, r.flipAt.Error("there is nothing to flip: the start sends no section and no instruction")
	}
	return c, nil
}

func isRequest(m scenario.Move) bool {
	return m.Verb == scenario.Send || m.Verb == scenario.Request || m.Verb == scenario.Compose
}
