// Package quic follows the QUIC connections in a capture, versions 1 and 2, and
// takes the protection off their packets with the secrets of a key log.
//
// Addresses and connection IDs only suggest which connection a packet belongs to. Successful decryption decides, so
// unrelated traffic and reused ports do no harm.
package quic

import (
	"bytes"
	"errors"
	"net/netip"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
)

const (
	// MaxConnections bounds the connections of one capture.
	MaxConnections = 50_000
	// maxOnPath is how many connections between two addresses are tried for a
	// packet that no connection ID accounts for.
	maxOnPath = 4
)

// ErrTooManyConnections ends the reading of a capture.
var ErrTooManyConnections = errors.New("the capture is past the limit of 50,000 QUIC connections")

// A path is a direction between two addresses.
type path struct{ from, to netip.AddrPort }

func (p path) reverse() path { return path{p.to, p.from} }

// A Tracker sorts datagrams into connections.
type Tracker struct {
	Keys *keylog.Log
	// Connections are in the order in which they were recognised.
	Connections []*Connection

	newStreams func() Streams
	byID       map[string]sender
	idSizes    [maxIDSize + 1]bool
	byPath     map[path][]sender // the newest first
	claimed    map[*keylog.Session]bool
	opener     opener
	strays

	flows              []Flow
	noted, cutInitials map[path]bool // by the ends of a path
	spentOnUnknown     int           // bytes decrypted in the search for packets behind unknown ones
}

// NewTracker returns a Tracker that calls newStreams for each connection.
func NewTracker(log *keylog.Log, newStreams func() Streams) *Tracker {
	return &Tracker{
		Keys: log, newStreams: newStreams,
		byID: map[string]sender{}, byPath: map[path][]sender{}, claimed: map[*keylog.Session]bool{},
		noted: map[path]bool{}, cutInitials: map[path]bool{},
		strays: strays{byEnds: map[path]*stray{}, trialKeys: map[*keylog.Session][2][]*keys{}},
	}
}

// Add takes the next datagram of a capture, and does not keep its payload.
func (t *Tracker) Add(d datagram.Datagram) error {
	if len(t.Connections) > MaxConnections {
		return ErrTooManyConnections
	}
	t.add(d)
	return nil
}

// add reads each of a datagram's packets (RFC 9000, 12.2).
func (t *Tracker) add(d datagram.Datagram) {
	if isVersionNegotiation(d.Payload) {
		if senders := t.byPath[path{d.From, d.To}]; len(senders) > 0 {
			senders[0].VersionRefused = true
		}
		return
	}
	for whole := len(d.Payload); len(d.Payload) >= minPacketSize; {
		size := 0
		switch {
		case isPadding(d.Payload):
			size = len(d.Payload) - len(bytes.TrimLeft(d.Payload, "\x00"))
		case isLong(d.Payload[0]):
			size = t.addLong(d)
		default:
			size = t.addShort(d, whole-len(d.Payload))
		}
		d.Payload = d.Payload[size:]
	}
}

// isPadding recognises the zeros with which some senders fill a datagram.
func isPadding(b []byte) bool { return [minPacketSize]byte(b) == [minPacketSize]byte{} }

func (t *Tracker) addLong(d datagram.Datagram) (size int) {
	h, ok := parseLong(d.Payload)
	if !ok {
		return t.skipUnknown(d)
	}
	d.Payload = h.packet
	route := path{d.From, d.To}
	senders := t.byPath[route]
	if s, known := t.byID[h.destination]; known {
		senders = append([]sender{s}, senders...)
	}
	for _, s := range senders {
		if s.openLong(d.Stamp, h) {
			t.recordPath(s, route)
			return len(h.packet)
		}
	}
	switch {
	case h.kind == initial && t.begin(d, h):
	case len(senders) == 0:
		t.noteFlow(route, 0)
		t.holdUnmatched(d)
	default:
		t.handleUndecrypted(senders[0], d, h.kind)
	}
	return len(h.packet)
}

// begin starts a connection if d is a client's first Initial.
func (t *Tracker) begin(d datagram.Datagram, h longHeader) bool {
	if _, _, ok := t.opener.open(initialKeys(h.version, h.destination, Client), h.packet, h.numberAt, 0); !ok {
		return false
	}
	route := path{d.From, d.To}
	s := sender{t.newConnection(route), Client}
	s.initialIDs = []string{h.destination}
	s.addID(Server, h.destination)
	s.openLong(d.Stamp, h)
	t.recordPath(s, route)
	t.replay(t.takeUnmatched(route))
	return true
}

func (t *Tracker) newConnection(fromClient path) *Connection {
	c := &Connection{tracker: t, Streams: t.newStreams(), Addresses: [2]netip.AddrPort{fromClient.from, fromClient.to}}
	c.EarlyPossible = true
	c.ends[Client].idSize, c.ends[Server].idSize = unknownSize, unknownSize
	t.Connections = append(t.Connections, c)
	return c
}

func (t *Tracker) addShort(d datagram.Datagram, offset int) (size int) {
	route := path{d.From, d.To}
	var likeliest *sender
	opens := func(s sender, idSize int) bool {
		if likeliest == nil {
			likeliest = &s
		}
		if size = s.openShort(d.Stamp, d.Payload, offset, idSize); size > 0 {
			t.recordPath(s, route)
		}
		return size > 0
	}
	for idSize, used := range t.idSizes {
		if !used {
			continue
		}
		if s, known := t.byID[string(d.Payload[1:1+idSize])]; known && opens(s, idSize) {
			return size
		}
	}
	// The ID is empty, or the packet that announced it is not in the capture.
	for _, s := range t.byPath[route] {
		if s.end().idSize == unknownSize && s.Session != nil {
			s.guessKeys(d.Payload)
		}
		if idSize := s.end().idSize; opens(s, max(0, idSize)) {
			return size
		}
	}
	if likeliest == nil {
		t.holdUnmatched(d)
	} else {
		t.handleUndecrypted(*likeliest, d, oneRTT)
	}
	return len(d.Payload)
}

// recordPath notes that s sends on a path, which is new after a migration.
func (t *Tracker) recordPath(s sender, route path) {
	s.Answered = s.Answered || s.from == Server
	if !slices.Contains(t.byPath[route], s) {
		t.link(s, route)
	}
	t.readWaiting(s.Connection)
}

func (t *Tracker) link(s sender, route path) {
	for route, s := range map[path]sender{route: s, route.reverse(): {s.Connection, s.from.Peer()}} {
		others := t.byPath[route]
		t.byPath[route] = append([]sender{s}, others[:min(len(others), maxOnPath-1)]...)
	}
}

// handleUndecrypted deals with a packet that is probably from s, and does not open.
func (t *Tracker) handleUndecrypted(s sender, d datagram.Datagram, kind packetType) {
	if kind == oneRTT || kind == zeroRTT {
		s.Unopened[s.from]++
		s.EarlyUnopened = s.EarlyUnopened || kind == zeroRTT
	}
	if s.Session != nil || kind == initial || kind == retry {
		return
	}
	t.hold(&s.waiting, d)
	// With Encrypted Client Hello, the key log names the inner random, which the capture does not show.
	if kind == oneRTT && s.guessKeys(d.Payload) {
		t.readWaiting(s.Connection)
	}
}

// readWaiting reads the packets that waited for a connection's keys, once it has them.
func (t *Tracker) readWaiting(c *Connection) {
	if waiting := c.waiting; c.Session != nil && len(waiting) > 0 {
		c.waiting, c.Unopened, c.EarlyUnopened = nil, [2]int{}, false
		t.replay(waiting)
	}
}

func (t *Tracker) replay(held []datagram.Datagram) {
	for _, d := range held {
		t.heldBytes -= heldSize(d)
		t.add(d)
	}
}
