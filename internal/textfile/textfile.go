// Package textfile turns a file, as people really save it, into plain text, and
// names places in that text.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns data as UTF-8 with \n line ends and no byte-order mark. UTF-32 is
// recognised by its mark, and UTF-16 by its mark or by the zero bytes of its ASCII
// characters. Other bytes are kept as they are.
func Decode(data []byte) string {
	text := string(data)
	if order, ok := utf32Order(data); ok {
		runes := make([]rune, len(data)/4)
		for i := range runes {
			runes[i] = rune(order.Uint32(data[4*i:]))
		}
		text = string(runes)
	} else if order, ok := utf16Order(data); ok {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	// Files that were joined, or saved twice, have a mark at the start of a later line.
	text = strings.ReplaceAll(strings.TrimLeft(text, "\ufeff"), "\n\ufeff", "\n")
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(text, "\r\r\n", "\n"), "\r\n", "\n"), "\r", "\n")
}

func utf32Order(data []byte) (binary.ByteOrder, bool) {
	switch {
	case len(data)%4 != 0:
	case bytes.HasPrefix(data, []byte{0xff, 0xfe, 0, 0}):
		return binary.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0, 0, 0xfe, 0xff}) && len(data) > 4 && data[4] == 0:
		return binary.BigEndian, true
	}
	return nil, false
}

func utf16Order(data []byte) (binary.ByteOrder, bool) {
	switch {
	case len(data)%2 != 0 && data[len(data)-1] != '\n': // A shell may have added that.
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}) || wideASCII(data, binary.LittleEndian):
		return binary.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}) || wideASCII(data, binary.BigEndian):
		return binary.BigEndian, true
	}
	return nil, false
}

// wideASCII reports whether data starts with printable Latin text in 16-bit units.
func wideASCII(data []byte, order binary.ByteOrder) bool {
	const enough = 4 // characters
	for i := 0; i+1 < min(len(data), 4*enough); i += 2 {
		if c := order.Uint16(data[i:]); c > '~' && (c < 0xa0 || c > 0xff) || c < ' ' && !strings.ContainsRune("\t\r\n", rune(c)) {
			return false
		}
	}
	return len(data) >= 2*enough
}

// An Error is a fault at a place in a text. Line and Column count from 1, and
// Column counts characters.
type Error struct {
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

// ErrorAt returns an Error for a byte offset into text.
func ErrorAt(text string, offset int, cause string) *Error {
	before := text[:offset]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	return &Error{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(before[lineStart:]), Cause: cause}
}

// Within returns e, a fault in a piece of a text, as a fault in the whole text.
// start is the place at which the piece begins.
func (e *Error) Within(start *Error) *Error {
	moved := &Error{Line: start.Line + e.Line - 1, Column: e.Column, Cause: e.Cause}
	if e.Line == 1 {
		moved.Column += start.Column - 1
	}
	return moved
}
