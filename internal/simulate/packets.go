package simulate

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// packetOverhead stands for the headers of IP and the transport, in bytes. It takes bandwidth.
const packetOverhead = 50

// maxBackoff is how many times the wait before a lost packet is sent again can double.
const maxBackoff = 6

// A Packet carries parts of the chunks that one end wrote at one time.
type Packet struct {
	Size int // of its stream data, in bytes
	// Sent has the time at which each copy starts to leave. All but the last are lost.
	Sent    []time.Duration
	Arrives time.Duration
}

// Losses is how many copies of the packet were lost.
func (p *Packet) Losses() int { return len(p.Sent) - 1 }

// A direction is the way to one end of the connection.
type direction uint64

const (
	toDecoder direction = iota
	toEncoder
)

// A link is one direction of a network of packets.
type link struct {
	gathered []*Chunk      // written at the present time, and not yet put in packets
	freeAt   time.Duration // when the last packet has left; the only time that is finer than a millisecond

	// latest is the millisecond in which the last packet started to leave, and started counts those that did so in it.
	latest  time.Duration
	started uint64
}

// gather keeps a chunk at its sender until sendPackets.
func (n *network) gather(c *Chunk) {
	l := &n.links[toDecoder]
	if c.Lane.Channel == qpack.DecoderStream {
		l = &n.links[toEncoder]
	}
	if l.gathered = append(l.gathered, c); len(c.Path) == 0 {
		c.Path = []Waypoint{{n.now, 0, Queued}}
	}
}

// sendPackets fills packets with the gathered chunks, in the order of writing, and plans their journeys.
func (n *network) sendPackets() {
	for d := range n.links {
		chunks := n.links[d].gathered
		n.links[d].gathered = nil
		for _, p := range pack(chunks, int(n.PacketSize)) {
			n.transmit(direction(d), p)
		}
		for _, c := range chunks {
			n.followPackets(c)
			n.depart(c)
		}
	}
}

func pack(chunks []*Chunk, size int) (packets []*Packet) {
	for _, c := range chunks {
		for left := len(c.Data); left > 0 || len(c.Packets) == 0; {
			if len(packets) == 0 || packets[len(packets)-1].Size == size {
				packets = append(packets, &Packet{})
			}
			p := packets[len(packets)-1]
			part := min(left, size-p.Size)
			p.Size, left, c.Packets = p.Size+part, left-part, append(c.Packets, p)
		}
	}
	return packets
}

// transmit sends a packet once those before it have left, and again for as long as it is lost.
// A copy takes as long to leave as the original, but waits behind nothing and holds nothing up.
func (n *network) transmit(d direction, p *Packet) {
	l := &n.links[d]
	var leaving time.Duration
	if n.Bandwidth > 0 {
		leaving = time.Duration(8*(p.Size+packetOverhead)) * time.Millisecond / time.Duration(n.Bandwidth)
	}
	start := max(n.now, l.freeAt)
	l.freeAt = start + leaving
	at := start.Truncate(time.Millisecond)
	if at != l.latest {
		l.latest, l.started = at, 0
	}
	l.started++
	transit := l.freeAt.Round(time.Millisecond) - at + n.Latency
	for p.Sent = append(p.Sent, at); ; p.Sent = append(p.Sent, at) {
		lost, jitter := fate(n.Network, d, at, l.started, uint64(p.Losses()))
		if !lost {
			p.Arrives = at + transit + jitter
			return
		}
		at += half(n.Latency) + n.roundTrip()<<min(p.Losses(), maxBackoff)
	}
}

// fate is the loss process. It looks at when a packet leaves, its turn within that millisecond and
// how often it has been lost, and never at what it carries. So every protocol meets the same one.
func fate(n scenario.Network, d direction, at time.Duration, turn, losses uint64) (lost bool, jitter time.Duration) {
	random := mix(0, n.Seed, uint64(d), uint64(at/time.Millisecond), turn, losses)
	jitter = time.Duration(mix(random, 0)%uint64(n.Jitter.Milliseconds()+1)) * time.Millisecond
	if burst := uint64(n.Burst.Milliseconds()); burst > 0 {
		// Time is cut into periods as long as a burst, which start at a random offset. Each is lost whole or not at all.
		offset := mix(0, n.Seed, uint64(d)) % burst
		random = mix(0, n.Seed, uint64(d), (uint64(at/time.Millisecond)+offset)/burst)
	}
	return random%1000 < min(n.Loss, scenario.MaxLoss), jitter
}

// followPackets gives a chunk the path of the packet that completes it.
func (n *network) followPackets(c *Chunk) {
	last := c.Packets[0]
	for _, p := range c.Packets[1:] {
		if p.Arrives >= last.Arrives {
			last = p
		}
	}
	if c.Path[0].Time == n.now { // It has not waited for credit.
		c.Path = nil
	}
	if last.Sent[0] > n.now {
		c.Path = append(c.Path, Waypoint{n.now, 0, Queued})
	}
	final := last.Sent[last.Losses()]
	for _, at := range last.Sent[:last.Losses()] {
		c.Path = append(c.Path, Waypoint{at, 0, Moving}, Waypoint{at + half(n.Latency), Across / 2, Lost})
	}
	c.transitTime = last.Arrives - final
	c.planCrossing(final)
}

// Resending returns how much later the chunk reached its receiver because the network lost it, or a part of it.
func (c *Chunk) Resending() time.Duration {
	unharmed := c.Written + c.transitTime
	if len(c.Packets) > 0 {
		unharmed = 0
	}
	for _, p := range c.Packets {
		unharmed = max(unharmed, p.Arrives-p.Sent[p.Losses()]+p.Sent[0])
	}
	return c.Reached - unharmed
}

// A Write is data that a sender hands to the network.
type Write struct {
	Time   time.Duration
	Stream qpack.StreamID
	Data   []byte
	Lost   bool // whether the network loses it once, whatever else it loses
}

// Carry sends another protocol's data over a network, with no flow control. It returns a chunk for each
// write, which takes the place of a section on its stream. The writes must be in order of time.
func Carry(over scenario.Network, writes []Write) []*Chunk {
	over.Credit = 0
	n := &network{Network: over, lanes: map[scenario.Lane]*lane{}}
	chunks := make([]*Chunk, len(writes))
	for i, w := range writes {
		if w.Time > n.now {
			n.sendPackets()
			n.now = w.Time
		}
		chunks[i] = &Chunk{Lane: scenario.Lane{Stream: w.Stream}, Data: w.Data, Written: w.Time, departure: i, heldFrom: Never}
		if w.Lost {
			number := uint64(len(n.lane(chunks[i].Lane).chunks)) + 1
			_ = n.interfere(&scenario.Move{Verb: scenario.Lose, Lane: chunks[i].Lane, Number: number}) // It has yet to leave.
		}
		n.send(chunks[i])
	}
	n.sendPackets()
	for _, c := range chunks {
		c.Reached = c.plannedArrival()
	}
	return chunks
}
