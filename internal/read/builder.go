package read

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
)

// A builder gathers a conversation, and what to say about it.
type builder struct {
	transcript.Transcript
	options Options
	// labelled is set when the input says what its bytes are, as if it were whole.
	labelled bool
	framed   bool
}

func (b *builder) dialect() qpack.Dialect {
	return *cmp.Or(b.options.Dialect, b.Dialect, new(qpack.RFC9204))
}

func (b *builder) note(sentences ...string) { (*notes)(&b.Notes).add(sentences...) }

func (b *builder) reading(form string) *Reading {
	c := b.conversation()
	return &Reading{Conversation: c, Form: form, Notes: slices.Clone(b.Notes), Framed: b.framed, source: source{chunks: b.Sources, taken: b.Sources}}
}

// notes are whole sentences for the user, each of them once.
type notes []string

// mostNotes keeps the notes on a long log short.
const mostNotes = 20

func (n *notes) add(sentences ...string) {
	for _, sentence := range sentences {
		if sentence != "" && len(*n) < mostNotes && !slices.Contains(*n, sentence) {
			*n = append(*n, sentence)
		}
	}
}
