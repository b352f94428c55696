//go:build nghttp3

package nghttp3

// #include <stdlib.h>
// #include <nghttp3/nghttp3.h>
import "C"

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Decoder is libnghttp3's, with a place for blocked sections, which the
// library leaves to its caller. It must be closed.
type Decoder struct {
	c       *C.nghttp3_qpack_decoder
	blocked []*section
}

// A section is one being decoded.
type section struct {
	stream  qpack.StreamID
	context *C.nghttp3_qpack_stream_context
	unread  []byte
}

func (s *section) free() { C.nghttp3_qpack_stream_context_del(s.context) }

// NewDecoder returns a Decoder that has advertised these settings.
func NewDecoder(s qpack.Settings) (*Decoder, error) {
	var c *C.nghttp3_qpack_decoder
	if err := failure(C.nghttp3_qpack_decoder_new(&c, C.size_t(s.MaxCapacity), C.size_t(s.MaxBlocked), C.nghttp3_mem_default())); err != nil {
		return nil, err
	}
	return &Decoder{c: c}, nil
}

// Close frees the Decoder.
func (d *Decoder) Close() {
	for _, s := range d.blocked {
		s.free()
	}
	C.nghttp3_qpack_decoder_del(d.c)
}

// BlockedStreams returns how many sections wait for inserts.
func (d *Decoder) BlockedStreams() int { return len(d.blocked) }

// ReadSection decodes one whole field section. After [qpack.ErrBlocked] it keeps
// p, and [Decoder.ReadEncoderStream] returns the fields later.
func (d *Decoder) ReadSection(stream qpack.StreamID, p []byte) ([]qpack.Field, error) {
	var context *C.nghttp3_qpack_stream_context
	if err := failure(C.nghttp3_qpack_stream_context_new(&context, C.int64_t(stream), C.nghttp3_mem_default())); err != nil {
		return nil, err
	}
	return d.resume(&section{stream, context, p})
}

// resume decodes the rest of s and frees it, or puts it among the blocked.
func (d *Decoder) resume(s *section) ([]qpack.Field, error) {
	var fields []qpack.Field
	for {
		var pair C.nghttp3_qpack_nv
		var flags C.uint8_t
		n := C.nghttp3_qpack_decoder_read_request(d.c, s.context, &pair, &flags, pointer(s.unread), C.size_t(len(s.unread)), 1)
		if err := failure(n); err != nil {
			s.free()
			return nil, err
		}
		s.unread = s.unread[n:]
		if flags&C.NGHTTP3_QPACK_DECODE_FLAG_EMIT != 0 {
			fields = append(fields, qpack.Field{Name: take(pair.name), Value: take(pair.value), NeverIndexed: pair.flags&C.NGHTTP3_NV_FLAG_NEVER_INDEX != 0})
		}
		switch {
		case flags&C.NGHTTP3_QPACK_DECODE_FLAG_BLOCKED != 0:
			d.blocked = append(d.blocked, s)
			return nil, qpack.ErrBlocked
		case flags&C.NGHTTP3_QPACK_DECODE_FLAG_FINAL != 0:
			s.free()
			return fields, nil
		}
	}
}

// take copies a counted buffer, and gives up the reference to it.
func take(buf *C.nghttp3_rcbuf) string {
	defer C.nghttp3_rcbuf_decref(buf)
	v := C.nghttp3_rcbuf_get_buf(buf)
	return C.GoStringN((*C.char)(unsafe.Pointer(v.base)), C.int(v.len))
}

// ReadEncoderStream takes the next bytes of the peer's encoder stream, and
// returns the sections that they unblock.
func (d *Decoder) ReadEncoderStream(p []byte) ([]qpack.Section, error) {
	if err := failure(C.nghttp3_qpack_decoder_read_encoder(d.c, pointer(p), C.size_t(len(p)))); err != nil {
		return nil, err
	}
	var done []qpack.Section
	waiting := d.blocked
	d.blocked = nil
	for _, s := range waiting {
		if fields, err := d.resume(s); !errors.Is(err, qpack.ErrBlocked) {
			done = append(done, qpack.Section{Stream: s.stream, Fields: fields, Err: err})
		}
	}
	return done, nil
}

// CancelStream forgets a stream, and tells the encoder.
func (d *Decoder) CancelStream(stream qpack.StreamID) error {
	d.blocked = slices.DeleteFunc(d.blocked, func(s *section) bool {
		if s.stream == stream {
			s.free()
		}
		return s.stream == stream
	})
	return failure(C.nghttp3_qpack_decoder_cancel_stream(d.c, C.int64_t(stream)))
}

// AppendDecoderStream appends what the Decoder has to send since the last call.
func (d *Decoder) AppendDecoderStream(dst []byte) []byte {
	size := C.nghttp3_qpack_decoder_get_decoder_streamlen(d.c)
	memory := C.malloc(size + 1) // so that end points inside it
	defer C.free(memory)
	start := (*C.uint8_t)(memory)
	buf := C.nghttp3_buf{begin: start, pos: start, last: start, end: (*C.uint8_t)(unsafe.Add(memory, size))}
	C.nghttp3_qpack_decoder_write_decoder(d.c, &buf)
	return append(dst, drain(&buf)...)
}
