package endpoint

import (
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
)

// maxCancellations bounds how many cancelled streams are remembered one by one.
const maxCancellations = 1024

// cancellations remembers the streams for which the peer has sent Stream Cancellation. One can arrive
// before this endpoint has heard of its stream, so it cannot be kept in a [Stream].
type cancellations struct {
	parser  *qpack.Ledger
	streams []qpack.StreamID // ascending
	// floor is above every stream that was forgotten to make room. All below it count as cancelled,
	// which at worst costs an old stream some compression.
	floor qpack.StreamID
}

func newCancellations() *cancellations {
	c := &cancellations{}
	c.parser = qpack.NewLedger(qpack.RFC9204, func(e *qpack.Event) {
		if e.Kind == qpack.StreamCancellation && e.Err == nil {
			c.add(e.Stream)
		}
	})
	c.parser.Unchecked = true
	return c
}

// read takes the next bytes of the peer's decoder stream.
func (c *cancellations) read(p []byte) {
	_ = c.parser.ReadDecoderStream(p) // The Encoder reads the same bytes, and reports their faults.
}

func (c *cancellations) add(id qpack.StreamID) {
	if c.has(id) {
		return
	}
	position, _ := slices.BinarySearch(c.streams, id)
	if c.streams = slices.Insert(c.streams, position, id); len(c.streams) > maxCancellations {
		c.floor, c.streams = c.streams[0]+1, c.streams[1:]
	}
}

func (c *cancellations) has(id qpack.StreamID) bool {
	_, found := slices.BinarySearch(c.streams, id)
	return found || id < c.floor
}
