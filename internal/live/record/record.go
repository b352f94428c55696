// Package record keeps the QPACK bytes of a connection that this program is an end of, in the form that a capture
// of it would give.
package record

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Side is one end of a connection.
type Side int

// The sides, in the order of a connection's directions.
const (
	Client Side = iota
	Server
)

// Peer returns the other side.
func (s Side) Peer() Side { return 1 - s }

func (s Side) String() string { return [...]string{"client", "server"}[s] }

// sameMoment is how long a received section may wait for inserts without counting as blocked. QUIC hands the
// streams of one packet to separate goroutines, so a shorter wait says nothing about the order on the wire.
const sameMoment = 10 * time.Millisecond

// chunkCost is what a chunk counts towards the limit besides its bytes.
const chunkCost = 64

// Config describes a connection to be recorded.
type Config struct {
	Name, Detail string // as in a [connections.Connection]
	Local        Side
	// Limit bounds the recording, in bytes. Past it nothing more is recorded, and a note says so.
	Limit int
	// Changed, if not nil, is called after each change. It must not block or call the Recorder.
	Changed func()
}

// A Recorder is safe for concurrent use. Give it bytes before they are sent or acted on, so that every effect
// comes after its cause.
type Recorder struct {
	config Config
	start  time.Time

	mu         sync.Mutex
	directions [2]direction
	settings   [2][]h3.Setting
	resets     []connections.Reset
	notes      []string
	size       int
	stopped    bool // by the limit, or by the end of the connection
}

// A direction is one side's encoder and its peer's decoder. Its conversation only grows.
type direction struct {
	trace.Conversation
	feedback       *qpack.Ledger // parses the decoder stream
	unacknowledged map[qpack.StreamID]int
	cancelled      map[qpack.StreamID]bool
	// undecided are received sections whose inserts may have come at the same moment.
	undecided []*trace.Chunk
}

// New returns an empty Recorder.
func New(config Config) *Recorder {
	r := &Recorder{config: config, start: time.Now()}
	for side := range r.directions {
		d := &r.directions[side]
		d.Sender = Side(side).String()
		d.unacknowledged, d.cancelled = map[qpack.StreamID]int{}, map[qpack.StreamID]bool{}
		d.feedback = qpack.NewLedger(qpack.RFC9204, d.noteFeedback)
		d.feedback.Unchecked = true
	}
	return r
}

// change runs edit with the lock held, if the recording has room for this many more bytes.
func (r *Recorder) change(size int, edit func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stopped {
		return
	}
	if r.size += size; r.size > r.config.Limit {
		r.stop(fmt.Sprintf("The recording of this connection reached its limit of %d KiB, and its later steps were dropped.", r.config.Limit>>10))
	} else {
		edit()
	}
	if r.config.Changed != nil {
		r.config.Changed()
	}
}

func (r *Recorder) stop(note string) {
	r.directions[r.config.Local.Peer()].decide(func(*trace.Chunk) bool { return true })
	if r.stopped = true; note != "" {
		r.notes = append(r.notes, note)
	}
}

// Settings records the SETTINGS frame that a side sent, which binds its peer's encoder.
func (r *Recorder) Settings(sender Side, settings []h3.Setting) {
	r.change(chunkCost*len(settings), func() {
		d := &r.directions[sender.Peer()]
		r.settings[sender], d.Settings = settings, h3.QPACKSettings(settings)
		for _, s := range settings {
			if s.ID == h3.MaxFieldSectionSize {
				d.MaxFieldSectionSize = &s.Value
			}
		}
	})
}

// Section records a whole field section, and keeps data.
func (r *Recorder) Section(sender Side, stream qpack.StreamID, data []byte) {
	r.change(chunkCost+len(data), func() {
		d := &r.directions[sender]
		if d.cancelled[stream] {
			return // The decoder will never read it, and the encoder is free to evict its entries.
		}
		chunk := &trace.Chunk{Channel: qpack.FieldSection, Stream: stream, Data: data, Time: time.Since(r.start)}
		usesTable := len(data) > 0 && data[0] != 0
		if usesTable {
			d.unacknowledged[stream]++
		}
		d.decide(func(earlier *trace.Chunk) bool { return earlier.Stream == stream })
		if !usesTable || sender == r.config.Local {
			d.add(*chunk)
			return
		}
		d.undecided = append(d.undecided, chunk)
		time.AfterFunc(sameMoment, func() {
			r.change(0, func() { d.decide(func(k *trace.Chunk) bool { return k == chunk }) })
		})
	})
}

// Instructions records the next bytes of a side's encoder or decoder stream.
func (r *Recorder) Instructions(sender Side, channel qpack.Channel, data []byte) {
	if len(data) == 0 {
		return
	}
	r.change(chunkCost+len(data), func() {
		d := r.directionOf(sender, channel)
		if channel == qpack.DecoderStream {
			_ = d.feedback.ReadDecoderStream(data) // A fault shows when the conversation is decoded.
		}
		d.add(trace.Chunk{Channel: channel, Data: slices.Clone(data), Time: time.Since(r.start)})
	})
}

// StreamClosed records that a side closed or reset its encoder or decoder stream.
func (r *Recorder) StreamClosed(sender Side, channel qpack.Channel) {
	r.change(chunkCost, func() {
		r.directionOf(sender, channel).add(trace.Chunk{Action: trace.Close, Channel: channel, Time: time.Since(r.start)})
	})
}

// directionOf returns the direction that a side's stream belongs to. Its decoder stream answers its peer's encoder.
func (r *Recorder) directionOf(sender Side, channel qpack.Channel) *direction {
	if channel == qpack.DecoderStream {
		sender = sender.Peer()
	}
	return &r.directions[sender]
}

// Reset records a RESET_STREAM or STOP_SENDING frame.
func (r *Recorder) Reset(sender Side, stream qpack.StreamID, stopSending bool, code uint64) {
	r.change(chunkCost, func() {
		r.resets = append(r.resets, connections.Reset{Stream: stream, Sender: sender.String(), StopSending: stopSending, Code: code, Time: time.Since(r.start)})
	})
}

// Note adds a whole, printable sentence about the connection.
func (r *Recorder) Note(sentence string) {
	r.change(chunkCost+len(sentence), func() { r.notes = append(r.notes, sentence) })
}

// End records the end of the connection. The closure is nil if neither side closed it, and the note may be empty.
func (r *Recorder) End(by Side, closure *trace.Closure, note string) {
	r.change(0, func() {
		r.stop(note)
		for side := range r.directions {
			if closure != nil {
				seen := *closure
				seen.ByDecoder = Side(side) != by
				r.directions[side].Closures = []trace.Closure{seen}
			}
		}
	})
}

// add appends a chunk, and keeps the times from going back.
func (d *direction) add(chunk trace.Chunk) {
	if n := len(d.Chunks); n > 0 {
		chunk.Time = max(chunk.Time, d.Chunks[n-1].Time)
	}
	d.Chunks = append(d.Chunks, chunk)
}

// decide puts the undecided sections that match into the conversation.
func (d *direction) decide(match func(*trace.Chunk) bool) {
	d.undecided = slices.DeleteFunc(d.undecided, func(k *trace.Chunk) bool {
		decided := match(k)
		if decided {
			d.add(*k)
		}
		return decided
	})
}

func (d *direction) noteFeedback(e *qpack.Event) {
	if e.Err != nil || e.Kind == qpack.InsertCountIncrement {
		return
	}
	d.decide(func(k *trace.Chunk) bool { return k.Stream == e.Stream })
	if e.Kind == qpack.StreamCancellation {
		d.cancelled[e.Stream] = true
	}
	if d.unacknowledged[e.Stream]--; d.unacknowledged[e.Stream] <= 0 || d.cancelled[e.Stream] {
		delete(d.unacknowledged, e.Stream)
	}
}

// Feedback reports whether every section that the local side sent on a stream is acknowledged, or else whether
// the peer has cancelled the stream. It means nothing once the recording is full.
func (r *Recorder) Feedback(stream qpack.StreamID) (acknowledged, cancelled bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	d := &r.directions[r.config.Local]
	return d.unacknowledged[stream] == 0 && !d.cancelled[stream], d.cancelled[stream]
}

// Settled reports whether no section in either direction still awaits its acknowledgment.
func (r *Recorder) Settled() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.directions[Client].unacknowledged)+len(r.directions[Server].unacknowledged) == 0
}

// Full reports whether the recording has stopped at its limit.
func (r *Recorder) Full() bool { return r.Size() > r.config.Limit }

// Size returns how much of the limit is used, in bytes.
func (r *Recorder) Size() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.size
}

// Connection returns all that is recorded so far, with both directions. Later recording does not change it.
func (r *Recorder) Connection() connections.Connection {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := connections.Connection{
		Name: r.config.Name, Detail: r.config.Detail, Notes: slices.Clip(r.notes), Settings: r.settings, Resets: slices.Clip(r.resets),
	}
	for side := range r.directions {
		conversation := r.directions[side].Conversation
		conversation.Chunks = slices.Clip(conversation.Chunks)
		c.Directions = append(c.Directions, connections.Direction{Sender: conversation.Sender, Conversation: &conversation})
	}
	return c
}
