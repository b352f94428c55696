package quic

import "github.com/qpacklab/qpacklab/internal/read/capture/datagram"

// The frame types (RFC 9000, 19) that take more than skipping integers.
const (
	frameAck            = 0x02
	frameAckECN         = 0x03
	frameResetStream    = 0x04
	frameCrypto         = 0x06
	frameNewToken       = 0x07
	frameStream         = 0x08 // to 0x0f
	frameNewID          = 0x18
	framePathChallenge  = 0x1a
	framePathResponse   = 0x1b
	frameClose          = 0x1c
	frameCloseByApp     = 0x1d
	frameDatagram       = 0x30 // RFC 9221
	frameDatagramLength = 0x31
)

// The flags in a STREAM frame's type.
const (
	streamFin    = 0x01
	streamLength = 0x02
	streamOffset = 0x04
)

// integerFrames are the frames that hold only so many integers.
var integerFrames = map[uint64]int{
	0x01: 0, 0x1e: 0, // PING, HANDSHAKE_DONE
	0x05: 2,                            // STOP_SENDING
	0x10: 1, 0x11: 2, 0x12: 1, 0x13: 1, // MAX_DATA, MAX_STREAM_DATA, MAX_STREAMS
	0x14: 1, 0x15: 2, 0x16: 1, 0x17: 1, // their BLOCKED counterparts
	0x19: 1,          // RETIRE_CONNECTION_ID
	0x1f: 0, 0xaf: 4, // IMMEDIATE_ACK, ACK_FREQUENCY
	0x24: 4, // RESET_STREAM_AT, which still delivers the stream's start
}

// An opened packet is one whose protection is off.
type opened struct {
	datagram.Stamp
	from Side
	kind packetType
}

func (p opened) carriesStreams() bool { return p.kind == zeroRTT || p.kind == oneRTT }

// readFrames stops at a frame that it cannot read, as frames do not give their length.
func (c *Connection) readFrames(p opened, frames []byte) {
	for in := (cursor{rest: frames}); in.more(); {
		kind := in.varint()
		if !c.readFrame(p, kind, &in) || in.overrun {
			if c.BadFrame == nil && p.carriesStreams() {
				c.BadFrame = &BadFrame{Packet: p.Packet, Type: kind}
			}
			return
		}
	}
}

func (c *Connection) readFrame(p opened, kind uint64, in *cursor) (known bool) {
	if kind&^(streamFin|streamLength|streamOffset) == frameStream {
		if f := readStreamFrame(kind, in); !in.overrun && p.carriesStreams() {
			c.Streams.Data(p.Stamp, p.from, f)
		}
		return true
	}
	switch kind {
	case 0: // PADDING
	case frameAck, frameAckECN:
		c.readAck(p, kind, in)
	case frameResetStream:
		if id, _, _ := in.varint(), in.varint(), in.varint(); !in.overrun && p.carriesStreams() {
			c.Streams.Reset(p.Stamp, p.from, id)
		}
	case frameCrypto:
		c.readCrypto(p, in.varint(), in.bytes(in.varint()))
	case frameNewToken, frameDatagramLength:
		in.bytes(in.varint())
	case frameDatagram:
		in.rest = nil
	case frameNewID:
		if _, _, id, _ := in.varint(), in.varint(), in.vector(1), in.bytes(16); !in.overrun && len(id) <= maxIDSize {
			c.addID(p.from, string(id))
		}
	case framePathChallenge, framePathResponse:
		in.bytes(8)
	case frameClose, frameCloseByApp:
		closing := Close{Packet: p.Packet, By: p.from, ByApplication: kind == frameCloseByApp, Code: in.varint()}
		if kind == frameClose {
			in.varint() // the frame at fault
		}
		if closing.Reason = string(in.bytes(in.varint())); c.Close == nil && !in.overrun {
			c.Close = new(closing)
		}
	default:
		integers, known := integerFrames[kind]
		for range integers {
			in.varint()
		}
		return known
	}
	return true
}

func readStreamFrame(kind uint64, in *cursor) StreamFrame {
	f := StreamFrame{ID: in.varint(), Fin: kind&streamFin != 0}
	if kind&streamOffset != 0 {
		f.Offset = in.varint()
	}
	length := uint64(len(in.rest))
	if kind&streamLength != 0 {
		length = in.varint()
	}
	f.Data = in.bytes(length)
	return f
}

func (c *Connection) readAck(p opened, kind uint64, in *cursor) {
	high, _, count := in.varint(), in.varint(), in.varint()
	for i := uint64(0); i <= count && !in.overrun; i++ {
		if i > 0 {
			high -= in.varint() + 2 // past the gap
		}
		low := high - in.varint()
		if p.kind == oneRTT && low <= high && high < 1<<62 && !in.overrun {
			c.ends[p.from.Peer()].acknowledged.add(low, high)
		}
		high = low
	}
	if kind == frameAckECN {
		_, _, _ = in.varint(), in.varint(), in.varint()
	}
}
