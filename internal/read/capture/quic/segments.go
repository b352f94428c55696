package quic

import "bytes"

// The sizes of datagram that segmentation offload is likely to have merged.
const (
	usualSegment = 1200
	maxSegment   = 9000
)

// searchBudget bounds the bytes decrypted in the search for segment sizes, for each sender. Every packet restores four
// times its own size. This keeps the time linear in a capture full of damaged packets.
const searchBudget = 8 << 20

// A segmenter finds where a short-header packet ends. Normally that is the end of its datagram. With segmentation
// offload, though, a capture shows several datagrams as one, all of the same size except the last. Only decryption can
// confirm a boundary.
type segmenter struct {
	size  int // of the segments last found
	spent int
}

// find returns the size for which the packet that begins b opens, or 0. The
// packet is offset bytes into its datagram.
func (s *segmenter) find(b []byte, offset, idSize int, opens func(size int) bool) int {
	s.spent = max(0, s.spent-4*len(b))
	fits := func(size int) bool {
		if size < minPacketSize || size+minPacketSize > len(b) || !mayFollow(b, b[size:], idSize) {
			return false
		}
		s.spent += size
		return opens(size)
	}
	if s.size > 0 {
		if size := s.size - offset%s.size; fits(size) {
			return size
		}
	}
	if opens(len(b)) {
		return len(b)
	}
	for _, sizes := range [][2]int{{usualSegment, 1500}, {minPacketSize, usualSegment}, {1500, maxSegment}} {
		for size := sizes[0]; size < min(sizes[1], len(b)) && s.spent < searchBudget; size++ {
			if fits(size) {
				s.size = size
				return size
			}
		}
	}
	return 0
}

// mayFollow reports whether next could be another packet from the sender of first.
func mayFollow(first, next []byte, idSize int) bool {
	if isLong(next[0]) {
		return versions[versionNumber(next)] != nil
	}
	return bytes.HasPrefix(next[1:], first[1:1+idSize])
}
