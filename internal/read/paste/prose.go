package paste

import (
	"fmt"
	"iter"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// Skipped returns a note that quotes the words outside the pieces that were taken, or "" if there are none.
// Comments and punctuation do not count. The pieces are in the order of the text.
func (f Found) Skipped(taken []Piece) string {
	const shown = 3
	var quotes []string
	count := 0
	for _, words := range f.source.prose(taken) {
		if count++; count <= shown {
			quotes = append(quotes, "“"+clip(strings.Join(strings.Fields(after(words, 0)), " "))+"”")
		}
	}
	if count == 0 {
		return ""
	}
	if count > shown {
		quotes = append(quotes, fmt.Sprintf("and %d more", count-shown))
	}
	return "Skipped, as not bytes: " + strings.Join(quotes, ", ") + "."
}

// Prose returns the first words outside the pieces that were taken, as a fault. It is nil if there are none.
func (f Found) Prose(taken []Piece) *Fault {
	for at, words := range f.source.prose(taken) {
		quote := clip(strings.TrimSpace(words[strings.IndexFunc(words, isWordy):]))
		return &Fault{f.source.edit.OriginalOffset(at), fmt.Sprintf("%q is neither bytes nor a comment", quote)}
	}
	return nil
}

// prose yields each part of a line that lies outside the pieces and has words, with the offset of the first.
func (s *source) prose(pieces []Piece) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		from := 0
		for i := range len(pieces) + 1 {
			next := span{len(s.content), len(s.content)}
			if i < len(pieces) {
				next = pieces[i].span
			}
			for at, line := range textfile.Lines(s.content[from:max(from, next.start)]) {
				preempt.Point()
				if first := strings.IndexFunc(line, isWordy); first >= 0 && !yield(from+at+first, line) {
					return
				}
			}
			from = max(from, next.end)
		}
	}
}

// isAlone reports whether the text has no words but the pieces. If it has code fences, only what they hold counts.
func (s *source) isAlone(pieces []Piece) bool {
	var bytes []Piece
	for _, p := range pieces {
		preempt.Point()
		if !p.Unlikely {
			bytes = append(bytes, p)
		}
	}
	for at := range s.prose(bytes) {
		if !s.outsideFence(at) {
			return false
		}
	}
	return true
}
