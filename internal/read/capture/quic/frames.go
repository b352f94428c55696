package quic

import (
	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/quicwire"
)

// A Packet is one whose protection is off.
type Packet struct {
	datagram.Stamp
	From   Side
	Number uint64
	// Heard follows the peer's highest packet number that the sender had acknowledged by this packet, and Passed the
	// highest that the capture had shown before it.
	Heard, Passed uint64
	kind          packetType
}

// Early reports whether p is a 0-RTT packet.
func (p *Packet) Early() bool { return p.kind == zeroRTT }

func (p *Packet) carriesStreams() bool { return p.kind == zeroRTT || p.kind == oneRTT }

// readFrames acts on the frames of a packet, up to one that is broken.
func (c *Connection) readFrames(p *Packet, payload []byte) (whole bool) {
	for f := range quicwire.Frames(payload) {
		switch {
		case f.Broken:
			if c.BadFrame == nil && p.carriesStreams() {
				c.BadFrame = &BadFrame{Packet: p.Packet, Type: f.Type}
			}
			return false
		case f.Type == quicwire.Ack || f.Type == quicwire.AckECN:
			c.readAck(p, f.Largest, f.Ranges)
		case f.Type == quicwire.Crypto:
			c.readCrypto(p, f.Offset, f.Data)
		case f.Type == quicwire.NewConnectionID && len(f.Data) <= maxIDSize:
			c.addID(p.From, string(f.Data))
		case f.Type == quicwire.Close || f.Type == quicwire.CloseByApplication:
			c.readClose(p, f)
		case !p.carriesStreams():
		case f.IsStream():
			c.Streams.Data(*p, StreamFrame{ID: f.Stream, Offset: f.Offset, Data: f.Data, Fin: f.Fin()})
		case f.Type == quicwire.ResetStream:
			c.Streams.Reset(*p, f.Stream, f.Code)
		case f.Type == quicwire.StopSending:
			c.Streams.StopSending(*p, f.Stream, f.Code)
		}
	}
	return true
}

func (c *Connection) readClose(p *Packet, f quicwire.Frame) {
	closing := &Close{
		Packet: p.Packet, InHandshake: !p.carriesStreams(), ByApplication: f.Type == quicwire.CloseByApplication, Code: f.Code, Reason: string(f.Data),
	}
	// In the handshake's packets an endpoint hides the application's code (RFC 9000, 10.2.3).
	if first := c.Closes[p.From]; first == nil || first.InHandshake && !closing.InHandshake {
		c.Closes[p.From] = closing
	}
}

func (c *Connection) readAck(p *Packet, largest uint64, ranges []quicwire.Range) {
	c.handshakeAcked = c.handshakeAcked || !p.carriesStreams()
	if p.kind != oneRTT || len(ranges) == 0 {
		return
	}
	peer, smallest := &c.ends[p.From.Peer()], largest
	for _, r := range ranges {
		peer.acknowledged.add(r.Low, r.High)
		smallest = min(smallest, r.Low)
	}
	peer.spanned.add(smallest, largest)
	// After a long gap in the capture, this is how the peer's short packet numbers are found again.
	peer.expected[oneRTT] = max(peer.expected[oneRTT], largest+1)
	c.earlyAccepted = c.earlyAccepted || p.From == Server && smallest < c.earlyEnd
	if p.Heard = max(p.Heard, largest+1); p.Number >= c.ends[p.From].heardBy {
		c.ends[p.From].heard, c.ends[p.From].heardBy = p.Heard, p.Number
	}
	c.Streams.Acknowledged(*p, largest)
}
