package http3

import (
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxReason bounds the reason phrase of a CONNECTION_CLOSE frame that is shown, in bytes.
const maxReason = 240

// connectionError returns a fault that ends the connection. HTTP/3's faults have the same type as QPACK's.
func connectionError(code h3.ErrorCode, format string, args ...any) error {
	return &endpoint.Error{Code: uint64(code), Err: fmt.Errorf(format, args...)}
}

// streamError returns a fault that ends only its stream.
func streamError(code h3.ErrorCode, format string, args ...any) error {
	return &endpoint.Error{Code: uint64(code), StreamOnly: true, Err: fmt.Errorf(format, args...)}
}

// EndsConnection reports whether a stream failed because its whole connection is ending.
func EndsConnection(err error) bool { return errors.Is(err, net.ErrClosed) }

// peerReset returns the peer's RESET_STREAM or STOP_SENDING that caused an error, or nil.
func peerReset(err error) *quic.StreamError {
	if reset, ok := errors.AsType[*quic.StreamError](err); ok && reset.Remote {
		return reset
	}
	return nil
}

// DescribeReset words the peer's reset of a stream with the name of its code. Other errors stay as they are.
func DescribeReset(err error) error {
	if reset := peerReset(err); reset != nil {
		return fmt.Errorf("stream %d was reset with %s", reset.StreamID, h3.ErrorCode(reset.ErrorCode))
	}
	return err
}

// An Ending says how a connection ended.
type Ending struct {
	// Closure is nil if the connection ended without a CONNECTION_CLOSE frame.
	Closure *trace.Closure
	ByPeer  bool
	// Sentence is printable, as in "The client closed the connection with H3_NO_ERROR."
	Sentence string
}

// Clean reports whether one side closed the connection without an error.
func (e Ending) Clean() bool {
	return e.Closure != nil && (e.Closure.Code == 0 || !e.Closure.Transport && h3.ErrorCode(e.Closure.Code) == h3.NoError)
}

func describeEnd(local record.Side, cause error) Ending {
	var e Ending
	if closed, ok := errors.AsType[*quic.ApplicationError](cause); ok {
		e.Closure, e.ByPeer = &trace.Closure{Code: uint64(closed.ErrorCode), Reason: closed.ErrorMessage}, closed.Remote
	} else if closed, ok := errors.AsType[*quic.TransportError](cause); ok {
		e.Closure, e.ByPeer = &trace.Closure{Transport: true, Code: uint64(closed.ErrorCode), Reason: closed.ErrorMessage}, closed.Remote
	} else {
		e.Sentence = "The connection was lost: " + explain.Clip(cause.Error(), maxReason) + "."
		return e
	}
	e.Sentence = fmt.Sprintf("The %s closed the connection with %s", sideOf(local, e.ByPeer), h3.CloseCode(e.Closure.Code, e.Closure.Transport))
	if alert := quic.TransportErrorCode(e.Closure.Code); e.Closure.Transport && alert.IsCryptoError() {
		e.Sentence += ", " + strings.TrimPrefix(alert.Message(), "tls: ")
	}
	if e.Closure.Reason = explain.Clip(e.Closure.Reason, maxReason); e.Closure.Reason != "" {
		e.Sentence += ` ("` + e.Closure.Reason + `")`
	}
	e.Sentence += "."
	return e
}
