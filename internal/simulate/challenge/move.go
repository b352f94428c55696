package challenge

import (
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
)

// The verbs that a player has besides those of a scenario. Each but Type reads the Number of its [Move].
const (
	Base  scenario.Verb = "base"  // sets the Base of the next request
	Type  scenario.Verb = "type"  // gives the next request's last field the value of Field
	Point scenario.Verb = "point" // answers a question with an entry
	Count scenario.Verb = "count" // answers a question with a Required Insert Count

	// These choose how a line of the next request is written. Lines count from 1.
	Refer      scenario.Verb = "refer" // also reads Entry
	Spell      scenario.Verb = "spell"
	NeverIndex scenario.Verb = "never-index"
)

// fieldClip is how much of a name or a value a sentence quotes, in bytes.
const fieldClip = 32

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

// Typing returns the move that types a value.
func Typing(value string) Move {
	return Move{Move: scenario.Move{Verb: Type, Field: qpack.Field{Value: value}}}
}

// String returns the line that [ParseMove] reads.
func (m Move) String() string {
	switch m.Verb {
	case Refer:
		return fmt.Sprintf("refer %d %d", m.Number, m.Entry)
	case Type:
		return strings.TrimSpace("type " + scenario.FormatValue(m.Field.Value))
	case Base, Point, Count, Spell, NeverIndex:
		return fmt.Sprintf("%s %d", m.Verb, m.Number)
	}
	return m.Move.String()
}

// ParseMove reads one line.
func ParseMove(line string) (Move, error) {
	w := script.Line(1, line)
	m := readMove(w)
	return m, w.Err()
}

func readMove(w *script.Words) (m Move) {
	switch m.Verb = scenario.Verb(w.Peek()); m.Verb {
	case Refer:
		w.Next()
		m.Number, m.Entry = readNumber(w, "a field line's number"), qpack.Absolute(readNumber(w, "an absolute index"))
	case Type:
		w.Next()
		m.Field.Value = scenario.ReadValue(w)
	case Base, Point, Count, Spell, NeverIndex:
		w.Next()
		m.Number = readNumber(w, "a number")
	default:
		m.Move = scenario.ReadMove(w)
	}
	w.End()
	return m
}

// readNumber reads a number that fits an int on every platform.
func readNumber(w *script.Words, what string) uint64 { return w.NumberOfBits(what, 31) }

// Describe words a move as a command. It is the name of the move's control.
func (c *Challenge) Describe(m Move) string {
	command, _, object := c.words(m)
	return command + " " + strings.ReplaceAll(object, "`", "")
}

// did words a move that has been made, to follow "You".
func (c *Challenge) did(m Move) string {
	_, past, object := c.words(m)
	return past + " " + object
}

// words returns a move's verb as a command and in the past, and its object.
func (c *Challenge) words(m Move) (command, past, object string) {
	switch m.Verb {
	case scenario.Deliver:
		return "Deliver the next", "delivered the", "packet on " + m.Lane.InSentence()
	case scenario.Insert:
		return "Insert", "inserted", quoted(m.Field)
	case scenario.Duplicate:
		return "Duplicate", "duplicated", c.entry(qpack.Absolute(m.Number))
	case scenario.Capacity:
		return "Set", "set", fmt.Sprint("the capacity to ", m.Number)
	case scenario.Cancel:
		return "Cancel", "cancelled", m.Lane.String()
	case scenario.Acknowledge:
		return "Acknowledge", "acknowledged", m.Lane.String()
	case scenario.Increment:
		return "Send", "sent", fmt.Sprint("an increment of ", m.Number)
	case scenario.Flip:
		return "Flip", "flipped", fmt.Sprintf("bit %d of byte %d", m.Number%8, m.Number/8)
	case Base:
		return "Move", "moved", fmt.Sprint("Base to ", m.Number)
	case Type:
		return "Type", "typed", code(explain.Clip(m.Field.Value, fieldClip))
	case Point:
		return "Point", "pointed", "at " + c.entry(qpack.Absolute(m.Number))
	case Count:
		return "Answer", "answered", fmt.Sprint(m.Number)
	case Refer:
		return "Use", "used", fmt.Sprintf("%s for field line %d", c.entry(m.Entry), m.Number)
	case Spell:
		return "Spell out", "spelled out", fmt.Sprint("field line ", m.Number)
	case NeverIndex:
		return "Never index", "set the N bit of", fmt.Sprint("field line ", m.Number)
	}
	return "Send", "sent", "the request"
}

func (c *Challenge) entry(a qpack.Absolute) string { return explain.Entry(c.Start.Dialect, a) }

// code marks a text as code. A backquote of its own would end the mark.
func code(text string) string { return "`" + strings.ReplaceAll(text, "`", "'") + "`" }

func quoted(f qpack.Field) string { return code(explain.FieldText(f, fieldClip)) }
