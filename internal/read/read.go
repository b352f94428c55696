// Package read is the one reader behind the page's paste box and the decode command. It tells the kind of input, and
// hands it on to the package that reads that kind. docs/reference/formats.md lists the kinds.
package read

import (
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/read/foreign"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/nobytes"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// These are what [Input] takes and returns, so that its callers need no other package.
type (
	// Options are the user's overrides.
	Options = reading.Options
	// Content is what unlabelled bytes are.
	Content = reading.Content
	// A Reading is a conversation, and how the input was taken.
	Reading = reading.Reading
	// A Span is a range of a Reading's text.
	Span = reading.Span
	// A ForeignError refuses bytes that are something else, such as HPACK.
	ForeignError = foreign.Error
	// A NoBytesError refuses a text that has no bytes, and says what it has instead.
	NoBytesError = nobytes.Error
)

// MaxSize is the largest paste or file that [Input] takes, in bytes.
const MaxSize = 32 << 20

// ErrTooLarge refuses input past MaxSize.
var ErrTooLarge = errors.New("the input is past the size limit of 32 MiB")

const (
	// Section is the Content of one field section.
	Section = reading.Section
	// Headers is the notation of fields that are to be encoded.
	Headers paste.Notation = "headers"
	// Responses is the Direction that chooses the responses of such fields. Any other chooses the requests.
	Responses = 2
)

// Contents lists every content.
func Contents() []Content { return reading.Contents() }

// Notations lists every notation.
func Notations() []paste.Notation {
	return []paste.Notation{paste.Hex, paste.Decimal, paste.Octal, paste.Bits, paste.Base64, paste.String, paste.Dump, paste.Raw, Headers}
}

// Input reads data, which came from a file of this name if name is not empty.
// Beside an error it may return a Reading of what came before the fault.
func Input(name string, data []byte, options Options) (*Reading, error) {
	if len(data) > MaxSize {
		return nil, ErrTooLarge
	}
	whole, isText := decodeText(data)
	edit := searched(whole, options.Selection)
	if isText && options.Selection.Start < options.Selection.End {
		data = []byte(edit.Text())
	}
	r, err := readKind(name, data, edit.Text(), isText, options)
	if place, ok := errors.AsType[*textfile.Error](err); ok && edit.Moves() {
		err = textfile.ErrorAt(whole, edit.OriginalOffset(offsetOf(edit.Text(), place)), place.Cause)
	} else if none, ok := errors.AsType[*NoBytesError](err); ok {
		// No one place is at fault, so this is no textfile.Error. It names where the words begin.
		place := textfile.ErrorAt(whole, edit.OriginalOffset(none.Offset), "")
		err = fmt.Errorf("line %d, column %d: %w", place.Line, place.Column, none)
	}
	if !isText {
		whole = ""
	}
	if r != nil {
		r.SetText(whole, edit)
	}
	return r, err
}

func readKind(name string, data []byte, text string, isText bool, options Options) (*Reading, error) {
	switch {
	case options.Notation == Headers:
		return readHeaders(textfile.Unfenced(text), options)
	case options.Notation == paste.Raw || !isText && options.Notation == "":
		return readRaw(name, data, text, options)
	case options.Notation != "":
		return readPaste(text, options)
	}
	if r, err := readLabelledBelow(text, options); r != nil {
		return r, err
	}
	if out, ok := wireshark.Read(text); ok && !headerlist.IsHAR(text) {
		return readWireshark(text, out, options)
	}
	// A fence is dropped only if what it holds is one of these, since a paste may have several.
	bare := textfile.Unfenced(text)
	hasFields := headerlist.StartsWithPseudoField(bare) || headerlist.StartsWithPseudoField(text)
	switch {
	case transcript.Is(bare) && !headerlist.StartsWithPseudoField(bare):
		return readTranscript(bare, options)
	case transcript.Is(text) && !hasFields:
		return readTranscript(text, options)
	case !options.NamesContent() && (interop.IsQIF(data) || headerlist.Is(bare)):
		return readHeaders(bare, options)
	}
	return readPaste(text, options)
}
