package quic

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/capture/keylog"
)

// The bounds on holding packets and on trying keys. Most of what fits no
// connection is not QUIC at all, and must cost little.
const (
	maxHeld      = 64       // packets of one connection, or between two addresses
	maxHeldBytes = 16 << 20 // of all together
	maxGuesses   = 4        // packets tried for one connection, or between two addresses
	maxSessions  = 1000     // of the key log, from its end
	trialBudget  = 64 << 20 // bytes decrypted in all guesses
)

// strays are the packets that belong to no known connection. Either they came
// before its first Initial, or the capture began after its handshake.
type strays struct {
	byEnds     map[path]*stray
	heldBytes  int
	trialKeys  map[*keylog.Session][2][]*keys
	trialBytes int
}

// A stray is the traffic between two addresses.
type stray struct {
	held    []datagram.Datagram
	guesses int
}

// ends is the same for both directions of a path.
func (p path) ends() path {
	if p.from.Compare(p.to) > 0 {
		return p.reverse()
	}
	return p
}

func heldSize(d datagram.Datagram) int { return len(d.Payload) + 256 }

func (t *Tracker) hold(list *[]datagram.Datagram, d datagram.Datagram) {
	if len(*list) == maxHeld {
		return
	}
	if t.heldBytes += heldSize(d); t.heldBytes > maxHeldBytes { // what is old will hardly be claimed
		for _, c := range t.Connections {
			c.waiting = nil
		}
		clear(t.byEnds)
		t.heldBytes = heldSize(d)
	}
	d.Payload = bytes.Clone(d.Payload)
	*list = append(*list, d)
}

func (t *Tracker) takeStrays(route path) []datagram.Datagram {
	s := t.byEnds[route.ends()]
	if s == nil {
		return nil
	}
	delete(t.byEnds, route.ends())
	return s.held
}

// holdStray keeps a packet, and starts a connection if a logged session opens it.
func (t *Tracker) holdStray(d datagram.Datagram) {
	route := path{d.From, d.To}
	s := t.byEnds[route.ends()]
	if s == nil {
		s = &stray{}
	}
	idSize := s.sharedID(d)
	t.hold(&s.held, d)
	t.byEnds[route.ends()] = s
	if idSize == unknownSize || s.guesses == maxGuesses {
		return
	}
	s.guesses++
	const usualID = 4 // bytes, at least
	t.Midway = t.Midway || idSize >= usualID
	found, ok := t.try(d.Payload, t.unclaimed(), []Side{Client, Server}, idSize, idSize)
	if !ok {
		return
	}
	if found.from == Server {
		route = route.reverse()
	}
	c := t.newConnection(route)
	c.adopt(found)
	t.link(sender{c, Client}, route)
	t.replay(t.takeStrays(route))
}

// sharedID returns how many bytes after the first a short-header packet has in
// common with the one before it. In QUIC, they are the connection ID.
func (s *stray) sharedID(d datagram.Datagram) int {
	for i := len(s.held) - 1; i >= 0 && !isLong(d.Payload[0]); i-- {
		if before := s.held[i]; before.From == d.From && !isLong(before.Payload[0]) {
			size := 0
			for size < maxIDSize && before.Payload[1+size] == d.Payload[1+size] {
				size++
			}
			// Header protection makes the first byte vary, which few other protocols do.
			if before.Payload[0] != d.Payload[0] {
				return size
			}
		}
	}
	return unknownSize
}

// A match is what it took to open a short-header packet.
type match struct {
	session *keylog.Session
	from    Side
	idSize  int
	number  uint64
}

func (c *Connection) adopt(m match) {
	c.useSession(m.session)
	c.ends[m.from].idSize, c.ends[m.from].expected[oneRTT] = m.idSize, m.number
}

// guess finds out which of some sessions is this connection's, and the size of
// this sender's connection ID if the handshake did not show it.
func (s sender) guess(packet []byte, sessions ...*keylog.Session) bool {
	if len(sessions) == 0 || sessions[0] == nil || s.Session == nil && s.guesses == maxGuesses {
		return false
	}
	if s.Session == nil {
		s.guesses++
	}
	smallest, largest := 0, maxIDSize
	if size := s.end().idSize; size != unknownSize {
		smallest, largest = size, size
	}
	found, ok := s.tracker.try(packet, sessions, []Side{s.from}, smallest, largest)
	if ok {
		s.adopt(found)
	}
	return ok
}

// unclaimed returns the sessions that no connection has, the last logged first.
func (t *Tracker) unclaimed() (sessions []*keylog.Session) {
	all := t.Keys.Sessions
	for i := len(all) - 1; i >= max(0, len(all)-maxSessions) && t.trialBytes < trialBudget; i-- {
		if !t.claimed[all[i]] {
			sessions = append(sessions, all[i])
		}
	}
	return sessions
}

// try opens a short-header packet by trial. A packet number is often sent as its
// last byte alone, so with few sessions the first few thousand are tried.
func (t *Tracker) try(packet []byte, sessions []*keylog.Session, sides []Side, smallestID, largestID int) (match, bool) {
	for window := range uint64(max(1, 16/max(1, len(sessions)))) {
		for _, session := range sessions {
			for _, from := range sides {
				for _, k := range t.keysToTry(session)[from] {
					for idSize := smallestID; idSize <= largestID && t.trialBytes < trialBudget; idSize++ {
						t.trialBytes += len(packet)
						if number, _, ok := t.opener.open(k, packet, 1+idSize, window<<8|0x7f); ok {
							return match{session, from, idSize, number}, true
						}
					}
				}
			}
		}
	}
	return match{}, false
}

func (t *Tracker) keysToTry(session *keylog.Session) [2][]*keys {
	candidates, derived := t.trialKeys[session]
	if !derived {
		candidates = [2][]*keys{candidateKeys(session[keylog.ClientTraffic]), candidateKeys(session[keylog.ServerTraffic])}
		t.trialKeys[session] = candidates
	}
	return candidates
}
