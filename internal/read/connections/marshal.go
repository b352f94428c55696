package connections

import (
	"encoding/binary"
	"errors"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Recording passes between two programs of one build of the site and is never stored, so its bytes have no version.
// The page reads it on its main thread. With encoding/json that is over ten times as slow for a large capture, and
// encoding/gob adds 100 KB to the gzipped download.

// Marshal returns r as bytes for [Unmarshal]. It writes nothing to r, whose chunks a live connection may share.
func (r *Recording) Marshal() []byte {
	var w walker
	w.recording(r)
	return w.data
}

// Unmarshal reads what [Recording.Marshal] wrote, and keeps parts of data.
func Unmarshal(data []byte) (*Recording, error) {
	w, r := walker{data: data, reading: true}, &Recording{}
	if w.recording(r); w.failed || len(w.data) > 0 {
		return nil, errors.New("the recording is damaged")
	}
	return r, nil
}

// A walker visits every field of a Recording in a fixed order, and either writes or reads it. Sharing that one list of
// fields keeps Marshal and Unmarshal in agreement.
type walker struct {
	data            []byte
	reading, failed bool
}

func (w *walker) recording(r *Recording) {
	w.text(&r.Form)
	w.text(&r.Problem)
	w.flag(&r.NeedsKeys)
	list(w, &r.Notes, w.text)
	list(w, &r.Connections, w.connection)
	list(w, &r.Unread, w.connection)
}

func (w *walker) connection(c *Connection) {
	w.text(&c.Name)
	w.text(&c.Detail)
	w.text(&c.Cause)
	w.flag(&c.LacksPackets)
	list(w, &c.Notes, w.text)
	list(w, &c.Directions, w.direction)
	for side := range c.Settings {
		list(w, &c.Settings[side], func(s *h3.Setting) {
			integer(w, &s.ID)
			integer(w, &s.Value)
		})
	}
	list(w, &c.Early, func(id *qpack.StreamID) { integer(w, id) })
	list(w, &c.Resets, func(r *Reset) {
		integer(w, &r.Stream)
		w.text(&r.Sender)
		w.flag(&r.StopSending)
		integer(w, &r.Code)
		integer(w, &r.Packet)
		integer(w, &r.Time)
	})
}

func (w *walker) direction(d *Direction) {
	w.text(&d.Sender)
	list(w, &d.Notes, w.text)
	if w.reading {
		d.Conversation = &trace.Conversation{}
	}
	c := d.Conversation
	w.text(&c.Sender)
	integer(w, &c.Settings.MaxCapacity)
	integer(w, &c.Settings.MaxBlocked)
	w.flag(&c.Assumed.MaxCapacity)
	w.flag(&c.Assumed.MaxBlocked)
	limited := c.MaxFieldSectionSize != nil
	if w.flag(&limited); limited {
		if w.reading {
			c.MaxFieldSectionSize = new(uint64)
		}
		integer(w, c.MaxFieldSectionSize)
	}
	list(w, &c.Closures, func(end *trace.Closure) {
		w.flag(&end.ByDecoder)
		w.flag(&end.Transport)
		integer(w, &end.Code)
		w.text(&end.Reason)
		integer(w, &end.Packet)
	})
	list(w, &c.Chunks, func(k *trace.Chunk) {
		integer(w, &k.Action)
		integer(w, &k.Channel)
		integer(w, &k.Stream)
		integer(w, &k.Time)
		integer(w, &k.Packet)
		integer(w, &k.Missing)
		if data := w.bytes(k.Data); w.reading {
			k.Data = data
		}
	})
}

func integer[N ~uint8 | ~int | ~int64 | ~uint64](w *walker, n *N) {
	if read := w.number(uint64(*n)); w.reading {
		*n = N(read)
	}
}

// number writes n and returns it, or returns the number that it reads.
func (w *walker) number(n uint64) uint64 {
	if !w.reading {
		w.data = binary.AppendUvarint(w.data, n)
		return n
	}
	n, size := binary.Uvarint(w.data)
	w.data, w.failed = w.data[max(0, size):], w.failed || size <= 0
	return n
}

// length writes or reads a count of items. Each takes at least a byte, so a count beyond the remaining bytes is damage.
func (w *walker) length(n int) int {
	if n := w.number(uint64(n)); !w.reading || n <= uint64(len(w.data)) && !w.failed {
		return int(n)
	}
	w.failed = true
	return 0
}

func (w *walker) bytes(b []byte) []byte {
	if size := w.length(len(b)); w.reading {
		b, w.data = w.data[:size:size], w.data[size:]
	} else {
		w.data = append(w.data, b...)
	}
	return b
}

func (w *walker) text(s *string) {
	if read := w.bytes([]byte(*s)); w.reading {
		*s = string(read)
	}
}

func (w *walker) flag(b *bool) {
	var n uint64
	if *b {
		n = 1
	}
	if n = w.number(n); w.reading {
		*b = n != 0
	}
}

func list[T any](w *walker, items *[]T, walk func(*T)) {
	if n := w.length(len(*items)); w.reading && n > 0 {
		*items = make([]T, n)
	}
	for i := range *items {
		walk(&(*items)[i])
	}
}
