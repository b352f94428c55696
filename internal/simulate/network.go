package simulate

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// A network carries chunks. It knows nothing of what they say.
type network struct {
	scenario.Network
	now   time.Duration
	queue eventQueue
	lanes map[scenario.Lane]*lane

	sections, instructions uint64 // sections sent, and encoder chunks since the latest

	spent   uint64                        // flow-control credit
	stalled [qpack.DecoderStream][]*Chunk // by channel, oldest first

	links [2]link // by direction, on a network of packets
}

// A lane is one stream's chunks, in order: chunks[:read] have been decoded,
// chunks[:arrived] have been delivered, and the rest are still in flight.
type lane struct {
	chunks        []*Chunk
	read, arrived int

	held, abandoned bool
	holds           map[uint64]bool             // on single chunks, by number
	pending         map[uint64][]*scenario.Move // losses and delays for chunks that have yet to leave
}

func (n *network) lane(id scenario.Lane) *lane {
	if n.lanes[id] == nil {
		n.lanes[id] = &lane{}
	}
	return n.lanes[id]
}

// head returns the chunk that must arrive next, or nil.
func (l *lane) head() *Chunk {
	if l.abandoned || l.arrived == len(l.chunks) {
		return nil
	}
	return l.chunks[l.arrived]
}

func (n *network) roundTrip() time.Duration { return 2 * n.Latency }

func half(d time.Duration) time.Duration { return (d / 2).Truncate(time.Millisecond) }

// mix is the finaliser of SplitMix64, applied after adding each value.
func mix(state uint64, values ...uint64) uint64 {
	for _, v := range values {
		state += v + 0x9e3779b97f4a7c15
		state = (state ^ state>>30) * 0xbf58476d1ce4e5b9
		state = (state ^ state>>27) * 0x94d049bb133111eb
		state ^= state >> 31
	}
	return state
}

// randomFor derives a chunk's random number from its position in the run, not its bytes. So a
// section and the instructions before it are lost or delayed alike under every strategy and capacity.
func (n *network) randomFor(c *Chunk) uint64 {
	position := [...]uint64{uint64(c.Lane.Stream), c.Number}
	switch c.Lane.Channel {
	case qpack.FieldSection:
		n.sections, n.instructions = n.sections+1, 0
	case qpack.EncoderStream:
		n.instructions++
		position = [...]uint64{n.sections, n.instructions}
	}
	return mix(0, n.Seed, uint64(c.Lane.Channel), position[0], position[1])
}

func (n *network) send(c *Chunk) {
	l := n.lane(c.Lane)
	l.chunks = append(l.chunks, c)
	c.Number = uint64(len(l.chunks))
	c.random = n.randomFor(c)
	if n.Credit == 0 || c.Lane.Channel == qpack.DecoderStream {
		n.launch(c)
		return
	}
	c.Path = []Waypoint{{n.now, 0, Stalled}}
	n.stalled[c.Lane.Channel] = append(n.stalled[c.Lane.Channel], c)
	n.launchStalled()
}

// launch plans a chunk's whole journey. A lost chunk vanishes halfway, and is
// sent again a round trip later. On a network of packets it first waits for what is written with it.
func (n *network) launch(c *Chunk) {
	if n.PacketSize > 0 {
		n.gather(c)
		return
	}
	c.transitTime = n.Latency + time.Duration(c.random%uint64(n.Jitter.Milliseconds()+1))*time.Millisecond
	c.planCrossing(n.now)
	for attempt := uint64(0); mix(c.random, attempt)%1000 < min(n.Loss, scenario.MaxLoss); attempt++ {
		c.lose(c.plannedArrival()-c.transitTime+half(c.transitTime), n.roundTrip())
	}
	n.depart(c)
}

// depart applies the moves that waited for a chunk to leave, and queues its arrival.
func (n *network) depart(c *Chunk) {
	for _, m := range n.lane(c.Lane).pending[c.Number] {
		n.loseOrDelay(c, m, n.halfway(c))
	}
	n.schedule(c)
}

// halfway is when a chunk is in the middle of its last crossing, or now if it is past that.
func (n *network) halfway(c *Chunk) time.Duration {
	return max(n.now, c.plannedArrival()-half(c.transitTime))
}

// maxHeldChunks is how many chunks a hold on their lane stops. That bounds the cost of
// a move. Later chunks cannot arrive either, because a lane delivers in order.
const maxHeldChunks = 32

// schedule starts or ends a chunk's hold, and queues its arrival if it is next on its lane.
func (n *network) schedule(c *Chunk) {
	if c == nil || c.plannedArrival() == Never {
		return
	}
	l := n.lane(c.Lane)
	c.eventID = 0
	if l.holds[c.Number] || l.held && c.Number <= uint64(l.arrived+maxHeldChunks) {
		c.heldFrom = min(c.heldFrom, n.halfway(c))
		return
	}
	if n.endHold(c); c == l.head() {
		c.eventID = n.queue.add(event{time: max(n.now, c.plannedArrival()), kind: chunkArrives, chunk: c})
	}
}

// endHold writes a hold that ends now into the chunk's path.
func (n *network) endHold(c *Chunk) {
	if c.heldFrom < n.now {
		c.pause(c.heldFrom, n.now-c.heldFrom, Held)
	}
	c.heldFrom = Never
}

// markArrived records that a lane's next chunk has arrived, and schedules the one after it.
func (n *network) markArrived(c *Chunk) {
	l := n.lane(c.Lane)
	c.Reached, c.Arrived = c.plannedArrival(), n.now
	l.arrived++
	n.schedule(l.head())
}

// markRead marks a lane's oldest unread chunk as read, and returns it.
func (n *network) markRead(l *lane) *Chunk {
	c := l.chunks[l.read]
	c.Read = n.now
	l.read++
	n.returnCredit(c)
	return c
}

// abandon drops all that a lane has not read.
func (n *network) abandon(l *lane) {
	n.sendPackets()
	l.abandoned = true
	for _, c := range l.chunks[l.read:] {
		if c.Dropped, c.eventID = n.now, 0; c.plannedArrival() != Never {
			n.returnCredit(c)
		}
	}
	n.launchStalled()
}
