// Package foreign names bytes that are not QPACK: HPACK, HTTP/2 frames, a lone Huffman string, and well-known files.
package foreign

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// An Error refuses bytes that are near to QPACK, and holds what they say instead.
type Error struct {
	// Title is a heading for the error.
	Title string
	// Form completes the sentence "These bytes are …": "an HPACK header block", "an HTTP/2 HEADERS frame".
	Form string
	// Reason says why that is not decoded here.
	Reason string
	// Lists has the fields of each header block, as far as HPACK decodes them.
	Lists [][]qpack.Field
	// Notes are whole sentences on what could not be shown.
	Notes []string
}

// Summary is the error without its fields.
func (e *Error) Summary() string { return "these bytes are " + e.Form + ", " + e.Reason }

func (e *Error) Error() string {
	const width = 200
	lines := []string{e.Summary() + "."}
	for _, list := range e.Lists {
		lines = append(lines, "As HPACK they give:")
		for _, f := range list {
			lines = append(lines, "  "+explain.FieldText(f, width))
		}
	}
	return strings.Join(slices.Concat(lines, e.Notes, []string{"To read them as QPACK all the same, use --as section."}), "\n")
}

// Recognise returns an error that names what bytes are, if they are HTTP/2's or a well-known file. cut says that their
// end is missing.
func Recognise(data []byte, cut bool) error {
	if frames := readHTTP2(data); frames != nil {
		return frames
	}
	b := readBlock(data)
	b.cut = cut
	isHPACK := hpackBlocks.Any(b)
	if name := FileType(data); name != "" && (!isHPACK || !b.whole) {
		return errors.New("these bytes are " + name)
	}
	if isHPACK {
		return b.found
	}
	return nil
}

// HPACKMessage returns an error if bytes are the HPACK of a whole request or response.
func HPACKMessage(data []byte) error {
	if b := readBlock(data); b.whole && b.isMessage() {
		return b.found
	}
	return nil
}
