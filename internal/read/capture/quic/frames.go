package quic

import (
	"cmp"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
)

// The frame types (RFC 9000, 19) that take more than skipping integers.
const (
	frameAck            = 0x02
	frameAckECN         = 0x03
	frameResetStream    = 0x04
	frameStopSending    = 0x05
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
	0x10: 1, 0x11: 2, 0x12: 1, 0x13: 1, // MAX_DATA, MAX_STREAM_DATA, MAX_STREAMS
	0x14: 1, 0x15: 2, 0x16: 1, 0x17: 1, // their BLOCKED counterparts
	0x19: 1,          // RETIRE_CONNECTION_ID
	0x1f: 0, 0xaf: 4, // IMMEDIATE_ACK, ACK_FREQUENCY
	0x24: 4, // RESET_STREAM_AT, which still delivers the stream's start
}

// A Packet is one whose protection is off.
type Packet struct {
	datagram.Stamp
	From   Side
	Number uint64
	// Heard follows the peer's highest packet number that the sender had acknowledged by this packet, and Passed the
	// highest that the capture had shown before it.
	Heard, Passed uint64
	kind          packetType
}

// Early reports whether p is a 0-RTT packet.
func (p *Packet) Early() bool { return p.kind == zeroRTT }

func (p *Packet) carriesStreams() bool { return p.kind == zeroRTT || p.kind == oneRTT }

// readFrames stops at a frame that it cannot read, as frames do not give their length.
func (c *Connection) readFrames(p *Packet, frames []byte) (whole bool) {
	for in := (cursor{rest: frames}); in.more(); {
		kind := in.varint()
		if !c.readFrame(p, kind, &in) || in.overrun {
			if c.BadFrame == nil && p.carriesStreams() {
				c.BadFrame = &BadFrame{Packet: p.Packet, Type: kind}
			}
			return false
		}
	}
	return true
}

func (c *Connection) readFrame(p *Packet, kind uint64, in *cursor) (known bool) {
	if kind&^(streamFin|streamLength|streamOffset) == frameStream {
		if f := readStreamFrame(kind, in); !in.overrun && p.carriesStreams() {
			c.Streams.Data(*p, f)
		}
		return true
	}
	switch kind {
	case 0: // PADDING
	case frameAck, frameAckECN:
		c.readAck(p, kind, in)
	case frameResetStream:
		if id, code, _ := in.varint(), in.varint(), in.varint(); !in.overrun && p.carriesStreams() {
			c.Streams.Reset(*p, id, code)
		}
	case frameStopSending:
		if id, code := in.varint(), in.varint(); !in.overrun && p.carriesStreams() {
			c.Streams.StopSending(*p, id, code)
		}
	case frameCrypto:
		c.readCrypto(p, in.varint(), in.bytes(in.varint()))
	case frameNewToken, frameDatagramLength:
		in.bytes(in.varint())
	case frameDatagram:
		in.rest = nil
	case frameNewID:
		if _, _, id, _ := in.varint(), in.varint(), in.vector(1), in.bytes(16); !in.overrun && len(id) <= maxIDSize {
			c.addID(p.From, string(id))
		}
	case framePathChallenge, framePathResponse:
		in.bytes(8)
	case frameClose, frameCloseByApp:
		closing := Close{Packet: p.Packet, InHandshake: !p.carriesStreams(), ByApplication: kind == frameCloseByApp, Code: in.varint()}
		if kind == frameClose {
			in.varint() // the frame at fault
		}
		if closing.Reason = string(in.bytes(in.varint())); !in.overrun {
			// In the handshake's packets an endpoint hides the application's code (RFC 9000, 10.2.3).
			first := cmp.Or(c.Closes[p.From], &closing)
			if c.Closes[p.From] = first; first.InHandshake && !closing.InHandshake {
				c.Closes[p.From] = &closing
			}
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

func (c *Connection) readAck(p *Packet, kind uint64, in *cursor) {
	largest, _, count := in.varint(), in.varint(), in.varint()
	peer, high, smallest := &c.ends[p.From.Peer()], largest, uint64(NoNumber)
	for i := uint64(0); i <= count && !in.overrun; i++ {
		if i > 0 {
			high -= in.varint() + 2 // past the gap
		}
		low := high - in.varint()
		if p.kind == oneRTT && low <= high && high <= largest && !in.overrun {
			peer.acknowledged.add(low, high)
			smallest = min(smallest, low)
		}
		high = low
	}
	if kind == frameAckECN {
		_, _, _ = in.varint(), in.varint(), in.varint()
	}
	if smallest == NoNumber {
		return
	}
	peer.spanned.add(smallest, largest)
	// After a long gap in the capture, this is how the peer's short packet numbers are found again.
	peer.expected[oneRTT] = max(peer.expected[oneRTT], largest+1)
	c.earlyAccepted = c.earlyAccepted || p.From == Server && smallest < c.earlyEnd
	if p.Heard = max(p.Heard, largest+1); p.Number >= c.ends[p.From].heardBy {
		c.ends[p.From].heard, c.ends[p.From].heardBy = p.Heard, p.Number
	}
	c.Streams.Acknowledged(*p, largest)
}
