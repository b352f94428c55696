package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

// ErrTooLarge is the error for a text past [MaxSize].
var ErrTooLarge = errors.New("the scenario is past the size limit of 4 MiB")

type parser struct {
	Scenario
	line     int
	stated   map[string]bool
	comments []string // read since the last move; they belong to the next
	// sectionIndent is the indent of the send or compose whose field lines may
	// follow, or -1.
	sectionIndent int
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
	p := &parser{Scenario: Scenario{Config: Defaults()}, stated: map[string]bool{}, sectionIndent: -1}
	if len(text) > MaxSize {
		return &p.Scenario, ErrTooLarge
	}
	offset := 0
	for line := range strings.Lines(text) {
		p.line++
		before, w := p.Scenario, &words{line: line}
		if p.read(w); w.cause != "" {
			return &before, textfile.ErrorAt(text, offset+min(w.at, len(strings.TrimRight(line, "\r\n"))), w.cause)
		}
		offset += len(line)
	}
	p.Epilogue = p.comments
	return &p.Scenario, nil
}

func (p *parser) read(w *words) {
	first, _ := w.peek()
	indent := utf8.RuneCountInString(w.line[:w.last])
	setting := slices.IndexFunc(settings, func(s setting) bool { return s.name == first })
	switch {
	case !utf8.ValidString(w.line):
		w.fail(`this line is not UTF-8: save the file as UTF-8, or write a field's other bytes as \xe9`)
	case first == "" || first == "#":
		p.comments = append(p.comments, w.end()...)
	case p.sectionIndent >= 0 && indent > p.sectionIndent:
		section := &p.Moves[len(p.Moves)-1]
		line := w.fieldLine(section.Verb == Compose)
		if p.comments = append(p.comments, w.end()...); w.cause == "" {
			section.Lines = append(section.Lines, line)
		}
	case setting >= 0:
		p.setting(settings[setting], w)
	case len(p.Moves) == MaxMoves:
		w.fail("the scenario is past the limit of 20,000 moves")
	default:
		m := w.move()
		m.Comment, m.Line = slices.Concat(p.comments, w.end()), p.line
		p.Moves, p.comments, p.sectionIndent = append(p.Moves, m), nil, -1
		if m.Verb == Send || m.Verb == Compose {
			p.sectionIndent = indent
		}
	}
}

func (p *parser) setting(s setting, w *words) {
	switch w.next(); {
	case len(p.Moves) > 0:
		w.fail(s.name + " holds for the whole run, so it goes above the first move")
	case p.stated[s.name]:
		w.fail(s.name + " was already given")
	}
	p.stated[s.name] = true
	s.read(&p.Scenario, w)
	if err := p.Check(); err != nil {
		w.fail(err.Error())
	}
	p.Preamble, p.comments = append(append(p.Preamble, p.comments...), w.end()...), nil
}

func (w *words) move() Move {
	m := Move{Force: w.accept("force")}
	m.Verb = Verb(w.next())
	if m.Force && !m.Verb.Forcible() {
		w.expected("insert, duplicate, capacity or compose after force")
	}
	switch m.Verb {
	case Send, Compose:
		w.sectionOptions(&m)
	case Insert:
		never := w.neverIndexed()
		m.Field = w.field()
		m.Field.NeverIndexed = never
	case Duplicate:
		m.Number = w.number("an absolute index")
	case Capacity:
		m.Number = w.number("a capacity")
	case Cancel, Acknowledge:
		w.require("stream")
		m.Lane.Stream = w.stream()
	case Hold, Release, Lose, Delay:
		w.networkMove(&m)
	case Deliver:
		m.Lane = w.lane()
	case Flip:
		m.Lane = w.lane()
		w.require("bit")
		m.Number = w.number("a bit's number")
	case Increment:
		m.Number = w.number("a number of inserts")
	case Wait:
		m.Time = w.time()
	case Next:
		m.Number = 1
		if word, _ := w.peek(); word != "" && word != "#" {
			m.Number = w.count("a number of chunks")
		}
	case Request, Settle, Mute:
	default:
		w.unknown(string(m.Verb))
	}
	return m
}

func (w *words) unknown(word string) {
	if strings.Contains(word, ":") || word == "[" {
		w.fail(`a field line goes under "send" or "compose", indented`)
	}
	w.fail(fmt.Sprintf("%.40q is neither a setting nor a move: the moves are send, request, compose, insert, duplicate, capacity, "+
		"cancel, hold, release, lose, delay, deliver, flip, mute, acknowledge, increment, wait, next and settle", word))
}

func (w *words) stream() qpack.StreamID { return qpack.StreamID(w.number("a stream id")) }

func (w *words) sectionOptions(m *Move) {
	if w.accept("stream") {
		m.Stream = new(w.stream())
	}
	if m.Verb == Compose && w.accept("base") {
		base, err := strconv.ParseInt(w.next(), 10, 63)
		if err != nil {
			w.expected("a Base (a whole number below 2^62)")
		}
		m.Base = new(qpack.Base(base))
	}
}

func (w *words) lane() Lane {
	names := []string{qpack.FieldSection: "stream", qpack.EncoderStream: "encoder", qpack.DecoderStream: "decoder"}
	lane := Lane{Channel: qpack.Channel(w.choice(names))}
	if lane.Channel == qpack.FieldSection {
		lane.Stream = w.stream()
	} else {
		w.accept("stream")
	}
	return lane
}

func (w *words) networkMove(m *Move) {
	m.Lane = w.lane()
	if w.accept("chunk") {
		m.Number = w.count("a chunk's number")
	}
	if m.Verb == Delay {
		w.require("by")
		m.Time = w.time()
	}
}
