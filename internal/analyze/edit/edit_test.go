package edit_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/edit"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestAmendments(t *testing.T) {
	const text = "encoder: 20 3f\nstream 0: 00 00 d1\nencoder: e1\nencoder: 01 21\nstream 0: 00 00 d1\n"
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tr, _ := trace.Run(reading.Conversation)
	split, last := tr.Steps[3], tr.Steps[6]
	for want, c := range map[string]*trace.Conversation{
		"20 3f|00 00 d1|e1|01 21|00 00 d0":    edit.FlipBit(tr, last, 7),
		"20 25|00 00 d1||21|00 00 d1":         edit.SetInteger(tr, split, split.Parts[1], 5),
		"20 3f|00 00 d1|e1|00 21|00 00 d1":    edit.FlipBit(tr, split, 23),
		"20 aa 3f|00 00 d1|e1|01 21|00 00 d1": edit.InsertBefore(tr, split, []byte{0xaa}),
		"20 3f|00 00 d1|e1|01 21|00 00 d1":    tr.Conversation,
	} {
		var chunks []string
		for line := range strings.Lines(transcript.Format(c)) {
			if _, bytes, found := strings.Cut(line, ":"); found {
				chunks = append(chunks, strings.TrimSpace(bytes))
			}
		}
		if got := strings.Join(chunks, "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
