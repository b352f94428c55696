package trace

import "github.com/qpacklab/qpacklab/qpack"

// unknowns is what the gaps so far have made unknown. Nothing in it looks ahead, so a later gap changes no earlier step.
type unknowns struct {
	encoder, decoder *Chunk                  // the gap that ends each of these streams, or nil
	sections         map[qpack.StreamID]bool // the streams that may have had sections that are not seen

	// inserts is how many inserts the encoder has made at least, to judge by its sections since the gap.
	inserts qpack.Count
	// countsLost is set once Required Insert Counts may have wrapped around in the gap.
	countsLost bool
	// withheld are the streams with a section that needs inserts from the gap. They count against no limit.
	withheld map[qpack.StreamID]bool

	// scout reads each decoder instruction just before the encoder's Ledger does, to decide whether it can be checked.
	scout *qpack.Ledger
}

func (r *runner) startUnknowns() {
	r.feedbackLost = Never
	if !r.has(func(c *Chunk) bool { return c.Action == Gap }) {
		return
	}
	r.unknown = unknowns{
		sections: map[qpack.StreamID]bool{}, withheld: map[qpack.StreamID]bool{},
		scout: qpack.NewLedger(r.Dialect, r.decideCheck),
	}
	r.unknown.scout.Unchecked = true
}

// ends reports whether a gap has ended the stream of c. Instructions cannot be told apart after one.
func (u *unknowns) ends(c *Chunk) bool {
	return c.Channel == qpack.EncoderStream && u.encoder != nil || c.Channel == qpack.DecoderStream && u.decoder != nil
}

func (r *runner) gap(c *Chunk) {
	switch c.Channel {
	case qpack.EncoderStream:
		r.unknown.encoder = c
	case qpack.DecoderStream:
		r.unknown.decoder = c
		r.loseFeedback()
	default:
		r.unknown.sections[c.Stream] = true
	}
	r.Gaps = append(r.Gaps, r.record(&qpack.Event{Channel: c.Channel, Stream: c.Stream}, Gap))
}

// loseFeedback makes acknowledgments unknown from the next step on.
func (r *runner) loseFeedback() { r.feedbackLost = min(r.feedbackLost, len(r.Steps)) }

// readFeedback hands bytes of the decoder stream to the encoder. Faults reach the trace through the observer.
func (r *runner) readFeedback(data []byte) {
	if r.unknown.scout == nil {
		_ = r.encoder.ledger.ReadDecoderStream(data)
		return
	}
	for i := range data {
		_ = r.unknown.scout.ReadDecoderStream(data[i : i+1])
		_ = r.encoder.ledger.ReadDecoderStream(data[i : i+1])
	}
}

// decideCheck lets a decoder instruction pass if it may answer something in a gap.
func (r *runner) decideCheck(e *qpack.Event) {
	unchecked := r.encoder.unseen
	switch e.Kind {
	case qpack.InsertCountIncrement:
		unchecked = unchecked || r.unknown.encoder != nil
	case qpack.SectionAcknowledgment:
		if r.unknown.sections[e.Stream] && len(r.bySide.held[e.Stream]) == 0 {
			unchecked = true
			r.loseFeedback() // The unseen section may have raised the Known Received Count.
		}
	}
	r.encoder.ledger.Unchecked = unchecked
}

// withhold keeps a section from the Decoder if it needs, or may need, inserts from a gap. It then waits for good.
func (r *runner) withhold(s *Section) bool {
	u := &r.unknown
	if u.encoder == nil {
		return false
	}
	required, fits := r.probe(s)
	if fits && required == 0 {
		return false
	}
	switch {
	case r.mayHaveWrapped(required, fits):
		// The true count is unknown. One that is a whole turn ahead leads to no entry that the table holds.
		s.inserts += qpack.Count(2 * r.Settings.MaxEntries())
		r.loseFeedback()
	case required <= s.inserts:
		return false
	default:
		u.inserts = max(u.inserts, required)
	}
	var prefix qpack.Event
	r.decoder.Preview(s.Stream, s.Data, s.inserts, func(e *qpack.Event) {
		if e.Kind == qpack.SectionPrefix {
			prefix = keep(e)
		}
	})
	if prefix.Err != nil { // No number of inserts makes this prefix valid, and the Decoder will say so.
		return false
	}
	r.sectionEvent(&prefix)
	u.withheld[s.Stream] = true
	r.sectionEvent(&qpack.Event{Kind: qpack.Blocked, Stream: s.Stream, Prefix: prefix.Prefix, Offset: uint64(len(prefix.Bytes))})
	return true
}

// probe reads a section against the table as it is. fits is false if the section leads to an entry that is evicted or
// never was, as one does whose count has wrapped around.
func (r *runner) probe(s *Section) (required qpack.Count, fits bool) {
	fits = true
	r.decoder.Preview(s.Stream, s.Data, s.inserts, func(e *qpack.Event) {
		switch {
		case e.Err != nil:
			rule := e.Err.Rule
			fits = fits && rule != qpack.RuleRequiredCount && rule != qpack.RuleBase && rule != qpack.RuleNoSuchEntry
		case e.Kind == qpack.SectionPrefix:
			required = e.Prefix.RequiredInsertCount
		case e.Reference.Missing && e.Reference.Absolute < r.decoder.Table().Oldest:
			fits = false
		}
	})
	return required, fits
}

// mayHaveWrapped reports whether a section's count may be a whole turn larger than it seems (RFC 9204, 4.5.1.1). That
// takes more than MaxEntries inserts in the gap, and an encoder cannot get so far ahead of what is acknowledged.
func (r *runner) mayHaveWrapped(required qpack.Count, fits bool) bool {
	u, entries := &r.unknown, qpack.Count(r.Settings.MaxEntries())
	if capacity := r.decoder.Table().Capacity; r.Assumed.MaxCapacity && capacity > 0 {
		// The true maximum may be as low as the capacity in use, and counts then wrap around sooner.
		entries = qpack.Count(qpack.Settings{MaxCapacity: capacity}.MaxEntries())
	}
	seen, acknowledged := r.decoder.Table().InsertCount, r.encoder.ledger.KnownReceivedCount()
	known := r.FeedbackKnownAt(len(r.Steps))
	if known && acknowledged <= seen && !r.Assumed.MaxCapacity {
		return false
	}
	u.countsLost = u.countsLost || !fits || required+entries <= max(u.inserts, acknowledged)
	// An insert takes at least one byte.
	return u.countsLost || !known && required+2*entries <= seen+qpack.Count(u.encoder.Missing)
}
