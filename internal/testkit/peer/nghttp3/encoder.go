//go:build nghttp3

package nghttp3

// #cgo LDFLAGS: -lnghttp3
// #include <stdlib.h>
// #include <nghttp3/nghttp3.h>
import "C"

import (
	"errors"
	"runtime"
	"unsafe"

	"github.com/qpacklab/qpacklab/qpack"
)

// An Encoder is libnghttp3's. It must be closed.
type Encoder struct {
	c                           *C.nghttp3_qpack_encoder
	prefix, lines, instructions C.nghttp3_buf
}

// NewEncoder returns an Encoder for a decoder with these settings.
func NewEncoder(s qpack.Settings) (*Encoder, error) {
	var c *C.nghttp3_qpack_encoder
	if err := failure(C.nghttp3_qpack_encoder_new(&c, C.size_t(s.MaxCapacity), C.nghttp3_mem_default())); err != nil {
		return nil, err
	}
	C.nghttp3_qpack_encoder_set_max_dtable_capacity(c, C.size_t(s.MaxCapacity))
	C.nghttp3_qpack_encoder_set_max_blocked_streams(c, C.size_t(s.MaxBlocked))
	return &Encoder{c: c}, nil
}

// Close frees the Encoder.
func (e *Encoder) Close() {
	for _, buf := range []*C.nghttp3_buf{&e.prefix, &e.lines, &e.instructions} {
		C.nghttp3_buf_free(buf, C.nghttp3_mem_default())
	}
	C.nghttp3_qpack_encoder_del(e.c)
}

// Encode returns the field section for fields, and the encoder instructions
// written with it.
func (e *Encoder) Encode(stream qpack.StreamID, fields []qpack.Field) (section, instructions []byte, err error) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	pin := func(s string) *C.uint8_t {
		p := append([]byte(s), 0) // never empty, so it has an address
		pinner.Pin(&p[0])
		return pointer(p)
	}
	pairs := make([]C.nghttp3_nv, len(fields))
	for i, f := range fields {
		pairs[i] = C.nghttp3_nv{name: pin(f.Name), namelen: C.size_t(len(f.Name)), value: pin(f.Value), valuelen: C.size_t(len(f.Value))}
		if f.NeverIndexed {
			pairs[i].flags = C.NGHTTP3_NV_FLAG_NEVER_INDEX
		}
	}
	err = failure(C.nghttp3_qpack_encoder_encode(e.c, &e.prefix, &e.lines, &e.instructions, C.int64_t(stream), unsafe.SliceData(pairs), C.size_t(len(pairs))))
	return append(drain(&e.prefix), drain(&e.lines)...), drain(&e.instructions), err
}

// ReadDecoderStream takes the next bytes of the peer's decoder stream.
func (e *Encoder) ReadDecoderStream(p []byte) error {
	return failure(C.nghttp3_qpack_encoder_read_decoder(e.c, pointer(p), C.size_t(len(p))))
}

// StreamsAtRisk returns how many streams could block.
func (e *Encoder) StreamsAtRisk() int {
	return int(C.nghttp3_qpack_encoder_get_num_blocked_streams(e.c))
}

// drain copies out what buf holds, and empties it.
func drain(buf *C.nghttp3_buf) []byte {
	defer C.nghttp3_buf_reset(buf)
	return C.GoBytes(unsafe.Pointer(buf.pos), C.int(C.nghttp3_buf_len(buf)))
}

func pointer(p []byte) *C.uint8_t { return (*C.uint8_t)(unsafe.SliceData(p)) }

// failure turns the library's negative results into errors.
func failure[T C.int | C.nghttp3_ssize](result T) error {
	if result >= 0 {
		return nil
	}
	return errors.New("nghttp3: " + C.GoString(C.nghttp3_strerror(C.int(result))))
}
