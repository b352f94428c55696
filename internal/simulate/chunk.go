package simulate

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Never stands for the time of something that does not happen.
const Never time.Duration = math.MaxInt64

// Across is the progress of a chunk that has crossed the network.
const Across = 1000

// A Chunk is what one end wrote to one lane at one time. It reaches the codec
// whole: on a network of packets, with the last of those that carry it.
type Chunk struct {
	Lane   scenario.Lane
	Number uint64 // within its lane, from 1
	Data   []byte
	Move   int // index of the move during which it was written

	Written time.Duration
	Reached time.Duration // when it got to the receiver, where it may wait for an earlier chunk
	Arrived time.Duration // when it was handed to the codec, in the order of its lane
	Read    time.Duration // when the codec read it: later than Arrived only if it was Blocked
	Dropped time.Duration // when its stream was abandoned
	Blocked bool
	// FieldBytes counts the names and values of a section. Those of a composed one
	// are known only if it is decoded.
	FieldBytes uint64
	// Path is its journey, by time. It moves evenly from one point to the next.
	Path []Waypoint
	// Packets are those that carry it, in order, on a network of packets. Path follows the last to arrive.
	Packets []*Packet

	// The chunk is on the wire from SentStep, at the receiver from ArrivedStep, and
	// finished with at GoneStep. These and the next three are set by [Trace] only.
	SentStep, ArrivedStep, GoneStep int
	Section                         *trace.Section  // nil on the encoder and decoder streams
	DepartureSteps                  []*trace.Step   // in which it is written; the decoder stream has none
	Feedback                        []*trace.Flight // its instructions, on the decoder stream

	departure, arrival int    // indices in Conversation.Chunks
	random             uint64 // decides its jitter and losses
	transitTime        time.Duration
	heldFrom           time.Duration // when its hold starts, or Never; Path leaves out a hold until it ends
	eventID            uint64        // the queued arrival that is still valid, or 0
}

// A Waypoint is where a chunk is at a time, and what it does from then on.
type Waypoint struct {
	Time     time.Duration
	Progress int // from 0 to Across
	Motion   Motion
}

// A Motion is what a chunk is doing.
type Motion string

// The motions. Only a Moving chunk makes progress.
const (
	Moving  Motion = "moving"
	Stalled Motion = "stalled" // at its sender, for lack of flow-control credit
	Held    Motion = "held"
	Queued  Motion = "queued" // at its sender, behind other packets
	Delayed Motion = "delayed"
	Lost    Motion = "lost" // until it is sent again
	Landed  Motion = "landed"
)

// At returns where the chunk is at a time from Written on.
func (c *Chunk) At(t time.Duration) Waypoint {
	i := max(c.after(t), 1)
	at := c.Path[i-1]
	if at.Motion == Moving && i < len(c.Path) && t > at.Time {
		next := c.Path[i]
		at.Progress += int(time.Duration(next.Progress-at.Progress) * (t - at.Time) / (next.Time - at.Time))
	}
	at.Time = t
	return at
}

// BlockedFor returns how long the chunk had been blocked by time t.
func (c *Chunk) BlockedFor(t time.Duration) time.Duration {
	if !c.Blocked {
		return 0
	}
	return max(min(t, c.Read, c.Dropped)-c.Arrived, 0)
}

// after returns the index of the first waypoint later than t.
func (c *Chunk) after(t time.Duration) int {
	return sort.Search(len(c.Path), func(i int) bool { return c.Path[i].Time > t })
}

// plannedArrival is when the chunk reaches the receiver if nothing more happens to it, or Never.
func (c *Chunk) plannedArrival() time.Duration {
	if last := c.Path[len(c.Path)-1]; last.Motion == Landed {
		return last.Time
	}
	return Never
}

// planCrossing plans a crossing that starts at t.
func (c *Chunk) planCrossing(t time.Duration) {
	c.Path = append(c.Path, Waypoint{t, 0, Moving}, Waypoint{t + c.transitTime, Across, Landed})
}

// stop ends the path at t.
func (c *Chunk) stop(t time.Duration, why Motion) {
	at := c.At(t)
	at.Motion = why
	c.Path = append(c.Path[:c.after(t)], at)
}

// lose drops the chunk at t, and sends it again after a timeout.
func (c *Chunk) lose(t, timeout time.Duration) {
	c.stop(t, Lost)
	c.planCrossing(t + timeout)
}

// pause keeps the chunk where it is at t for a length of time, and delays the rest of its path.
func (c *Chunk) pause(t, length time.Duration, why Motion) {
	rest := slices.Concat([]Waypoint{c.At(t)}, c.Path[c.after(t):])
	c.stop(t, why)
	for _, w := range rest {
		w.Time += length
		c.Path = append(c.Path, w)
	}
}

// stopIfHeld ends the path of a chunk that is never released.
func (c *Chunk) stopIfHeld() {
	if c.heldFrom != Never {
		c.stop(c.heldFrom, Held)
	}
}
