package paste

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A row is a line of a dump: an offset, groups of digits, and perhaps the same
// bytes as text. A last row may have an offset alone.
type row struct {
	at, bodyAt int
	offset     string
	body       string

	prefixed bool // by words, as in a log
	marked   bool // a colon or a bar follows the offset
	spaced   bool // a wide gap follows it
	wider    bool // than the first group

	indented bool // as Wireshark does with the second direction of a stream

	beforeStar bool
}

func (r *row) end() int { return r.bodyAt + len(r.body) }

// parseRow looks for an offset in the first words of a line.
func parseRow(at int, line string) (row, bool) {
	const prefixWords = 12
	for i, words := 0, 0; i < len(line) && words < prefixWords; words++ {
		i += prefixLength(line[i:], func(c byte) bool { return isBlank(c) || c == '|' })
		if r, ok := rowAt(at+i, line[i:]); ok && (words == 0 || strings.HasPrefix(r.offset, "00") && len(r.offset) >= 4) {
			r.prefixed, r.indented = words > 0, hasAnyPrefix(line, "\t", "    ") && len(r.offset) == 8
			return r, true
		}
		i += prefixLength(line[i:], func(c byte) bool { return !isBlank(c) })
	}
	return row{}, false
}

func rowAt(at int, text string) (row, bool) {
	rest := strings.TrimPrefix(text, "0x")
	r := row{at: at, offset: rest[:prefixLength(rest, isHex)]}
	rest = strings.TrimPrefix(rest[len(r.offset):], "h")
	if low, found := strings.CutPrefix(rest, "`"); found && len(r.offset) == 8 && prefixLength(low, isHex) == 8 { // WinDbg
		r.offset, rest = r.offset+low[:8], low[8:]
	}
	if symbol, after, found := strings.Cut(rest, ">:"); found && strings.HasPrefix(symbol, " <") { // gdb: 0x4040 <buf+8>:
		rest = ":" + after
	}
	for _, mark := range []string{":", "|", " -"} {
		if after, found := strings.CutPrefix(rest, mark); found && (after == "" || isBlank(after[0])) {
			r.marked, rest = true, after
			break
		}
	}
	gap := prefixLength(rest, isBlank)
	r.spaced = gap > 2 || gap == 2 && len(r.offset) > 4 || strings.HasPrefix(rest, "\t")
	r.body, r.bodyAt = strings.TrimRight(rest[gap:], " \t"), at+len(text)-len(rest)+gap
	group := r.firstGroup()
	r.wider = len(r.offset) > len(group)
	shortest := 4
	if r.marked {
		shortest = 2
	}
	return r, shortest <= len(r.offset) && len(r.offset) <= 16 && (r.body == "" || gap > 0 && count(group, isHex) > 0 && count(group, isHex) >= len(group)-1)
}

func (r *row) firstGroup() string {
	group := r.body[:prefixLength(r.body, func(c byte) bool { return !isBlank(c) })]
	return strings.TrimPrefix(group, "0x")
}

// resembles reports whether r belongs to the dump that first starts.
func (r *row) resembles(first *row) bool {
	return r.prefixed == first.prefixed && r.indented == first.indented && len(r.offset) == len(first.offset) && (r.marked == first.marked || r.body == "")
}

// A layout says how a group of digits stands for bytes.
type layout struct {
	form, note string
	parse      func(group string) ([]byte, bool)
	swapped    bool // whether a group's last byte comes first
	ragged     bool // whether groups vary in width
}

const swappedNote = "The dump shows little-endian words, so the bytes of each group were put back in order."

var (
	hexLayout     = layout{form: "a hex dump", parse: hexGroup}
	wordLayout    = layout{form: "a hex dump of words", parse: hexGroup, swapped: true, note: swappedNote}
	bitLayout     = layout{form: "a dump of bits", parse: numberGroup(2, 8, 1)}
	octalLayout   = layout{form: "an octal dump", parse: numberGroup(8, 3, 1)}
	octalWords    = layout{form: "an octal dump of words", parse: numberGroup(8, 6, 2), swapped: true, note: swappedNote}
	decimalLayout = layout{form: "a decimal dump", parse: decimalGroup, ragged: true}
)

func hexGroup(group string) ([]byte, bool) {
	data, err := hex.DecodeString(strings.TrimPrefix(group, "0x"))
	return data, err == nil && len(data) > 0
}

// numberGroup parses groups of a fixed number of digits as size bytes.
func numberGroup(radix, digits, size int) func(string) ([]byte, bool) {
	return func(group string) ([]byte, bool) {
		n, err := strconv.ParseUint(group, radix, 8*size)
		return []byte{byte(n >> 8), byte(n)}[2-size:], err == nil && len(group) == digits
	}
}

func decimalGroup(group string) ([]byte, bool) {
	n, err := strconv.Atoi(group)
	return []byte{byte(n)}, err == nil && -128 <= n && n <= 255 && (group == "0" || group[0] != '0')
}

// layouts lists the layouts that a first row could have, the likeliest first.
func (r *row) layouts() []layout {
	group := r.firstGroup()
	// Without -C, hexdump and od print words; so does gdb, which prefixes them.
	words := !r.marked && (len(r.offset) == 6 || len(r.offset) == 7) || strings.HasPrefix(r.body, "0x")
	switch {
	case len(group) == 2:
		return []layout{hexLayout, decimalLayout}
	case len(group) < 4 || group[0] == '-':
		return []layout{octalLayout, decimalLayout}
	case len(group) == 8 && all(group, isBit) && r.marked:
		return []layout{bitLayout, hexLayout, wordLayout}
	case words && len(group) == 6:
		return []layout{octalWords}
	case words:
		return []layout{wordLayout}
	}
	return []layout{hexLayout, wordLayout}
}

// cells is what a row holds. column and stale are 0 or 1.
type cells struct {
	data          origin.Bytes
	column, stale int
}

// widestText is the most bytes in a row that may have a text column.
const widestText = 256

// cells splits a row's body into bytes and text. The text may itself look like
// groups, so it is known by showing the bytes before it. hasColumn says that
// earlier rows had one.
func (r *row) cells(l layout, hasColumn bool) (cells, *Fault) {
	data, ends := r.groups(l)
	if len(ends) == 0 {
		if r.body == "" {
			return cells{}, nil
		}
		return cells{}, r.faultAt(0)
	}
	end := ends[len(ends)-1]
	if len(data.Data) <= widestText {
		for _, e := range slices.Backward(ends) {
			text := r.body[e.text:]
			if text != "" && (hasColumn || end.text < len(r.body) || strings.HasPrefix(text, "  ")) && shows(text, data.Data[:e.data]) {
				return cells{data: data.Slice(0, e.data), column: 1}, nil
			}
		}
		// Somebody has changed a byte and left the text, or the tool drew it its own way.
		for _, e := range ends {
			text := r.body[e.text:]
			apart := hasAnyPrefix(text, "   ", "\t\t") && (hasColumn || end.text < len(r.body)) ||
				e == end && (strings.HasPrefix(text, "  ") || e.data%16 == 0)
			if width := len([]rune(strings.Trim(text, " \t|"))); apart && e.data/2 <= width && width <= e.data+e.data/8+2 && text != "" {
				return cells{data: data.Slice(0, e.data), stale: 1}, nil
			}
		}
	}
	if rest := strings.TrimSpace(r.body[end.text:]); rest != "" && !hasAnyPrefix(rest, "# ", "// ", "; ", "| ") {
		return cells{}, r.faultAt(end.text)
	}
	return cells{data: data}, nil
}

func (r *row) faultAt(i int) *Fault {
	i += prefixLength(r.body[i:], isBlank)
	group := r.body[i:][:prefixLength(r.body[i:], func(c byte) bool { return !isBlank(c) })]
	return &Fault{r.bodyAt + i, fmt.Sprintf("%q is not a group of digits like the others in this dump", clip(group))}
}

// A groupEnd is where a group ends: in its row's body, and in the row's data.
type groupEnd struct{ text, data int }

// groups reads as many groups as the body starts with. Only the last may be
// narrower than the first.
func (r *row) groups(l layout) (data origin.Bytes, ends []groupEnd) {
	width := 0
	for i := 0; i < len(r.body); {
		preempt.Point()
		start := i + prefixLength(r.body[i:], isBlank)
		if len(data.Data) == 8 && (r.body[start] == '|' || r.body[start] == '-' && !l.ragged) { // a mark in the middle
			start++
			start += prefixLength(r.body[start:], isBlank)
		}
		i = start + prefixLength(r.body[start:], func(c byte) bool { return isAlnum(c) || c == '-' && l.ragged })
		group, ok := l.parse(r.body[start:i])
		if width == 0 {
			width = i - start
		}
		if !ok || i-start > width && !l.ragged || i < len(r.body) && !isBlank(r.body[i]) && r.body[i] != '-' && r.body[i] != '|' {
			break
		}
		if l.swapped {
			slices.Reverse(group)
		}
		for k, value := range group {
			preempt.Point()
			place := span{r.bodyAt + start, r.bodyAt + i}
			if !l.swapped && i-start == 2*len(group) {
				place = span{place.start + 2*k, place.start + 2*k + 2}
			}
			data.Add(value, place.place())
		}
		ends = append(ends, groupEnd{i, len(data.Data)})
		if i-start < width && !l.ragged {
			break
		}
	}
	return data, ends
}

// shows reports whether text is data as a dump's last column draws it. Blanks do
// not count, since copying changes them.
func shows(text string, data []byte) bool {
	if len(text) > 8*widestText {
		return false
	}
	drawn := []rune(strings.Join(strings.Fields(text), ""))
	data = slices.DeleteFunc(slices.Clone(data), func(b byte) bool { return b == ' ' })
	if n := len(drawn); n == len(data)+2 && (drawn[0] == '|' && drawn[n-1] == '|' || drawn[0] == '>' && drawn[n-1] == '<') {
		drawn = drawn[1 : n-1]
	}
	return slices.EqualFunc(drawn, data, func(r rune, b byte) bool {
		if ' ' < b && b <= '~' {
			return r == rune(b)
		}
		return r > unicode.MaxASCII || !isAlnum(byte(r))
	})
}

// dropTextColumns blanks the text column of a dump that has no offsets, whose dots would pass for an ellipsis.
func dropTextColumns(s *source) []Piece {
	const fewest = 4 // bytes in a first row
	var columns []span
	below := false // whether the line above had a text column
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		r := row{bodyAt: at + prefixLength(line, isBlank), body: strings.Trim(line, " \t\f\v")}
		var c cells
		if strings.Contains(r.body, "  ") && len(r.body) <= 5*widestText {
			c, _ = r.cells(hexLayout, below) // A line that is no row has no column.
		}
		count := len(c.data.Data)
		if below = c.column == 1 && (below || count >= fewest); below {
			columns = append(columns, span{c.data.Place(count - 1).End, r.end()})
		}
	}
	s.text, s.content = blanked(s.text, columns), blanked(s.content, columns)
	return nil
}
