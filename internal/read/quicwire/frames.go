package quicwire

import (
	"bytes"
	"iter"
)

// The frame types (RFC 9000, 19) whose fields a [Frame] has.
const (
	Ack                = 0x02
	AckECN             = 0x03
	ResetStream        = 0x04
	StopSending        = 0x05
	Crypto             = 0x06
	NewConnectionID    = 0x18
	Close              = 0x1c
	CloseByApplication = 0x1d
)

// The types of STREAM frames, and the flags in them.
const (
	stream       = 0x08
	streamFin    = 0x01
	streamLength = 0x02
	streamOffset = 0x04
)

// The other types that take more than skipping integers.
const (
	newToken       = 0x07
	pathChallenge  = 0x1a
	pathResponse   = 0x1b
	datagram       = 0x30 // RFC 9221
	datagramLength = 0x31
)

// integerFrames are the frames that hold only so many integers.
var integerFrames = map[uint64]int{
	0x00: 0, 0x01: 0, 0x1e: 0, // PADDING, PING, HANDSHAKE_DONE
	0x10: 1, 0x11: 2, 0x12: 1, 0x13: 1, // MAX_DATA, MAX_STREAM_DATA, MAX_STREAMS
	0x14: 1, 0x15: 2, 0x16: 1, 0x17: 1, // their BLOCKED counterparts
	0x19: 1,          // RETIRE_CONNECTION_ID
	0x1f: 0, 0xaf: 4, // IMMEDIATE_ACK, ACK_FREQUENCY
	0x24: 4, // RESET_STREAM_AT, which still delivers the stream's start
}

// A Frame has the fields that its type has. It shares memory with its packet.
type Frame struct {
	Type uint64
	// Broken is set if the type is unknown, or the packet ends inside the frame. A STREAM frame then has the data so far.
	Broken bool

	Stream, Offset, Code uint64
	// Data is that of a STREAM or CRYPTO frame, a new connection ID, or the reason for a close.
	Data []byte
	// DataAt is the offset of a STREAM frame's data in the payload.
	DataAt int
	// Largest is the highest packet number that an ACK frame names, and Ranges are all of them, in descending order.
	Largest uint64
	Ranges  []Range
}

// A Range is the packet numbers from Low to High, both included.
type Range struct{ Low, High uint64 }

// IsStream reports whether f is a STREAM frame.
func (f *Frame) IsStream() bool { return f.Type&^(streamFin|streamLength|streamOffset) == stream }

// Fin reports whether a STREAM frame ends its stream.
func (f *Frame) Fin() bool { return f.Type&streamFin != 0 }

// FillsPacket reports whether a STREAM frame has no length, so that its data ends where the packet does.
func (f *Frame) FillsPacket() bool { return f.Type&streamLength == 0 }

// Frames yields the frames of a packet's payload, without its padding. It stops after a broken one, since frames do not
// give their length.
func Frames(payload []byte) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for in := (Cursor{Rest: payload}); ; {
			if in.Rest = bytes.TrimLeft(in.Rest, "\x00"); !in.More() {
				return
			}
			f := Frame{Type: in.Varint()}
			if f.IsStream() {
				f.readStream(&in, len(payload))
			} else {
				f.Broken = !f.readOther(&in)
			}
			if f.Broken = f.Broken || in.Overrun; !yield(f) || f.Broken {
				return
			}
		}
	}
}

func (f *Frame) readStream(in *Cursor, payloadSize int) {
	if f.Stream = in.Varint(); f.Type&streamOffset != 0 {
		f.Offset = in.Varint()
	}
	length := uint64(len(in.Rest))
	if !f.FillsPacket() {
		length = in.Varint()
	}
	f.Data, f.DataAt = in.Rest[:min(length, uint64(len(in.Rest)))], payloadSize-len(in.Rest)
	in.Bytes(length)
}

func (f *Frame) readOther(in *Cursor) (known bool) {
	const resetTokenSize, pathDataSize = 16, 8
	switch f.Type {
	case Ack, AckECN:
		f.readAck(in)
	case ResetStream:
		f.Stream, f.Code, _ = in.Varint(), in.Varint(), in.Varint()
	case StopSending:
		f.Stream, f.Code = in.Varint(), in.Varint()
	case Crypto:
		f.Offset, f.Data = in.Varint(), in.Bytes(in.Varint())
	case NewConnectionID:
		_, _, f.Data, _ = in.Varint(), in.Varint(), in.Vector(1), in.Bytes(resetTokenSize)
	case Close:
		f.Code, _, f.Data = in.Varint(), in.Varint(), in.Bytes(in.Varint()) // The second is the type of the frame at fault.
	case CloseByApplication:
		f.Code, f.Data = in.Varint(), in.Bytes(in.Varint())
	case newToken, datagramLength:
		in.Bytes(in.Varint())
	case datagram:
		in.Rest = nil
	case pathChallenge, pathResponse:
		in.Bytes(pathDataSize)
	default:
		integers, known := integerFrames[f.Type]
		for range integers {
			in.Varint()
		}
		return known
	}
	return true
}

func (f *Frame) readAck(in *Cursor) {
	largest, _, count := in.Varint(), in.Varint(), in.Varint()
	f.Largest = largest
	for i, high := uint64(0), largest; i <= count && !in.Overrun; i++ {
		if i > 0 {
			high -= in.Varint() + 2 // past the gap
		}
		low := high - in.Varint()
		if low <= high && high <= largest { // Otherwise the numbers have gone below zero.
			f.Ranges = append(f.Ranges, Range{low, high})
		}
		high = low
	}
	if f.Type == AckECN {
		_, _, _ = in.Varint(), in.Varint(), in.Varint()
	}
}
