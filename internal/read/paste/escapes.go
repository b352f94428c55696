package paste

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// byteEscape is the start of an escape that gives a byte by number.
var byteEscape = regexp.MustCompile(`\\(?:[0-7]|[xu][0-9a-fA-F{])`)

// An escapeStyle settles the escapes on which languages differ.
type escapeStyle struct {
	rust   bool // \0 is a whole escape, whatever follows
	latin1 bool // as in JSON: each character up to U+00FF is one byte
}

// unescape returns the bytes of a literal's body, up to its first fault. A line
// end in it comes from wrapping, and is no byte.
func unescape(text string, body span, style escapeStyle) (origin.Bytes, *Fault) {
	var data origin.Bytes
	for i := body.start; i < body.end; {
		preempt.Point()
		rest := text[i:body.end]
		value, size := utf8.DecodeRuneInString(rest)
		isRune := true
		switch {
		case value == '\n' || strings.HasPrefix(rest, "\\\n"):
			i += strings.IndexByte(rest, '\n') + 1
			continue
		case value == '\\':
			if value, size, isRune = escape(rest, style); size == 0 {
				return data, &Fault{i, fmt.Sprintf("%.4q does not start an escape that gives a byte", rest)}
			}
		}
		if isRune && value == utf8.RuneError {
			return data, &Fault{i, "this character (U+FFFD) stands for bytes that were lost when they were printed as text: print them in hex"}
		}
		if isRune && (!style.latin1 || value > 0xff) {
			data.AddAll(utf8.AppendRune(nil, value), span{i, i + size}.place())
		} else {
			data.Add(byte(value), span{i, i + size}.place())
		}
		i += size
	}
	return data, nil
}

// escape reads the escape that text starts with. Its size is 0 if there is none.
func escape(text string, style escapeStyle) (value rune, size int, isRune bool) {
	const letters, meanings = `abefnrtv\'"?/`, "\a\b\x1b\f\n\r\t\v\\'\"?/"
	if len(text) < 2 {
		return 0, 0, false
	}
	number := func(start, digits, radix, bits int) (rune, int) {
		n, err := strconv.ParseUint(text[start:min(len(text), start+digits)], radix, bits)
		if err != nil || start+digits > len(text) {
			return 0, 0
		}
		return rune(n), start + digits
	}
	switch c := text[1]; {
	case c == 'x':
		value, size = number(2, max(1, prefixLength(text[2:min(len(text), 4)], isAlnum)), 16, 8)
	case c == 'u':
		value, size = number(2, 4, 16, 16)
	case c == 'U':
		value, size = number(2, 8, 16, 21)
	case c == '0' && style.rust:
		size = 2
	case isOctal(c):
		value, size = number(1, prefixLength(text[1:min(len(text), 4)], isOctal), 8, 8)
	default:
		if i := strings.IndexByte(letters, c); i >= 0 {
			value, size = rune(meanings[i]), 2
		}
	}
	return value, size, text[1]|0x20 == 'u'
}

// jettyBuffer is a buffer as Jetty prints it: the bytes that remain stand between <<< and >>>, and r is their count.
var jettyBuffer = regexp.MustCompile(`(?:,r=(\d+)\D[^{]*)?=(\{.*?<<<(.*)>>>.*)`)

func findBuffers(s *source) (pieces []Piece) {
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		if !strings.Contains(line, "<<<") {
			continue
		}
		match := jettyBuffer.FindStringSubmatchIndex(line)
		if match == nil {
			continue
		}
		p := Piece{Notation: String, Form: "a printed buffer", Marking: Delimited, span: span{at + match[4], at + match[5]}}
		body := span{at + match[6], at + match[7]}
		p.Bytes, p.Fault = unescape(s.text, body, escapeStyle{})
		stated := parseCount(line[max(0, match[2]):max(0, match[3])])
		// Dots are data if the count of bytes is right with them.
		if dots := strings.Index(body.of(s.text), "..."); dots >= 0 && (stated == nil || *stated != uint64(len(p.Data))) {
			p.Bytes, p.Fault = unescape(s.text, span{body.start, body.start + dots}, escapeStyle{})
			p.markCut()
		} else if stated != nil {
			p.Label.Lengths = []int{int(*stated)}
		}
		pieces = append(pieces, p)
	}
	return s.take(pieces)
}

var (
	// bareEscape is an escape that shows bytes even without quotes. A path has other backslashes.
	bareEscape = regexp.MustCompile(`\\(?:[0-7]{3}|x[0-9a-fA-F])`)
	// onlyHexEscapes is bytes that are no more than hex with the prefix \x, perhaps amid marks and words.
	onlyHexEscapes = regexp.MustCompile(`^(?:[*_('"]*|<\w+>)(?:\\x[0-9a-fA-F]{1,2}[ \t,\\]*)+(?:[*_)};?!.'"]*|</\w+>)(?: [^\\]*)?$|^\\x[0-9a-fA-F]+$`)
)

// findEscapes reads escapes that have lost their quotes, from the first to the end of its line or its backticks.
// Nothing but \xNN is left to the reader of hex.
func findEscapes(s *source) (pieces []Piece) {
	var rows []span
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		match := bareEscape.FindStringIndex(line)
		if match == nil || strings.HasSuffix(line[:match[0]], "'") { // A character in quotes is an element of a list.
			continue
		}
		start := strings.LastIndexAny(line[:match[0]], " \t=`") + 1 // Characters may stand before the first escape.
		row := strings.TrimRight(line[start:], " \t`")
		if strings.HasSuffix(line[:start], "`") {
			row, _, _ = strings.Cut(row, "`")
		}
		rows = append(rows, span{at + start, at + start + len(row)})
	}
	if !slices.ContainsFunc(rows, func(row span) bool { return !onlyHexEscapes.MatchString(row.of(s.text)) }) {
		return nil
	}
	for i, row := range rows {
		near := i > 0 && strings.Count(s.text[rows[i-1].end:row.start], "\n") == 1
		// Words after the last escape may be more bytes, or the rest of a log line.
		escape := row.start + strings.LastIndexByte(row.of(s.text), '\\')
		blank := strings.IndexByte(s.text[escape:row.end], ' ')
		if blank < 0 || row.start == 0 || s.text[row.start-1] == '\n' {
			pieces = append(pieces, s.unescapeRow(row, near))
		} else {
			pieces = append(pieces, s.unescapeRow(span{row.start, escape + blank}, near), s.unescapeRow(span{escape + blank, row.end}, true))
		}
	}
	return s.take(pieces)
}

func (s *source) unescapeRow(row span, near bool) Piece {
	p := Piece{Notation: String, Form: "escaped bytes", Marking: Spaced, Near: near, span: row}
	if strings.HasSuffix(row.of(s.text), "…") {
		row.end -= len("…")
		p.markCut()
	}
	p.Bytes, p.Fault = unescape(s.text, row, escapeStyle{})
	return p
}
