package quic

import (
	"net/netip"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
)

// A Side is one end of a connection.
type Side uint8

// The sides, numbered as the lowest bit of a stream ID numbers them.
const (
	Client Side = iota
	Server
)

func (s Side) String() string { return [...]string{"client", "server"}[s] }

// Peer returns the other side.
func (s Side) Peer() Side { return 1 - s }

// A StreamFrame is a piece of a stream. Data is valid only during the call.
type StreamFrame struct {
	ID, Offset uint64
	Data       []byte
	Fin        bool
}

// Streams takes the stream frames of a connection, as they were sent.
type Streams interface {
	Data(at datagram.Stamp, from Side, frame StreamFrame)
	Reset(at datagram.Stamp, from Side, id uint64)
	// Rewind says that the server refused all that the client has sent so far.
	Rewind()
}

// A Close is a CONNECTION_CLOSE frame.
type Close struct {
	Packet        int
	By            Side
	ByApplication bool
	Code          uint64
	Reason        string
}

// A BadFrame is of an unknown type or malformed, and hides the rest of its packet.
type BadFrame struct {
	Packet int
	Type   uint64
}

// A Connection is what a capture shows of one QUIC connection. To open a packet is to remove its header protection and
// decrypt it, as in [crypto/cipher.AEAD].
type Connection struct {
	Streams   Streams
	Addresses [2]netip.AddrPort // by Side, before any migration

	Random     *keylog.Random  // nil if the ClientHello is not in the capture
	Session    *keylog.Session // nil if the key log has none
	ServerName string
	Protocols  []string // that the client offered, or the one that the server chose

	Version, Suite string // known once a packet with streams has been opened
	Answered       bool   // whether the server sent anything
	Early          int    // 0-RTT packets opened
	EarlyUnopened  bool   // whether some 0-RTT packets could not be opened
	EarlyRejected  bool   // whether the server refused 0-RTT
	Opened         [2]int // 0-RTT and 1-RTT packets, by sender
	Unopened       [2]int // those that could not be opened: a key is missing, or they are damaged
	Close          *Close
	BadFrame       *BadFrame

	tracker *Tracker
	ends    [2]end
	// initialIDs give the Initial keys: the client's first choice, then a Retry's.
	initialIDs []string
	waiting    []datagram.Datagram // packets held until the ClientHello or the keys are found
	guesses    int
}

// An end is the state of one side as a sender.
type end struct {
	idSize   int // of the connection ID in its short headers, or unknownSize
	keys     [oneRTT + 1][]*keys
	expected [oneRTT + 1]uint64 // the next packet number; 0-RTT shares oneRTT's
	message  firstMessage

	sentOneRTT         bool
	seen, acknowledged numberSet
	segments           segmenter
}

const unknownSize = -1

// Missed returns how many packets of a side its peer acknowledged, although the
// capture does not show them. Packets that the network lost are not among them.
func (c *Connection) Missed(from Side) uint64 {
	return c.ends[from].acknowledged.countBeyond(&c.ends[from].seen)
}

// addID notes a connection ID by which owner can be reached.
func (c *Connection) addID(owner Side, id string) {
	if id != "" {
		c.tracker.byID[id] = sender{c, owner.Peer()}
		c.tracker.idSizes[len(id)] = true
	}
}

func (c *Connection) useSession(session *keylog.Session) {
	if session == nil || c.Session != nil {
		return
	}
	c.Session, c.tracker.claimed[session] = session, true
	client, server := &c.ends[Client].keys, &c.ends[Server].keys
	client[zeroRTT], client[oneRTT] = candidateKeys(session[keylog.ClientEarly]), candidateKeys(session[keylog.ClientTraffic])
	server[handshake], server[oneRTT] = candidateKeys(session[keylog.ServerHandshake]), candidateKeys(session[keylog.ServerTraffic])
}

// A sender is one side of one connection.
type sender struct {
	*Connection
	from Side
}

func (s sender) end() *end { return &s.ends[s.from] }

// open reads a packet if one of the candidate keys fits.
func (s sender) open(at datagram.Stamp, kind packetType, candidates []*keys, packet []byte, numberAt int) bool {
	e, p := s.end(), opened{at, s.from, kind}
	expected := &e.expected[kind]
	if kind == zeroRTT {
		expected = &e.expected[oneRTT]
	}
	for i, k := range candidates {
		number, frames, ok := s.tracker.opener.open(k, packet, numberAt, *expected)
		if !ok {
			continue
		}
		*expected = max(*expected, number+1)
		if kind != initial {
			e.keys[kind] = candidates[i : i+1]
		}
		if p.carriesStreams() {
			e.seen.add(number, number)
			e.sentOneRTT = e.sentOneRTT || kind == oneRTT
			s.Opened[s.from]++
			s.Version, s.Suite = k.version.name, k.suite.name
		}
		if kind == zeroRTT {
			if s.Early++; s.EarlyRejected {
				return true
			}
		}
		s.readFrames(p, frames)
		return true
	}
	return false
}

// openLong reports whether a long-header packet proves to be this sender's.
func (s sender) openLong(at datagram.Stamp, h longHeader) bool {
	candidates := s.end().keys[h.kind]
	switch h.kind {
	case retry:
		if s.from != Server || len(s.initialIDs) != 1 || !h.version.isValidRetryFor(h.packet, s.initialIDs[0]) {
			return false
		}
		s.initialIDs = append(s.initialIDs, h.source)
		s.addID(Server, h.source)
		return true
	case initial: // by the packet's own version: a server may switch (RFC 9369, 4.1)
		for _, id := range s.initialIDs {
			candidates = append(candidates, initialKeys(h.version, id, s.from))
		}
	}
	if !s.open(at, h.kind, candidates, h.packet, h.numberAt) {
		return false
	}
	s.ends[s.from.Peer()].idSize = len(h.source)
	s.addID(s.from, h.source)
	return true
}

// openShort reads the short-header packet that begins b, and returns its size, or
// 0 if it is not this sender's.
func (s sender) openShort(at datagram.Stamp, b []byte, offset, idSize int) int {
	e := s.end()
	if len(e.keys[oneRTT]) == 0 || len(b) < minPacketSize+idSize {
		return 0
	}
	size := e.segments.find(b, offset, idSize, func(size int) bool { return s.open(at, oneRTT, e.keys[oneRTT], b[:size], 1+idSize) })
	if size > 0 {
		e.idSize = idSize
	}
	return size
}
