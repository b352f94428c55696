package playground

import (
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	nameClip = 24 // bytes of a field's name that a label shows
	fewNamed = 3  // things that a list names before it counts the rest
)

func list(names []string) string {
	if len(names) > fewNamed+1 {
		names = append(names[:fewNamed:fewNamed], "and "+ui.Number(len(names)-fewNamed)+" more")
	}
	return strings.Join(names, ", ")
}

func laneName(lane scenario.Lane) string {
	if lane.Channel == qpack.FieldSection {
		return lane.String()
	}
	return "the " + lane.String() + " stream"
}

func chunkName(c *simulate.Chunk) string {
	return "Chunk " + ui.Number(c.Number) + " of " + laneName(c.Lane)
}

// contents says what a chunk holds, as part of a sentence.
func (r *run) contents(c *simulate.Chunk) string {
	if c.Section != nil {
		return "a section that needs " + explain.Count(c.Section.Prefix.RequiredInsertCount, "insert")
	}
	var names []string
	for _, s := range c.DepartureSteps {
		names = append(names, explain.Label(r.Trace, s, nameClip))
	}
	for _, f := range c.Feedback {
		names = append(names, explain.Instruction(r.Trace.Dialect, f.Event, 0, nameClip))
	}
	return list(names)
}

// chunkLabels returns a short label for a crowded lane, and a long one for a chunk that has room.
func (r *run) chunkLabels(c *simulate.Chunk) (short, long string) {
	switch {
	case c.Section != nil:
		size := ui.Number(len(c.Data)) + " B"
		if n := len(r.LiteralReasons(c)); n > 0 {
			return size, size + ", " + explain.Count(n, "literal")
		}
		return size, "section, " + size
	case len(c.DepartureSteps) > 0:
		return r.encoderLabels(c)
	case len(c.Feedback) > 0:
		short, long = feedbackLabels(c.Feedback[0].Event)
		return short, long + ui.When(len(c.Feedback) > 1, "…")
	}
	return "", ""
}

func (r *run) encoderLabels(c *simulate.Chunk) (short, long string) {
	number := func(a qpack.Absolute) string { return ui.Number(r.Trace.Dialect.Number(a)) }
	last := c.DepartureSteps[len(c.DepartureSteps)-1]
	first, end := qpack.Absolute(r.Trace.CountsAt(c.SentStep-1).Encoder.InsertCount), qpack.Absolute(last.Encoder.InsertCount)
	switch {
	case last.Err != nil:
		return "!", "faulty"
	case first == end:
		return "cap", "capacity " + ui.Number(last.Value)
	case end > first+1:
		short = number(first) + "–" + number(end-1)
		return short, "insert " + short
	case last.Kind == qpack.Duplicate:
		return number(first), "duplicate " + number(last.Reference.Absolute)
	}
	return number(first), "insert " + number(first)
}

func feedbackLabels(e *qpack.Event) (short, long string) {
	switch e.Kind {
	case qpack.SectionAcknowledgment:
		return "✓" + ui.Number(e.Stream), "ack " + ui.Number(e.Stream)
	case qpack.StreamCancellation:
		return "×" + ui.Number(e.Stream), "cancel " + ui.Number(e.Stream)
	}
	return "+" + ui.Number(e.Value), "count +" + ui.Number(e.Value)
}

// diagramLabel names a chunk in the sequence diagram, where a section goes by its stream.
func (r *run) diagramLabel(c *simulate.Chunk) string {
	if c.Section == nil {
		_, label := r.chunkLabels(c)
		return label
	}
	n := len(r.LiteralReasons(c))
	return c.Lane.String() + ui.When(n > 0, " ("+explain.Count(n, "literal")+")")
}
