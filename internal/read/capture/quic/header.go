package quic

import "github.com/qpacklab/qpacklab/internal/read/quicwire"

// maxIDSize bounds a connection ID in versions 1 and 2.
const maxIDSize = 20

// minPacketSize is the size of the smallest packet that has a header protection sample.
const minPacketSize = 1 + maxNumberSize + sampleSize

func isLong(first byte) bool { return first&0x80 != 0 }

// A longHeader is what a long-header packet shows in the clear (RFC 9000, 17.2).
type longHeader struct {
	version             *version
	kind                packetType
	destination, source string
	packet              []byte // this packet alone, without those that follow it in the datagram
	numberAt            int
}

// versionNumber returns the version of the long-header packet that begins b, or 0.
func versionNumber(b []byte) uint32 {
	if len(b) == 0 || !isLong(b[0]) {
		return 0
	}
	c := quicwire.Cursor{Rest: b[1:]}
	return uint32(c.Integer(4))
}

// parseLong reads the packet that begins b. It does not look at the fixed bit,
// which peers may agree to vary (RFC 9287).
func parseLong(b []byte) (h longHeader, ok bool) {
	if h.version = versions[versionNumber(b)]; h.version == nil {
		return h, false
	}
	c := quicwire.Cursor{Rest: b[5:]}
	h.kind = h.version.types[b[0]>>4&0x03]
	h.destination, h.source = string(c.Vector(1)), string(c.Vector(1))
	if h.kind == initial {
		c.Bytes(c.Varint()) // the token
	}
	length := uint64(max(len(c.Rest), tagSize)) // a Retry fills its datagram
	if h.kind != retry {
		length = c.Varint()
	}
	h.numberAt = len(b) - len(c.Rest)
	c.Bytes(length)
	h.packet = b[:len(b)-len(c.Rest)]
	return h, !c.Overrun && len(h.destination) <= maxIDSize && len(h.source) <= maxIDSize
}
