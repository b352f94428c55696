// Package jsonstream reads a large JSON file one value at a time with [json.Decoder]. It adds loops over objects and
// arrays, so that everything before the end of a truncated file is read, and gives errors a line and a column.
package jsonstream

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// maxValueSize bounds a value that is decoded or skipped, in bytes, because json.Decoder holds it whole.
const maxValueSize = 128 << 20

// A Decoder always stands before one value, which Members, Elements or Decode consumes. A value of another type
// than the one asked for is skipped. After the first error, every method does nothing.
type Decoder struct {
	json   *json.Decoder
	source io.Reader
	// unparsed is the text that has been read from source, from offset on. place is its line and column.
	unparsed     bytes.Buffer
	offset       int64
	place        *textfile.Error
	readErr, err error
}

// NewDecoder returns a Decoder of UTF-8 text.
func NewDecoder(source io.Reader) *Decoder {
	d := &Decoder{source: source, place: &textfile.Error{Line: 1, Column: 1}}
	d.json = json.NewDecoder(readerFunc(d.read))
	return d
}

// Err returns the first error: [io.ErrUnexpectedEOF] if the text was cut short, a [*textfile.Error] if it is not JSON,
// or the source's own.
func (d *Decoder) Err() error { return d.err }

// Decode stores the next value in target, as [json.Unmarshal] does.
func (d *Decoder) Decode(target any) {
	if d.err == nil {
		d.record(d.json.Decode(target))
	}
}

// Members yields the keys of an object. A value that the loop does not consume is skipped.
func (d *Decoder) Members() iter.Seq[string] {
	return func(yield func(string) bool) { d.each('{', yield) }
}

// Elements yields once for each element of an array. An element that the loop does not consume is skipped.
func (d *Decoder) Elements() func(yield func() bool) {
	return func(yield func() bool) { d.each('[', func(string) bool { return yield() }) }
}

func (d *Decoder) each(wanted json.Delim, yield func(key string) bool) {
	opening, nested := d.token().(json.Delim)
	if !nested {
		return
	}
	for d.err == nil && d.json.More() {
		var key string
		if opening == '{' {
			key, _ = d.token().(string)
		}
		before := d.json.InputOffset()
		if d.err == nil && opening == wanted && !yield(key) {
			return
		}
		if d.json.InputOffset() == before {
			d.Decode(&struct{}{})
		}
	}
	d.token() // This is the closing bracket.
}

func (d *Decoder) token() json.Token {
	if d.err != nil {
		return nil
	}
	token, err := d.json.Token()
	d.record(err)
	return token
}

func (d *Decoder) record(err error) {
	if _, otherType := errors.AsType[*json.UnmarshalTypeError](err); otherType {
		return
	}
	d.err = err
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		// The error's offset leaves out what Token has consumed. The decoder has stopped either at the fault or at the
		// start of the value that holds it, and reading that value again tells which.
		offset := d.json.InputOffset()
		again, ok := errors.AsType[*json.SyntaxError](json.NewDecoder(d.json.Buffered()).Decode(&struct{}{}))
		if ok && again.Error() == syntax.Error() {
			offset += again.Offset - 1
		}
		d.err = d.advance(offset, syntax.Error())
	}
}

// advance moves the place to an offset in the text, and returns it as an error with the given cause.
func (d *Decoder) advance(offset int64, cause string) error {
	passed := string(d.unparsed.Next(int(offset - d.offset)))
	d.offset, d.place = offset, textfile.ErrorAt(passed, len(passed), cause).Within(d.place)
	return d.place
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// read fills all of p, because json.Decoder scans a run of white space from its start after every read.
func (d *Decoder) read(p []byte) (n int, _ error) {
	tooLarge := d.advance(d.json.InputOffset(), "this value is past the limit of 128 MiB")
	if d.readErr == nil && d.unparsed.Len() > maxValueSize {
		d.readErr = tooLarge
	}
	if d.readErr == nil {
		n, d.readErr = io.ReadFull(d.source, p[:min(len(p), maxValueSize+1-d.unparsed.Len())])
		d.unparsed.Write(p[:n])
	}
	if errors.Is(d.readErr, io.EOF) {
		d.readErr = io.ErrUnexpectedEOF
	}
	return n, d.readErr
}

// Text is the content of a JSON string, or a number or literal as it is written. Unlike a plain string, it keeps
// bytes that are not UTF-8, since a header may hold any.
type Text string

// UnmarshalJSON leaves t empty for an object or an array.
func (t *Text) UnmarshalJSON(data []byte) error {
	switch {
	case data[0] == '{' || data[0] == '[':
		return nil
	case data[0] != '"':
		*t = Text(data)
		return nil
	}
	var text []byte
	for rest := data[1 : len(data)-1]; len(rest) > 0; {
		escape := bytes.IndexByte(rest, '\\')
		if escape < 0 {
			text = append(text, rest...)
			break
		}
		// Escapes are ASCII, so each run of ASCII can be unquoted by itself.
		end := escape
		for end < len(rest) && rest[end] < utf8.RuneSelf {
			end++
		}
		var unquoted string
		if err := json.Unmarshal([]byte(`"`+string(rest[escape:end])+`"`), &unquoted); err != nil {
			return err
		}
		text, rest = append(append(text, rest[:escape]...), unquoted...), rest[end:]
	}
	*t = Text(text)
	return nil
}
