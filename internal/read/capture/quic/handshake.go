package quic

import (
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/reassembly"
	"github.com/qpacklab/qpacklab/internal/read/quicwire"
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
	in := quicwire.Cursor{Rest: m.data}
	kind, length := in.Integer(1), in.Integer(3)
	body := quicwire.Cursor{Rest: in.Rest[:min(length, uint64(len(in.Rest)))]}
	in.Bytes(length)
	m.whole = !in.Overrun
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

func (c *Connection) readClientHello(body *quicwire.Cursor, whole bool) {
	body.Bytes(2) // the legacy version
	if random := body.Bytes(uint64(len(keylog.Random{}))); random != nil && c.Random == nil {
		c.Random = new(keylog.Random(random))
		c.useSession(c.tracker.Keys.Find(*c.Random))
	}
	if whole {
		_, _, _ = body.Vector(1), body.Vector(2), body.Vector(1) // session ID, suites, compression
		offered := c.readExtensions(body)
		c.EarlyPossible = c.EarlyPossible && offered
	}
}

func (c *Connection) readServerHello(body *quicwire.Cursor) {
	const firstSuite, lastSuite = 0x1301, 0x1303                                      // those that can be decrypted (RFC 8446, B.4)
	_, _, _ = body.Bytes(2), body.Bytes(uint64(len(keylog.Random{}))), body.Vector(1) // legacy version, random, session ID
	if suite := body.Integer(2); !body.Overrun && (suite < firstSuite || suite > lastSuite) {
		c.OtherSuite = uint16(suite)
	}
}

func (c *Connection) readExtensions(body *quicwire.Cursor) (earlyData bool) {
	for list := (quicwire.Cursor{Rest: body.Vector(2)}); list.More(); {
		kind, extension := list.Integer(2), quicwire.Cursor{Rest: list.Vector(2)}
		items := quicwire.Cursor{Rest: extension.Vector(2)}
		switch kind {
		case extensionServerName:
			if _, name := items.Integer(1), items.Vector(2); len(name) > 0 {
				c.ServerName = string(name)
			}
		case extensionALPN:
			for c.Protocols = nil; items.More(); {
				c.Protocols = append(c.Protocols, string(items.Vector(1)))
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
