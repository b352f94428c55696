package arrange

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A placer appends items to the result, each after what it relies on.
type placer struct {
	*Direction
	Result
	limits qpack.Settings

	table   qpack.TableState
	ledger  *qpack.Ledger
	holders map[qpack.Absolute]int // counts the unacknowledged sections by their oldest reference
	// byOldest are the sections that use the dynamic table, and whose entries are not yet evicted.
	byOldest []*item
	// byNumber are the sections that use the dynamic table, in the order of sending. They move to overtaken once a
	// later one is being placed.
	byNumber, overtaken []*item
	// implied is how many chunks of the encoder stream a section has shown to be sent.
	implied int
	// insertsLost and feedbackLost are set once a gap has made these unknown.
	insertsLost, feedbackLost bool
}

func newPlacer(d *Direction, limits qpack.Settings) *placer {
	p := &placer{Direction: d, limits: limits, ledger: qpack.NewLedger(qpack.RFC9204, nil), holders: map[qpack.Absolute]int{}}
	p.ledger.Unchecked = true
	p.feedbackLost = !slices.ContainsFunc(d.feedback.items, func(it *item) bool { return it.Action == trace.Arrive })
	p.byOldest = slices.DeleteFunc(d.sections(), func(s *item) bool { return s.required == 0 })
	slices.SortStableFunc(p.byOldest, func(a, b *item) int { return cmp.Compare(a.oldest, b.oldest) })
	p.byNumber = slices.DeleteFunc(d.sections(), func(s *item) bool { return !s.isDynamic() })
	slices.SortStableFunc(p.byNumber, func(a, b *item) int { return cmp.Compare(a.Number, b.Number) })
	return p
}

// pull places the next item of a lane before one that relies on it, if it can have come first.
func (p *placer) pull(l *lane, before *item) bool {
	it := l.next()
	return it != nil && mayPrecede(it, before) && p.place(it, before)
}

// pullWhile pulls from a lane for as long as something is lacking, and reports whether it still is.
func (p *placer) pullWhile(l *lane, before *item, lacking func() bool) bool {
	for lacking() {
		if !p.pull(l, before) {
			return true
		}
	}
	return false
}

// pullGap pulls all of a lane, if its gap can have come first.
func (p *placer) pullGap(l *lane, before *item) {
	if l.gap != nil && mayPrecede(l.gap, before) {
		p.pullWhile(l, before, func() bool { return true })
	}
}

// place appends the next item of its lane. puller is the item for whose sake it comes early, or nil.
func (p *placer) place(it, puller *item) bool {
	it.lane.busy = true
	defer func() { it.lane.busy = false }()
	shown := true
	switch {
	case it.Action == trace.Gap:
		p.placeGap(it, puller)
	case it.Action == trace.Reset:
		shown, it.lane.reset = it.lane.placed > 0, true
	case it.Action != trace.Arrive:
	case it.Channel == qpack.EncoderStream:
		p.placeInserts(it)
	case it.Channel == qpack.FieldSection:
		shown = p.placeSection(it)
	case !p.prepareFeedback(it) && puller != nil:
		return false // It would become a fault by coming early.
	default:
		p.applyFeedback(it)
	}
	it.placed = true
	if it.lane.placed++; shown {
		p.Chunks = append(p.Chunks, it.Chunk)
	}
	if puller != nil && it.Action != trace.Gap && it.Packet != puller.Packet {
		p.Moved++
	}
	return true
}

func (p *placer) placeGap(gap, puller *item) {
	if puller != nil {
		gap.Packet, gap.Time = puller.Packet, puller.Time
	}
	p.insertsLost = p.insertsLost || gap.Channel == qpack.EncoderStream
	p.feedbackLost = p.feedbackLost || gap.Channel == qpack.DecoderStream
}

// placeInserts relies on the decoder's SETTINGS.
func (p *placer) placeInserts(chunk *item) {
	p.pull(p.settings, chunk)
	p.prepareEvictions(chunk, p.table.Oldest)
	p.table = chunk.table
}

// prepareEvictions pulls what has to come before a chunk of the encoder stream evicts the entries from one on.
func (p *placer) prepareEvictions(chunk *item, from qpack.Absolute) {
	for len(p.byOldest) > 0 && p.byOldest[0].oldest < chunk.table.Oldest {
		s := p.byOldest[0]
		switch p.byOldest = p.byOldest[1:]; {
		case s.placed || s.Number > chunk.Number:
		case s.read: // It arrived while its entries were there.
			p.pullWhile(s.lane, chunk, func() bool { return !s.placed })
		default: // Only a Stream Cancellation, or an acknowledgment in a gap, can have released its entries.
			p.pullWhile(p.feedback, chunk, func() bool { return !s.lane.cancelled })
		}
	}
	for entry := from; entry < chunk.table.Oldest; entry++ {
		if p.pullWhile(p.feedback, chunk, func() bool {
			return !p.feedbackLost && (p.holders[entry] > 0 || !p.ledger.KnownReceivedCount().Covers(entry))
		}) {
			break
		}
	}
}

// placeSection reports whether the decoder can have read the section.
func (p *placer) placeSection(s *item) bool {
	l := s.lane
	if s.isDynamic() && !l.cancelled {
		p.prepareTable(s)
	}
	// The encoder may evict the entries of a stream that the decoder has cancelled, while the section is on its way.
	// After a gap, a section that did not fit even when it was sent is rather one whose count has wrapped around.
	wrapped := p.insertsLost && s.misfit
	needsEvicted := s.required > 0 && s.oldest < p.table.Oldest && !wrapped
	if needsEvicted && !s.read && !l.cancelled && !l.reset {
		gap := p.feedback.gap
		p.pullWhile(p.feedback, s, func() bool { return !l.cancelled })
		if !l.cancelled && gap != nil && p.feedback.placed == len(p.feedback.items) {
			p.Doubted, l.reset = append(p.Doubted, s.Stream), true
		}
	}
	if l.cancelled {
		p.Cancelled = append(p.Cancelled, s.Stream)
	}
	if l.cancelled || l.reset && !s.read {
		return false
	}
	if s.isDynamic() {
		l.held = append(l.held, s)
		p.holders[s.oldest]++
		p.ledger.SentSection(s.Stream, s.required)
	}
	return true
}

// prepareTable pulls what a section that uses the dynamic table relies on.
func (p *placer) prepareTable(s *item) {
	lacksInserts := func() bool { return s.required > p.table.InsertCount }
	// A packet arrives all at once, so a section whose inserts are in the same packet was never blocked.
	for _, chunk := range p.inserts.items[p.inserts.placed:] {
		if chunk.Packet != s.Packet || chunk.Action != trace.Arrive || s.Packet == 0 {
			break
		}
		if chunk.table.InsertCount >= s.required {
			for lacksInserts() && p.inserts.next() != nil {
				p.place(p.inserts.next(), s)
			}
			break
		}
	}
	// A section shows that the inserts which it needs were made, and with them their evictions.
	for p.implied = max(p.implied, p.inserts.placed); p.implied < len(p.inserts.items); {
		before := qpack.TableState{}
		if p.implied > 0 {
			before = p.inserts.items[p.implied-1].table
		}
		if before.InsertCount >= s.required {
			break
		}
		p.implied++
		p.prepareEvictions(p.inserts.items[p.implied-1], before.Oldest)
	}
	p.pullOvertaken(s)
	p.pullWhile(p.feedback, s, func() bool {
		return !p.feedbackLost && s.required > p.ledger.KnownReceivedCount() && uint64(p.ledger.StreamsAtRisk()) >= p.limits.MaxBlocked
	})
	// Without the acknowledgments, nothing shows that the decoder had the inserts which were sent before the section.
	// Nor can a count be decoded that is more than MaxEntries ahead of the table.
	p.pullWhile(p.inserts, s, func() bool {
		atLimit := p.feedbackLost && uint64(p.ledger.StreamsAtRisk()) >= p.limits.MaxBlocked
		return lacksInserts() && (atLimit || s.required > p.table.InsertCount+qpack.Count(p.limits.MaxEntries()))
	})
	if gap := p.inserts.gap; gap != nil && (!gap.suspected || s.seemsWrapped() || s.required > gap.table.InsertCount) {
		p.pullGap(p.inserts, s)
	}
	if p.insertsLost {
		p.pullHeard(s)
	}
}

// pullHeard pulls all the feedback that the encoder can have had when it sent a section. After a gap in the encoder
// stream, only that tells how far the encoder can have gone, and so whether the section's count has wrapped around.
func (p *placer) pullHeard(s *item) {
	moved := p.Moved
	p.pullWhile(p.feedback, s, func() bool {
		next := p.feedback.next()
		return !p.feedbackLost && next != nil && (!next.unproven || s.seemsWrapped())
	})
	p.Moved = moved // Nothing shows that these were captured late.
}

// pullOvertaken pulls the sections that were sent before s and come after it, if there are too many for all to be at
// risk together. The decoder must then have answered some before s was sent.
func (p *placer) pullOvertaken(s *item) {
	const mostOvertaken = 256
	for ; len(p.byNumber) > 0 && p.byNumber[0].Number < s.Number; p.byNumber = p.byNumber[1:] {
		p.overtaken = append(p.overtaken, p.byNumber[0])
	}
	for {
		p.overtaken = slices.DeleteFunc(p.overtaken, func(it *item) bool { return it.placed })
		crowded := s.required > p.ledger.KnownReceivedCount() && uint64(p.ledger.StreamsAtRisk()+len(p.overtaken)) >= p.limits.MaxBlocked
		if len(p.overtaken) == 0 || p.overtaken[0].Number >= s.Number || !crowded && len(p.overtaken) <= mostOvertaken {
			return
		}
		first := p.overtaken[0]
		p.overtaken = p.overtaken[1:]
		p.pullWhile(first.lane, s, func() bool { return !first.placed })
	}
}

// prepareFeedback pulls the sections and inserts that a chunk of the decoder stream answers, and reports whether
// they are all there.
func (p *placer) prepareFeedback(chunk *item) bool {
	known, taken := p.ledger.KnownReceivedCount(), map[*lane]int{}
	for _, in := range chunk.instructions {
		l := in.stream
		switch in.kind {
		case qpack.InsertCountIncrement:
			known += in.increment
			if p.pullInserts(known, chunk) {
				return false
			}
		case qpack.SectionAcknowledgment:
			if !p.pullSection(l, taken[l], chunk) {
				return false
			}
			if taken[l] < len(l.held) {
				known = max(known, l.held[taken[l]].required)
				p.pullInserts(known, chunk)
			}
			taken[l]++
		}
	}
	return true
}

// pullInserts reports whether the table still has fewer inserts than count, with no gap to explain it.
func (p *placer) pullInserts(count qpack.Count, before *item) bool {
	return p.pullWhile(p.inserts, before, func() bool { return !p.insertsLost && p.table.InsertCount < count })
}

// pullSection reports whether a stream has more than n unacknowledged sections, or a gap in which they may be.
func (p *placer) pullSection(l *lane, n int, before *item) bool {
	for len(l.held) <= n {
		next := l.next()
		switch {
		case l.gap != nil && l.placed == len(l.items):
			return true
		case next == nil:
			return false
		case next.suspected && l.placed > 0 && p.tableSeemsUnused() && next.Number >= before.Heard:
			// The stream's sections are there, and nothing shows that an insert was ever made, or that a packet was
			// missing by then.
			return false
		case next.isSection() && mayPrecede(next, before):
			p.pullInserts(next.required, before) // Otherwise it would seem to block.
		}
		if l.next() == next && !p.pull(l, before) {
			return false
		}
	}
	return true
}

// tableSeemsUnused reports whether no insert is placed, and none is known to lie before or in a gap.
func (p *placer) tableSeemsUnused() bool {
	gap := p.inserts.gap
	emptyGap := gap == nil || gap.suspected && gap.Missing == 0 && gap.table.InsertCount == 0
	return p.table.InsertCount == 0 && emptyGap
}

func (p *placer) applyFeedback(chunk *item) {
	_ = p.ledger.ReadDecoderStream(chunk.Data) // The trace reports any fault.
	for _, in := range chunk.instructions {
		l, released := in.stream, 0
		switch {
		case in.kind == qpack.InsertCountIncrement:
			continue
		case in.kind == qpack.StreamCancellation:
			l.cancelled, released = true, len(l.held)
		case len(l.held) == 0:
			p.feedbackLost = true // The section is in a gap, and may have raised the Known Received Count.
		default:
			released = 1
		}
		for _, s := range l.held[:released] {
			p.holders[s.oldest]--
		}
		l.held = l.held[released:]
	}
}
