package trace

import "github.com/qpacklab/qpacklab/qpack"

// encoderSide follows the encoder. Its table is where the decoder's will be once
// the same instructions have arrived, so it is a position in the encoder stream.
type encoderSide struct {
	instructions []instruction // the whole encoder stream, read ahead
	reasons      []string      // for instructions
	sent, read   int           // how many of them have left, and have arrived
	sentBytes    uint64
	table        qpack.TableState
	draining     qpack.Absolute

	ledger   *qpack.Ledger
	unseen   bool       // whether the input has nothing of the encoder's, so that no feedback can be checked
	silent   bool       // while feedback is implied, and makes no steps
	released []*Section // since the last step

	// outbox names decoder instructions as they depart, and feedback lists those
	// that have not arrived.
	outbox   *qpack.Ledger
	feedback []*Flight
}

// An instruction is one on the encoder stream, and the table after it.
type instruction struct {
	event  qpack.Event
	table  qpack.TableState
	flight *Flight
}

func (r *runner) startEncoderSide() {
	side := &r.encoder
	side.table = r.decoder.Table()
	side.ledger = qpack.NewLedger(r.Dialect, r.feedbackArrives)
	side.unseen = r.Sender == "" && !r.has(func(c *Chunk) bool { return c.Channel != qpack.DecoderStream && c.Action <= Depart })
	side.ledger.Unchecked = side.unseen
	side.outbox = qpack.NewLedger(r.Dialect, r.feedbackDeparts)
	side.outbox.Unchecked = true
	r.start = r.counts()
	r.readAhead()
}

// readAhead runs the whole encoder stream through a Decoder of its own.
func (r *runner) readAhead() {
	side := &r.encoder
	var ahead *qpack.Decoder
	// The runner's own Decoder has accepted this configuration.
	ahead, _ = r.newDecoder(func(e *qpack.Event) {
		if len(side.instructions) > r.budget {
			return
		}
		r.watch(r.Trace)
		side.instructions = append(side.instructions, instruction{event: keep(e), table: ahead.Table()})
		if e.Kind.Inserts() && e.Err == nil {
			r.Entries = append(r.Entries, Entry{Field: e.Field})
		}
	})
	source := Arrive
	if r.DeparturesKnown {
		source = Depart
	}
	for i := range r.Chunks {
		c := &r.Chunks[i]
		if c.Channel == qpack.EncoderStream && c.Action == Gap {
			return
		}
		if c.Channel == qpack.EncoderStream && c.Action == source {
			side.reasons = append(side.reasons, c.Reasons...)
			if _, err := ahead.ReadEncoderStream(c.Data); err != nil || len(side.instructions) > r.budget {
				return
			}
		}
	}
}

// send moves the encoder past its next instruction.
func (r *runner) send() *instruction {
	side := &r.encoder
	next := &side.instructions[side.sent]
	side.sent++
	side.table = next.table
	side.ledger.SentInserts(next.table.InsertCount)
	return next
}

// launch sends the next instruction, which stays on the wire from the next step on.
func (r *runner) launch() *instruction {
	entry := qpack.Absolute(r.encoder.table.InsertCount)
	next := r.send()
	next.flight = &Flight{Event: &next.event, Entry: entry, Sent: len(r.Steps), Arrived: Never, ChunkIndex: r.chunkIndex}
	r.flights = append(r.flights, next.flight)
	return next
}

// inferInserts sends what the encoder must have sent before a section.
func (r *runner) inferInserts(required qpack.Count) {
	side := &r.encoder
	for side.table.InsertCount < required && side.sent < len(side.instructions) && side.instructions[side.sent].event.Err == nil {
		r.launch()
	}
}

func (r *runner) depart(c *Chunk) {
	side := &r.encoder
	switch c.Channel {
	case qpack.FieldSection:
		side.draining = c.Draining
		r.sectionDeparts(c)
	case qpack.DecoderStream:
		_ = side.outbox.ReadDecoderStream(c.Data) // A fault is shown when it arrives.
	default:
		side.sentBytes += uint64(len(c.Data))
		for side.sent < len(side.instructions) && r.limit == nil {
			e := &side.instructions[side.sent].event
			if e.Offset+uint64(len(e.Bytes)) > side.sentBytes {
				break
			}
			reason := at(side.reasons, side.sent)
			side.draining = min(c.Draining, qpack.Absolute(r.launch().table.InsertCount))
			r.record(e, Depart).Reason = reason
		}
	}
}

// instructionArrives records an encoder instruction that the decoder has read.
func (r *runner) instructionArrives(e *qpack.Event) {
	side := &r.encoder
	if side.read < len(side.instructions) {
		if side.read == side.sent {
			r.send()
		} else {
			side.instructions[side.read].flight.Arrived = len(r.Steps)
		}
	}
	r.record(e, Arrive).Reason = at(side.reasons, side.read)
	side.read++
}

// feedbackDeparts puts a decoder instruction on the wire as of the latest step.
func (r *runner) feedbackDeparts(e *qpack.Event) {
	kept := keep(e)
	flight := &Flight{Event: &kept, Sent: len(r.Steps) - 1, Arrived: Never, ChunkIndex: r.chunkIndex}
	r.flights, r.encoder.feedback = append(r.flights, flight), append(r.encoder.feedback, flight)
}

// feedbackArrives observes the encoder's Ledger.
func (r *runner) feedbackArrives(e *qpack.Event) {
	side := &r.encoder
	if r.limit != nil {
		return
	}
	if e.Err == nil && !e.Incomplete {
		switch e.Kind {
		case qpack.SectionAcknowledgment:
			if s := r.bySide.held.pop(e.Stream); s != nil {
				r.release(s)
			}
		case qpack.StreamCancellation:
			for _, s := range r.bySide.held.drain(e.Stream) {
				r.release(s)
			}
			if !r.DeparturesKnown && !side.silent {
				r.abandon(e.Stream) // The decoder had done so before it said so.
			}
		}
	}
	if side.silent {
		return
	}
	if len(side.feedback) > 0 {
		side.feedback[0].Arrived, side.feedback = len(r.Steps), side.feedback[1:]
	}
	r.record(e, Arrive)
}

func (r *runner) release(s *Section) {
	s.Released = len(r.Steps)
	r.encoder.released = append(r.encoder.released, s)
}

// acknowledgeSilently hands the Decoder's own feedback to the encoder. It shows
// in the next step.
func (r *runner) acknowledgeSilently() {
	r.encoder.silent = true
	_ = r.encoder.ledger.ReadDecoderStream(r.decoder.AppendDecoderStream(nil)) // Valid, being the Decoder's.
	r.encoder.silent = false
}

func at(reasons []string, i int) string {
	if i < len(reasons) {
		return reasons[i]
	}
	return ""
}
