package inspect

import (
	"strings"
	"unicode/utf16"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/inspect/marks"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const placeholder = "Paste hex, a dump, an array, a log line or text from Wireshark. Or type headers, or drop a file.\n\n00 00 d1 d7 c1"

// box draws the Bytes box, over the marked copy of its text.
func (in *inspector) box() g.Node {
	// Until a long text has been read again, the box shows its own.
	return Div(ui.Key("box"), ui.Classes("bytes-box", ui.When(in.marks != nil && !in.stale, "has-marks")),
		g.Iff(in.marks != nil, func() g.Node { return in.marks.View(in.stage) }),
		ui.Memo("bytes", in.text, func() g.Node {
			return ui.TextBox("Bytes", in.boxText(), in.edit, ui.Key("bytes"), ui.OnSelect(in.selectText), Placeholder(placeholder),
				g.If(in.handedOver, ui.TakesFocus))
		}))
}

// boxText is the text as a textarea holds it. A text from a link may have other line ends.
func (in *inspector) boxText() string {
	if strings.Contains(in.text, "\r") {
		return in.plainText()
	}
	return in.text
}

// plainText is the text in which the reader counts its places.
func (in *inspector) plainText() string { return textfile.Decode([]byte(in.text)) }

// offsetOf turns a position in the box, in UTF-16 units, into an offset in plainText.
func (in *inspector) offsetOf(position int) int {
	text := in.boxText()
	for at, character := range text {
		if position <= 0 {
			text = text[:at]
			break
		}
		position -= utf16.RuneLen(character)
	}
	return len(textfile.Decode([]byte(text)))
}

// selectText follows the caret to its step, and remembers a selection so that it can be offered.
func (in *inspector) selectText(start, end int) {
	in.selected = read.Span{}
	switch {
	case in.stale || in.captured:
	case start < end:
		text, span := in.plainText(), read.Span{Start: in.offsetOf(start), End: in.offsetOf(end)}
		if span.Start > span.End || span.End > len(text) {
			return
		}
		if part := strings.TrimSpace(text[span.Start:span.End]); part != "" && part != strings.TrimSpace(text) {
			in.selected = span
		}
	default:
		if step := in.marks.StepAt(in.offsetOf(start)); step != nil && step != in.stage.Current() {
			in.stage.Jump(step.Index)
		}
	}
}

// selectionBar offers to read only the selected text, or all of the text again.
func (in *inspector) selectionBar() g.Node {
	only := func(span read.Span) func() {
		return func() { in.readWith(read.Options{Stated: in.options.Stated, Selection: span}) }
	}
	var content g.Node
	switch reading := in.options.Selection; {
	case in.selected != read.Span{} && in.selected != reading:
		content = ui.Button("button small primary", "Read only the selection", only(in.selected))
	case reading != read.Span{}:
		content = g.Group{Span(g.Text("Only the text that you selected is read.")), ui.Button("button small", "Read all", only(read.Span{}))}
	case in.marks.HasSource():
		content = Span(g.Text("The "), Mark(g.Text("marked")), g.Text(" text was read. To read other text, select it."))
	case len(in.text) > marks.MaxText:
		content = Span(g.Text("A text of more than " + explain.Count(marks.MaxText>>20, "megabyte") + " is read, but not marked."))
	default:
		return nil
	}
	return Div(ui.Key("selection"), Class("selection hint"), Aria("live", "polite"), content)
}

// moveSelection returns where a span of one text lies after an edit. An edit across one of its ends drops it.
func moveSelection(span read.Span, before, after string) read.Span {
	start, end := sharedEnds(before, after)
	growth, editEnd := len(after)-len(before), len(before)-end
	switch {
	case start >= span.Start && editEnd <= span.End && span.End+growth > span.Start:
		return read.Span{Start: span.Start, End: span.End + growth}
	case editEnd <= span.Start:
		return read.Span{Start: span.Start + growth, End: span.End + growth}
	case start >= span.End:
		return span
	}
	return read.Span{}
}
