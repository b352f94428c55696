package simulate

import (
	"time"

	"github.com/qpacklab/qpacklab/qpack"
)

// Flow control is one window for the whole connection. A chunk spends credit when
// it leaves, and the decoder grants it again only once it has read the chunk. So
// a blocked section keeps its credit.

func (n *network) creditLeft() uint64 {
	if len(n.stalled[qpack.EncoderStream]) > 0 {
		return 0
	}
	return n.Credit - min(n.spent, n.Credit)
}

// launchStalled sends the stalled chunks that there is credit for, instructions first.
// A chunk larger than the whole window leaves when no other chunk holds credit.
func (n *network) launchStalled() {
	for _, channel := range []qpack.Channel{qpack.EncoderStream, qpack.FieldSection} {
		queue := &n.stalled[channel]
		for ; len(*queue) > 0; *queue = (*queue)[1:] {
			c := (*queue)[0]
			if c.Dropped != Never {
				continue
			}
			if n.spent > 0 && n.spent+uint64(len(c.Data)) > n.Credit {
				break
			}
			n.spent += uint64(len(c.Data))
			n.launch(c)
		}
	}
}

// returnCredit starts a chunk's credit on its way back to the encoder.
func (n *network) returnCredit(c *Chunk) {
	if n.Credit > 0 {
		n.queue.add(event{time: n.now + n.Latency, kind: creditArrives, chunk: c})
	}
}

func (n *network) creditReturned(c *Chunk) {
	n.spent -= uint64(len(c.Data))
	n.launchStalled()
}

// holdsCredit reports whether the chunk has taken credit that the encoder has not got back by now.
func (c *Chunk) holdsCredit(now, latency time.Duration) bool {
	return c.Lane.Channel != qpack.DecoderStream && c.At(now).Motion != Stalled && now-latency < min(c.Read, c.Dropped)
}

// DeadlockText explains [Result.Deadlocked].
const DeadlockText = "Deadlock: a blocked section keeps the flow-control credit that its own inserts need in order to leave."
