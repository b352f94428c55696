package connections

import (
	"bytes"
	"encoding/gob"
	"errors"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An envelope carries a Recording between two programs of one build of the site. It is never stored, so it has no
// version. The page reads it on its main thread, where JSON would be too slow for a large capture.
type envelope struct {
	Recording Recording
	// Limited says of each conversation whether it has a MaxFieldSectionSize, as gob reads a pointer to 0 back as nil.
	Limited []bool
}

var errDamaged = errors.New("the recording is damaged")

// Marshal returns r as bytes for [Unmarshal]. It writes nothing to r, whose chunks a live connection may share.
func (r *Recording) Marshal() []byte {
	e := envelope{Recording: *r}
	for _, c := range r.conversations() {
		e.Limited = append(e.Limited, c.MaxFieldSectionSize != nil)
	}
	var data bytes.Buffer
	_ = gob.NewEncoder(&data).Encode(e) // Every field is of a type that gob can write, and a buffer takes it all.
	return data.Bytes()
}

// Unmarshal reads what [Recording.Marshal] wrote.
func Unmarshal(data []byte) (*Recording, error) {
	var e envelope
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&e); err != nil {
		return nil, errDamaged
	}
	for i, c := range e.Recording.conversations() {
		if c == nil || i >= len(e.Limited) {
			return nil, errDamaged
		}
		if e.Limited[i] && c.MaxFieldSectionSize == nil {
			c.MaxFieldSectionSize = new(uint64)
		}
	}
	return &e.Recording, nil
}

func (r *Recording) conversations() []*trace.Conversation {
	var all []*trace.Conversation
	for _, c := range r.Connections {
		for _, d := range c.Directions {
			all = append(all, d.Conversation)
		}
	}
	return all
}
