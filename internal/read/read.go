// Package read is the one reader behind the page's paste box and the decode
// command: it turns whatever a user brings into a conversation. docs/reference/formats.md
// says how it tells one kind of input from another.
package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// MaxSize is the largest paste or file that Read takes, in bytes.
const MaxSize = 32 << 20

// ErrTooLarge refuses input past MaxSize.
var ErrTooLarge = errors.New("the input is past the size limit of 32 MiB")

// Options are the user's overrides. They win over what the input says, and that
// wins over a guess.
type Options struct {
	transcript.Stated
	// As says which channel unlabelled bytes are from, and Content exactly what
	// they are.
	As      *qpack.Channel
	Content Content
	// Notation says how the input is written: a [paste.Notation], Raw or Headers.
	Notation paste.Notation
	// Selection, unless it is empty, is the only part of the text that is read. Places still count from the start
	// of the whole text.
	Selection Span
	// Direction chooses among [Reading.Directions], from 1. Of fields to encode, such as a HAR's, it may be [Responses].
	Direction int
}

// Responses is the Direction that chooses the responses of fields to encode. Any other chooses the requests.
const Responses = 2

// The notations that are not those of a paste.
const (
	Raw     paste.Notation = "raw"     // the input is the bytes
	Headers paste.Notation = "headers" // the input is fields, to be encoded
)

// Notations lists every notation.
func Notations() []paste.Notation {
	return []paste.Notation{paste.Hex, paste.Decimal, paste.Octal, paste.Bits, paste.Base64, paste.String, paste.Dump, Raw, Headers}
}

// A Reading is a conversation, and how the input was taken.
type Reading struct {
	Conversation *trace.Conversation
	// Form completes the sentence "Read as …".
	Form string
	// Sender is "client" or "server", for one direction of a capture.
	Sender string
	// Connection is the number of that direction's connection, from 1.
	Connection int
	// Notes are whole sentences on what was skipped, guessed or missing.
	Notes []string
	// Others are the other plausible readings, the likeliest first.
	Others []Other
	// Encoded is set when the input was fields, and the bytes are our encoder's.
	Encoded bool
	// Framed is set when the input held HTTP/3 frames, if only ones without QPACK.
	Framed bool
	// Directions has a reading of each direction of each connection, if a paste holds more than one. This reading is
	// then a copy of one of them, or else Merged: all of them together, which is possible without dynamic tables.
	Directions []*Reading
	Merged     bool
	// Guess is set when nothing shows that the bytes are QPACK and were read rightly. A fault then blames nobody.
	Guess bool
	// Partial is set when the text has bytes that were left out, or that could not be read.
	Partial bool
	// Evidence names what speaks for this reading, in phrases that complete "It was read so because …".
	Evidence []string

	// Text is the input as text, with \n line ends and no byte-order mark. Spans are places in it.
	Text   string
	source source
}

// Empty reports whether there is nothing to show. r may be nil.
func (r *Reading) Empty() bool { return r == nil || len(r.Conversation.Chunks) == 0 && !r.Framed }

// An Other is a reading that the user may choose instead.
type Other struct {
	// Form completes the sentence "Read as …".
	Form string
	// Options are those that give it, and Flags the ones that they add. A direction without a known sender has no flags.
	Options Options
	Flags   string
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
	r, err := readAny(name, data, edit.Text(), isText, options)
	if place, ok := errors.AsType[*textfile.Error](err); ok && edit.Moves() {
		offset := offsetOf(edit.Text(), place)
		err = textfile.ErrorAt(whole, edit.Original(Span{Start: offset, End: offset}).Start, place.Cause)
	}
	if place, ok := errors.AsType[*textfile.Error](err); ok && place.Cause == ErrNoBytes.Error() {
		err = fmt.Errorf("line %d, column %d: %w", place.Line, place.Column, ErrNoBytes)
	}
	if r == nil {
		return nil, err
	}
	for _, each := range append([]*Reading{r}, r.Directions...) {
		if each.source.edit = edit; isText {
			each.Text = whole
		}
	}
	return r, err
}

func readAny(name string, data []byte, text string, isText bool, options Options) (*Reading, error) {
	switch {
	case options.Notation == Headers:
		return readHeaders(textfile.Unfenced(text), options)
	case options.Notation == Raw || !isText && options.Notation == "":
		return readRaw(name, data, text, options)
	case options.Notation != "":
		return readPaste(text, options)
	}
	if out, ok := wireshark.Read(text); ok && !headerlist.IsHAR(text) {
		return readWireshark(text, out, options)
	}
	// A fence is dropped only if what it holds is one of these, since a paste may have several.
	switch bare := textfile.Unfenced(text); {
	case transcript.Is(bare) && !hasPseudoField(bare):
		return readTranscript(bare, options)
	case transcript.Is(text) && !hasPseudoField(text) && !hasPseudoField(bare):
		return readTranscript(text, options)
	case !options.namesContent() && (interop.IsQIF(data) || headerlist.IsHAR(bare) || startsLikeHeaders(bare)):
		return readHeaders(bare, options)
	}
	return readPaste(text, options)
}

func (o Options) namesContent() bool { return o.As != nil || o.Content != "" }

func readRaw(name string, data []byte, text string, options Options) (*Reading, error) {
	if IsInterop(name, data) && !options.namesContent() {
		return readInterop(name, data, options)
	}
	piece := paste.Piece{Bytes: origin.Bytes{Data: data}, Notation: Raw, Form: "raw bytes"}
	if options.Notation == "" && !options.namesContent() {
		if kind := fileType(data); kind != "" {
			return nil, errors.New("these bytes are " + kind)
		}
		if err := strayControl(text); err != nil && newReader("", options, transcript.Stated{}).identify(piece).evidence < enoughEverywhere {
			return nil, err
		}
	}
	return readBytes("", piece, transcript.Stated{}, options)
}

func readTranscript(text string, options Options) (*Reading, error) {
	t, err := transcript.Parse(text)
	b := &builder{Transcript: *t, options: options, labelled: true}
	var taken []origin.Bytes
	switch first := (paste.Piece{Form: "settings and bytes", Standing: paste.Alone}); {
	case len(t.Chunks) == 1 && t.Unlabelled:
		// Settings, and bytes like those of any paste.
		first.Bytes, first.Cut, first.Start = t.Sources[0], t.Chunks[0].Cut, t.Sources[0].Place(0).Start
		reading, readErr := readBytes(text, first, t.Stated, options)
		if reading != nil {
			reading.Notes = append(t.Notes, reading.Notes...)
			reading.Conversation.Remembered, reading.Conversation.Feedback = t.Remembered, t.Feedback
		}
		return reading, cmp.Or(err, readErr)
	case t.Unlabelled && len(t.Chunks) > 1, options.namesContent() && len(t.Chunks) == 1:
		first.Bytes, first.Cut = t.Sources[0], t.Chunks[0].Cut
		p := newReader(text, options, t.Stated).identify(first)
		b.Chunks, b.Sources, b.framed, taken = nil, nil, p.frames > 0, t.Sources
		for _, a := range p.arrivals() {
			a.Stream = t.Chunks[0].Stream
			b.Chunks, b.Sources = append(b.Chunks, a.Chunk), append(b.Sources, a.source)
		}
		b.Chunks, b.Sources = append(b.Chunks, t.Chunks[1:]...), append(b.Sources, t.Sources[1:]...)
		b.note(p.notes...)
	case options.namesContent():
		b.note("The labels say what each chunk is, so the choice for unlabelled bytes does nothing.")
	}
	b.note(mislabelled(b.Chunks))
	reading := b.reading(fmt.Sprintf("%s, with %s", t.Form, explain.Count(len(b.Chunks), "chunk")))
	if reading.Evidence = []string{"the text says what the bytes are"}; taken != nil {
		reading.source.taken = taken
	}
	return reading, err
}

// mislabelled returns a note if the first bytes labelled as instructions are a field section. A logger may be named
// "decoder".
func mislabelled(chunks []trace.Chunk) string {
	i := slices.IndexFunc(chunks, func(c trace.Chunk) bool { return c.Channel != qpack.FieldSection })
	if i < 0 {
		return ""
	}
	if p := probeSection(&chunks[i], qpack.RFC9204); !p.zeroPrefix || p.faulty || p.finding().evidence < enoughEverywhere {
		return ""
	}
	return fmt.Sprintf("The bytes after “%s:” are a valid field section. If that word only says who printed them, write “stream 0:” in its place.", transcript.Label(&chunks[i]))
}
