package read

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// Text returns data as text, and reports whether it is text at all.
func Text(data []byte) (text string, ok bool) {
	text = withoutColours(textfile.Decode(data))
	if trimmed := strings.TrimRight(text, "\x00\x1a"); strings.HasSuffix(trimmed, "\n") && len(trimmed) > 8 {
		text = trimmed // as DOS and C end a text
	}
	if _, controls := findControls(text); controls > 0 {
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

// withoutColours removes a terminal's colour codes.
func withoutColours(text string) string {
	const start = "\x1b["
	pieces := strings.Split(text, start)
	for i, piece := range pieces[1:] {
		rest, isColour := strings.CutPrefix(strings.TrimLeft(piece, "0123456789;"), "m")
		if pieces[i+1] = rest; !isColour {
			pieces[i+1] = start + piece
		}
	}
	return strings.Join(pieces, "")
}

// findControls returns the offset of the first byte that no text has, and how many there are.
func findControls(text string) (first, count int) {
	for i := len(text) - 1; i >= 0; i-- {
		if c := text[i]; c < ' ' && c != '\t' && c != '\n' && (c != '\f' || i == 0 || text[i-1] != '\n') {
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
