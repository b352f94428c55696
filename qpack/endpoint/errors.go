package endpoint

import (
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

var (
	// ErrTooLarge means that a section is past SETTINGS_MAX_FIELD_SECTION_SIZE: this endpoint's when
	// reading, for which a server answers 431, or the peer's when writing. The connection goes on.
	ErrTooLarge = errors.New("the field section is past SETTINGS_MAX_FIELD_SECTION_SIZE")
	// ErrCancelled means that reading from the stream has been given up.
	ErrCancelled = errors.New("the stream is cancelled")
)

// An Error is a fault of the peer's.
type Error struct {
	// Code is the HTTP/3 error code to send, such as 0x200 for QPACK_DECOMPRESSION_FAILED.
	Code uint64
	// StreamOnly says to reset the stream with Code. Otherwise close the connection with it.
	StreamOnly bool
	// Err is the cause. For bytes that break QPACK it wraps a [*qpack.Error], which names the place and the rule.
	Err error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// wireError gives an error of the codec its code on the wire. Other errors, and nil, stay as they are.
func wireError(err error) error {
	fault, ok := errors.AsType[*qpack.Error](err)
	if !ok {
		return err
	}
	if fault.StreamOnly && fault.Rule == qpack.RuleLimit {
		return tooLarge(fault)
	}
	code, _ := fault.Code.Number(qpack.RFC9204) // The RFC numbers every code.
	return &Error{Code: code, StreamOnly: fault.StreamOnly, Err: fault}
}

func connectionError(code h3.ErrorCode, format string, args ...any) *Error {
	return &Error{Code: uint64(code), Err: fmt.Errorf(format, args...)}
}

func tooLarge(cause error) *Error {
	return &Error{Code: uint64(h3.ExcessiveLoad), StreamOnly: true, Err: fmt.Errorf("%w: %w", ErrTooLarge, cause)}
}
