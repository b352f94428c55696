package challenge

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// ErrTooLarge is the error for a text past [MaxSize].
var ErrTooLarge = errors.New("the challenge is past the size limit of 64 KiB")

type parser struct {
	*Challenge
	block string   // the keyword that indented lines belong to
	seen  []string // the keywords so far
	// script has the lines of the start and the requests where they stand in the text, and no
	// others, so that the scenario's errors name the right place.
	script        strings.Builder
	line          int
	firstRequests int // the line of that keyword
}

// Parse reads a challenge. With an error comes as much as was read, which cannot be played.
func Parse(text string) (*Challenge, error) {
	p := &parser{Challenge: &Challenge{}}
	if len(text) > MaxSize {
		return p.Challenge, ErrTooLarge
	}
	text = textfile.Decode([]byte(text))
	for line := range strings.Lines(text) {
		p.line++
		if err := p.read(strings.TrimRight(line, "\r\n")); err != nil {
			return p.Challenge, &textfile.Error{Line: p.line, Column: 1, Cause: err.Error()}
		}
		p.script.WriteByte('\n')
	}
	return p.Challenge, p.finish()
}

func (p *parser) read(line string) error {
	word, rest := cutWord(line)
	switch {
	case word == "" || word[0] == '#':
		return nil
	case strings.IndexFunc(line, unicode.IsSpace) == 0:
		return p.readIndented(line)
	case word[0] == '>':
		p.Task = append(p.Task, strings.TrimSpace(line[1:]))
		return nil
	}
	repeats := word == "hint" || word == "goal" || word == "allow" || word == "stuck" || word == "dead-end"
	if !repeats && slices.Contains(p.seen, word) {
		return errors.New(word + " was already given")
	}
	p.block, p.seen = "", append(p.seen, word)
	return p.readKeyword(word, rest)
}

func (p *parser) readKeyword(word, rest string) error {
	switch word {
	case "version":
		if n, err := parseNumber(rest); err != nil || n < 1 || n > Version {
			return fmt.Errorf("this release reads challenges of version %d, not %.20q", Version, rest)
		}
	case "title":
		p.Title = rest
	case "summary":
		p.Summary = rest
	case "lesson":
		p.Lesson = strings.ToLower(rest)
	case "hint":
		p.Hints = append(p.Hints, rest)
	case "idea":
		p.Idea = rest
	case "show":
		for _, part := range strings.Fields(strings.ToLower(rest)) {
			if p.Shown = append(p.Shown, Part(part)); !slices.Contains(parts, Part(part)) {
				return fmt.Errorf("%.40q is not among the parts %v", part, parts)
			}
		}
	case "stuck":
		lane, err := parseLane(rest)
		p.Stuck = append(p.Stuck, lane)
		return err
	case "allow":
		return p.readAllowed(rest)
	case "goal":
		goal, err := ParseGoal(rest)
		p.Goals = append(p.Goals, goal)
		return err
	case "dead-end":
		return p.readDeadEnd(rest)
	case "overtaking", "start", "requests", "solution", "mistake":
		if rest != "" {
			return errors.New("nothing follows " + word + " on its line")
		}
		p.block, p.Overtaking = word, p.Overtaking || word == "overtaking"
		if word == "requests" {
			p.firstRequests = p.line
		} else if word == "start" && p.firstRequests > 0 {
			return errors.New("start goes above requests")
		}
	default:
		return fmt.Errorf("%.40q is not a keyword of a challenge; the lines under start, requests, solution and mistake are indented", word)
	}
	return nil
}

func (p *parser) readIndented(line string) error {
	switch p.block {
	case "start", "requests":
		p.script.WriteString(line)
		return nil
	case "solution", "mistake":
		moves := &p.Solution
		if p.block == "mistake" {
			moves = &p.Mistake
		}
		m, err := ParseMove(line)
		*moves = append(*moves, m)
		return err
	}
	return errors.New("an indented line goes under start, requests, solution or mistake")
}

// allowedByName are the moves that "allow" takes as one word.
var allowedByName = []scenario.Verb{
	scenario.Deliver, scenario.Send, scenario.Duplicate, scenario.Cancel, scenario.Acknowledge, scenario.Increment, scenario.Flip,
	Refer, NeverIndex, Base, Point, Count,
}

func (p *parser) readAllowed(text string) error {
	if verb := scenario.Verb(strings.ToLower(text)); slices.Contains(allowedByName, verb) {
		if p.Allowed = append(p.Allowed, verb); verb == Refer || verb == NeverIndex {
			p.Allowed = append(p.Allowed, Spell)
		}
		return nil
	}
	m, err := parseScenarioMove(text)
	if err != nil || m.Verb != scenario.Insert && m.Verb != scenario.Capacity {
		return fmt.Errorf("expected an insert with its field, a capacity with its number, or one of %v", allowedByName)
	}
	p.Offered = append(p.Offered, m)
	return nil
}

// finish reads the scenario, and checks what needs the whole text.
func (p *parser) finish() (err error) {
	if p.Start, err = scenario.Parse(p.script.String()); err != nil {
		return err
	}
	if i := slices.IndexFunc(p.Start.Moves, func(m scenario.Move) bool { return m.Line > p.firstRequests }); p.firstRequests > 0 && i >= 0 {
		p.Start.Moves, p.Requests = p.Start.Moves[:i], p.Start.Moves[i:]
	}
	for _, m := range p.Requests {
		if !isRequest(m) {
			return &textfile.Error{Line: m.Line, Column: 1, Cause: "only send, request and compose go under requests"}
		}
	}
	switch {
	case len(p.Start.Moves) > MaxMoves || len(p.Requests) > MaxMoves:
		return errors.New("the start or the requests are past the limit of 200 moves")
	case len(p.Solution) > MaxPlays:
		return errors.New("the solution is past the limit of 100 moves")
	case len(p.Goals) == 0:
		return errors.New(`a challenge needs a goal, such as "goal read all"`)
	case len(p.Allowed)+len(p.Offered) == 0:
		return errors.New(`a challenge needs a move to make, such as "allow deliver"`)
	case p.Allows(scenario.Flip) && p.flipPoint() < 0:
		return errors.New(`"allow flip" needs a flip in the start, to say which bytes can be changed`)
	}
	return nil
}

func isRequest(m scenario.Move) bool {
	return m.Verb == scenario.Send || m.Verb == scenario.Request || m.Verb == scenario.Compose
}
