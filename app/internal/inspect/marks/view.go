package marks

import (
	"slices"
	"sort"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// The copy is in blocks of whole lines, so that a step has only one or two drawn and painted again.
	// There are at most mostBlocks, of at least leastBlock bytes each.
	mostBlocks = 64
	leastBlock = 256
	// With more pieces than mostLinked, only the current step's get elements, and light up under the pointer.
	mostLinked = 1000
)

// View draws the copy. web/script/marks.js keeps it under the text of the box, and highlights the step that [At] names.
func (m *Marks) View(s *stage.Stage) g.Node {
	type version struct {
		marks *Marks
		step  *trace.Step // the current one, if only its pieces are linked and the part has them
	}
	whole, linked := version{marks: m}, m.steps
	if len(linked) > mostLinked {
		whole.step, linked = s.Current(), appendPieces(nil, m.spansOf(s.Current()), s.Current())
	}
	return ui.Memo("marked text", whole, func() g.Node {
		var blocks g.Group
		for block := (read.Span{}); block.End < len(m.text); {
			block = m.blockAt(block.End)
			key, v, span := "text "+ui.Number(len(blocks)), version{marks: m}, block
			if slices.ContainsFunc(linked, func(p piece) bool { return p.Start < span.End && p.End > span.Start }) {
				v.step = whole.step
			}
			blocks = append(blocks, ui.Memo(key, v, func() g.Node { return Div(ui.Key(key), m.block(span, linked, s)) }))
		}
		// A textarea has an empty line after a final line end, and an element does not.
		return Div(ui.Key("marked text"), ui.Classes("marked-text", ui.When(m.HasSource(), "dimmed"), ui.When(m.unreadable, "unreadable")),
			Aria("hidden", "true"), g.Attr("translate", "no"),
			blocks, g.If(strings.HasSuffix(m.text, "\n"), Br()))
	})
}

// At goes on the element around the copy, and names the class of the current step's pieces.
func At(s *stage.Stage) g.Node { return Data("at", stage.StepName(s.Step())) }

func (m *Marks) blockAt(start int) read.Span {
	least := min(start+max(leastBlock, len(m.text)/mostBlocks), len(m.text))
	if end := strings.IndexByte(m.text[least:], '\n'); end >= 0 {
		return read.Span{Start: start, End: least + end + 1}
	}
	return read.Span{Start: start, End: len(m.text)}
}

// block nests the marks: faults in steps, and steps in the text that was read.
func (m *Marks) block(span read.Span, linked []piece, s *stage.Stage) g.Node {
	plain := func(span read.Span) g.Node { return g.Text(m.text[span.Start:span.End]) }
	withFaults := func(span read.Span) g.Node {
		return divide(span, m.faults, plain, func(p piece) g.Node { return Span(Class("at-fault"), plain(p.Span)) })
	}
	withSteps := func(span read.Span) g.Node {
		return divide(span, linked, withFaults, func(p piece) g.Node {
			return Span(Class("of-step "+stage.StepName(p.step.Index)), s.Linked(p.step), withFaults(p.Span))
		})
	}
	return divide(span, m.taken, withFaults, func(p piece) g.Node { return Mark(Data("source", ""), withSteps(p.Span)) })
}

// divide draws a span in parts: what pieces cover of it, and what lies between them.
// Where two pieces share characters, as in base64, the first has them.
func divide(span read.Span, pieces []piece, between func(read.Span) g.Node, covered func(piece) g.Node) g.Node {
	var parts g.Group
	at := span.Start
	for _, p := range pieces[sort.Search(len(pieces), func(i int) bool { return pieces[i].End > at }):] {
		if p.Start >= span.End {
			break
		}
		if p.Start, p.End = max(p.Start, at), min(p.End, span.End); p.Start < p.End {
			parts, at = append(parts, between(read.Span{Start: at, End: p.Start}), covered(p)), p.End
		}
	}
	return append(parts, between(read.Span{Start: at, End: span.End}))
}
