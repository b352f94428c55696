package lesson

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Part is something on the stage that a lesson can draw, leave out or point at.
type Part string

// The parts that are not the stage's own. The page draws them itself.
const (
	Maximum  Part = "maximum"  // the capacity bar reaches to the maximum capacity
	Credit   Part = "credit"   // the gauges of flow control
	Settings Part = "settings" // the lane on which the decoder's SETTINGS come
	Dialect  Part = "dialect"  // the name of the decoder's dialect
	Hand     Part = "hand"     // of the dial
	Window   Part = "window"   // the counts that the decoder accepts, on the dial
)

// EncoderStream is a lane that the stage always has. The page takes it away from a lesson that hides it.
const EncoderStream Part = "encoder-stream"

const decoderStream Part = "decoder-stream"

// basicParts are drawn unless a lesson hides them.
var basicParts = []Part{EncoderStream, decoderStream, "target", Hand}

// Parts lists all that a lesson can name. Those from "encoder" on are always drawn, and can only be pointed at.
var Parts = append(slices.Clip(basicParts), Maximum, Credit, Settings, Dialect, Window,
	"capacity", "sizes", "insert-count", "relative", "post-base", "base", "required-insert-count", "known-received-count",
	"holders", "draining", "risk", "bits", "sum", "encoder", "decoder", "absolute", "requests")

func readParts(w *script.Words) (parts []Part) {
	for !w.Done() {
		parts = append(parts, Parts[script.Choice(w, Parts)])
	}
	return parts
}

// Shows reports whether a part is drawn at this step.
func (s *Step) Shows(part Part) bool { return slices.Contains(s.shown, part) }

// Steps share their lists of parts, so show and hide make new ones.
func (s *Step) show(parts []Part) { s.shown = slices.Concat(s.shown, parts) }

func (s *Step) hide(parts []Part) {
	s.shown = slices.DeleteFunc(slices.Clone(s.shown), func(part Part) bool { return slices.Contains(parts, part) })
}

// A Figure is a picture that takes the room of one table.
type Figure string

// HPACK and HPACKInOrder take the whole stage: they give the scene's requests to a real HPACK decoder.
const (
	HPACK        Figure = "hpack"
	HPACKInOrder Figure = "hpack-in-order"
)

// Figures lists all that a lesson can name.
var Figures = []Figure{
	HPACK, HPACKInOrder, "waiting", "section", "static", "codes", "patterns", "integer", "size", "dial", "dials",
	"sections", "deadlock", "guesses", "costs", "timeline", "strategies",
}

// readFigure reads what follows "figure": NAME|none [for the decoder].
func (s *Step) readFigure(w *script.Words) {
	var figure Figure
	if !w.Accept("none") {
		figure = Figures[script.Choice(w, Figures)]
	}
	if w.Accept("for", "the", "decoder") {
		s.DecoderFigure = figure
	} else {
		s.EncoderFigure = figure
	}
}

// IsHPACK reports whether the step shows HPACK, and so not what its scene's own codec did.
func (s *Step) IsHPACK() bool { return s.EncoderFigure == HPACK || s.EncoderFigure == HPACKInOrder }

// A Mark is a few words on an entry, or a line drawn at a count.
type Mark struct {
	On    Target
	Count bool
	At    int
	Text  Paragraph
	Tone  explain.Meaning

	at Paragraph // the sum of facts that gives At
}

// A Target is where a mark goes. A figure puts it on its own item of that number.
type Target string

// The targets.
const (
	OnDecoder Target = "decoder"
	OnEncoder Target = "encoder"
	OnFigure  Target = "figure"
)

// readMark reads "[encoder|figure] entry|count SUM | TEXT [| TONE]".
func readMark(w *script.Words) Mark {
	m := Mark{On: OnDecoder}
	if on := Target(w.Peek()); on == OnEncoder || on == OnFigure {
		m.On = Target(w.Next())
	}
	m.Count = script.Choice(w, []string{"entry", "count"}) == 1
	at, _ := w.Until("|")
	text, _ := w.Until("|")
	if m.at, m.Text = readParagraph(at), readParagraph(text); m.Text.Text == "" {
		text.Expected(`" | " and the mark's words`)
	}
	m.Tone = explain.Meaning(strings.ToLower(w.Rest()))
	return m
}

// Credit returns the flow-control credit that is free at this step, and the bytes
// of instructions that wait at the encoder for more.
func (s *Step) Credit() (free, wanted uint64) {
	for _, c := range s.Scene.Chunks {
		if c.Lane.Channel == qpack.EncoderStream && c.SentStep <= s.At && c.At(s.Moment.Time).Motion == simulate.Stalled {
			wanted += uint64(len(c.Data))
		}
	}
	window := s.Scene.Scenario.Credit
	return window - min(s.Scene.TotalsAt(s.Moment).CreditSpent, window), wanted
}

// Doomed returns the entries of the encoder's table that the proposed insert would evict.
func (s *Step) Doomed() trace.Range {
	table := s.Now().Encoder
	doomed := trace.Range{First: table.Oldest, End: table.Oldest}
	for size := table.Size; s.Proposed != nil && size+s.Proposed.Size() > table.Capacity && table.Holds(doomed.End); doomed.End++ {
		size -= s.Scene.Trace.Entries[doomed.End].Size()
	}
	return doomed
}
