package read

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// Text returns data as text, and reports whether it is text at all.
func Text(data []byte) (text string, ok bool) {
	text, ok = decodeText(data)
	return searched(text, Span{}).Text(), ok
}

// decodeText is Text, but keeps any colour codes.
func decodeText(data []byte) (text string, ok bool) {
	text = textfile.Decode(data)
	if trimmed := strings.TrimRight(text, "\x00\x1a"); strings.HasSuffix(trimmed, "\n") && len(trimmed) > 8 {
		text = trimmed // as DOS and C end a text
	}
	if _, controls := findControls(searched(text, Span{}).Text()); controls > 0 {
		return text, false
	}
	high := 0
	for i := range len(text) {
		high += int(text[i] / utf8.RuneSelf)
	}
	if utf8.ValidString(text) {
		return text, text == "" || high < len(text)
	}
	// A text in an old code page is mostly ASCII, and has several words or lines.
	if len(text) < 8 || 3*high > len(text) || strings.Count(text, " ")+strings.Count(text, "\xa0")+strings.Count(text, "\n") < 2 {
		return text, false
	}
	runes := make([]rune, len(text))
	for i := range runes {
		runes[i] = rune(text[i])
	}
	return string(runes), true
}

// searched returns the text in which to look for bytes: the selection, if there is one, without a terminal's colour
// codes.
func searched(text string, selection Span) *origin.Edit {
	const escape = "\x1b["
	edit := &origin.Edit{}
	if start, end := max(0, selection.Start), min(len(text), selection.End); start < end {
		edit.Replace(start, "")
		text = text[start:end]
	}
	for {
		before, after, found := strings.Cut(text, escape)
		if edit.Keep(before); !found {
			return edit
		}
		if rest := strings.TrimLeft(after, "0123456789;"); strings.HasPrefix(rest, "m") || strings.HasPrefix(rest, "K") {
			text = rest[1:]
			edit.Replace(len(escape)+len(after)-len(text), "")
		} else {
			edit.Keep(escape)
			text = after
		}
	}
}

// offsetOf returns the offset in text of the place that an error names.
func offsetOf(text string, place *textfile.Error) int {
	offset := 0
	for range place.Line - 1 {
		offset += strings.IndexByte(text[offset:], '\n') + 1
	}
	for range place.Column - 1 {
		_, size := utf8.DecodeRuneInString(text[offset:])
		offset += size
	}
	return offset
}

// findControls returns the offset of the first byte that no text has, and how many there are.
func findControls(text string) (first, count int) {
	for i := len(text) - 1; i >= 0; i-- {
		pageBreak := strings.HasSuffix(text[:i+1], "\n\f")
		if c := text[i]; c < ' ' && c != '\t' && c != '\n' && !pageBreak {
			first, count = i, count+1
		}
	}
	return first, count
}

// strayControl refuses what would be text but for a few control characters. Taken
// as raw bytes, it would give nonsense in silence.
func strayControl(text string) error {
	const rare = 20 // characters for each
	first, count := findControls(text)
	if count == 0 || rare*count > len(text) || !utf8.ValidString(text) {
		return nil
	}
	return textfile.ErrorAt(text, first, fmt.Sprintf("the control character %#02x stands in what looks like text: remove it, or read the input in the form raw", text[first]))
}
