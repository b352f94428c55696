// Package read is the one reader behind the page's paste box and the decode
// command: it turns whatever a user brings into a conversation. docs/formats.md
// says how it tells one kind of input from another.
package read

import (
	"errors"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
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
}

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
	// Guess is set when nothing shows that the bytes are QPACK and were read rightly. A fault then blames nobody.
	Guess bool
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
	// Options are those that give it, and Flags the ones that they add.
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
	if place, ok := err.(*textfile.Error); ok && edit.Moves() { //nolint:errorlint // A wrapped error has its place in its words.
		offset := offsetOf(edit.Text(), place)
		err = textfile.ErrorAt(whole, edit.Original(Span{Start: offset, End: offset}).Start, place.Cause)
	}
	if r != nil && isText {
		r.Text, r.source.edit = whole, edit
	} else if r != nil {
		r.source = source{}
	}
	return r, err
}

func readAny(name string, data []byte, text string, isText bool, options Options) (*Reading, error) {
	switch {
	case options.Notation == Headers:
		return readHeaders(text, options)
	case options.Notation == Raw || !isText && options.Notation == "":
		if IsInterop(name, data) && !options.namesContent() {
			return readInterop(name, data, options)
		}
		if err := strayControl(text); err != nil && options.Notation == "" && !options.namesContent() && bestScore(data, options) < scoreSure {
			return nil, err
		}
		return readBytes([]paste.Reading{{Notation: Raw, Form: "raw bytes", Runs: []paste.Run{{Bytes: origin.Bytes{Data: data}}}}}, options)
	case options.Notation != "":
	case transcript.Is(text) && !hasPseudoField(text):
		return readTranscript(text, options)
	case !options.namesContent() && (interop.IsQIF(data) || headerlist.IsHAR(text) || startsLikeHeaders(text)):
		return readHeaders(text, options)
	}
	return readPaste(text, options)
}

func (o Options) namesContent() bool { return o.As != nil || o.Content != "" }

func readTranscript(text string, options Options) (*Reading, error) {
	t, err := transcript.Parse(text)
	b := &builder{Transcript: *t, options: options}
	if len(t.Chunks) == 1 && t.Unlabelled {
		// Settings, and bytes like those of any paste.
		unlabelled := paste.Reading{Form: "settings and bytes", Runs: []paste.Run{{Bytes: t.Sources[0]}}, Cut: t.Chunks[0].Cut}
		b.Chunks, b.Sources = nil, nil
		return b.guess([]paste.Reading{unlabelled}), err
	}
	switch {
	case t.Unlabelled && len(t.Chunks) > 1:
		b.Chunks, b.Sources = nil, nil
		b.add(b.judge(piece{Bytes: t.Sources[0]}, false)[0])
		b.Chunks, b.Sources = append(b.Chunks, t.Chunks[1:]...), append(b.Sources, t.Sources[1:]...)
	case options.namesContent() && len(t.Chunks) == 1:
		b.Chunks, b.Sources = nil, nil
		b.add(b.judge(piece{Bytes: t.Sources[0], cut: t.Chunks[0].Cut, label: label{stream: t.Chunks[0].Stream}}, false)[0])
	case options.namesContent():
		b.note("The labels say what each chunk is, so the choice for unlabelled bytes does nothing.")
	}
	b.labelled = true
	return b.reading(fmt.Sprintf("%s, with %s", t.Form, explain.Count(len(b.Chunks), "chunk"))), err
}

func readPaste(text string, options Options) (*Reading, error) {
	readings := paste.Read(text, options.Notation)
	if len(readings) > 0 && (readings[0].Doubt != paste.Unlikely || bestScore(readings[0].Bytes(), options) >= typed(scoreFair)) {
		return readBytes(readings, options)
	}
	if options.Notation == "" && !options.namesContent() && allFields(text) {
		return readHeaders(text, options)
	}
	offset := 0
	for line := range strings.Lines(text) {
		if trimmed := strings.TrimSpace(line); trimmed != "" && !strings.HasPrefix(trimmed, "#") && !strings.HasPrefix(trimmed, "//") {
			cause := "no bytes were found: give hex, a dump, a list or string from code, base64 or bits, or headers as “name: value”"
			if options.Notation != "" {
				cause = "no bytes were found in the form " + string(options.Notation)
			}
			return nil, textfile.ErrorAt(text, offset+strings.Index(line, trimmed), cause)
		}
		offset += len(line)
	}
	return (&builder{options: options}).reading("nothing"), nil
}
