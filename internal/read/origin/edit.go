package origin

import (
	"sort"
	"strings"
)

// An Edit makes a tidier copy of a text, and leads back from offsets in the copy to the original.
// The zero value leads every offset to itself.
type Edit struct {
	text strings.Builder
	// marks are the offsets in the copy from which it differs from the original by another amount.
	marks []mark
	read  int // bytes of the original
}

// A mark pairs an offset in the copy with the original's: before and after the characters that were dropped there.
type mark struct{ copy, before, after int }

// Keep copies the next characters of the original.
func (e *Edit) Keep(text string) {
	e.text.WriteString(text)
	e.read += len(text)
}

// Replace writes text in place of the next length bytes of the original.
func (e *Edit) Replace(length int, text string) {
	e.text.WriteString(text)
	m := mark{copy: e.text.Len(), before: e.read + length, after: e.read + length}
	if text == "" {
		m.before = e.read
	}
	if e.read += length; length != len(text) {
		e.marks = append(e.marks, m)
	}
}

// Text returns the copy.
func (e *Edit) Text() string { return e.text.String() }

// Moves reports whether any offset differs between the copy and the original.
func (e *Edit) Moves() bool { return len(e.marks) > 0 }

// Original returns the place in the original of a span of the copy.
func (e *Edit) Original(s Span) Span {
	if i := sort.Search(len(e.marks), func(i int) bool { return e.marks[i].copy > s.Start }); i > 0 {
		s.Start += e.marks[i-1].after - e.marks[i-1].copy
	}
	switch i := sort.Search(len(e.marks), func(i int) bool { return e.marks[i].copy >= s.End }); {
	case i < len(e.marks) && e.marks[i].copy == s.End:
		s.End = e.marks[i].before
	case i > 0:
		s.End += e.marks[i-1].after - e.marks[i-1].copy
	}
	return Span{s.Start, max(s.Start, s.End)}
}

// OriginalOffset returns the offset in the original of an offset of the copy.
func (e *Edit) OriginalOffset(offset int) int { return e.Original(Span{offset, offset}).Start }
