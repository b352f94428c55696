package explain

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Printable returns s with an escape such as \x1b for each byte that is not
// visible UTF-8, so that it cannot act on a terminal or hide in a page. A
// backslash is doubled only where it could be taken for an escape.
func Printable(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case strings.HasPrefix(s, `\x`) || strings.HasPrefix(s, `\\`):
			b.WriteString(`\\`)
		case strconv.IsPrint(r) && (r != utf8.RuneError || size > 1):
			b.WriteString(s[:size])
		default:
			for _, c := range []byte(s[:size]) {
				b.WriteString(`\x` + strconv.FormatUint(0x100|uint64(c), 16)[1:])
			}
		}
		s = s[size:]
	}
	return b.String()
}

// Clip returns Printable of about the first limit bytes of s, with an ellipsis
// if there were more.
func Clip(s string, limit int) string {
	if len(s) <= limit {
		return Printable(s)
	}
	for back := 0; back < utf8.UTFMax && limit > 0 && !utf8.RuneStart(s[limit]); back++ {
		limit--
	}
	return Printable(s[:limit]) + "…"
}

// FieldText is "name: value", with each clipped to limit bytes.
func FieldText(f qpack.Field, limit int) string {
	return Clip(f.Name, limit) + ": " + Clip(f.Value, limit)
}

// Sentence gives a clause its capital and its full stop.
func Sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(clause[size:], ".") + "."
}

// Count is a number and its noun, as in "1 byte" and "2 entries".
func Count[N integer](n N, noun string) string {
	switch stem, y := strings.CutSuffix(noun, "y"); {
	case n == 1:
		return "1 " + noun
	case y:
		return number(n) + " " + stem + "ies"
	}
	return number(n) + " " + noun + "s"
}

// Entry names an entry as the dialect numbers it.
func Entry(d qpack.Dialect, a qpack.Absolute) string { return "entry " + number(d.Number(a)) }

// Entries names a range that is not empty, as in "entries 3 to 5".
func Entries(d qpack.Dialect, r trace.Range) string {
	first, last := number(d.Number(r.First)), number(d.Number(r.End-1))
	switch r.Len() {
	case 1:
		return Entry(d, r.First)
	case 2:
		return "entries " + first + " and " + last
	}
	return "entries " + first + " to " + last
}

// entryList names a few entries, or counts many.
func entryList(d qpack.Dialect, entries []qpack.Absolute) string {
	const few = 5
	if len(entries) == 1 {
		return Entry(d, entries[0])
	}
	if len(entries) > few || len(entries) == 0 {
		return Count(len(entries), "entry")
	}
	numbers := make([]string, len(entries))
	for i, a := range entries {
		numbers[i] = number(d.Number(a))
	}
	return "entries " + List(numbers)
}

// List joins some words, as in "a, b and c".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Streams names one stream or more in ascending order, as in "streams 4, 8 and 12". Of many, it counts the later ones.
func Streams(ids []qpack.StreamID) string {
	const named = 20
	ids = slices.Clone(ids)
	slices.Sort(ids)
	if ids = slices.Compact(ids); len(ids) == 1 {
		return "stream " + number(ids[0])
	}
	var names []string
	for _, id := range ids[:min(named, len(ids))] {
		names = append(names, number(id))
	}
	if len(ids) > named {
		names = append(names, Count(len(ids)-named, "other"))
	}
	return "streams " + List(names)
}

// Place names the stream of a step, as in "Stream 4" and "Encoder stream".
func Place(s *trace.Step) string {
	return [...]string{
		qpack.FieldSection: "Stream " + number(s.Stream), qpack.EncoderStream: "Encoder stream", qpack.DecoderStream: "Decoder stream",
	}[s.Channel]
}
