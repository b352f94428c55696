package quic

import (
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/reassembly"
)

// The TLS messages and extensions that matter here (RFC 8446, 4).
const (
	clientHello         = 1
	serverHello         = 2
	encryptedExtensions = 8

	extensionServerName = 0
	extensionALPN       = 16
	extensionEarlyData  = 42
)

// maxMessage bounds what is kept of a handshake, in bytes.
const maxMessage = 64 << 10

// A firstMessage gathers the TLS message that begins a CRYPTO stream.
type firstMessage struct {
	stream reassembly.Stream
	data   []byte
	whole  bool
}

// readCrypto follows the Initial packets for the ClientHello and the ServerHello, and the server's Handshake packets
// for its EncryptedExtensions.
func (c *Connection) readCrypto(p *Packet, offset uint64, data []byte) {
	if p.kind != initial && (p.kind != handshake || p.From != Server) {
		return
	}
	m := &c.ends[p.From].messages[p.kind]
	if m.whole || len(m.data)+m.stream.Held() > maxMessage {
		return
	}
	m.stream.Add(offset, data, reassembly.Origin{}, func(b []byte) { m.data = append(m.data, b...) })
	in := cursor{rest: m.data}
	kind, length := in.integer(1), in.integer(3)
	body := cursor{rest: in.rest[:min(length, uint64(len(in.rest)))]}
	in.bytes(length)
	m.whole = !in.overrun
	switch {
	case kind == clientHello:
		c.readClientHello(&body, m.whole)
	case kind == serverHello:
		c.readServerHello(&body)
	case kind == encryptedExtensions && m.whole:
		if c.earlyAccepted = c.readExtensions(&body); !c.earlyAccepted {
			c.rejectEarlyData()
		}
	}
	if m.whole {
		*m = firstMessage{whole: true}
	}
}

func (c *Connection) readClientHello(body *cursor, whole bool) {
	body.bytes(2) // the legacy version
	if random := body.bytes(uint64(len(keylog.Random{}))); random != nil && c.Random == nil {
		c.Random = new(keylog.Random(random))
		c.useSession(c.tracker.Keys.Find(*c.Random))
	}
	if whole {
		_, _, _ = body.vector(1), body.vector(2), body.vector(1) // session ID, suites, compression
		offered := c.readExtensions(body)
		c.EarlyPossible = c.EarlyPossible && offered
	}
}

func (c *Connection) readServerHello(body *cursor) {
	const firstSuite, lastSuite = 0x1301, 0x1303                                      // those that can be decrypted (RFC 8446, B.4)
	_, _, _ = body.bytes(2), body.bytes(uint64(len(keylog.Random{}))), body.vector(1) // legacy version, random, session ID
	if suite := body.integer(2); !body.overrun && (suite < firstSuite || suite > lastSuite) {
		c.OtherSuite = uint16(suite)
	}
}

func (c *Connection) readExtensions(body *cursor) (earlyData bool) {
	for list := (cursor{rest: body.vector(2)}); list.more(); {
		kind, extension := list.integer(2), cursor{rest: list.vector(2)}
		items := cursor{rest: extension.vector(2)}
		switch kind {
		case extensionServerName:
			if _, name := items.integer(1), items.vector(2); len(name) > 0 {
				c.ServerName = string(name)
			}
		case extensionALPN:
			for c.Protocols = nil; items.more(); {
				c.Protocols = append(c.Protocols, string(items.vector(1)))
			}
		case extensionEarlyData:
			earlyData = true
		}
	}
	return earlyData
}

// rejectEarlyData undoes 0-RTT: the client starts all its streams again, perhaps
// with other bytes (RFC 9001, 4.6.2).
func (c *Connection) rejectEarlyData() {
	c.EarlyRejected, c.EarlyPossible, c.EarlyDoubted = true, false, false
	if c.Early > 0 && !c.ends[Client].sentOneRTT {
		c.Streams.Rewind()
	}
}
