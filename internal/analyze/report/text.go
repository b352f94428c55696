package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// bytesPerRow is the width of the hex column.
const bytesPerRow = 8

// Terminal colours, as SGR parameters.
const (
	bold   = "1"
	faint  = "2"
	red    = "31"
	green  = "32"
	yellow = "33"
)

type textWriter struct {
	*bufio.Writer
	colour bool
}

// Text writes reports for people: each step's bytes beside their meaning, then
// the outcome.
func Text(out io.Writer, colour bool, reports ...Report) error {
	w := &textWriter{bufio.NewWriter(out), colour}
	for i, r := range reports {
		if i > 0 {
			w.line("")
		}
		w.heading(r)
		if r.Run != nil {
			w.run(r.Run)
		} else {
			w.steps(r.Trace, r.Trace.Steps)
		}
		w.line("")
		w.warnings(r)
		w.outcome(r)
		w.diagnosis(r)
	}
	return w.Flush()
}

// line ignores errors: a bufio.Writer keeps the first, and Flush returns it.
func (w *textWriter) line(text string) { _, _ = w.WriteString(strings.TrimRight(text, " ") + "\n") }

func (w *textWriter) paint(style, text string) string {
	if !w.colour || text == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (w *textWriter) heading(r Report) {
	if r.Sender != "" {
		w.line(w.paint(bold, "Sent by the "+r.Sender))
	}
	if r.Form != "" {
		w.line("Read as " + r.Form + ".")
	}
	if r.Guess {
		w.line("That is a guess: nothing in the text or the bytes proves it.")
	}
	for _, note := range r.Notes {
		w.line(explain.Printable(note))
	}
	for _, other := range r.Others {
		w.line(w.paint(faint, "Or as "+other.Form+", with "+other.Flags))
	}
	w.settings(r.Trace)
}

func (w *textWriter) settings(t *trace.Trace) {
	assumed := map[bool]string{true: " (assumed)"}
	w.line(fmt.Sprintf("%s, max capacity %d%s, max blocked %d%s", t.Dialect.Profile().Title,
		t.Settings.MaxCapacity, assumed[t.Assumed.MaxCapacity], t.Settings.MaxBlocked, assumed[t.Assumed.MaxBlocked]))
}

func (w *textWriter) steps(t *trace.Trace, steps []*trace.Step) {
	var previous *trace.Step
	for _, s := range steps {
		if previous == nil || previous.Chunk != s.Chunk || previous.Section != s.Section || previous.Channel != s.Channel {
			w.line("")
			w.line(w.paint(bold, streamHeading(s)))
		}
		w.step(t, s)
		previous = s
	}
}

func streamHeading(s *trace.Step) string {
	heading := explain.Place(s)
	if s.Action == trace.Depart {
		heading += ", sent"
	}
	if s.Preview && !s.Section.WasBlocked() {
		heading += ", cut off"
	} else if s.Preview {
		heading += ", still blocked"
	}
	if c := s.Chunk; c != nil {
		if c.Packet > 0 {
			heading += fmt.Sprintf(", packet %d", c.Packet)
		}
		if c.Time > 0 {
			heading += ", at " + explain.Time(c.Time)
		}
	}
	return heading
}

func (w *textWriter) step(t *trace.Trace, s *trace.Step) {
	rows := w.annotations(t, s)
	for i := 0; i < len(rows) || i*bytesPerRow < len(s.Bytes); i++ {
		data := s.Bytes[min(len(s.Bytes), i*bytesPerRow):min(len(s.Bytes), (i+1)*bytesPerRow)]
		note := ""
		if i < len(rows) {
			note = rows[i]
		}
		w.line("  " + w.paint(faint, fmt.Sprintf("%-*s", 3*bytesPerRow, fmt.Sprintf("% x", data))) + " " + note)
	}
}

// annotations are the lines beside a step's bytes.
func (w *textWriter) annotations(t *trace.Trace, s *trace.Step) []string {
	e := explain.Step(t, s.Index)
	rows := []string{e.Title}
	switch {
	case s.Err != nil:
		rows = []string{w.paint(red, "Fault in "+s.Kind.Title(t.Dialect))}
	case s.Incomplete:
		rows[0] += ", unfinished"
	case s.Kind.IsFieldLine():
		rows = []string{w.paint(bold, explain.LineText(t, s, math.MaxInt)), "  " + e.Title}
	case s.Kind.Inserts():
		rows = append(rows, "  "+w.paint(bold, explain.FieldText(s.Field, math.MaxInt)))
	case s.Channel == qpack.DecoderStream && s.Kind != qpack.InsertCountIncrement:
		rows[0] += fmt.Sprintf(" for stream %d", s.Stream)
	}
	if s.Reference.Space == qpack.Static && s.Err == nil {
		rows[len(rows)-1] += w.paint(faint, fmt.Sprintf("  (static %d)", s.Reference.Index))
	}
	if s.Field.NeverIndexed {
		rows = append(rows, "  never indexed")
	}
	if !s.Kind.IsFieldLine() || s.Reference.Dynamic() {
		for _, sum := range e.Sums {
			rows = append(rows, "  "+sum.String())
		}
	}
	if table := tableEffects(t, s); table != "" {
		rows = append(rows, "  "+table)
	}
	if s.Reason != "" && (s.Action == trace.Depart || s.Kind.IsFieldLine() || !t.DeparturesKnown) {
		rows = append(rows, "  why: "+s.Reason)
	}
	if s.Err != nil && s != t.Fault {
		rows = append(rows, "  "+s.Err.Detail)
	}
	return rows
}

func tableEffects(t *trace.Trace, s *trace.Step) string {
	effects := t.EffectsOf(s.Index)
	change, table := effects.Decoder, s.Decoder
	if s.Action == trace.Depart {
		change, table = effects.Encoder, s.Encoder
	}
	var done []string
	if change.Inserted.Len() > 0 {
		done = append(done, "inserts "+explain.Entries(t.Dialect, change.Inserted))
	}
	if change.Evicted.Len() > 0 {
		done = append(done, "evicts "+explain.Entries(t.Dialect, change.Evicted))
	}
	if done == nil {
		return ""
	}
	return fmt.Sprintf("%s; the table holds %d of %d bytes", strings.Join(done, ", "), table.Size, table.Capacity)
}

func (w *textWriter) outcome(r Report) {
	t := r.Trace
	style, verdict, outcome := red, string(t.Status), explain.Outcome(t)
	switch missing := Missing(r); {
	case t.Status == trace.OK && missing != "":
		style, outcome = yellow, outcome+", but "+missing
	case t.Status == trace.OK:
		style = green
	case t.Status == trace.Blocked && explain.AfterMissingInserts(t, len(t.Steps)):
		verdict = "inserts are missing" // The real decoder may not have been blocked.
	}
	w.line(w.paint(style, verdict) + ": " + outcome)
	if t.Fault != nil {
		e := explain.Step(t, t.Fault.Index)
		w.line("  " + e.Text())
		w.line("  " + e.Citation.String() + ", " + e.Citation.URL())
	}
}
