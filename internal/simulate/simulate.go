// Package simulate runs a scenario: a real Encoder and Decoder, joined by a simulated
// network. A run depends on its scenario alone. All arithmetic is on integers
// and no map is walked, so every platform gives the same bytes at the same times.
package simulate

import (
	"errors"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Result is a scenario, run until nothing more can arrive.
type Result struct {
	Scenario *scenario.Scenario
	// Conversation lists each chunk when it departs and when it arrives.
	Conversation *trace.Conversation
	// Outcomes says what became of each move.
	Outcomes []Outcome
	// Chunks are all that were written, in that order.
	Chunks []*Chunk
	// End is the time of the last move or arrival.
	End time.Duration
	// Closed is the error that ended the connection at End, or nil.
	Closed *qpack.Error
	// Deadlocked is set if a blocked section keeps the flow-control credit that
	// the encoder stream needs to unblock it (RFC 9204, 2.1.3).
	Deadlocked bool
}

// An Outcome is what became of a move.
type Outcome struct {
	Start, End time.Duration
	// Refusal is the rule that the move would have broken. It was not made.
	Refusal *qpack.Refusal
	// Note says why a move had no effect, where no rule of QPACK is the cause.
	Note string
	// Evicted is what left the encoder's table.
	Evicted trace.Range
	// Table and StreamsAtRisk are the encoder's, after the move.
	Table         qpack.TableState
	StreamsAtRisk int

	records int // the length of Conversation.Chunks afterwards
}

// A run is the state of a simulation in progress.
type run struct {
	*Result
	network
	encoder *qpack.Encoder
	decoder *qpack.Decoder

	reasons    [qpack.DecoderStream][]string // for the chunks about to depart
	nextStream qpack.StreamID
	requests   int
	muted      bool          // the decoder sends only what a move tells it to
	fields     []qpack.Field // reused for each section
}

// Run runs a scenario without recording the encoder's reasons, which is faster than [Trace].
// It fails only on settings that the dialect does not allow.
func Run(s *scenario.Scenario) (*Result, error) { return simulate(s, false, func(float64) {}) }

func simulate(s *scenario.Scenario, withReasons bool, watch func(done float64)) (*Result, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	r := &run{
		Result:  &Result{Scenario: s, Conversation: &trace.Conversation{Dialect: s.Dialect, Settings: s.Settings}},
		network: network{Network: s.Network, lanes: map[scenario.Lane]*lane{}},
	}
	if err := r.connect(withReasons); err != nil {
		return nil, err
	}
	for i := range s.Moves {
		watch(float64(i) / float64(len(s.Moves)))
		r.Outcomes = append(r.Outcomes, r.move(&s.Moves[i]))
	}
	r.advance(Never, unlimited)
	r.finish()
	return r.Result, nil
}

func (r *run) connect(withReasons bool) (err error) {
	s := r.Scenario
	config := qpack.EncoderConfig{Dialect: s.Dialect, Settings: s.Settings, Strategy: s.Strategy, Huffman: s.Huffman}
	if s.ZeroRTT {
		config.Settings, r.Conversation.Remembered = s.Remembered, new(s.Remembered)
		r.queue.add(event{time: r.roundTrip(), kind: settingsArrive})
	}
	if withReasons {
		config.Explain = func(c qpack.Channel, reason string) { r.reasons[c] = append(r.reasons[c], reason) }
	}
	if r.encoder, err = qpack.NewEncoder(config); err != nil {
		return err
	}
	r.decoder, err = qpack.NewDecoder(qpack.DecoderConfig{
		Dialect: s.Dialect, Settings: s.Settings, Remembered: r.Conversation.Remembered, Increments: s.Increments,
	})
	if r.closes(err) {
		return nil
	}
	return err
}

// closes reports whether err ends the connection, and records it if so.
func (r *run) closes(err error) bool {
	fault, ok := errors.AsType[*qpack.Error](err)
	if ok && !fault.StreamOnly {
		r.Closed = fault
	}
	return r.Closed != nil
}

const unlimited = ^uint64(0)

// advance lets the network run up to a time, or until so many chunks have arrived.
func (r *run) advance(until time.Duration, arrivals uint64) {
	for arrivals > 0 && r.Closed == nil {
		if until > r.now && !r.queue.due(r.now) {
			r.sendPackets() // Nothing more can be written at this time.
		}
		e, ok := r.queue.next(until)
		if !ok {
			return
		}
		switch r.now = e.time; e.kind {
		case chunkArrives:
			r.deliver(e.chunk)
			arrivals--
		case creditArrives:
			r.creditReturned(e.chunk)
		case settingsArrive:
			r.closes(r.encoder.ApplySettings(r.Scenario.Settings))
		}
	}
}

func (r *run) finish() {
	r.sendPackets()
	r.End = r.now
	if len(r.Chunks) == 0 { // Otherwise the trace would take the acknowledgments to be unknown.
		r.Conversation.Feedback = trace.FeedbackNone
	}
	for _, c := range r.Chunks {
		c.stopIfHeld()
	}
	if stalled := r.stalled[qpack.EncoderStream]; len(stalled) > 0 && r.Closed == nil {
		r.Deadlocked = r.decoder.BlockedStreams() > 0 && r.lane(scenario.EncoderLane).head() == stalled[0]
	}
}
