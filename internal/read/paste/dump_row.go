package paste

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/rule"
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
		i += prefixLength(line[i:], isNotBlank)
	}
	return row{}, false
}

// rowStart is an offset, perhaps with WinDbg's backtick in it or gdb's <symbol> after it, and then any mark.
var rowStart = regexp.MustCompile("^(?:0x)?([0-9a-fA-F]{8}`[0-9a-fA-F]{8}|[0-9a-fA-F]{2,16})h?(:|\\|| -| <.*?>:)?([ \t]+|$)")

func rowAt(at int, text string) (row, bool) {
	match := rowStart.FindStringSubmatch(after(text, 0))
	if match == nil {
		return row{}, false
	}
	r := row{at: at, offset: strings.ReplaceAll(match[1], "`", ""), marked: match[2] != ""}
	gap := match[3]
	r.spaced = len(gap) > 2 || len(gap) == 2 && len(r.offset) > 4 || strings.HasPrefix(gap, "\t")
	r.body = strings.Trim(text[len(match[0]):], " \t")
	r.bodyAt = at + len(match[0]) + prefixLength(text[len(match[0]):], isBlank)
	group := r.firstGroup()
	r.wider = len(r.offset) > len(group)
	startsWithDigits := count(group, isHex) >= max(1, len(group)-1)
	return r, (r.marked || len(r.offset) >= 4) && (r.body == "" || startsWithDigits)
}

func (r *row) firstGroup() string { return strings.TrimPrefix(leading(r.body, isNotBlank), "0x") }

// resembles reports whether r belongs to the dump that first starts.
func (r *row) resembles(first *row) bool {
	samePlace := r.prefixed == first.prefixed && r.indented == first.indented
	return samePlace && len(r.offset) == len(first.offset) && (r.marked == first.marked || r.body == "")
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
	return []byte{byte(n)}, err == nil && -128 <= n && n <= 255 && group == strconv.Itoa(n)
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

// A column is the end of a row's body after some of its groups, which may be the bytes as text.
type column struct {
	text string
	data []byte // of those groups
	// last says that no group follows. expected says that earlier rows had a text column, or that not all of the body
	// reads as groups.
	last, expected bool
}

var textColumns = rule.Set[column]{{
	Name:    "text column",
	Why:     "The text may itself look like groups, so it is known by showing the bytes before it.",
	Sample:  "00000000: 01510000       61   ..Q.a",
	Want:    "ok; stream 0: 0000510161",
	Applies: func(c column) bool { return (c.expected || strings.HasPrefix(c.text, "  ")) && shows(c.text, c.data) },
}}.Register()

var staleColumns = rule.Set[column]{{
	Name:   "text column that does not match",
	Why:    "People change a byte and leave the text, and some tools draw it their own way.",
	Sample: "0000   00 00 51 01 61   ..Q.b",
	Want:   "ok; stream 0: 0000510161",
	Applies: func(c column) bool {
		size, width := len(c.data), len([]rune(strings.Trim(c.text, " \t|")))
		farApart := c.expected && hasAnyPrefix(c.text, "   ", "\t\t")
		afterGroups := c.last && (strings.HasPrefix(c.text, "  ") || size%16 == 0)
		return (farApart || afterGroups) && size/2 <= width && width <= size+size/8+2
	},
}}.Register()

// cells splits a row's body into bytes and text. hasColumn says that earlier rows had a text column.
func (r *row) cells(l layout, hasColumn bool) (cells, *Fault) {
	data, ends := r.groups(l)
	if len(ends) == 0 {
		if r.body == "" {
			return cells{}, nil
		}
		return cells{}, r.faultAt(0)
	}
	last := ends[len(ends)-1]
	var columns []column
	for _, end := range ends {
		if end.text < len(r.body) && len(data.Data) <= widestText {
			columns = append(columns, column{r.body[end.text:], data.Data[:end.data], end == last, hasColumn || last.text < len(r.body)})
		}
	}
	for _, c := range slices.Backward(columns) {
		if textColumns.Any(c) {
			return cells{data: data.Slice(0, len(c.data)), column: 1}, nil
		}
	}
	if i := slices.IndexFunc(columns, staleColumns.Any); i >= 0 {
		return cells{data: data.Slice(0, len(columns[i].data)), stale: 1}, nil
	}
	if rest := strings.TrimSpace(r.body[last.text:]); rest != "" && !hasAnyPrefix(rest, "# ", "// ", "; ", "| ") {
		return cells{}, r.faultAt(last.text)
	}
	return cells{data: data}, nil
}

func (r *row) faultAt(i int) *Fault {
	i += prefixLength(r.body[i:], isBlank)
	group := leading(r.body[i:], isNotBlank)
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
		ended := i == len(r.body) || isBlank(r.body[i]) || isOneOf(r.body[i], "-|")
		if !ok || !ended || i-start > width && !l.ragged {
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
	if n := len(drawn); n == len(data)+2 {
		if frame := string(drawn[0]) + string(drawn[n-1]); frame == "||" || frame == "><" {
			drawn = drawn[1 : n-1]
		}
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
	s.drop(columns)
	return nil
}
