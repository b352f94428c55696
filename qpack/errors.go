package qpack

import (
	"errors"
	"fmt"
)

var (
	// ErrBlocked means that a section waits for inserts. The Decoder keeps it.
	ErrBlocked = errors.New("qpack: the section waits for the encoder stream")
	// ErrIncomplete means that the bytes so far end inside an instruction or section.
	ErrIncomplete = errors.New("qpack: more bytes are needed")
)

// A Code is an HTTP/3 error code that QPACK can cause.
type Code uint8

// The codes.
const (
	DecompressionFailed Code = iota
	EncoderStreamError
	DecoderStreamError
	StreamCreationError
	ClosedCriticalStream
	codeCount
)

var (
	rfcCodeNames = [codeCount]string{
		"QPACK_DECOMPRESSION_FAILED", "QPACK_ENCODER_STREAM_ERROR", "QPACK_DECODER_STREAM_ERROR",
		"H3_STREAM_CREATION_ERROR", "H3_CLOSED_CRITICAL_STREAM",
	}
	draftCodeNames = [codeCount]string{
		"HTTP_QPACK_DECOMPRESSION_FAILED", "HTTP_QPACK_ENCODER_STREAM_ERROR", "HTTP_QPACK_DECODER_STREAM_ERROR",
		"HTTP_WRONG_STREAM_COUNT", "HTTP_CLOSED_CRITICAL_STREAM",
	}
)

// Name returns what d calls c, such as "QPACK_DECOMPRESSION_FAILED".
func (c Code) Name(d Dialect) string { return profiles[d].codeNames[c] }

// Number returns the value of c on the wire. The early drafts assign none, and
// no draft numbers the two codes that belong to HTTP/3 itself.
func (c Code) Number(d Dialect) (uint64, bool) {
	numbers := [codeCount]uint64{0x200, 0x201, 0x202, 0x103, 0x104}
	if !profiles[d].numbered || c >= StreamCreationError && d != RFC9204 {
		return 0, false
	}
	return numbers[c], true
}

// An Error is a fault in what the peer sent.
type Error struct {
	Dialect Dialect
	Code    Code
	Rule    Rule
	Detail  string // what is wrong, with the actual numbers

	Channel Channel
	Stream  StreamID // of a field section
	// Offset counts bytes from the start of the section, or of the encoder or
	// decoder stream after its type. Bit is 0 for the most significant.
	Offset uint64
	Bit    int

	// StreamOnly is set when the fault ends only its stream. Otherwise it ends
	// the connection, and every later call returns the same Error.
	StreamOnly bool
}

// Place names the stream and the byte, as in "stream 4, byte 2".
func (e *Error) Place() string {
	if e.Channel == FieldSection {
		return fmt.Sprintf("stream %d, byte %d", e.Stream, e.Offset)
	}
	return fmt.Sprintf("%s stream, byte %d", e.Channel, e.Offset)
}

func (e *Error) Error() string {
	return e.Code.Name(e.Dialect) + " at " + e.Place() + ": " + e.Detail + " (" + e.Rule.Citation(e.Dialect).String() + ")"
}

// orNil keeps a nil *Error from becoming a non-nil error.
func (e *Error) orNil() error {
	if e == nil {
		return nil
	}
	return e
}

// A Refusal is an Encoder's answer to a move that would break a rule. The
// Encoder is unchanged, except that an insert refused for lack of flow-control credit may
// have set the capacity, as the first insert does.
type Refusal struct {
	Rule   Rule
	Detail string // names the entry and the stream responsible
}

func (r *Refusal) Error() string { return r.Detail }
