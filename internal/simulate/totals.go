package simulate

import (
	"time"

	"github.com/qpacklab/qpacklab/qpack"
)

// Totals are the running figures of a run.
type Totals struct {
	// Bytes are those written, by channel. A chunk that is sent again counts once.
	Bytes [qpack.DecoderStream + 1]uint64
	// FieldBytes counts the names and values of the sections sent.
	FieldBytes uint64
	Evictions  int
	// CreditSpent is the flow-control credit that has not come back.
	CreditSpent uint64
	// BlockedSections is how many sections had to wait, and BlockedTime is the sum of their waits.
	BlockedSections int
	BlockedTime     time.Duration
}

// Sent returns the bytes that the encoder wrote.
func (t Totals) Sent() uint64 { return t.Bytes[qpack.FieldSection] + t.Bytes[qpack.EncoderStream] }

// Totals returns the figures at the end of the run.
func (r *Result) Totals() Totals { return r.totals(len(r.Conversation.Chunks), r.End) }

// totals adds up the given number of records of the conversation, and the waits up to now.
func (r *Result) totals(records int, now time.Duration) Totals {
	var t Totals
	for _, c := range r.Chunks {
		if c.departure >= records {
			break
		}
		t.Bytes[c.Lane.Channel] += uint64(len(c.Data))
		t.FieldBytes += c.FieldBytes
		if r.Scenario.Credit > 0 && c.holdsCredit(now, r.Scenario.Latency) {
			t.CreditSpent += uint64(len(c.Data))
		}
		if c.Blocked && c.arrival < records {
			t.BlockedSections++
			t.BlockedTime += c.BlockedFor(now)
		}
	}
	for _, o := range r.Outcomes {
		if o.records <= records {
			t.Evictions += o.Evicted.Len()
		}
	}
	return t
}
