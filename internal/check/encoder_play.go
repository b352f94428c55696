package check

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A plan is what an encoder is asked to do on one connection, and how its decoder answers.
type plan struct {
	settings qpack.Settings
	moves    []cases.Move
}

// An encoderPlay is a plan being played. It records the conversation as the encoder saw it: each chunk when it was
// written or read. That is judged afterwards.
type encoderPlay struct {
	*session
	settings qpack.Settings
	chunks   []trace.Chunk
	moveOf   []int           // for each chunk, the move during which it came
	inputs   [][]qpack.Field // for each section, what the encoder was given
	move     int
	bytes    int

	// The decoder's side. It may report whatever has been written, since that may have arrived.
	table          *qpack.Decoder // reads only the encoder stream
	unacknowledged []sentSection
	reported       qpack.Count
	cancelled      map[qpack.StreamID]bool
	outbox         []byte
	// heldBack is set if inserts came after an increment that was one too large without them.
	heldBack bool

	// ended is set once the connection has. If a request ended it, last is that request, with its refusal or its error.
	ended   bool
	last    adapter.Request
	refusal string
	err     error
}

// A sentSection is one that refers to the dynamic table.
type sentSection struct {
	stream   qpack.StreamID
	required qpack.Count
}

func (p plan) play(codec *session) outcome {
	e := &encoderPlay{session: codec, settings: p.settings, cancelled: map[qpack.StreamID]bool{}}
	e.table, _ = qpack.NewDecoder(qpack.DecoderConfig{Settings: p.settings}) // The settings are ours.
	e.last = adapter.Request{Op: adapter.Start}
	e.take(codec.start(p.settings))
	for ; e.move < len(p.moves) && !e.ended; e.move++ {
		e.make(p.moves[e.move])
	}
	// An encoder may hold instructions back for a while, as flow control can make it.
	for i := 0; i < lastProds && !e.ended && e.owesInstructions(); i++ {
		e.prod(i)
	}
	return e.judge()
}

func (e *encoderPlay) owesInstructions() bool {
	waits := func(s sentSection) bool { return s.required > e.inserts() }
	return e.table.Finish() != nil || slices.ContainsFunc(e.unacknowledged, waits)
}

// prod asks for a section that needs no dynamic table, on a stream that no plan uses.
func (e *encoderPlay) prod(i int) {
	const farStream = 1 << 20
	e.encode(farStream+4*qpack.StreamID(i), []qpack.Field{{Name: ":method", Value: "GET"}})
}

func (e *encoderPlay) inserts() qpack.Count { return e.table.Table().InsertCount }

func (e *encoderPlay) make(m cases.Move) {
	switch stream := qpack.StreamID(m.Number); m.Verb {
	case cases.Encode:
		if !e.cancelled[stream] {
			e.encode(stream, m.Fields)
		}
	case cases.Acknowledge:
		e.acknowledge(stream)
	case cases.Cancel:
		if !e.cancelled[stream] {
			e.cancelled[stream], e.outbox = true, qpack.AppendInteger(e.outbox, 0x40, 6, m.Number)
			e.unacknowledged = slices.DeleteFunc(e.unacknowledged, func(s sentSection) bool { return s.stream == stream })
		}
	case cases.Increment:
		e.increment(m.Number)
	case cases.Deliver:
		e.deliver(m.Number)
	case cases.Trickle:
		for len(e.outbox) > 0 && !e.ended {
			e.deliver(1)
		}
	case cases.Settle:
		for _, s := range slices.Clone(e.unacknowledged) {
			e.acknowledge(s.stream)
		}
		e.increment(0)
		e.deliver(0)
	case cases.Overcount, cases.Raw:
		e.endWith(m)
	}
}

func (e *encoderPlay) encode(stream qpack.StreamID, fields []qpack.Field) {
	e.last = adapter.Request{Op: adapter.Encode, Stream: stream, Fields: fields}
	answer, err := e.ask(e.last)
	if !e.take(answer, err) {
		return
	}
	e.record(trace.Chunk{Stream: stream, Data: answer.Section})
	e.inputs = append(e.inputs, fields)
	prefix := qpack.RFC9204.ReadPrefix(answer.Section, e.inserts(), e.settings)
	if required := prefix.Prefix.RequiredInsertCount; prefix.Err == nil && required > 0 {
		e.unacknowledged = append(e.unacknowledged, sentSection{stream, required})
	}
}

// maxWritten is far more than any plan calls for, in bytes, and keeps a trace below its limit on steps.
const maxWritten = 900_000

// take records the encoder instructions of any answer, and reports whether it was one without an error.
func (e *encoderPlay) take(answer adapter.Answer, err error) bool {
	if e.bytes+len(answer.EncoderStream)+len(answer.Section) > maxWritten {
		err = &adapter.Trouble{Kind: adapter.Flooded, Message: "floods the connection: it encodes more than 900,000 bytes"}
	}
	if e.refusal, e.err = answer.Error, err; err != nil || answer.Error != "" {
		e.ended = true
		return false
	}
	if len(answer.EncoderStream) > 0 {
		e.record(trace.Chunk{Channel: qpack.EncoderStream, Data: answer.EncoderStream})
		_, fault := e.table.ReadEncoderStream(answer.EncoderStream)
		e.ended = fault != nil
	}
	return true
}

func (e *encoderPlay) record(c trace.Chunk) {
	e.chunks, e.moveOf = append(e.chunks, c), append(e.moveOf, e.move)
	if c.Channel != qpack.DecoderStream {
		e.bytes += len(c.Data)
	}
}

func (e *encoderPlay) acknowledge(stream qpack.StreamID) {
	i := slices.IndexFunc(e.unacknowledged, func(s sentSection) bool { return s.stream == stream })
	if i < 0 || e.unacknowledged[i].required > e.inserts() {
		return
	}
	e.reported = max(e.reported, e.unacknowledged[i].required)
	e.unacknowledged = slices.Delete(e.unacknowledged, i, i+1)
	e.outbox = qpack.AppendInteger(e.outbox, 0x80, 7, uint64(stream))
}

// atMost applies the count of a move, for which 0 is no limit.
func atMost(n, limit uint64) uint64 {
	if limit == 0 {
		return n
	}
	return min(n, limit)
}

func (e *encoderPlay) increment(limit uint64) {
	if n := atMost(uint64(e.inserts()-e.reported), limit); n > 0 {
		e.outbox, e.reported = qpack.AppendInteger(e.outbox, 0, 6, n), e.reported+qpack.Count(n)
	}
}

func (e *encoderPlay) deliver(limit uint64) {
	n := atMost(uint64(len(e.outbox)), limit)
	if n == 0 {
		return
	}
	e.last = adapter.Request{Op: adapter.DecoderStream, Data: e.outbox[:n:n]}
	e.outbox = e.outbox[n:]
	e.record(trace.Chunk{Channel: qpack.DecoderStream, Data: e.last.Data})
	e.take(e.ask(e.last))
}

// endWith delivers bytes that may be illegal. An encoder that reads its feedback only when it next encodes gets the
// chance to refuse them then.
func (e *encoderPlay) endWith(m cases.Move) {
	// A trace judges the decoder stream only if it has some of the encoder's side.
	if len(e.inputs) == 0 {
		if e.prod(0); e.ended {
			return
		}
	}
	if e.outbox = append(e.outbox, m.Data...); m.Verb == cases.Overcount {
		e.outbox = qpack.AppendInteger(e.outbox, 0, 6, uint64(e.inserts()-e.reported)+1)
	}
	before, tries := e.inserts(), 1
	if m.Verb == cases.Overcount {
		tries = lastProds // The increment is legal if the encoder has inserts that it has yet to send.
	}
	e.deliver(0)
	for i := 1; i <= tries && !e.ended; i++ {
		e.prod(i)
	}
	e.ended, e.heldBack = true, m.Verb == cases.Overcount && e.inserts() > before
}

// shrink drops moves, then fields.
func (p plan) shrink(k *shrinker, played int) {
	fails := func(moves []cases.Move) bool { return k.fails(plan{p.settings, moves}) }
	moves := minimise(k, p.moves[:min(played, len(p.moves))], fails)
	for i := range moves {
		minimise(k, moves[i].Fields, func(fields []qpack.Field) bool {
			candidate := slices.Clone(moves)
			if candidate[i].Fields = fields; len(fields) == 0 || !fails(candidate) {
				return false
			}
			moves = candidate
			return true
		})
	}
	minimise(k, moves, fails)
}
