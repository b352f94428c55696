package h3

import (
	"errors"
	"io"
)

// ReadVarint reads a variable-length integer from a stream, and no byte more. The error is io.EOF only if the
// stream ends before the integer's first byte.
func ReadVarint(r io.Reader) (uint64, error) {
	var b [8]byte
	if _, err := io.ReadFull(r, b[:1]); err != nil {
		return 0, err
	}
	if _, err := io.ReadFull(r, b[1:1<<(b[0]>>6)]); err != nil {
		return 0, UnexpectedEOF(err)
	}
	value, _ := Varint(b[:])
	return value, nil
}

// ReadFrameHeader reads a frame's type and length from a stream. The error is io.EOF only if the stream ends
// between two frames.
func ReadFrameHeader(r io.Reader) (kind FrameType, length uint64, err error) {
	code, err := ReadVarint(r)
	if err != nil {
		return 0, 0, err
	}
	length, err = ReadVarint(r)
	return FrameType(code), length, UnexpectedEOF(err)
}

// CopyPayload copies a frame's payload from a stream to w.
func CopyPayload(w io.Writer, r io.Reader, length uint64) error {
	_, err := io.CopyN(w, r, int64(length))
	return UnexpectedEOF(err)
}

// UnexpectedEOF turns io.EOF into io.ErrUnexpectedEOF, for a read inside a frame. Other errors stay as they are.
func UnexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
