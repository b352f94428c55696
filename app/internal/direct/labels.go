package direct

import (
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// LaneName names a lane within a sentence.
func LaneName(lane scenario.Lane) string {
	if lane.Channel == qpack.FieldSection {
		return lane.String()
	}
	return "the " + lane.String() + " stream"
}

// Labels returns a chunk's short label, for a crowded lane, and a long one for where it has room.
func Labels(t *trace.Trace, c *simulate.Chunk) (short, long string) {
	switch {
	case c.Section != nil:
		size := ui.Number(len(c.Data)) + " B"
		return size, "section, " + size
	case len(c.DepartureSteps) > 0:
		return encoderLabels(t, c)
	case len(c.Feedback) > 0:
		short, long = feedbackLabels(c.Feedback[0].Event)
		return short, long + ui.When(len(c.Feedback) > 1, "…")
	}
	return "", ""
}

func encoderLabels(t *trace.Trace, c *simulate.Chunk) (short, long string) {
	number := func(a qpack.Absolute) string { return ui.Number(t.Dialect.Number(a)) }
	last := c.DepartureSteps[len(c.DepartureSteps)-1]
	first, end := qpack.Absolute(t.CountsAt(c.SentStep-1).Encoder.InsertCount), qpack.Absolute(last.Encoder.InsertCount)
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
