package inspect

import (
	"strings"
	"unicode/utf16"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/inspect/marks"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const placeholder = "Paste hex, a dump, an array, a log line or text from Wireshark. Or type headers, or drop a file.\n\n00 00 d1 d7 c1"

// A bytesBox is the text of the input, and the state of the box that holds it.
type bytesBox struct {
	text       string
	unfolded   string    // the text, if it is in the box however long it is
	handedOver bool      // whether the text was begun on the home page, so that the box takes the focus
	selected   read.Span // what is selected in the box, if it can be read alone
}

// folded reports whether the text is left out of the box, because a browser would freeze while it laid the text out.
func (b *bytesBox) folded() bool {
	return len(b.text) > slowText && b.text != b.unfolded && !b.handedOver
}

// typed takes what the box holds after an edit. The browser has laid that out already, so it stays in the box.
func (in *inspector) typed(text string) {
	in.edit(text)
	in.unfolded = in.text
}

// pasted takes a long paste that web/script/page.js has kept out of the box. A box also reports a change when it loses
// the focus, which brings nothing new.
func (in *inspector) pasted(text string) {
	if len(text) > slowText && text != in.text {
		in.edit(text)
	}
}

// box draws the Bytes box, over the marked copy of its text.
func (in *inspector) box() g.Node {
	type version struct {
		text   string
		folded bool
	}
	folded := in.folded()
	marked := in.marks != nil && !folded
	// Until a long text has been read again, the box shows its own.
	return Div(ui.Key("box"), ui.Classes("bytes-box", ui.When(marked && !in.stale, "has-marks")), marks.At(in.stage),
		g.Iff(marked, func() g.Node { return in.marks.View(in.stage) }), ui.Shortcuts{"z": in.undo},
		ui.Memo("bytes", version{in.text, folded}, func() g.Node {
			text, hint := in.boxText(), placeholder
			if folded {
				text, hint = "", "A text of "+ui.Number(len(in.text)>>10)+" KiB is open. Type or paste here to replace it."
			}
			return ui.TextBox("Bytes", text, in.typed, ui.Key("bytes"), ui.OnChange(in.pasted), Data("folds", ui.When(folded, "folded")),
				ui.OnSelect(in.selectText), Placeholder(hint), g.If(in.handedOver, ui.TakesFocus))
		}))
}

// boxText is the text as a textarea holds it. A text from a link may have other line ends.
func (b *bytesBox) boxText() string {
	if strings.Contains(b.text, "\r") {
		return b.plainText()
	}
	return b.text
}

// plainText is the text in which the reader counts its places.
func (b *bytesBox) plainText() string { return textfile.Decode([]byte(b.text)) }

// offsetOf turns a position in the box, in UTF-16 units, into an offset in plainText.
func (b *bytesBox) offsetOf(position int) int {
	text := b.boxText()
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
	case in.stale || in.captured || in.folded():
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
	case in.folded() && reading == read.Span{}:
		content = g.Group{Span(g.Text("A text this long is slow to show.")), ui.Button("button small", "Show the text", func() { in.unfolded = in.text })}
	case in.selected != read.Span{} && in.selected != reading:
		content = ui.Button("button small primary", "Read only the selection", only(in.selected))
	case reading != read.Span{}:
		content = g.Group{Span(g.Text("Only the text that you selected is read.")), ui.Button("button small", "Read all", only(read.Span{}))}
	case in.marks.HasSource():
		content = Span(Mark(g.Text("Marked")), g.Text(" text was read. Select other text to read only that."))
	case len(in.text) > marks.MaxText:
		content = Span(g.Text("A text of more than " + ui.Number(marks.MaxText>>10) + " KiB is read, but not marked."))
	default:
		return nil
	}
	return Div(ui.Key("selection"), Class("selection hint folds"), Aria("live", "polite"), content)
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
