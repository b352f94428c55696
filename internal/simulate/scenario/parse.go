package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

// ErrTooLarge is the error for a text past [MaxSize].
var ErrTooLarge = errors.New("the scenario is past the size limit of 4 MiB")

// A Reader builds a scenario line by line, so that challenges and lessons can have scenarios among their own lines.
type Reader struct {
	Scenario
	stated   map[string]bool
	comments []string // read since the last move; they belong to the next
	// sectionIndent is the indent of the send or compose whose field lines may
	// follow, or -1.
	sectionIndent int
}

// NewReader returns a reader that has read nothing.
func NewReader() *Reader {
	return &Reader{Scenario: Scenario{Config: Defaults()}, stated: map[string]bool{}, sectionIndent: -1}
}

// Read parses a scenario file in any encoding that [textfile.Decode] knows.
func Read(data []byte) (*Scenario, error) {
	if len(data) > MaxSize {
		return &Scenario{Config: Defaults()}, ErrTooLarge
	}
	return Parse(textfile.Decode(data))
}

// Parse reads a scenario. With a [*textfile.Error] it also returns all that came
// before the faulty line, which can be run.
func Parse(text string) (*Scenario, error) {
	r := NewReader()
	if len(text) > MaxSize {
		return &r.Scenario, ErrTooLarge
	}
	for w := range script.Lines(text) {
		preempt.Point()
		before := r.Scenario
		if r.ReadLine(w); w.Err() != nil {
			return &before, w.Err()
		}
	}
	r.Epilogue = r.comments
	return &r.Scenario, nil
}

// ReadLine adds a setting, a move, a field line or a comment. A fault is left in w.
func (r *Reader) ReadLine(w *script.Words) {
	first, indent := w.Peek(), w.Indent()
	setting := slices.IndexFunc(settings, func(s setting) bool { return s.name == first })
	switch {
	case !w.RequireUTF8(`save the file as UTF-8, or write a field's other bytes as \xe9`):
	case w.Done():
		r.comments = append(r.comments, w.End()...)
	case r.sectionIndent >= 0 && indent > r.sectionIndent:
		section := &r.Moves[len(r.Moves)-1]
		line := readFieldLine(w, section.Verb == Compose)
		if r.comments = append(r.comments, w.End()...); w.Err() == nil {
			section.Lines = append(section.Lines, line)
		}
	case setting >= 0:
		r.setting(settings[setting], w)
	case len(r.Moves) == MaxMoves:
		w.Fail("the scenario is past the limit of 20,000 moves")
	default:
		m := ReadMove(w)
		m.Comment, m.Line = slices.Concat(r.comments, w.End()), w.Place().Line
		r.Moves, r.comments, r.sectionIndent = append(r.Moves, m), nil, -1
		if m.Verb == Send || m.Verb == Compose {
			r.sectionIndent = indent
		}
	}
}

func (r *Reader) setting(s setting, w *script.Words) {
	switch w.Next(); {
	case len(r.Moves) > 0:
		w.Fail(s.name + " holds for the whole run, so it goes above the first move")
	case r.stated[s.name]:
		w.Fail(s.name + " was already given")
	}
	r.stated[s.name] = true
	s.read(&r.Scenario, w)
	if err := r.Check(); err != nil {
		w.Fail(err.Error())
	}
	r.Preamble, r.comments = append(append(r.Preamble, r.comments...), w.End()...), nil
}

// ReadMove reads a move's own line, up to any comment.
func ReadMove(w *script.Words) Move {
	m := Move{Force: w.Accept("force")}
	m.Verb = Verb(w.Next())
	if m.Force && !m.Verb.Forcible() {
		w.Expected("insert, duplicate, capacity or compose after force")
	}
	switch m.Verb {
	case Send, Compose:
		readSectionOptions(w, &m)
	case Insert:
		m.Field = ReadField(w)
	case Duplicate:
		m.Number = w.Number("an absolute index")
	case Capacity:
		m.Number = w.Number("a capacity")
	case Cancel, Acknowledge:
		w.Require("stream")
		m.Lane.Stream = readStream(w)
	case Hold, Release, Lose, Delay:
		readNetworkMove(w, &m)
	case Deliver:
		m.Lane = ReadLane(w)
	case Flip:
		m.Lane = ReadLane(w)
		w.Require("bit")
		m.Number = w.Number("a bit's number")
	case Increment:
		m.Number = w.Number("a number of inserts")
	case Wait:
		m.Time = readTime(w)
	case Next:
		m.Number = 1
		if !w.Done() {
			m.Number = w.Count("a number of chunks")
		}
	case Request, Settle, Mute:
	default:
		failUnknown(w, string(m.Verb))
	}
	return m
}

func failUnknown(w *script.Words, word string) {
	if strings.Contains(word, ":") || word == "[" {
		w.Fail(`a field line goes under "send" or "compose", indented`)
	}
	w.Fail(fmt.Sprintf("%.40q is neither a setting nor a move: the moves are send, request, compose, insert, duplicate, capacity, "+
		"cancel, hold, release, lose, delay, deliver, flip, mute, acknowledge, increment, wait, next and settle", word))
}

func readStream(w *script.Words) qpack.StreamID { return qpack.StreamID(w.Number("a stream id")) }

func readSectionOptions(w *script.Words, m *Move) {
	if w.Accept("stream") {
		m.Stream = new(readStream(w))
	}
	if m.Verb == Compose && w.Accept("base") {
		base, err := strconv.ParseInt(w.Next(), 10, 63)
		if err != nil {
			w.Expected("a Base (a whole number below 2^62)")
		}
		m.Base = new(qpack.Base(base))
	}
}

// ReadLane reads "encoder", "decoder" or "stream N".
func ReadLane(w *script.Words) Lane {
	names := []string{qpack.FieldSection: "stream", qpack.EncoderStream: "encoder", qpack.DecoderStream: "decoder"}
	lane := Lane{Channel: qpack.Channel(script.Choice(w, names))}
	if lane.Channel == qpack.FieldSection {
		lane.Stream = readStream(w)
	} else {
		w.Accept("stream")
	}
	return lane
}

func readNetworkMove(w *script.Words, m *Move) {
	m.Lane = ReadLane(w)
	if w.Accept("chunk") {
		m.Number = w.Count("a chunk's number")
	}
	if m.Verb == Delay {
		w.Require("by")
		m.Time = readTime(w)
	}
}
