// Package adapter speaks to the small program that stands between the check command and someone else's codec.
// docs/reference/adapters.md describes the protocol.
package adapter

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Role is the half of a codec that is checked.
type Role string

// The roles.
const (
	Decoder Role = "decoder"
	Encoder Role = "encoder"
)

// An Op is a kind of request.
type Op string

// The kinds of request.
const (
	Start         Op = "start"
	EncoderStream Op = "encoder_stream"
	Section       Op = "section"
	Cancel        Op = "cancel"
	Encode        Op = "encode"
	DecoderStream Op = "decoder_stream"
)

// Hex is bytes that JSON carries as a string of hex digits.
type Hex []byte

// MarshalText writes lower-case digits.
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText reads digits of either case.
func (h *Hex) UnmarshalText(text []byte) (err error) {
	if *h, err = hex.AppendDecode(nil, text); err != nil {
		return fmt.Errorf(`"%s" is not pairs of hex digits, and all bytes are written so, names and values too`,
			explain.Clip(string(text), 40))
	}
	return nil
}

// A Field is a [qpack.Field] as the protocol writes it.
type Field struct {
	Name       Hex  `json:"name"`
	Value      Hex  `json:"value"`
	NeverIndex bool `json:"never_index"`
}

// Fields is a list of fields. It is never written as null.
type Fields []qpack.Field

// MarshalJSON writes a list of [Field].
func (list Fields) MarshalJSON() ([]byte, error) {
	fields := make([]Field, len(list))
	for i, f := range list {
		fields[i] = Field{Hex(f.Name), Hex(f.Value), f.NeverIndexed}
	}
	return json.Marshal(fields)
}

// UnmarshalJSON reads a list of [Field].
func (list *Fields) UnmarshalJSON(data []byte) error {
	var fields []Field
	err := json.Unmarshal(data, &fields)
	*list = make(Fields, len(fields))
	for i, f := range fields {
		(*list)[i] = qpack.Field{Name: string(f.Name), Value: string(f.Value), NeverIndexed: f.NeverIndex}
	}
	return err
}

// A Request is one line to an adapter. Each Op uses only some of the members.
type Request struct {
	Op       Op
	Role     Role
	Settings qpack.Settings
	Stream   qpack.StreamID
	Data     Hex
	Fields   Fields
}

// MarshalJSON writes every member that the Op uses, even if it is empty, so that an adapter needs no defaults.
func (r Request) MarshalJSON() ([]byte, error) {
	line := fmt.Appendf(nil, `{"op":%q`, r.Op)
	switch r.Op {
	case Start:
		line = fmt.Appendf(line, `,"role":%q,"max_capacity":%d,"max_blocked":%d`, r.Role, r.Settings.MaxCapacity,
			r.Settings.MaxBlocked)
	case EncoderStream, DecoderStream:
		line = fmt.Appendf(line, `,"data":"%x"`, []byte(r.Data))
	case Section:
		line = fmt.Appendf(line, `,"stream":%d,"data":"%x"`, r.Stream, []byte(r.Data))
	case Cancel:
		line = fmt.Appendf(line, `,"stream":%d`, r.Stream)
	case Encode:
		fields, err := r.Fields.MarshalJSON()
		if err != nil {
			return nil, err
		}
		line = fmt.Appendf(line, `,"stream":%d,"fields":%s`, r.Stream, fields)
	}
	return append(line, '}'), nil
}

// A Decoded is one field section that a decoder has finished.
type Decoded struct {
	Stream qpack.StreamID `json:"stream"`
	Fields Fields         `json:"fields"`
}

// An Answer is one line from an adapter.
type Answer struct {
	// Error, if not empty, ends the connection.
	Error string `json:"error,omitempty"`

	Sections      []Decoded `json:"sections,omitempty"`
	DecoderStream Hex       `json:"decoder_stream,omitempty"`

	EncoderStream Hex `json:"encoder_stream,omitempty"`
	Section       Hex `json:"section,omitempty"`
}

// parseAnswer reads a line. Its errors are in the protocol's terms, not in Go's.
func parseAnswer(line []byte) (Answer, error) {
	var a Answer
	err := json.Unmarshal(line, &a)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return a, fmt.Errorf("%q holds a JSON %s where the protocol has %s", mismatch.Field, mismatch.Value,
			describe(mismatch.Type))
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return a, fmt.Errorf("it is not one JSON object on one line: %w", err)
	}
	return a, err
}

// members are the names in an answer, in its sections, and in their fields.
var members = [][]string{
	{"error", "sections", "decoder_stream", "encoder_stream", "section"},
	{"stream", "fields"},
	{"name", "value", "never_index"},
}

// unknownMember returns a name that the protocol lacks, from an object or the lists in it, or "". known starts with
// the names at the object's own depth.
func unknownMember(data []byte, known [][]string) string {
	var object map[string]json.RawMessage
	if len(known) == 0 || json.Unmarshal(data, &object) != nil {
		return ""
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if !slices.Contains(known[0], strings.ToLower(name)) { // Package json ignores letter case too.
			return name
		}
		var list []json.RawMessage
		_ = json.Unmarshal(object[name], &list) // Any other value leaves it empty.
		for _, element := range list {
			if unknown := unknownMember(element, known[1:]); unknown != "" {
				return unknown
			}
		}
	}
	return ""
}

func describe(t reflect.Type) string {
	switch {
	case t == reflect.TypeFor[Hex]() || t == reflect.TypeFor[*Hex]():
		return "a string of hex digits"
	case t.Kind() == reflect.Slice:
		return "a list"
	case t.Kind() == reflect.Struct:
		return "an object"
	case t.Kind() == reflect.Uint64:
		return "a whole number"
	case t.Kind() == reflect.Bool:
		return "true or false"
	}
	return "a string"
}
