package challenge

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

// The verbs that a player has besides those of a scenario. Each reads the Number of its [Move].
const (
	Base  scenario.Verb = "base"  // sets the Base of the next request
	Point scenario.Verb = "point" // answers a question with an entry
	Count scenario.Verb = "count" // answers a question with a Required Insert Count

	// These choose how a line of the next request is written. Lines count from 1.
	Refer      scenario.Verb = "refer" // also reads Entry
	Spell      scenario.Verb = "spell"
	NeverIndex scenario.Verb = "never-index"
)

// A Move is one thing that a player does. [scenario.Send] has no lines: it sends the next request.
type Move struct {
	scenario.Move
	Entry qpack.Absolute
}

// Numbered returns a move that needs only a number.
func Numbered[N ~int | ~int64 | ~uint64](verb scenario.Verb, n N) Move {
	return Move{Move: scenario.Move{Verb: verb, Number: uint64(n)}}
}

// OnLane returns a move that needs only a lane.
func OnLane(verb scenario.Verb, lane scenario.Lane) Move {
	return Move{Move: scenario.Move{Verb: verb, Lane: lane}}
}

// String returns the line that [ParseMove] reads.
func (m Move) String() string {
	switch m.Verb {
	case Refer:
		return fmt.Sprintf("refer %d %d", m.Number, m.Entry)
	case Base, Point, Count, Spell, NeverIndex:
		return fmt.Sprintf("%s %d", m.Verb, m.Number)
	}
	return m.Move.String()
}

// ParseMove reads one line.
func ParseMove(line string) (m Move, err error) {
	word, rest := cutWord(line)
	switch m.Verb = scenario.Verb(word); m.Verb {
	case Refer:
		number, entry := cutWord(rest)
		if m.Number, err = parseNumber(number); err == nil {
			var n uint64
			n, err = parseNumber(entry)
			m.Entry = qpack.Absolute(n)
		}
	case Base, Point, Count, Spell, NeverIndex:
		m.Number, err = parseNumber(rest)
	default:
		m.Move, err = parseScenarioMove(line)
	}
	return m, err
}

func parseScenarioMove(line string) (scenario.Move, error) {
	s, err := scenario.Parse(line)
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		return scenario.Move{}, errors.New(fault.Cause)
	}
	if len(s.Moves) != 1 {
		return scenario.Move{}, errors.New("expected a move")
	}
	return s.Moves[0], nil
}

func parseLane(text string) (scenario.Lane, error) {
	m, err := parseScenarioMove("deliver " + text)
	return m.Lane, err
}

func parseField(text string) (qpack.Field, error) {
	m, err := parseScenarioMove("insert " + text)
	return m.Field, err
}

func parseNumber(text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("expected a whole number below 2^31, found %.40q", text)
	}
	return n, nil
}

// cutWord returns a text's first word in lower case, and the rest, trimmed.
func cutWord(text string) (word, rest string) {
	text = strings.TrimSpace(text)
	end := strings.IndexAny(text+" ", " \t\u00a0")
	return strings.ToLower(text[:end]), strings.TrimSpace(text[end:])
}
