package quic

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
)

// These limits bound the packets that are held and the keys that are tried. Most traffic that matches no connection is
// not QUIC at all, and must cost little.
const (
	maxHeld      = 64       // packets of one connection, or between two addresses
	maxHeldBytes = 16 << 20 // of all together
	maxGuesses   = 4        // packets tried for one connection, or between two addresses
	maxSessions  = 1000     // of the key log, from its end
	trialBudget  = 48 << 20 // bytes of failed decryption, for strays and again for connections
)

// strays are the packets that belong to no known connection. Either they came
// before its first Initial, or the capture began after its handshake.
type strays struct {
	byEnds    map[path]*stray
	heldBytes int
	trialKeys map[*keylog.Session][2][]*keys
	// Strays have a budget of their own, so that noise cannot spend that of connections.
	spentOnUnmatched, spentOnConnections int
}

// A stray holds the packets between two addresses that match no connection yet.
type stray struct {
	held    []datagram.Datagram
	guesses int
}

// ends returns a map key that is the same for both directions of a path.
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
	if t.heldBytes += heldSize(d); t.heldBytes > maxHeldBytes { // Old packets are unlikely to match a connection.
		for _, c := range t.Connections {
			c.waiting = nil
		}
		clear(t.byEnds)
		t.heldBytes = heldSize(d)
	}
	d.Payload = bytes.Clone(d.Payload)
	*list = append(*list, d)
}

func (t *Tracker) takeUnmatched(route path) []datagram.Datagram {
	s := t.byEnds[route.ends()]
	if s == nil {
		return nil
	}
	delete(t.byEnds, route.ends())
	return s.held
}

// holdUnmatched keeps a packet, and starts a connection if a logged session opens it.
func (t *Tracker) holdUnmatched(d datagram.Datagram) {
	route := path{d.From, d.To}
	s := t.byEnds[route.ends()]
	if s == nil {
		s = &stray{}
	}
	idSize := s.sharedIDSize(d)
	t.hold(&s.held, d)
	t.byEnds[route.ends()] = s
	if idSize == unknownSize || s.guesses == maxGuesses {
		return
	}
	s.guesses++
	const usualID = 4 // bytes, at least
	if idSize >= usualID {
		t.noteFlow(route, 0)
	}
	found, ok := t.try(trial{d.Payload, nil, []Side{Client, Server}, idSize, &t.spentOnUnmatched})
	if !ok {
		return
	}
	if found.from == Server {
		route = route.reverse()
	}
	c := t.newConnection(route)
	c.applyMatch(found)
	t.link(sender{c, Client}, route)
	t.replay(t.takeUnmatched(route))
}

// sharedIDSize returns how many bytes after the first a short-header packet has in
// common with the one before it. In QUIC, they are the connection ID.
func (s *stray) sharedIDSize(d datagram.Datagram) int {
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

// A match holds the values with which a short-header packet was decrypted.
type match struct {
	session *keylog.Session
	from    Side
	idSize  int
	number  uint64
}

func (c *Connection) applyMatch(m match) {
	c.useSession(m.session)
	c.ends[m.from].idSize, c.ends[m.from].expected[oneRTT] = m.idSize, m.number
}

// guessKeys finds what the capture did not show: this connection's session, or the
// size of this sender's connection ID.
func (s sender) guessKeys(packet []byte) bool {
	if s.Session == nil {
		if s.guesses++; s.guesses > maxGuesses {
			return false
		}
	}
	found, ok := s.tracker.try(trial{packet, s.Session, []Side{s.from}, s.end().idSize, &s.tracker.spentOnConnections})
	if ok {
		s.applyMatch(found)
	}
	return ok
}

// A trial is a short-header packet, and what is known of it.
type trial struct {
	packet  []byte
	session *keylog.Session // or nil, for any that no connection has
	sides   []Side
	idSize  int // or unknownSize
	spent   *int
}

// try searches for the session, sender, connection ID size and packet number that decrypt a packet. Often only the
// last byte of the number is sent, so with few sessions the first few thousand numbers are tried.
func (t *Tracker) try(tr trial) (match, bool) {
	if *tr.spent > trialBudget {
		return match{}, false
	}
	sessions := []*keylog.Session{tr.session}
	if tr.session == nil {
		sessions = t.unusedSessions()
	}
	for window := range uint64(max(1, 16/max(1, len(sessions)))) {
		for _, session := range sessions {
			if found, ok := t.trySession(tr, session, window<<8|0x7f); ok {
				return found, true
			}
		}
	}
	return match{}, false
}

func (t *Tracker) trySession(tr trial, session *keylog.Session, expected uint64) (match, bool) {
	for _, from := range tr.sides {
		for _, k := range t.keysToTry(session)[from] {
			for idSize := range maxIDSize + 1 {
				if tr.idSize != unknownSize && tr.idSize != idSize {
					continue
				}
				if number, _, ok := t.opener.open(k, tr.packet, 1+idSize, expected); ok {
					return match{session, from, idSize, number}, true
				}
				*tr.spent += len(tr.packet)
			}
		}
	}
	return match{}, false
}

// unusedSessions returns the sessions that no connection has, the last logged first.
func (t *Tracker) unusedSessions() (sessions []*keylog.Session) {
	all := t.Keys.Sessions
	for i := len(all) - 1; i >= max(0, len(all)-maxSessions); i-- {
		if !t.claimed[all[i]] {
			sessions = append(sessions, all[i])
		}
	}
	return sessions
}

func (t *Tracker) keysToTry(session *keylog.Session) [2][]*keys {
	candidates, derived := t.trialKeys[session]
	if !derived {
		candidates = [2][]*keys{candidateKeys(session[keylog.ClientTraffic]), candidateKeys(session[keylog.ServerTraffic])}
		t.trialKeys[session] = candidates
	}
	return candidates
}
