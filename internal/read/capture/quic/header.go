package quic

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
	c := cursor{rest: b[1:]}
	return uint32(c.integer(4))
}

// parseLong reads the packet that begins b. It does not look at the fixed bit,
// which peers may agree to vary (RFC 9287).
func parseLong(b []byte) (h longHeader, ok bool) {
	if h.version = versions[versionNumber(b)]; h.version == nil {
		return h, false
	}
	c := cursor{rest: b[5:]}
	h.kind = h.version.types[b[0]>>4&0x03]
	h.destination, h.source = string(c.vector(1)), string(c.vector(1))
	if h.kind == initial {
		c.bytes(c.varint()) // the token
	}
	length := uint64(max(len(c.rest), tagSize)) // a Retry fills its datagram
	if h.kind != retry {
		length = c.varint()
	}
	h.numberAt = len(b) - len(c.rest)
	c.bytes(length)
	h.packet = b[:len(b)-len(c.rest)]
	return h, !c.overrun && len(h.destination) <= maxIDSize && len(h.source) <= maxIDSize
}
