//go:build nghttp3

package nghttp3

// #include <stdlib.h>
// #include "replay.h"
import "C"

import (
	"unsafe"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Replay is a connection held in C memory, so that the library can encode or
// decode all of it in one cgo call. It must be closed.
type Replay struct {
	Settings  qpack.Settings
	exchanges []C.exchange
	memory    []unsafe.Pointer
}

// Version returns the version of the library that is linked.
func Version() string { return C.GoString(C.nghttp3_version(0).version_str) }

// Add appends one list of fields, the bytes that stand for it, and the decoder's
// answer. List n, from 0, is on stream 4n.
func (r *Replay) Add(fields []qpack.Field, instructions, section, feedback []byte) {
	memory := C.calloc(C.size_t(len(fields)+1), C.sizeof_nghttp3_nv)
	r.memory = append(r.memory, memory)
	pairs := unsafe.Slice((*C.nghttp3_nv)(memory), len(fields))
	for i, f := range fields {
		name, value := r.keep([]byte(f.Name)), r.keep([]byte(f.Value))
		pairs[i] = C.nghttp3_nv{name: name.base, namelen: name.len, value: value.base, valuelen: value.len}
	}
	r.exchanges = append(r.exchanges, C.exchange{
		fields: (*C.nghttp3_nv)(memory), field_count: C.size_t(len(fields)),
		instructions: r.keep(instructions), section: r.keep(section), feedback: r.keep(feedback),
	})
}

func (r *Replay) keep(p []byte) C.nghttp3_vec {
	memory := C.CBytes(p)
	r.memory = append(r.memory, memory)
	return C.nghttp3_vec{base: (*C.uint8_t)(memory), len: C.size_t(len(p))}
}

// Encode gives a new encoder each list and then its feedback, which must be an
// answer to this library's own output. It returns how many bytes were written.
func (r *Replay) Encode() (int, error) {
	n := C.replay_encode(unsafe.SliceData(r.exchanges), C.size_t(len(r.exchanges)), C.size_t(r.Settings.MaxCapacity), C.size_t(r.Settings.MaxBlocked))
	return int(n), failure(n)
}

// Decode gives a new decoder each list's bytes. It returns how many bytes of
// names and values came out.
func (r *Replay) Decode() (int, error) {
	n := C.replay_decode(unsafe.SliceData(r.exchanges), C.size_t(len(r.exchanges)), C.size_t(r.Settings.MaxCapacity), C.size_t(r.Settings.MaxBlocked))
	return int(n), failure(n)
}

// Close frees the Replay.
func (r *Replay) Close() {
	for _, memory := range r.memory {
		C.free(memory)
	}
}
