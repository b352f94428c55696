package h3

import (
	"fmt"
	"strings"
)

// An ErrorCode is why an endpoint closed a connection or reset a stream (RFC 9114, 8.1 and RFC 9204, 6).
type ErrorCode uint64

// The codes of RFC 9114, 8.1 that this module sends.
const (
	NoError              ErrorCode = 0x100
	InternalError        ErrorCode = 0x102
	StreamCreationError  ErrorCode = 0x103
	ClosedCriticalStream ErrorCode = 0x104
	FrameUnexpected      ErrorCode = 0x105
	FrameError           ErrorCode = 0x106
	ExcessiveLoad        ErrorCode = 0x107
	IDError              ErrorCode = 0x108
	SettingsError        ErrorCode = 0x109
	MissingSettings      ErrorCode = 0x10a
	RequestRejected      ErrorCode = 0x10b
	RequestCancelled     ErrorCode = 0x10c
	RequestIncomplete    ErrorCode = 0x10d
	MessageError         ErrorCode = 0x10e
)

// The names of the codes from 0x100 and from 0x200, and of QUIC's own from 0 (RFC 9000, 20.1).
const (
	http3Errors = "NO_ERROR GENERAL_PROTOCOL_ERROR INTERNAL_ERROR STREAM_CREATION_ERROR CLOSED_CRITICAL_STREAM FRAME_UNEXPECTED " +
		"FRAME_ERROR EXCESSIVE_LOAD ID_ERROR SETTINGS_ERROR MISSING_SETTINGS REQUEST_REJECTED REQUEST_CANCELLED " +
		"REQUEST_INCOMPLETE MESSAGE_ERROR CONNECT_ERROR VERSION_FALLBACK"
	qpackErrors     = "DECOMPRESSION_FAILED ENCODER_STREAM_ERROR DECODER_STREAM_ERROR"
	transportErrors = "NO_ERROR INTERNAL_ERROR CONNECTION_REFUSED FLOW_CONTROL_ERROR STREAM_LIMIT_ERROR STREAM_STATE_ERROR " +
		"FINAL_SIZE_ERROR FRAME_ENCODING_ERROR TRANSPORT_PARAMETER_ERROR CONNECTION_ID_LIMIT_ERROR PROTOCOL_VIOLATION " +
		"INVALID_TOKEN APPLICATION_ERROR CRYPTO_BUFFER_EXCEEDED KEY_UPDATE_ERROR AEAD_LIMIT_REACHED NO_VIABLE_PATH"
)

func (c ErrorCode) String() string {
	if name := nthWord(http3Errors, uint64(c-NoError)); name != "" {
		return "H3_" + name
	}
	if name := nthWord(qpackErrors, uint64(c-0x200)); name != "" {
		return "QPACK_" + name
	}
	return fmt.Sprintf("HTTP/3 error %#x", uint64(c))
}

// CloseCode names the code of a CONNECTION_CLOSE frame, which is one of QUIC if transport is set.
func CloseCode(code uint64, transport bool) string {
	const firstAlert, lastAlert = 0x100, 0x1ff // RFC 9001, 4.8
	switch name := nthWord(transportErrors, code); {
	case !transport:
		return ErrorCode(code).String()
	case name != "":
		return "QUIC's " + name
	case firstAlert <= code && code <= lastAlert:
		return fmt.Sprintf("TLS alert %d", code-firstAlert)
	}
	return fmt.Sprintf("QUIC error %#x", code)
}

func nthWord(words string, n uint64) string {
	if all := strings.Fields(words); n < uint64(len(all)) {
		return all[n]
	}
	return ""
}
