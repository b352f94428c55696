// Package jsonscan walks a JSON text as it is read, and keeps only the values
// that it is asked for. It is far smaller than encoding/json in WebAssembly, and
// yields all that comes before the end of a file that was cut short.
package jsonscan

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// maxText bounds a string that is kept, in bytes. Skipped ones may be any length.
const maxText = 16 << 20

// A Scanner is always before one value, which [Scanner.Members],
// [Scanner.Elements] or [Scanner.Text] consumes. Asking for the wrong type of
// value skips it. After the first error, everything is empty.
type Scanner struct {
	source       *bufio.Reader
	line, column int  // of the last byte read
	unread       bool // whether the value that a loop yielded is still ahead
	text         []byte
	err          error
}

// New returns a Scanner of UTF-8 text.
func New(r io.Reader) *Scanner { return &Scanner{source: bufio.NewReader(r), line: 1} }

// Err returns the first error: [io.ErrUnexpectedEOF] if the text was cut short,
// a [*textfile.Error] if it is not JSON, or the reader's own.
func (s *Scanner) Err() error { return s.err }

// Members yields the keys of an object. A value that the loop leaves is skipped.
func (s *Scanner) Members() iter.Seq[string] {
	return func(yield func(string) bool) {
		s.items('{', '}', func() bool {
			s.expect('"')
			key := s.quoted(true)
			s.expect(':')
			return s.err == nil && yield(key)
		})
	}
}

// Elements yields once for each element of an array.
func (s *Scanner) Elements() func(yield func() bool) {
	return func(yield func() bool) { s.items('[', ']', yield) }
}

// Text returns a string's content, or a number or literal as it is written.
func (s *Scanner) Text() string { return s.value(true) }

func (s *Scanner) items(open, end byte, item func() bool) {
	if s.peek() != open {
		s.value(false)
		return
	}
	s.next()
	for s.peek() != end && s.err == nil {
		s.unread = true
		if !item() {
			return
		}
		if s.unread {
			s.value(false)
		}
		if s.peek() != end {
			s.expect(',')
		}
	}
	s.next()
	s.unread = false
}

// value counts brackets instead of recursing, so that nesting costs no stack.
func (s *Scanner) value(keep bool) string {
	s.unread = false
	switch c := s.peek(); c {
	case '"':
		s.next()
		return s.quoted(keep)
	case '{', '[':
		for depth := 0; s.err == nil; {
			switch s.next() {
			case '"':
				s.quoted(false)
			case '{', '[':
				depth++
			case '}', ']':
				if depth--; depth == 0 {
					return ""
				}
			}
		}
		return ""
	}
	return s.literal()
}

func (s *Scanner) literal() string {
	s.text = s.text[:0]
	for strings.IndexByte("+-.0123456789Eaeflnrstu", s.ahead()) >= 0 && len(s.text) < maxText {
		s.text = append(s.text, s.next())
	}
	if len(s.text) == 0 {
		s.fail(fmt.Sprintf("%q cannot begin a JSON value", s.next()))
	}
	return string(s.text)
}

// quoted reads a string whose opening quote has been read.
func (s *Scanner) quoted(keep bool) string {
	s.text = s.text[:0]
	for c := s.next(); c != '"' && s.err == nil; c = s.next() {
		switch {
		case !keep && c == '\\':
			s.next()
		case !keep:
		case len(s.text) >= maxText:
			s.fail("this string is past the limit of 16 MiB")
		case c == '\\':
			s.text = utf8.AppendRune(s.text, s.escape())
		default:
			s.text = append(s.text, c)
		}
	}
	if s.err != nil {
		return ""
	}
	return string(s.text)
}

func (s *Scanner) escape() rune {
	c := s.next()
	if i := strings.IndexByte(`"\/bfnrt`, c); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i])
	}
	if c != 'u' {
		s.fail(fmt.Sprintf("%q cannot follow a backslash", c))
	}
	unit := s.codeUnit()
	if following, _ := s.source.Peek(2); utf16.IsSurrogate(unit) && string(following) == `\u` {
		s.next()
		s.next()
		return utf16.DecodeRune(unit, s.codeUnit())
	}
	return unit
}

func (s *Scanner) codeUnit() rune {
	unit, err := strconv.ParseUint(string([]byte{s.next(), s.next(), s.next(), s.next()}), 16, 16)
	if err != nil {
		s.fail(`\u takes four hex digits`)
	}
	return rune(unit)
}

func (s *Scanner) expect(want byte) {
	s.peek()
	if got := s.next(); got != want {
		s.fail(fmt.Sprintf("JSON needs %q here, not %q", want, got))
	}
}

// peek skips white space, and returns the byte after it.
func (s *Scanner) peek() byte {
	for {
		if c := s.ahead(); c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
		s.next()
	}
}

// ahead returns the next byte without reading it, or 0 after an error.
func (s *Scanner) ahead() byte {
	c := s.read()
	if s.err == nil {
		_ = s.source.UnreadByte() // cannot fail after a read
	}
	return c
}

func (s *Scanner) next() byte {
	c := s.read()
	if c == '\n' {
		s.line, s.column = s.line+1, 0
	} else if utf8.RuneStart(c) {
		s.column++
	}
	return c
}

func (s *Scanner) read() (c byte) {
	if s.err != nil {
		return 0
	}
	if c, s.err = s.source.ReadByte(); s.err != nil && errors.Is(s.err, io.EOF) {
		s.err = io.ErrUnexpectedEOF
	}
	return c
}

func (s *Scanner) fail(cause string) {
	if s.err == nil {
		s.err = &textfile.Error{Line: s.line, Column: s.column, Cause: cause}
	}
}
