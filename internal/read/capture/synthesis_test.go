package capture

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
)

// This file seals packets for what no sample has. It shares no code with the
// package that opens them.

const client, server = quic.Client, quic.Server

// A script is a connection that a test writes packet by packet.
type script struct {
	version2    bool
	addresses   [2]netip.AddrPort
	ids         [2]string // by which each side is reached
	originalID  string
	numbers     [2]uint16
	generations [2]int
	sent        []datagram.Datagram
}

func newScript() *script {
	return &script{
		addresses: [2]netip.AddrPort{netip.MustParseAddrPort("192.0.2.1:50000"), netip.MustParseAddrPort("192.0.2.2:8443")},
		ids:       [2]string{"", "server-id"}, originalID: "first-id",
	}
}

func secretOf(name string) []byte { return new(sha256.Sum256([]byte(name)))[:] }

func (s *script) keyLog() (log []byte) {
	for _, label := range []string{"CLIENT_EARLY_TRAFFIC_SECRET", "SERVER_HANDSHAKE_TRAFFIC_SECRET", "CLIENT_TRAFFIC_SECRET_0", "SERVER_TRAFFIC_SECRET_0"} {
		log = fmt.Appendf(log, "%s %x %x\n", label, secretOf(s.originalID), secretOf(s.originalID+label))
	}
	return log
}

func expand(secret []byte, label string, size int) []byte {
	key, _ := hkdf.Expand(sha256.New, secret, fmt.Sprintf("\x00%c%ctls13 %s\x00", size, len(label)+6, label), size)
	return key
}

// seal appends a packet number of two bytes to a header, and protects the packet.
func (s *script) seal(from quic.Side, header, secret []byte, generation int, frames []byte) []byte {
	prefix := map[bool]string{false: "quic ", true: "quicv2 "}[s.version2]
	masker, _ := aes.NewCipher(expand(secret, prefix+"hp", 16))
	for range generation {
		secret = expand(secret, prefix+"ku", 32)
	}
	block, _ := aes.NewCipher(expand(secret, prefix+"key", 16))
	aead, _ := cipher.NewGCM(block)
	nonce, at := expand(secret, prefix+"iv", 12), len(header)
	be.PutUint16(nonce[10:], be.Uint16(nonce[10:])^s.numbers[from])
	header = be.AppendUint16(header, s.numbers[from])
	s.numbers[from]++
	packet, mask := aead.Seal(slices.Clone(header), nonce, frames, header), make([]byte, 16)
	masker.Encrypt(mask, packet[at+4:])
	packet[0] ^= mask[0] & (0x1f >> (packet[0] >> 7))
	packet[at] ^= mask[1]
	packet[at+1] ^= mask[2]
	return packet
}

// The long packet types, as version 1 numbers them.
const initial, zeroRTT, handshake = 0, 1, 2

func (s *script) long(from quic.Side, kind byte, frames []byte) []byte {
	version, salt, bits := "\x00\x00\x00\x01", "\x38\x76\x2c\xf7\xf5\x59\x34\xb3\x4d\x17\x9a\xe6\xa4\xc8\x0c\xad\xcc\xbb\x7f\x0a", kind
	if s.version2 {
		version, salt, bits = "\x6b\x33\x43\xcf", "\x0d\xed\xe3\xde\xf7\x00\xa6\xdb\x81\x93\x81\xbe\x6e\x26\x9d\xcb\xf9\xbd\x2e\xd9", kind+1
	}
	to := [2]string{s.originalID, s.ids[client]}[from]
	header := slices.Concat([]byte{0xc1 | bits<<4}, []byte(version), vector(1, to), vector(1, s.ids[from]))
	secret := secretOf(s.originalID + [2]string{"CLIENT_EARLY_TRAFFIC_SECRET", "SERVER_HANDSHAKE_TRAFFIC_SECRET"}[from])
	if kind == initial {
		common, _ := hkdf.Extract(sha256.New, []byte(s.originalID), []byte(salt))
		header, secret = append(header, 0), expand(common, from.String()+" in", 32)
	}
	return s.seal(from, h3.AppendVarint(header, uint64(2+len(frames)+16)), secret, 0, frames)
}

func (s *script) short(from quic.Side, frames ...[]byte) []byte {
	header := append([]byte{0x41 | byte(s.generations[from]&1)<<2}, s.ids[from.Peer()]...)
	secret := secretOf(s.originalID + strings.ToUpper(from.String()) + "_TRAFFIC_SECRET_0")
	return s.seal(from, header, secret, s.generations[from], append(slices.Concat(frames...), 0))
}

// datagram sends packets together.
func (s *script) datagram(from quic.Side, packets ...[]byte) {
	at := datagram.Stamp{Time: time.Duration(len(s.sent)) * time.Millisecond}
	s.sent = append(s.sent, datagram.Datagram{Stamp: at, From: s.addresses[from], To: s.addresses[from.Peer()], Payload: slices.Concat(packets...)})
}

func (s *script) send(from quic.Side, frames ...[]byte) { s.datagram(from, s.short(from, frames...)) }

func vector[T string | []byte](lengthSize int, content T) []byte {
	return append(be.AppendUint32(nil, uint32(len(content)))[4-lengthSize:], content...)
}

func integers(values ...uint64) (b []byte) {
	for _, value := range values {
		b = h3.AppendVarint(b, value)
	}
	return b
}

func crypto(offset int, data []byte) []byte {
	return append(integers(0x06, uint64(offset), uint64(len(data))), data...)
}

func stream(id uint64, offset int, data string) []byte {
	return append(integers(0x0e, id, uint64(offset), uint64(len(data))), data...)
}

func frame(kind h3.FrameType, payload string) string {
	return string(h3.AppendFrame(nil, kind, []byte(payload)))
}

func (s *script) clientHello(protocol string) []byte {
	alpn := append([]byte{0, 16}, vector(2, vector(2, vector(1, protocol)))...)
	return append([]byte{1}, vector(3, slices.Concat([]byte{3, 3}, secretOf(s.originalID), []byte("\x00\x00\x02\x13\x01\x01\x00"), vector(2, alpn)))...)
}

// answer sends the server's handshake, and each side's SETTINGS of 4096 and 100.
func (s *script) answer(extensions string) {
	const control = "\x00\x04\x06\x01\x50\x00\x07\x40\x64"
	s.datagram(server, s.long(server, initial, []byte{1, 0}),
		s.long(server, handshake, crypto(0, append([]byte{8}, vector(3, vector(2, extensions))...))), s.short(server, stream(3, 0, control)))
	s.send(client, stream(2, 0, control))
}

// connect pads the first datagram with zeros, as Firefox does.
func (s *script) connect() *script {
	s.datagram(client, s.long(client, initial, crypto(0, s.clientHello("h3"))), make([]byte, 1000))
	s.answer("")
	return s
}

// answerHandshake sends the server's handshake alone. It acknowledges the client's first packet, as a real server does.
func (s *script) answerHandshake() {
	s.datagram(server, s.long(server, initial, integers(0x02, 0, 0, 0, 0)),
		s.long(server, handshake, crypto(0, append([]byte{8}, vector(3, vector(2, ""))...))))
}
