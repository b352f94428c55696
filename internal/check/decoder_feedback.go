package check

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// feedback follows a decoder's stream. A real Ledger reads it, which is told only of what the decoder has received
// and decoded: an instruction that comes before its cause is illegal too.
type feedback struct {
	settings qpack.Settings
	ledger   *qpack.Ledger
	debts    []debt
	// seen and reset are the streams with a decoded section and none waiting, and those that were reset.
	seen, reset map[qpack.StreamID]bool
	written     map[int][]byte // by the chunk that was answered

	uncalledFor               *qpack.StreamID // a stream that was cancelled, but not reset
	acknowledged, incremented bool
}

// A debt is an instruction that the decoder has yet to send.
type debt struct {
	kind   qpack.Kind
	stream qpack.StreamID
	chunk  int // that caused it
}

func (d debt) instruction() []byte {
	if d.kind == qpack.StreamCancellation {
		return qpack.AppendInteger(nil, 0x40, 6, uint64(d.stream))
	}
	return qpack.AppendInteger(nil, 0x80, 7, uint64(d.stream))
}

func newFeedback(settings qpack.Settings) *feedback {
	f := &feedback{settings: settings, seen: map[qpack.StreamID]bool{}, reset: map[qpack.StreamID]bool{},
		written: map[int][]byte{}}
	f.ledger = qpack.NewLedger(qpack.RFC9204, f.observe)
	return f
}

func (f *feedback) observe(e *qpack.Event) {
	switch {
	case e.Err != nil:
	case e.Kind == qpack.SectionAcknowledgment:
		f.acknowledged = true
		if i := slices.IndexFunc(f.debts, func(d debt) bool { return d.kind == e.Kind && d.stream == e.Stream }); i >= 0 {
			f.debts = slices.Delete(f.debts, i, i+1)
		}
	case e.Kind == qpack.StreamCancellation && f.reset[e.Stream]:
		// It releases all that the stream's acknowledgments would have.
		f.debts = slices.DeleteFunc(f.debts, func(d debt) bool { return d.stream == e.Stream })
	case e.Kind == qpack.StreamCancellation && f.uncalledFor == nil:
		f.uncalledFor = new(e.Stream)
	case e.Kind == qpack.InsertCountIncrement:
		f.incremented = true
	}
}

// charge records what a chunk lets the decoder send, and what it has to send.
func (f *feedback) charge(chunk int, e *expectation) {
	f.ledger.SentInserts(e.table.InsertCount)
	if e.waits != nil {
		delete(f.seen, e.waits.Stream)
	}
	for _, s := range e.sections {
		f.seen[s.Stream] = true
		if s.Prefix.RequiredInsertCount > 0 {
			f.ledger.SentSection(s.Stream, s.Prefix.RequiredInsertCount)
			f.debts = append(f.debts, debt{qpack.SectionAcknowledgment, s.Stream, chunk})
		}
	}
	if stream := e.request.Stream; e.request.Op == adapter.Cancel {
		f.reset[stream] = true
		// A stream whose sections are all decoded may have ended, and then needs no cancellation.
		if f.settings.MaxCapacity > 0 && !f.seen[stream] {
			f.debts = append(f.debts, debt{qpack.StreamCancellation, stream, chunk})
		}
	}
}

// read takes what the decoder wrote in answer to the last chunk of a conversation.
func (f *feedback) read(chunk int, e *expectation, data []byte, c *trace.Conversation) *finding {
	f.charge(chunk, e)
	f.written[chunk] = data
	fault, _ := errors.AsType[*qpack.Error](f.ledger.ReadDecoderStream(data))
	if fault == nil && f.uncalledFor == nil {
		return nil
	}
	found := &finding{symptom: IllegalFeedback, conversation: f.woven(c), step: lastStep}
	found.got = "On the decoder stream, " + hexText(data) + ": "
	if f.uncalledFor != nil {
		found.expected = "A Stream Cancellation only for a stream that was reset."
		found.got += fmt.Sprintf("it cancels stream %d, which was not reset.", *f.uncalledFor)
		found.hint = "An instruction may have the wrong pattern, or its integer the wrong prefix: 7 bits " +
			"in an acknowledgment, else 6."
		return found
	}
	found.broken = fault
	found.expected = "Instructions about whole inserts that have arrived, and sections that it has decoded."
	found.got += fault.Detail + "."
	return found
}

// woven returns a conversation with the decoder's instructions after the chunks that they answered.
func (f *feedback) woven(c *trace.Conversation) *trace.Conversation {
	both := &trace.Conversation{Settings: c.Settings}
	for i, chunk := range c.Chunks {
		if both.Chunks = append(both.Chunks, chunk); len(f.written[i]) > 0 {
			both.Chunks = append(both.Chunks, trace.Chunk{Channel: qpack.DecoderStream, Data: f.written[i]})
		}
	}
	return both
}

// allowsEviction reports whether an encoder that had read all feedback could certainly have evicted up to oldest.
func (f *feedback) allowsEviction(oldest qpack.Absolute) bool {
	return len(f.debts) == 0 && qpack.Count(oldest) <= f.ledger.KnownReceivedCount()
}

// RFC 9204 does not say how soon a decoder has to write. So one that owes instructions at the end of a script gets
// this many harmless requests of every kind. In case it writes a byte at a time, it gets more for each instruction
// that it owes, and one for each insert that it has yet to report. It gets a pause before the last few, in case it
// waits for a timer.
const (
	prods        = 128
	prodsPerDebt = 10
	lastProds    = 8
	pause        = 300 * time.Millisecond
)

var staticSection = []byte{0x00, 0x00, 0xd1}

// collectDebts goes on until the decoder has sent all that the script has called for.
func (p *decoderPlay) collectDebts() {
	end := len(p.chunks)
	owes := func() bool { return len(p.feedback.debts) > 0 && p.feedback.debts[0].chunk < end }
	if !owes() {
		return
	}
	p.trace = traceOf(&trace.Conversation{Settings: p.settings, Chunks: slices.Concat(p.chunks, p.prodChunks())})
	all := expect(p.trace)
	for i := end; i < len(all) && owes(); i++ {
		if i == len(all)-lastProds && !p.waitedInVain {
			time.Sleep(pause)
		}
		if !p.playOne(i, &all[i]) {
			return
		}
	}
	if !owes() {
		return
	}
	owed := p.feedback.debts[0]
	symptom := MissingAcknowledgment
	if owed.kind == qpack.StreamCancellation {
		symptom = MissingCancellation
	}
	p.waitedInVain, p.played = true, end
	p.finding = &finding{
		symptom: symptom, conversation: p.feedback.woven(p.upTo(end)), step: lastStep,
		expected: fmt.Sprintf("A %s for stream %d (% x), now or later.", owed.kind.Title(qpack.RFC9204), owed.stream,
			owed.instruction()),
		got: "None, even after " + explain.Count(len(all)-end, "more request") + ".",
	}
}

// prodChunks returns requests that evict nothing. Some of them call for an instruction, in case the decoder waits for more.
func (p *decoderPlay) prodChunks() (chunks []trace.Chunk) {
	table := p.trace.Steps[len(p.trace.Steps)-1].Decoder
	instruction := func(data []byte) trace.Chunk { return trace.Chunk{Channel: qpack.EncoderStream, Data: data} }
	betweenInstructions := !slices.ContainsFunc(p.trace.Steps, func(s *trace.Step) bool { return s.Incomplete })
	if table.Len() == 0 && betweenInstructions && p.settings.MaxCapacity > qpack.EntryOverhead && p.trace.Status == trace.OK {
		table.Capacity, table.InsertCount = p.settings.MaxCapacity, table.InsertCount+1
		chunks = append(chunks, instruction(append(qpack.AppendInteger(nil, 0x20, 5, table.Capacity), 0x41, 'a', 0)))
	}
	newest := qpack.Prefix{RequiredInsertCount: table.InsertCount, Base: qpack.Base(table.InsertCount)}
	var stream qpack.StreamID
	unreported := int(table.InsertCount - p.feedback.ledger.KnownReceivedCount())
	for i := range prods + prodsPerDebt*len(p.feedback.debts) + unreported {
		stream = p.unusedStream(stream + 4)
		c := trace.Chunk{Stream: stream, Data: staticSection}
		switch {
		case i%4 == 1 && betweenInstructions:
			c = instruction(qpack.AppendInteger(nil, 0x20, 5, table.Capacity))
		case i%4 == 2 && table.Len() > 0:
			c.Data = append(qpack.RFC9204.AppendPrefix(nil, newest, p.settings), 0x40, 0) // its name, with an empty value
		case i%4 == 3:
			c = trace.Chunk{Action: trace.Reset, Stream: stream}
		}
		chunks = append(chunks, c)
	}
	return chunks
}

// unusedStream returns the first request stream, from the given one on, that the script does not use.
func (s script) unusedStream(from qpack.StreamID) qpack.StreamID {
	for slices.ContainsFunc(s.chunks, func(c trace.Chunk) bool { return c.Stream == from }) {
		from += 4
	}
	return from
}

// hexText writes some bytes, or the first of many.
func hexText(data []byte) string {
	const shown = 32
	if len(data) > shown {
		return fmt.Sprintf("% x … (%d bytes)", data[:shown], len(data))
	}
	return fmt.Sprintf("% x", data)
}
