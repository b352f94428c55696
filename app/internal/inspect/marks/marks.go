// Package marks draws the copy of the user's text that lies under the Bytes box. The copy marks what was read, the
// current step and a fault. The box above it stays a plain textarea, so editing is the browser's own.
package marks

import (
	"errors"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// MaxText is the longest text that is marked, in bytes. A browser lays the copy out as well as the box.
const MaxText = 256 << 10

// A piece is a part of the text, and the step that it gave, if it is of one step.
type piece struct {
	read.Span
	step *trace.Step
}

// Marks are the places in a text that matter. Each list is in the order of the text.
type Marks struct {
	text   string
	taken  []piece // all that gave bytes
	steps  []piece
	faults []piece
	// unreadable is set if the fault is in the text, and not in the bytes that it gave.
	unreadable bool

	reading *read.Reading
}

// Of finds the marks of a text, given what reading it returned. It returns nil if there is nothing to mark.
// The text has \n line ends and no byte-order mark, and the reading may be nil.
func Of(text string, reading *read.Reading, t *trace.Trace, problem error) *Marks {
	if len(text) > MaxText {
		return nil
	}
	m := &Marks{text: text}
	if reading != nil && reading.Text == text {
		m.reading, m.taken = reading, appendPieces(nil, reading.Source(), nil)
		for _, step := range t.Steps {
			m.steps = appendPieces(m.steps, m.spansOf(step), step)
		}
		sort.SliceStable(m.steps, func(i, j int) bool { return m.steps[i].Start < m.steps[j].Start })
	}
	if place, ok := errors.AsType[*textfile.Error](problem); ok {
		m.faults, m.unreadable = []piece{{Span: CharacterAt(text, place)}}, true
	} else if fault := t.Fault; fault != nil && m.reading != nil && len(fault.Bytes) > 0 {
		// A fault past the last byte, such as a missing one, is marked on the last.
		at := int(min(max(fault.Err.Offset, fault.Offset)-fault.Offset, uint64(len(fault.Bytes)-1)))
		m.faults = appendPieces(nil, reading.StepSpans(fault, at, at+1), nil)
	}
	if len(m.taken) == 0 && len(m.faults) == 0 {
		return nil
	}
	return m
}

func appendPieces(pieces []piece, spans []read.Span, step *trace.Step) []piece {
	for _, span := range spans {
		pieces = append(pieces, piece{span, step})
	}
	return pieces
}

func (m *Marks) spansOf(step *trace.Step) []read.Span {
	if step == nil || m.reading == nil {
		return nil
	}
	return m.reading.StepSpans(step, 0, len(step.Bytes))
}

// CharacterAt returns the character at the place of an error. At the end of a line, that is the line's last.
func CharacterAt(text string, place *textfile.Error) read.Span {
	start, number := 0, 0
	for line := range strings.Lines(text) {
		if number++; number < place.Line {
			start += len(line)
			continue
		}
		found, column := read.Span{Start: start, End: start}, 0
		for at := range strings.TrimSuffix(line, "\n") {
			_, size := utf8.DecodeRuneInString(line[at:])
			found = read.Span{Start: start + at, End: start + at + size}
			if column++; column >= place.Column {
				break
			}
		}
		return found
	}
	return read.Span{Start: len(text), End: len(text)}
}

// HasSource reports whether any text is marked as read. m may be nil.
func (m *Marks) HasSource() bool { return m != nil && len(m.taken) > 0 }

// StepAt returns the step whose text holds an offset or ends at it, or nil. m may be nil.
func (m *Marks) StepAt(offset int) *trace.Step {
	if m == nil {
		return nil
	}
	i := sort.Search(len(m.steps), func(i int) bool { return m.steps[i].Start > offset }) - 1
	if i < 0 || m.steps[i].End < offset {
		return nil
	}
	return m.steps[i].step
}
