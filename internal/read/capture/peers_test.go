package capture

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/qpack"
)

// This file has two endpoints talk through the real codec, with small tables, delays and late ACK frames.

// A talk is a script that two peers write.
type talk struct {
	*script
	random *rand.Rand
	limits qpack.Settings
	peers  [2]*peer
	// planted is how many datagrams there were once a fault had been planted.
	planted int
}

type peer struct {
	encoder  *qpack.Encoder
	decoder  *qpack.Decoder
	offsets  map[uint64]int
	inbox    []func() // the packets on their way to it, in order
	received uint64   // the highest number of them that it has read
}

// The unidirectional streams of the client. Those of the server are one higher.
const controlStream, encoderStream, decoderStream = 2, 6, 10

// A plant is a fault in the client's direction, and the start of the claim that it must lead to.
type plant struct {
	claim string
	by    quic.Side
	frame func(c *talk, next uint64) []byte // next is the next unused request stream
}

var plants = map[string]plant{
	"an increment of 0":       {"fault increment", server, func(c *talk, _ uint64) []byte { return c.write(server, decoderStream+1, "\x00") }},
	"too large an increment":  {"fault increment", server, func(c *talk, _ uint64) []byte { return c.write(server, decoderStream+1, "\x01") }},
	"a second acknowledgment": {"fault acknowledgment", server, func(c *talk, _ uint64) []byte { return c.write(server, decoderStream+1, "\x80") }},
	"an acknowledgment of the next request": {"fault acknowledgment", server, func(c *talk, next uint64) []byte {
		return c.write(server, decoderStream+1, string(qpack.AppendInteger(nil, 0x80, 7, next)))
	}},
	"too large a capacity": {"fault capacity", client, func(c *talk, _ uint64) []byte { return c.write(client, encoderStream, "\x3f\xe1\x1f") }},
	"no such static entry": {"fault static-index", client, func(c *talk, next uint64) []byte {
		return c.write(client, next+400, frame(h3.Headers, "\x00\x00\xff\x7f"))
	}},
	"an eviction that is too early": {"warning evicted-unacknowledged-entry", client, func(c *talk, _ uint64) []byte {
		return c.write(client, encoderStream, string(slices.Repeat([]byte("\x41a\x011"), 20)))
	}},
}

// write returns a STREAM frame for the next bytes of a stream.
func (c *talk) write(from quic.Side, id uint64, data string) []byte {
	offsets := c.peers[from].offsets
	offsets[id] += len(data)
	return stream(id, offsets[id]-len(data), data)
}

// post sends a packet, which has an effect once the peer reads it.
func (c *talk) post(from quic.Side, withAck bool, frame []byte, effect func(to *peer)) {
	if withAck {
		first := map[quic.Side]uint64{client: 2, server: 1}[from] // after the numbers of the peer's handshake
		frame = append(integers(0x02, c.peers[from].received, 0, 0, c.peers[from].received-first), frame...)
	}
	to, number := c.peers[from.Peer()], uint64(c.numbers[from])
	c.send(from, frame)
	to.inbox = append(to.inbox, func() {
		to.received = number
		effect(to)
	})
}

func (c *talk) sendSection(from quic.Side, id uint64, fields ...qpack.Field) {
	encoder := c.peers[from].encoder
	for range c.random.IntN(4) {
		field := qpack.Field{Name: "x", Value: fmt.Sprint(id/8, c.random.IntN(2))}
		if fields = append(fields, field); c.random.IntN(3) > 0 {
			_ = encoder.Insert(field) // It refuses to evict too early.
		}
	}
	section := encoder.AppendSection(nil, qpack.StreamID(id), fields)
	sends := []func(){func() {
		c.post(from, c.random.IntN(3) == 0, c.write(from, id, frame(h3.Headers, string(section))), func(to *peer) {
			_, _ = to.decoder.ReadSection(nil, qpack.StreamID(id), section, true) // It may block.
		})
	}}
	if inserts := encoder.AppendEncoderStream(nil); len(inserts) > 0 {
		sends = slices.Insert(sends, c.random.IntN(2), func() {
			c.post(from, c.random.IntN(3) == 0, c.write(from, encoderStream+uint64(from), string(inserts)), func(to *peer) {
				_, _ = to.decoder.ReadEncoderStream(inserts) // The capture's reader judges.
			})
		})
	}
	for _, send := range sends {
		send()
	}
}

// receive reads some of the packets that are on their way to a side, and sends what its decoder has to say.
func (c *talk) receive(side quic.Side, count int) {
	p := c.peers[side]
	for ; count > 0 && len(p.inbox) > 0; count, p.inbox = count-1, p.inbox[1:] {
		p.inbox[0]()
	}
	if feedback := p.decoder.AppendDecoderStream(nil); len(feedback) > 0 {
		c.post(side, c.random.IntN(2) == 0, c.write(side, decoderStream+uint64(side), string(feedback)), func(to *peer) {
			_ = to.encoder.ReadDecoderStream(feedback) // The capture's reader judges.
		})
	}
}

func (c *talk) settle() {
	for len(c.peers[client].inbox)+len(c.peers[server].inbox) > 0 {
		c.receive(server, 1000)
		c.receive(client, 1000)
	}
}

// converse makes sixty exchanges, with a fault among them if one is given.
func converse(seed uint64, fault *plant) *talk {
	c := &talk{script: newScript(), random: rand.New(rand.NewPCG(seed, 0))}
	c.limits = qpack.Settings{MaxCapacity: 128 << (seed % 2), MaxBlocked: seed % 3}
	c.datagram(client, c.long(client, initial, crypto(0, c.clientHello("h3"))))
	c.answerHandshake()
	for _, side := range sides {
		encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Settings: c.limits}) // These are valid.
		decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Settings: c.limits})
		c.peers[side] = &peer{encoder: encoder, decoder: decoder, offsets: map[uint64]int{}}
	}
	for _, side := range sides {
		control := "\x00" + frame(h3.Settings, string(integers(1, c.limits.MaxCapacity, 7, c.limits.MaxBlocked)))
		first := uint64(side)
		c.post(side, false, slices.Concat(c.write(side, controlStream+first, control), c.write(side, encoderStream+first, "\x02"),
			c.write(side, decoderStream+first, "\x03")), func(*peer) {})
	}
	c.settle()
	plantAt := uint64(4 * (5 + c.random.IntN(50)))
	for id := uint64(0); id < 240; id += 4 {
		if fault != nil && id == plantAt {
			c.settle()
			c.post(fault.by, true, fault.frame(c, id), func(*peer) {})
			c.planted = len(c.sent)
		}
		c.sendSection(client, id, qpack.Field{Name: ":method", Value: "GET"}, qpack.Field{Name: ":scheme", Value: "https"},
			qpack.Field{Name: ":path", Value: "/"}, qpack.Field{Name: ":authority", Value: "a"})
		c.receive(server, c.random.IntN(5))
		c.sendSection(server, id, qpack.Field{Name: ":status", Value: "200"})
		if c.random.IntN(4) == 0 {
			c.sendSection(server, id, qpack.Field{Name: "x-trailer", Value: fmt.Sprint(id / 32)})
		}
		c.receive(client, c.random.IntN(6))
	}
	c.settle()
	return c
}
