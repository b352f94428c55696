package quic

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"hash"
	"slices"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/chacha20poly1305"
)

const (
	tagSize    = 16
	sampleSize = 16
	// maxNumberSize is how far past the packet number's start the sample lies.
	maxNumberSize = 4
	keyPhaseBit   = 0x04
)

// A suite is a TLS 1.3 cipher suite, as QUIC uses it (RFC 9001, 5.3 and 5.4).
type suite struct {
	name       string
	hash       func() hash.Hash
	secretSize int
	keySize    int
	aead       func(key []byte) cipher.AEAD
	masker     func(key []byte) masker
}

// A masker writes the header protection mask for a sample.
type masker func(mask, sample []byte)

var (
	aes128 = &suite{"AES-128-GCM", sha256.New, sha256.Size, 16, newGCM, aesMasker}
	suites = []*suite{
		aes128,
		{"AES-256-GCM", sha512.New384, sha512.Size384, 32, newGCM, aesMasker},
		{"ChaCha20-Poly1305", sha256.New, sha256.Size, 32, newChaCha, chaChaMasker},
	}
)

// must unwraps the result of a constructor that fails only for a wrong key size. The sizes are constants here.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newGCM(key []byte) cipher.AEAD    { return must(cipher.NewGCM(must(aes.NewCipher(key)))) }
func newChaCha(key []byte) cipher.AEAD { return must(chacha20poly1305.New(key)) }
func aesMasker(key []byte) masker      { return must(aes.NewCipher(key)).Encrypt }

func chaChaMasker(key []byte) masker {
	return func(mask, sample []byte) {
		stream := must(chacha20.NewUnauthenticatedCipher(key, sample[4:]))
		stream.SetCounter(binary.LittleEndian.Uint32(sample))
		clear(mask)
		stream.XORKeyStream(mask, mask)
	}
}

// expand is HKDF-Expand-Label with no context (RFC 8446, 7.1).
func (s *suite) expand(secret []byte, label string, size int) []byte {
	label = "tls13 " + label
	return must(hkdf.Expand(s.hash, secret, string([]byte{0, byte(size), byte(len(label))})+label+"\x00", size))
}

// A generation holds the payload keys that are in use between two key updates.
type generation struct {
	secret []byte
	aead   cipher.AEAD
	iv     []byte
}

// keys open what one side sends at one encryption level.
type keys struct {
	version *version
	suite   *suite
	mask    masker // Key updates do not change it.

	previous, current, next *generation
	phase                   byte // the key phase bit of current
}

func newKeys(v *version, s *suite, secret []byte) *keys {
	k := &keys{version: v, suite: s, mask: s.masker(s.expand(secret, v.labelPrefix+"hp", s.keySize))}
	k.current = k.generation(secret)
	return k
}

// initialKeys come from the connection ID that the client first sent to (RFC 9001, 5.2).
func initialKeys(v *version, id string, from Side) *keys {
	secret := must(hkdf.Extract(sha256.New, []byte(id), []byte(v.initialSalt)))
	return newKeys(v, aes128, aes128.expand(secret, from.String()+" in", sha256.Size))
}

// candidateKeys derives keys from a logged secret for each cipher suite that it could belong to. Trying them all
// avoids the need for the ServerHello, which comes after 0-RTT and may not be in the capture.
func candidateKeys(secret []byte) []*keys {
	var candidates []*keys
	for _, v := range []*version{version1, version2} {
		for _, s := range suites {
			if s.secretSize == len(secret) {
				candidates = append(candidates, newKeys(v, s, secret))
			}
		}
	}
	return candidates
}

func (k *keys) generation(secret []byte) *generation {
	s, prefix := k.suite, k.version.labelPrefix
	return &generation{secret, s.aead(s.expand(secret, prefix+"key", s.keySize)), s.expand(secret, prefix+"iv", 12)}
}

// updated returns the generation after the current one (RFC 9001, 6.1).
func (k *keys) updated() *generation {
	if k.next == nil {
		k.next = k.generation(k.suite.expand(k.current.secret, k.version.labelPrefix+"ku", k.suite.secretSize))
	}
	return k.next
}

func (g *generation) nonce(dst []byte, number uint64) []byte {
	nonce := binary.BigEndian.AppendUint64(append(dst, 0, 0, 0, 0), number)
	for i, b := range g.iv {
		nonce[i] ^= b
	}
	return nonce
}

// An opener holds the buffers that packets are opened into, so that a failed
// attempt leaves the packet as it was.
type opener struct {
	mask            [sampleSize]byte
	nonce           [12]byte
	header, payload []byte
	window          uint64 // how many packet numbers the last packet's bytes can tell apart
}

// open returns a packet's number and frames. The frames last until the next call.
func (o *opener) open(k *keys, packet []byte, numberAt int, expected uint64) (number uint64, frames []byte, ok bool) {
	sampleAt := numberAt + maxNumberSize
	if len(packet) < sampleAt+sampleSize {
		return 0, nil, false
	}
	k.mask(o.mask[:], packet[sampleAt:sampleAt+sampleSize])
	first := packet[0] ^ o.mask[0]&protectedBits(packet[0])
	size := int(first&0x03) + 1
	o.header = append(o.header[:0], packet[:numberAt+size]...)
	o.header[0] = first
	for i := range size {
		o.header[numberAt+i] ^= o.mask[1+i]
		number = number<<8 | uint64(o.header[numberAt+i])
	}
	number, o.window = expandNumber(expected, number, size), 1<<(8*size)

	sealed := packet[len(o.header):]
	o.payload = slices.Grow(o.payload[:0], len(sealed))
	opens := func(g *generation) bool {
		var err error
		frames, err = g.aead.Open(o.payload, g.nonce(o.nonce[:0], number), sealed, o.header)
		return err == nil
	}
	switch {
	case isLong(first) || first&keyPhaseBit == k.phase:
		ok = opens(k.current)
	case opens(k.updated()):
		k.previous, k.current, k.next, k.phase, ok = k.current, k.next, nil, first&keyPhaseBit, true
	case k.previous != nil:
		ok = opens(k.previous)
	}
	return number, frames, ok
}

// protectedBits returns the bits of a first byte that header protection covers.
func protectedBits(first byte) byte {
	if isLong(first) {
		return 0x0f
	}
	return 0x1f
}

// expandNumber returns the packet number nearest to the expected one that ends
// in the size bytes that were sent (RFC 9000, A.3).
func expandNumber(expected, truncated uint64, size int) uint64 {
	window := uint64(1) << (8 * size)
	candidate := expected&^(window-1) | truncated
	switch {
	case candidate+window/2 <= expected:
		return candidate + window
	case candidate > expected+window/2 && candidate >= window:
		return candidate - window
	}
	return candidate
}

// isValidRetryFor checks a Retry packet's integrity tag (RFC 9001, 5.8).
func (v *version) isValidRetryFor(packet []byte, originalID string) bool {
	end := len(packet) - tagSize
	pseudoPacket := slices.Concat([]byte{byte(len(originalID))}, []byte(originalID), packet[:end])
	_, err := newGCM([]byte(v.retryKey)).Open(nil, []byte(v.retryNonce), packet[end:], pseudoPacket)
	return err == nil
}
