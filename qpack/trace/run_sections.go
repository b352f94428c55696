package trace

import (
	"cmp"
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
)

// byStream holds sections in the order of each stream.
type byStream map[qpack.StreamID][]*Section

func (q byStream) push(s *Section) { q[s.Stream] = append(q[s.Stream], s) }

func (q byStream) pop(stream qpack.StreamID) *Section {
	sections := q[stream]
	if len(sections) == 0 {
		return nil
	}
	q[stream] = sections[1:]
	return sections[0]
}

func (q byStream) drain(stream qpack.StreamID) []*Section {
	defer delete(q, stream)
	return q[stream]
}

// sectionQueues says which section the next event on a stream is about.
type sectionQueues struct {
	underway, waiting, held byStream
	failed                  map[qpack.StreamID]bool // ended by a stream error
}

func newSectionQueues() sectionQueues {
	return sectionQueues{underway: byStream{}, waiting: byStream{}, held: byStream{}, failed: map[qpack.StreamID]bool{}}
}

func (r *runner) newSection(c *Chunk, inserts qpack.Count) *Section {
	s := &Section{
		Stream: c.Stream, Data: c.Data, Reasons: c.Reasons, inserts: inserts,
		Sent: len(r.Steps), Arrived: Never, Blocked: Never, Unblocked: Never, Ended: Never, Released: Never,
	}
	r.Sections = append(r.Sections, s)
	return s
}

// hold tells the encoder's side of a section's prefix.
func (r *runner) hold(s *Section, prefix *qpack.Event) {
	if prefix.Err != nil {
		return
	}
	s.Prefix = prefix.Prefix
	if required := s.Prefix.RequiredInsertCount; required > 0 {
		r.encoder.ledger.SentSection(s.Stream, required)
		r.bySide.held.push(s)
	}
}

func (s *Section) noteReference(e *qpack.Event) {
	if e.Err == nil && e.Reference.Dynamic() {
		s.References = append(s.References, e.Reference.Absolute)
	}
}

func (r *runner) sectionDeparts(c *Chunk) {
	s := r.newSection(c, cmp.Or(c.Required, r.encoder.table.InsertCount))
	r.bySide.underway.push(s)
	r.decoder.Preview(s.Stream, s.Data, s.inserts, func(e *qpack.Event) {
		s.noteReference(e)
		if e.Kind == qpack.SectionPrefix {
			r.hold(s, e)
			step := r.record(e, Depart)
			step.Section, step.Reason = s, at(s.Reasons, 0)
		} else if e.Kind.IsFieldLine() {
			s.SentLines = append(s.SentLines, e.Kind)
		}
	})
}

func (r *runner) sectionArrives(c *Chunk) {
	if r.bySide.failed[c.Stream] {
		return
	}
	s := r.bySide.underway.pop(c.Stream)
	if s == nil {
		s = r.newSection(c, 0)
	}
	r.reading, s.Arrived, s.inserts = s, len(r.Steps), r.decoder.Table().InsertCount
	if !c.Cut && r.withhold(s) {
		return
	}
	fields, err := r.decoder.ReadSection(nil, s.Stream, s.Data, !c.Cut)
	if errors.Is(err, qpack.ErrIncomplete) {
		r.previewCut(s)
	} else if !errors.Is(err, qpack.ErrBlocked) {
		r.sectionEnds(s, fields, err)
	}
}

// sectionEvent records what the Decoder did with a section.
func (r *runner) sectionEvent(e *qpack.Event) {
	if e.Kind == qpack.Unblocked {
		r.reading = r.bySide.waiting.pop(e.Stream)
		r.reading.Unblocked = len(r.Steps)
		r.unblocked = append(r.unblocked, r.reading)
	}
	s := r.reading
	switch {
	case e.Kind == qpack.SectionPrefix && s.Sent == s.Arrived:
		r.hold(s, e)
		r.inferInserts(s.Prefix.RequiredInsertCount)
	case e.Kind == qpack.Blocked && e.Err == nil:
		s.Blocked = len(r.Steps)
		r.bySide.waiting.push(s)
	}
	if e.Err != nil {
		s.Ended = len(r.Steps)
		if e.Err.StreamOnly {
			r.bySide.failed[s.Stream] = true
			r.endSections(s.Stream)
		}
	}
	r.recordSectionStep(s, e)
}

func (r *runner) recordSectionStep(s *Section, e *qpack.Event) *Step {
	step := r.record(e, Arrive)
	step.Section = s
	if e.Kind != qpack.Blocked && e.Kind != qpack.Unblocked {
		step.Reason = at(s.Reasons, len(s.Steps))
		s.Steps = append(s.Steps, step)
		s.noteReference(e)
	}
	return step
}

// sectionEnds takes what the Decoder returned for a section.
func (r *runner) sectionEnds(s *Section, fields []qpack.Field, err error) {
	if err != nil || r.limit != nil {
		return
	}
	s.Fields, s.Ended = fields, s.Steps[len(s.Steps)-1].Index
	if s.WasBlocked() {
		s.Ended = max(s.Ended, s.Unblocked)
	}
	r.Decoded = append(r.Decoded, s)
}

// abandon makes the decoder give up a stream, as of the next step.
func (r *runner) abandon(stream qpack.StreamID) {
	r.decoder.CancelStream(stream)
	r.endSections(stream)
}

func (r *runner) endSections(stream qpack.StreamID) {
	delete(r.unknown.withheld, stream)
	for _, s := range slices.Concat(r.bySide.waiting.drain(stream), r.bySide.underway.drain(stream)) {
		s.Ended, s.Abandoned = len(r.Steps), true
	}
}

// previewUnread reads the sections that the decoder never came back to. All give
// their references; those that still wait give their lines as steps too.
func (r *runner) previewUnread() {
	for _, s := range r.Sections {
		if !s.WasBlocked() || s.Unblocked != Never {
			continue
		}
		r.decoder.Preview(s.Stream, s.Data, s.inserts, func(e *qpack.Event) {
			switch {
			case e.Kind == qpack.SectionPrefix:
			case s.Abandoned || r.closed || r.DeparturesKnown || r.limit != nil:
				s.noteReference(e)
			default:
				r.recordSectionStep(s, e).Preview = true
			}
		})
	}
}

// previewCut shows a section whose end is missing, so that to stop inside a line
// is no fault.
func (r *runner) previewCut(s *Section) {
	r.decoder.Preview(s.Stream, s.Data, s.inserts, func(e *qpack.Event) {
		if e.Err != nil && e.Err.Rule == qpack.RuleTruncatedSection {
			e.Err, e.Incomplete = nil, true
		}
		if e.Kind == qpack.SectionPrefix {
			s.Prefix = e.Prefix
		}
		if r.limit == nil {
			r.recordSectionStep(s, e).Preview = true
		}
	})
}

func (r *runner) indexReferences() {
	for _, s := range r.Sections {
		slices.Sort(s.References)
		s.References = slices.Compact(s.References)
		for _, a := range s.References {
			if uint64(a) < uint64(len(r.Entries)) {
				r.Entries[a].Uses = append(r.Entries[a].Uses, s)
			}
		}
	}
}
