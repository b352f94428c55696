package simulate

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// A network carries chunks. It knows nothing of what they say.
type network struct {
	scenario.Network
	now    time.Duration
	agenda agenda
	lanes  map[scenario.Lane]*lane

	sections, instructions uint64 // chunks: all sections, and instructions since the last

	spent   uint64                        // flow-control credit
	stalled [qpack.DecoderStream][]*Chunk // by channel, oldest first
}

// A lane's chunks are read up to read, have arrived up to arrived, and are on
// their way from there on.
type lane struct {
	chunks        []*Chunk
	read, arrived int

	held, abandoned bool
	holds           map[uint64]bool             // on single chunks, by number
	mishaps         map[uint64][]*scenario.Move // for chunks that have yet to leave
}

func newNetwork(config scenario.Network) network {
	return network{Network: config, lanes: map[scenario.Lane]*lane{}}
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

// drawLuck goes by a chunk's place and not by its bytes. So a section, and the
// instructions before it, meet the same fate under every strategy and capacity.
func (n *network) drawLuck(c *Chunk) uint64 {
	place := [...]uint64{uint64(c.Lane.Stream), c.Number}
	switch c.Lane.Channel {
	case qpack.FieldSection:
		n.sections, n.instructions = n.sections+1, 0
	case qpack.EncoderStream:
		n.instructions++
		place = [...]uint64{n.sections, n.instructions}
	}
	return mix(0, n.Seed, uint64(c.Lane.Channel), place[0], place[1])
}

func (n *network) send(c *Chunk) {
	l := n.lane(c.Lane)
	l.chunks = append(l.chunks, c)
	c.Number = uint64(len(l.chunks))
	c.luck = n.drawLuck(c)
	if n.Credit == 0 || c.Lane.Channel == qpack.DecoderStream {
		n.launch(c)
		return
	}
	c.Path = []Waypoint{{n.now, 0, Stalled}}
	n.stalled[c.Lane.Channel] = append(n.stalled[c.Lane.Channel], c)
	n.spend()
}

// launch plans a chunk's whole journey. A lost chunk vanishes halfway, and is
// sent again a round trip later.
func (n *network) launch(c *Chunk) {
	c.crossing = n.Latency + time.Duration(c.luck%uint64(n.Jitter.Milliseconds()+1))*time.Millisecond
	c.cross(n.now)
	for attempt := uint64(0); mix(c.luck, attempt)%1000 < min(n.Loss, scenario.MaxLoss); attempt++ {
		c.lose(c.due()-c.crossing+half(c.crossing), n.roundTrip())
	}
	l := n.lane(c.Lane)
	for _, m := range l.mishaps[c.Number] {
		n.befall(c, m, n.halfway(c))
	}
	n.review(c)
}

// halfway is when a chunk is in the middle of its last crossing, or now if it is past that.
func (n *network) halfway(c *Chunk) time.Duration { return max(n.now, c.due()-half(c.crossing)) }

// heldAtOnce is how many chunks a hold on their lane stops. That bounds the cost
// of a move, and order keeps the others behind them.
const heldAtOnce = 32

// review starts or ends a chunk's hold, and books its arrival if it is next.
func (n *network) review(c *Chunk) {
	if c == nil || c.due() == Never {
		return
	}
	l := n.lane(c.Lane)
	c.booking = 0
	if l.holds[c.Number] || l.held && c.Number <= uint64(l.arrived+heldAtOnce) {
		c.heldFrom = min(c.heldFrom, n.halfway(c))
		return
	}
	if n.letGo(c); c == l.head() {
		c.booking = n.agenda.add(event{time: max(n.now, c.due()), kind: chunkArrives, chunk: c})
	}
}

// letGo writes a hold that ends now into the chunk's path.
func (n *network) letGo(c *Chunk) {
	if c.heldFrom < n.now {
		c.pause(c.heldFrom, n.now-c.heldFrom, Held)
	}
	c.heldFrom = Never
}

// land takes a lane's head off the network.
func (n *network) land(c *Chunk) {
	l := n.lane(c.Lane)
	c.Reached, c.Arrived = c.due(), n.now
	l.arrived++
	n.review(l.head())
}

// consume marks a lane's oldest unread chunk as read, and returns it.
func (n *network) consume(l *lane) *Chunk {
	c := l.chunks[l.read]
	c.Read = n.now
	l.read++
	n.refund(c)
	return c
}

// abandon drops all that a lane has not read.
func (n *network) abandon(l *lane) {
	l.abandoned = true
	for _, c := range l.chunks[l.read:] {
		if c.Dropped, c.booking = n.now, 0; c.due() != Never {
			n.refund(c)
		}
	}
	n.spend()
}
