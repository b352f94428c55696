package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/choose"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/nobytes"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// readPaste reads text that some tool printed. If that has no bytes, it may be fields, or it gets an explanation.
func readPaste(text string, options Options) (*Reading, error) {
	found, unprompted := paste.Find(text, options.Notation), options.Notation == "" && !options.NamesContent()
	var codes []nobytes.Mention
	if unprompted && len(text) <= paste.MaxSize {
		codes = nobytes.Mentions(text)
	}
	r, err := choose.Read(&choose.Input{Text: text, Options: options, Skipped: found.Skipped}, nobytes.Without(text, found.Pieces, codes))
	if r != nil && len(codes) > 0 {
		r.Notes = reading.WithNotes(r.Notes, "The text has an error code. "+nobytes.Meaning(codes[0].Code))
	}
	// The numbers of a qlog are not worth a guess.
	if isQlog := unprompted && r != nil && r.Guess && nobytes.IsQlog(text); !isQlog && (r != nil || err != nil) {
		return r, err
	}
	prose := found.Prose(nil)
	at := cmp.Or(prose, &paste.Fault{}).Offset
	switch {
	case strings.Contains(text, "/**") && strings.Contains(text, "{@"): // A comment of Javadoc may be all that has bytes.
		return readPaste(strings.ReplaceAll(text, "/*", "  "), options)
	case unprompted && headerlist.MayBe(text, len(codes) > 0):
		return readHeaders(text, options)
	case prose == nil && isBlank(text):
		return reading.Of(transcript.Transcript{Form: "nothing"}, options, false), nil
	case options.Notation != "":
		return nil, textfile.ErrorAt(text, at, "no bytes were found in the form "+string(options.Notation))
	}
	explanation := nobytes.Explain(text, codes)
	explanation.Offset = at
	return nil, explanation
}

// isBlank reports whether a text has only comments and empty code fences.
func isBlank(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.Trim(line, " \t\n`"); line != "" && line[0] != '#' && !strings.HasPrefix(line, "//") {
			return false
		}
	}
	return true
}

// readWireshark reads what was found in one of Wireshark's forms.
func readWireshark(text string, out wireshark.Output, options Options) (*Reading, error) {
	if r, err := choose.Read(&choose.Input{Text: text, Options: options, Form: out.Form, Advice: out.Advice}, out.Pieces); r != nil || err != nil {
		return r, err
	}
	// The bytes may have been pasted beside it, or be HTTP/2.
	if len(out.Pieces) == 0 && len(text) <= paste.MaxSize {
		r, err := readPaste(text, options)
		hasBytes := err == nil && !r.Empty() && !r.Guess && !r.Encoded
		if _, isForeign := errors.AsType[*ForeignError](err); isForeign || hasBytes {
			return r, err
		}
	}
	cause := fmt.Sprintf("this is %s, with no field section and no QPACK instruction. %s", out.Form, strings.TrimSuffix(out.Advice, "."))
	return nil, textfile.ErrorAt(text, len(text)-len(strings.TrimLeft(text, " \t\n")), cause)
}

func readTranscript(text string, options Options) (*Reading, error) {
	t, err := transcript.Parse(text)
	if err != nil && !strings.Contains(strings.TrimSpace(text), "\n") { // One line with a label may be that of a log.
		if r, pasteErr := readPaste(text, options); pasteErr == nil && !r.Guess && !r.Encoded {
			return r, nil
		}
	}
	in, taken := &choose.Input{Text: text, Options: options, Stated: t.Stated}, t.Sources
	var first paste.Piece
	if len(t.Chunks) > 0 {
		first = paste.Piece{Bytes: t.Sources[0], Start: t.Sources[0].Place(0).Start, Form: "settings and bytes", Marking: paste.Alone, Cut: t.Chunks[0].Cut}
	}
	switch {
	case t.Unlabelled && len(t.Chunks) == 1: // These are settings, and bytes like those of any paste.
		r, readErr := choose.Read(in, []paste.Piece{first})
		if r != nil {
			r.Notes = reading.WithNotes(t.Notes, r.Notes...)
			r.Conversation.Remembered, r.Conversation.Feedback = t.Remembered, t.Feedback
		}
		return r, cmp.Or(err, readErr)
	case t.Unlabelled && len(t.Chunks) > 1, options.NamesContent() && len(t.Chunks) == 1:
		chunks, sources, notes := choose.Unlabelled(in, first)
		for i := range chunks {
			chunks[i].Stream = t.Chunks[0].Stream
		}
		t.Chunks, t.Sources, t.Notes = append(chunks, t.Chunks[1:]...), append(sources, t.Sources[1:]...), reading.WithNotes(t.Notes, notes...)
	case options.NamesContent():
		t.Notes = reading.WithNotes(t.Notes, "The labels say what each chunk is, so the choice for unlabelled bytes does nothing.")
	}
	t.Form += ", with " + explain.Count(len(t.Chunks), "chunk")
	t.Notes = reading.WithNotes(t.Notes, mislabelled(t.Chunks))
	r := reading.Of(*t, options, true)
	r.Evidence, r.Framed = []string{"the text says what the bytes are"}, len(t.Chunks) < len(taken)
	r.SetTaken(taken)
	return r, err
}

// mislabelled returns a note if the first bytes labelled as instructions are a field section. A logger may be named
// "decoder".
func mislabelled(chunks []trace.Chunk) string {
	i := slices.IndexFunc(chunks, func(c trace.Chunk) bool { return c.Channel != qpack.FieldSection })
	if i < 0 || !strings.HasPrefix(string(chunks[i].Data), "\x00\x00") || !choose.IsSurely(chunks[i].Data, Options{Content: Section}) {
		return ""
	}
	const note = "The bytes after “%s:” are a valid field section. If that word only says who printed them, write “stream 0:” in its place."
	return fmt.Sprintf(note, transcript.Label(&chunks[i]))
}
