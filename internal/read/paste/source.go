package paste

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// A source is a text on its way to being read. What cannot be data is blanked, not removed, so that an offset means the
// same in all of its strings.
type source struct {
	original string       // for labels
	content  string       // without comments and marks
	text     string       // also without the pieces that a form has taken
	edit     *origin.Edit // leads from these to the text as it was given
	only     Notation
	fences   []int // the offsets of code fences
	repeated int   // bytes that the text stands for without spelling them out
}

// A span is a range of a source's text.
type span struct{ start, end int }

func (s span) place() origin.Span    { return origin.Span{Start: s.start, End: s.end} }
func (s span) of(text string) string { return text[s.start:s.end] }

// typedArray is what Node, Rust and Python put before bytes, which says no more than their brackets do.
var typedArray = regexp.MustCompile(`Uint8Array\(\d+\)|vec!|bytearray`)

func newSource(text string, only Notation) *source {
	edit := plainCharacters(text)
	spaces := func(text string) string { return strings.Repeat(" ", len(text)) }
	s := &source{original: typedArray.ReplaceAllStringFunc(edit.Text(), spaces), edit: edit, only: only}
	s.text, s.fences = unwrapped(blanked(s.original, lineNumbers(s.original)))
	s.content = s.text
	return s
}

// take blanks the text of pieces, and returns them.
func (s *source) take(pieces []Piece) []Piece {
	spans := make([]span, len(pieces))
	for i := range pieces {
		spans[i] = pieces[i].span
	}
	s.text = blanked(s.text, spans)
	return pieces
}

// drop blanks text that is neither bytes nor prose.
func (s *source) drop(spans []span) {
	s.text, s.content = blanked(s.text, spans), blanked(s.content, spans)
}

// outsideFence reports whether the text has code fences, and an offset is not between two.
func (s *source) outsideFence(offset int) bool {
	before, _ := slices.BinarySearch(s.fences, offset)
	return len(s.fences) >= 2 && before%2 == 0
}

// MaxRepeated is how many bytes a text may stand for without spelling them out, through a dump's * rows and a
// debugger's <repeats>.
const MaxRepeated = 256 << 10

const repeatedLimit = "the repeats are past the limit of 256 KiB"

// mayRepeat counts bytes against that limit, and reports whether they are within it.
func (s *source) mayRepeat(times, size int) bool {
	s.repeated += (times - 1) * max(1, size)
	return times <= 1 || s.repeated <= MaxRepeated
}

// blanked returns text with spaces in place of spans. Line ends stay.
func blanked(text string, spans []span) string {
	if len(spans) == 0 {
		return text
	}
	b := []byte(text)
	for _, s := range spans {
		for i := s.start; i < s.end; i++ {
			if b[i] != '\n' {
				b[i] = ' '
			}
		}
	}
	return string(b)
}

// reach is how far from a piece the text can say something about it, in bytes. The bound keeps long lines quick.
const reach = 160

// before and after return the text within reach on either side of an offset.
func before(text string, offset int) string { return text[max(0, offset-reach):offset] }
func after(text string, offset int) string  { return text[offset:min(len(text), offset+reach)] }

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
