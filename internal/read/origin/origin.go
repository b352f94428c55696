// Package origin keeps, for each byte that is read from a text, the characters that gave it.
package origin

import (
	"slices"
	"sort"
)

// A Span is a range of a text, as byte offsets. End is the first offset after it.
type Span struct{ Start, End int }

// Bytes are bytes together with the place of each. The zero value is empty.
type Bytes struct {
	Data []byte
	// rows are in the order of Data, and cover it all. There are none if the bytes came from no text.
	rows []row
}

// A row is bytes whose places are evenly spaced and equally wide, as on a line of hex.
type row struct {
	first, count         int32 // in Data
	start, stride, width int32 // in the text
}

// Add appends a byte that the text at place gave.
func (b *Bytes) Add(value byte, place Span) {
	b.Data = append(b.Data, value)
	start, width := int32(place.Start), int32(place.End-place.Start)
	if n := len(b.rows); n > 0 && b.rows[n-1].width == width {
		last := &b.rows[n-1]
		if last.count == 1 {
			last.stride = start - last.start
		}
		if start == last.start+last.count*last.stride {
			last.count++
			return
		}
	}
	b.rows = append(b.rows, row{first: int32(len(b.Data) - 1), count: 1, start: start, width: width})
}

// AddAll appends bytes that the text at place gave together.
func (b *Bytes) AddAll(values []byte, place Span) {
	for _, value := range values {
		b.Add(value, place)
	}
}

// Append appends other bytes from the same text.
func (b *Bytes) Append(other Bytes) {
	for _, s := range other.rows {
		s.first += int32(len(b.Data))
		b.rows = append(b.rows, s)
	}
	b.Data = append(b.Data, other.Data...)
}

// rowOf returns the index of the row that holds byte i.
func (b Bytes) rowOf(i int) int {
	return sort.Search(len(b.rows), func(k int) bool { return int(b.rows[k].first+b.rows[k].count) > i })
}

// Place returns the text that gave byte i, or the zero Span if none did.
func (b Bytes) Place(i int) Span {
	k := b.rowOf(i)
	if k == len(b.rows) {
		return Span{}
	}
	s := b.rows[k]
	start := int(s.start) + (i-int(s.first))*int(s.stride)
	return Span{start, start + int(s.width)}
}

// Slice returns the bytes from one index up to another. Appending to the result does not change b.
func (b Bytes) Slice(from, to int) Bytes {
	part := Bytes{Data: slices.Clip(b.Data[from:to])}
	for k := b.rowOf(from); from < to && k < len(b.rows) && int(b.rows[k].first) < to; k++ {
		s := b.rows[k]
		skipped := max(0, int32(from)-s.first)
		s.count = min(s.first+s.count, int32(to)) - s.first - skipped
		s.first, s.start = s.first+skipped-int32(from), s.start+skipped*s.stride
		part.rows = append(part.rows, s)
	}
	return part
}

// Moved returns the same bytes, with each place changed by move.
func (b Bytes) Moved(move func(Span) Span) Bytes {
	var moved Bytes
	for _, s := range b.rows {
		for i := range s.count {
			start := int(s.start + i*s.stride)
			moved.Add(b.Data[s.first+i], move(Span{start, start + int(s.width)}))
		}
	}
	return moved
}

// Shifted returns the same bytes, for a text in which the old one starts at an offset.
func (b Bytes) Shifted(offset int) Bytes {
	b.rows = slices.Clone(b.rows)
	for i := range b.rows {
		b.rows[i].start += int32(offset)
	}
	return b
}
