package qpack

import "fmt"

// A Ledger is an encoder's record of what the decoder has acknowledged. It reads
// the decoder stream, and checks each instruction against what was sent.
//
// Every Encoder has a Ledger. A tool can also use one alone, to track a remote
// encoder from its streams.
type Ledger struct {
	// Unchecked makes the Ledger accept instructions about sections and inserts that
	// it was not told of. Set it when what the encoder sent is unknown.
	Unchecked bool

	stream   instructionStream
	sent     Count // the encoder's Insert Count
	known    Count // the Known Received Count
	streams  map[StreamID]*sentStream
	sections int           // how many are unacknowledged, on all streams
	spare    []*sentStream // for reuse, to save allocating one for each stream
	// atRisk counts the streams that could block, by the Required Insert Count that
	// they wait for. Every key is above known.
	atRisk      map[Count]int
	atRiskTotal int
	release     func(sentSection) // called when a section is acknowledged or cancelled
	err         *Error
}

// A sentSection refers to the dynamic table, and is not yet acknowledged.
type sentSection struct {
	required Count
	oldest   Absolute // its oldest reference
}

// A sentStream is a stream with unacknowledged sections.
type sentStream struct {
	sections []sentSection // oldest first
	required Count         // the highest Required Insert Count of its sections so far
}

// NewLedger returns an empty Ledger. The observer may be nil.
func NewLedger(dialect Dialect, observer Observer) *Ledger {
	l := &Ledger{streams: make(map[StreamID]*sentStream), atRisk: make(map[Count]int), release: func(sentSection) {}}
	l.stream.reader = reader{dialect: dialect, channel: DecoderStream, observer: observer}
	return l
}

// KnownReceivedCount returns how many inserts are acknowledged (RFC 9204, 2.1.4).
func (l *Ledger) KnownReceivedCount() Count { return l.known }

// StreamsAtRisk returns how many streams could block (RFC 9204, 2.1.2).
func (l *Ledger) StreamsAtRisk() int { return l.atRiskTotal }

// SentInserts records that the encoder has made at least this many inserts.
func (l *Ledger) SentInserts(count Count) { l.sent = max(l.sent, count) }

// SentSection records a section with this Required Insert Count.
func (l *Ledger) SentSection(stream StreamID, required Count) {
	l.add(stream, sentSection{required: required})
}

func (l *Ledger) add(id StreamID, section sentSection) {
	if section.required == 0 {
		return
	}
	l.SentInserts(section.required)
	s := l.streams[id]
	if s == nil {
		if last := len(l.spare) - 1; last >= 0 {
			s, l.spare = l.spare[last], l.spare[:last]
		} else {
			s = new(sentStream)
		}
		l.streams[id] = s
	}
	if section.required > s.required {
		l.countRisk(s.required, -1)
		l.countRisk(section.required, +1)
		s.required = section.required
	}
	s.sections = append(s.sections, section)
	l.sections++
}

// countRisk changes the number of streams that could block until required inserts are acknowledged.
func (l *Ledger) countRisk(required Count, change int) {
	if required <= l.known {
		return
	}
	l.atRiskTotal += change
	if l.atRisk[required] += change; change <= 0 && l.atRisk[required] == 0 {
		delete(l.atRisk, required)
	}
}

// mayBlock reports whether a stream may refer to unacknowledged entries.
func (l *Ledger) mayBlock(id StreamID, limit uint64) bool {
	return uint64(l.atRiskTotal) < limit || l.couldBlock(id)
}

// couldBlock reports whether a stream is at risk already.
func (l *Ledger) couldBlock(id StreamID) bool {
	s := l.streams[id]
	return s != nil && s.required > l.known
}

// raise moves the Known Received Count up to count, and stops counting the streams
// that can no longer block. It loops over the new counts or over atRisk, whichever is shorter.
func (l *Ledger) raise(count Count) {
	if count <= l.known {
		return
	}
	switch {
	case count >= l.sent:
		clear(l.atRisk)
		l.atRiskTotal = 0
	case uint64(count-l.known) < uint64(len(l.atRisk)):
		for required := l.known + 1; required <= count; required++ {
			l.countRisk(required, -l.atRisk[required])
		}
	default:
		for required, streams := range l.atRisk {
			if required <= count {
				l.countRisk(required, -streams)
			}
		}
	}
	l.known = count
}

// ReadDecoderStream takes the next bytes of the peer's decoder stream.
func (l *Ledger) ReadDecoderStream(p []byte) error {
	if l.err == nil {
		l.err = l.stream.read(p, l.instruction)
	}
	return l.err.orNil()
}

// Finish returns the fault that ended the connection, else [ErrIncomplete] if
// the decoder stream ends inside an instruction, else nil.
func (l *Ledger) Finish() error {
	if l.err != nil {
		return l.err
	}
	return l.stream.finish(l.instruction)
}

// instruction reads and applies one decoder instruction (RFC 9204, 4.4).
func (l *Ledger) instruction(r *reader) bool {
	r.event.Stream = 0
	switch b := r.buf[r.pos]; {
	case b&0x80 != 0: // 1xxxxxxx
		r.begin(SectionAcknowledgment, 1)
		if r.event.Stream = StreamID(r.integer(RoleStreamID, 7)); r.ok() {
			l.acknowledge(r, r.event.Stream)
		}
	case b&0x40 != 0: // 01xxxxxx
		r.begin(StreamCancellation, 2)
		if r.event.Stream = StreamID(r.integer(RoleStreamID, 6)); r.ok() {
			l.forget(r.event.Stream, l.streams[r.event.Stream])
		}
	default: // 00xxxxxx
		r.begin(InsertCountIncrement, 2)
		if r.event.Value = r.integer(RoleIncrement, 6); r.ok() {
			l.increment(r, Count(r.event.Value))
		}
	}
	if r.need == 0 {
		r.emit()
	}
	return r.ok()
}

func (l *Ledger) acknowledge(r *reader, id StreamID) {
	s, found := l.streams[id]
	if !found {
		if !l.Unchecked {
			r.fail(8*r.start+1, RuleAcknowledgment, fmt.Sprintf("stream %d has no unacknowledged section that uses the dynamic table", id))
		}
		return
	}
	oldest := s.sections[0]
	l.raise(oldest.required)
	if len(s.sections) == 1 {
		l.forget(id, s)
		return
	}
	s.sections = s.sections[1:]
	l.sections--
	l.release(oldest)
}

// forget releases every section of a stream; s is nil if it has none.
func (l *Ledger) forget(id StreamID, s *sentStream) {
	if s == nil {
		return
	}
	l.countRisk(s.required, -1)
	for _, section := range s.sections {
		l.release(section)
	}
	l.sections -= len(s.sections)
	if cap(s.sections) == 1 {
		s.sections, s.required = s.sections[:0], 0
		l.spare = append(l.spare, s)
	}
	delete(l.streams, id)
}

// withdraw releases the newest section of a stream, as if it had never been added.
func (l *Ledger) withdraw(id StreamID) {
	s := l.streams[id]
	if s == nil || len(s.sections) == 1 {
		l.forget(id, s)
		return
	}
	last := len(s.sections) - 1
	l.release(s.sections[last])
	l.sections--
	l.countRisk(s.required, -1)
	s.sections, s.required = s.sections[:last], 0
	for _, section := range s.sections {
		s.required = max(s.required, section.required)
	}
	l.countRisk(s.required, +1)
}

func (l *Ledger) increment(r *reader, by Count) {
	switch {
	case by == 0:
		r.fail(8*r.start+2, RuleIncrement, "the increment is 0")
	case l.known+by > l.sent && !l.Unchecked:
		r.fail(8*r.start+2, RuleIncrement, fmt.Sprintf("the increment makes %d + %d = %d inserts received, but the encoder has sent %d", l.known, by, l.known+by, l.sent))
	default:
		l.raise(min(l.known+by, maxInteger))
	}
}

// holder returns the lowest stream with a section whose oldest reference is a.
func (l *Ledger) holder(a Absolute) StreamID {
	lowest := StreamID(maxInteger)
	for id, s := range l.streams {
		for _, section := range s.sections {
			if section.oldest == a {
				lowest = min(lowest, id)
			}
		}
	}
	return lowest
}
