package stage

import (
	"encoding/hex"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// labelClip is how much of a name or value a one-line label holds, in bytes.
const labelClip = 80

// Term links words to their entry in the glossary.
func Term(entry, words string) g.Node {
	return A(Class("term"), Href("#/reference/glossary/"+entry), g.Text(words))
}

// term is a [Term], unless the place shows definitions itself.
func (s *Stage) term(entry, words string) g.Node {
	if s.drawn.Define != nil {
		return ui.Button("term", words, func() { s.drawn.Define(entry) })
	}
	return Term(entry, words)
}

// Citation links to a section of a specification.
func Citation(c qpack.Citation) g.Node { return ui.ExternalLink(c.URL(), c.String()) }

// Field draws a name and a value, each clipped to limit bytes.
func Field(f qpack.Field, limit int) g.Node {
	return g.Group{g.Text(explain.Clip(f.Name, limit) + ": "), ui.Span("value", explain.Clip(f.Value, limit))}
}

// Hex returns up to limit bytes in hex, with an ellipsis if there are more.
func Hex(data []byte, limit int) string {
	var text []byte
	for i := range min(len(data), limit) {
		if i > 0 {
			text = append(text, ' ')
		}
		text = hex.AppendEncode(text, data[i:i+1])
	}
	if len(data) > limit {
		return string(text) + "…"
	}
	return string(text)
}

// Index writes a dynamic reference with the arrow of its direction from Base.
func Index(ref qpack.Reference) string {
	if ref.Space == qpack.PostBase {
		return "↓" + ui.Number(ref.Index)
	}
	return "↑" + ui.Number(ref.Index)
}

// Tone returns the class that gives a step its colour.
func Tone(step *trace.Step) string {
	switch {
	case step.Err != nil:
		return "fault"
	case step.Kind == qpack.Blocked || step.Reference.Missing:
		return string(explain.Blocked)
	case step.Channel == qpack.DecoderStream || step.Kind == qpack.Unblocked:
		return string(explain.Acknowledged)
	case step.Kind == qpack.SectionPrefix:
		return string(explain.Base)
	}
	return string(explain.MeaningOf(step.Reference.Space))
}

// StepName returns the name by which ui.Linked knows a step.
func StepName(step int) string { return "s" + ui.Number(step) }

// The names by which ui.Linked knows other things.
func entryName(a qpack.Absolute) string       { return "e" + ui.Number(a) }
func streamName(stream qpack.StreamID) string { return "r" + ui.Number(stream) }

// Linked makes an element light up with the other elements of a step, and with the entries that it reads or inserts.
func (s *Stage) Linked(step *trace.Step) g.Node {
	var entries []string
	if step.Reference.Dynamic() {
		entries = append(entries, entryName(step.Reference.Absolute))
	}
	if step.Kind.Inserts() && step.Err == nil && !step.Incomplete {
		entries = append(entries, entryName(explain.Inserted(step)))
	}
	return ui.Linked(StepName(step.Index), entries...)
}
