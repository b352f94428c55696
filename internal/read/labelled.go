package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/choose"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// readLabelledBelow reads a paste of any kind together with the lines of a transcript below it. It returns no reading
// unless the text has both.
func readLabelledBelow(text string, options Options) (*Reading, error) {
	pasted, labelled, found := transcript.SplitPaste(text)
	if !found || headerlist.Is(pasted) || strings.Count(pasted, "```")%2 == 1 { // An open fence holds the transcript.
		return nil, nil
	}
	t, err := transcript.ParseWith(labelled, choose.Settle)
	pasteOptions := options
	pasteOptions.Stated = options.Or(t.Stated)
	above, pasteErr := readKind("", nil, pasted, true, pasteOptions)
	if pasteErr != nil || above.Empty() || above.Encoded {
		return nil, nil //nolint:nilerr // The transcript's own parser says what else the text above is.
	}
	sources, taken := above.Sources()
	taken = slices.Concat(taken, t.Sources)
	t.Chunks, t.Sources = slices.Concat(above.Conversation.Chunks, t.Chunks), slices.Concat(sources, t.Sources)
	t.Form = above.Form + ", and a transcript below it"
	if above.Guess || above.Partial { // Otherwise its notes are on what it lacks, which the lines below may give.
		t.Notes = reading.WithNotes(above.Notes, t.Notes...)
	}
	r := reading.Of(*t, options, true)
	r.Guess, r.Partial, r.Evidence, r.Framed = r.Guess || above.Guess, above.Partial, above.Evidence, above.Framed
	r.SetTaken(taken)
	return r, err
}

func readTranscript(text string, options Options) (*Reading, error) {
	t, err := transcript.ParseWith(text, choose.Settle)
	if err != nil && !strings.Contains(strings.TrimSpace(text), "\n") { // One line with a label may be that of a log.
		isCode := strings.ContainsAny(text, "{(") // Otherwise a guess would hide a slip.
		if r, pasteErr := readPaste(text, options); pasteErr == nil && (!r.Guess || isCode && !r.Partial) && !r.Encoded {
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
