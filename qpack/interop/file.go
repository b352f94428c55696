package interop

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A record starts with a stream id of 8 bytes and a length of 4, both big-endian.
const headerSize = 8 + 4

const maxStreamID = 1<<62 - 1

// IsFile reports whether data starts like an Offline Interop file, with the top
// half of a small stream id. No text and no valid QPACK bytes start so.
func IsFile(data []byte) bool { return len(data) >= headerSize && binary.BigEndian.Uint32(data) == 0 }

// ReadFile reads an Offline Interop file as a conversation, a chunk for each
// record. The chunks share data's memory.
//
// Beside an [*Error] it returns the conversation up to the fault.
func ReadFile(data []byte, p Parameters) (*trace.Conversation, error) {
	c := p.conversation()
	for offset := 0; offset < len(data); {
		if len(c.Chunks) == trace.MaxSteps {
			return c, &Error{Offset: offset, Cause: fmt.Sprintf("the file is past the limit of %d records", trace.MaxSteps)}
		}
		chunk, cause := readRecord(data[offset:])
		if cause != "" {
			return c, &Error{Offset: offset, Cause: fmt.Sprintf("record %d %s", len(c.Chunks)+1, cause)}
		}
		c.Chunks = append(c.Chunks, chunk)
		offset += headerSize + len(chunk.Data)
	}
	return c, nil
}

// readRecord returns the record that p starts with, or what is wrong with it.
func readRecord(p []byte) (chunk trace.Chunk, cause string) {
	if len(p) < headerSize {
		return chunk, fmt.Sprintf("is cut off: the file ends after %d of its header's %d bytes", len(p), headerSize)
	}
	stream, length, body := binary.BigEndian.Uint64(p), binary.BigEndian.Uint32(p[8:]), p[headerSize:]
	switch {
	case stream > maxStreamID:
		return chunk, fmt.Sprintf("has the stream id %#x, which does not fit in 62 bits", stream)
	case uint64(length) > uint64(len(body)):
		return chunk, fmt.Sprintf("is cut off: the file ends after %d of its %d bytes on stream %d", len(body), length, stream)
	case stream == 0:
		chunk.Channel = qpack.EncoderStream
	}
	chunk.Stream, chunk.Data = qpack.StreamID(stream), body[:length:length]
	return chunk, ""
}

// AppendFile appends what arrives at the decoder in c, as an Offline Interop
// file. It fails on a section on stream 0, which there means the encoder stream.
func AppendFile(dst []byte, c *trace.Conversation) ([]byte, error) {
	out := dst
	for i, chunk := range c.Chunks {
		stream := chunk.Stream
		switch {
		case chunk.Action != trace.Arrive || chunk.Channel == qpack.DecoderStream:
			continue
		case uint64(len(chunk.Data)) > math.MaxUint32:
			return dst, fmt.Errorf("chunk %d is past the record limit of 4 GiB", i+1)
		case chunk.Channel == qpack.EncoderStream:
			stream = 0
		case stream == 0:
			return dst, fmt.Errorf("chunk %d is a section on stream 0, which an Offline Interop file keeps for the encoder stream", i+1)
		}
		out = binary.BigEndian.AppendUint64(out, uint64(stream))
		out = binary.BigEndian.AppendUint32(out, uint32(len(chunk.Data)))
		out = append(out, chunk.Data...)
	}
	return out, nil
}
