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
	Data(p Packet, frame StreamFrame)
	Reset(p Packet, id, code uint64)
	StopSending(p Packet, id, code uint64)
	// Acknowledged gives the Largest Acknowledged of an ACK frame in a 1-RTT packet.
	Acknowledged(p Packet, largest uint64)
	// Rewind says that the server refused, or may have refused, all that the client has sent so far.
	Rewind()
}

// A Close is a CONNECTION_CLOSE frame.
type Close struct {
	Packet        int
	InHandshake   bool // whether it is in an Initial or Handshake packet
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

	Version, Suite string    // known once a packet with streams has been opened
	OtherSuite     uint16    // the cipher suite of the ServerHello, if it is none that can be decrypted
	VersionRefused bool      // whether the server sent a Version Negotiation packet
	EarlyPossible  bool      // false if the handshake shows that there was no 0-RTT
	EarlyDoubted   bool      // whether 0-RTT packets were set aside, since nothing says if the server refused them
	Answered       bool      // whether the server sent anything
	Early          int       // 0-RTT packets opened
	EarlyUnopened  bool      // whether some 0-RTT packets could not be opened
	EarlyRejected  bool      // whether the server refused 0-RTT
	Opened         [2]int    // 0-RTT and 1-RTT packets, by sender
	Unopened       [2]int    // those that could not be opened: a key is missing, or they are damaged
	Closes         [2]*Close // by sender
	BadFrame       *BadFrame

	tracker *Tracker
	ends    [2]end
	// initialIDs give the Initial keys: the client's first choice, then a Retry's.
	initialIDs []string
	waiting    []datagram.Datagram // packets held until the ClientHello or the keys are found
	guesses    int

	earlyEnd      uint64 // follows the highest number of a 0-RTT packet
	earlyAccepted bool

	handshakeAcked bool // whether an Initial or Handshake packet has an ACK frame
}

// An end is the state of one side as a sender.
type end struct {
	idSize   int // of the connection ID in its short headers, or unknownSize
	keys     [oneRTT + 1][]*keys
	expected [oneRTT + 1]uint64 // the next packet number; 0-RTT shares oneRTT's
	messages [handshake + 1]firstMessage

	sentOneRTT bool
	// These are of 0-RTT and 1-RTT packets. An ACK frame of the peer spans all numbers between its lowest and highest.
	seen, acknowledged, spanned numberSet
	inHandshake                 [2]numberSet // of Initial and of Handshake packets
	passed                      uint64       // follows the highest number seen
	heard, heardBy              uint64       // as in a Packet, and the number of the packet that said so

	segments      segmenter
	spentOnNumber int // bytes decrypted in the search for packet numbers
}

const unknownSize = -1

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
	client[handshake] = candidateKeys(session[keylog.ClientHandshake])
	server[handshake], server[oneRTT] = candidateKeys(session[keylog.ServerHandshake]), candidateKeys(session[keylog.ServerTraffic])
}

// A sender is one side of one connection.
type sender struct {
	*Connection
	from Side
}

func (s sender) end() *end { return &s.ends[s.from] }

// open reads a packet if one of the candidate keys fits, and its number is near the expected one.
func (s sender) open(at datagram.Stamp, kind packetType, candidates []*keys, packet []byte, numberAt int, expected uint64) bool {
	for i, k := range candidates {
		number, frames, ok := s.tracker.opener.open(k, packet, numberAt, expected)
		if !ok {
			continue
		}
		e := s.end()
		e.expected[kind.space()] = max(e.expected[kind.space()], number+1)
		if kind != initial {
			e.keys[kind] = candidates[i : i+1]
		}
		p := &Packet{Stamp: at, From: s.from, Number: number, Passed: s.ends[s.from.Peer()].passed, kind: kind}
		if p.carriesStreams() {
			s.Version, s.Suite = k.version.name, k.suite.name
			s.readStreams(p, frames)
		} else {
			e.inHandshake[kind/handshake].add(number, number)
			s.readFrames(p, frames)
		}
		return true
	}
	return false
}

// readStreams reads a 0-RTT or 1-RTT packet.
func (s sender) readStreams(p *Packet, frames []byte) {
	e := s.end()
	s.Opened[s.from]++
	endsEarlyData := s.from == Client && !e.sentOneRTT && s.Early > 0
	switch {
	case p.Early() && s.EarlyRejected:
		s.Early++
		e.seen.add(p.Number, p.Number)
		return
	case p.Early() && !s.earlyAccepted && e.sentOneRTT:
		s.EarlyDoubted = true
		return
	case p.Early():
		s.Early, s.earlyEnd = s.Early+1, max(s.earlyEnd, p.Number+1)
	case endsEarlyData && !s.earlyAccepted && !s.EarlyRejected:
		// After a refusal the client starts its streams again, and the two attempts must not be mixed.
		s.EarlyDoubted, e.seen = true, numberSet{}
		s.Streams.Rewind()
	}
	e.sentOneRTT, e.passed = e.sentOneRTT || !p.Early(), max(e.passed, p.Number+1)
	if p.Number >= e.heardBy {
		p.Heard = e.heard
	}
	if s.readFrames(p, frames) { // A packet with frames that cannot be read counts as missed.
		e.seen.add(p.Number, p.Number)
	}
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
	if !s.open(at, h.kind, candidates, h.packet, h.numberAt, s.end().expected[h.kind.space()]) {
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
	opens := func(size int, expected uint64) bool {
		return s.open(at, oneRTT, e.keys[oneRTT], b[:size], 1+idSize, expected)
	}
	size := e.segments.find(b, offset, idSize, func(size int) bool { return opens(size, e.expected[oneRTT]) })
	if size == 0 && s.searchNumber(len(b), opens) {
		size = len(b)
	}
	if size > 0 {
		e.idSize = idSize
	}
	return size
}

// searchNumber tries packet numbers far from the expected one. A packet carries only the last bytes of its number, which
// do not tell how many packets the capture has missed.
func (s sender) searchNumber(size int, opens func(size int, expected uint64) bool) bool {
	const windows = 64
	e := s.end()
	if e.spentOnNumber = max(0, e.spentOnNumber-4*size); e.spentOnNumber > searchBudget {
		return false
	}
	window := s.tracker.opener.window
	if len(e.keys[oneRTT]) > 1 { // The size of the number is as unknown as the cipher suite.
		window = 1 << 8
	}
	expected := e.expected[oneRTT]
	for i := range uint64(windows) {
		e.spentOnNumber += size * len(e.keys[oneRTT])
		if opens(size, expected+(i+1)*window) || i == 0 && expected >= window && opens(size, expected-window) {
			return true
		}
	}
	return false
}
