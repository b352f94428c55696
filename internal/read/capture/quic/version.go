package quic

// A packetType is a kind of packet, whatever bits its version gives it.
type packetType uint8

const (
	initial packetType = iota
	zeroRTT
	handshake
	retry
	oneRTT
)

// space returns the type whose sequence of packet numbers t uses (RFC 9000, 12.3).
func (t packetType) space() packetType {
	if t == zeroRTT {
		return oneRTT
	}
	return t
}

// A version holds the constants that differ between QUIC versions 1 and 2 (RFC 9369, 3).
type version struct {
	name                 string
	types                [4]packetType // by the long header's type bits
	labelPrefix          string
	initialSalt          string
	retryKey, retryNonce string
}

var (
	version1 = &version{
		name:        "QUIC v1",
		types:       [4]packetType{initial, zeroRTT, handshake, retry},
		labelPrefix: "quic ",
		initialSalt: "\x38\x76\x2c\xf7\xf5\x59\x34\xb3\x4d\x17\x9a\xe6\xa4\xc8\x0c\xad\xcc\xbb\x7f\x0a",
		retryKey:    "\xbe\x0c\x69\x0b\x9f\x66\x57\x5a\x1d\x76\x6b\x54\xe3\x68\xc8\x4e",
		retryNonce:  "\x46\x15\x99\xd3\x5d\x63\x2b\xf2\x23\x98\x25\xbb",
	}
	version2 = &version{
		name:        "QUIC v2",
		types:       [4]packetType{retry, initial, zeroRTT, handshake},
		labelPrefix: "quicv2 ",
		initialSalt: "\x0d\xed\xe3\xde\xf7\x00\xa6\xdb\x81\x93\x81\xbe\x6e\x26\x9d\xcb\xf9\xbd\x2e\xd9",
		retryKey:    "\x8f\xb4\xb0\x1b\x56\xac\x48\xe2\x60\xfb\xcb\xce\xad\x7c\xcc\x92",
		retryNonce:  "\xd8\x69\x69\xbc\x2d\x7c\x6d\x99\x90\xef\xb0\x4a",
	}
	versions = map[uint32]*version{0x00000001: version1, 0x6b3343cf: version2}
)

// isOldVersion recognises the IETF's drafts and Google's QUIC.
func isOldVersion(number uint32) bool {
	return number>>8 == 0xff0000 || number>>16 == 'Q'<<8|'0' || number>>8 == 0x709a50
}
