package qpack

// The default strategy treats the dynamic table as a cache. It looks at a whole
// section before it writes anything:
//
//  1. It records each field, and forecasts how many bytes an entry for it would
//     save (strategy_forecast.go).
//  2. It inserts the fields that would save more than the entries that they evict
//     (strategy_inserts.go), and duplicates the entries that are worth keeping
//     (strategy_eviction.go).
//  3. It decides whether the section saves enough to risk a blocked stream.
//  4. It chooses each line's reference, and the Base that makes them shortest.
//
// Time is counted in sections, and costs and savings in bytes on the wire.

// The horizon is how many sections the forecast looks ahead. Entries last longer
// in a table that is large or mostly empty, so the horizon grows with both.
const (
	shortestHorizon = 8
	// tableBytesPerSection is how many bytes of capacity add one section to the horizon.
	tableBytesPerSection = 512
	// freeSpaceWeight is how many more times a byte of capacity counts while it is unused.
	freeSpaceWeight = 2
)

// blockingSavingWindow is roughly how many recent sections meanBlockingSaving covers.
const blockingSavingWindow = 32

// A planner is the default strategy's state. Its memory grows with the table's
// capacity, and not with the number of sections.
type planner struct {
	*Encoder
	forecast
	evictionState

	candidates []candidate // the current section's
	// lastKnownReceived is the Known Received Count at the previous section.
	lastKnownReceived Count
	// lastProgress is the latest section at which that count had risen, or no insert was unacknowledged.
	lastProgress int64
	// speculativeBytes is the size of the entries that were inserted before the
	// first acknowledgment, and whose field has still appeared only once.
	speculativeBytes uint64
	// meanBlockingSaving is how many bytes a recent section could save, on
	// average, by referring to unacknowledged entries.
	meanBlockingSaving float64
}

// planDefault chooses a section's lines and Base, and writes the inserts that go with it.
func (e *Encoder) planDefault(s *sectionPlan) {
	if e.planner == nil {
		e.planner = &planner{Encoder: e}
	}
	p := e.planner
	p.startSection()
	candidateBytes := p.findCandidates(s)
	insertsBefore := p.table.InsertCount
	if p.mayInsert(s) {
		p.duplicateNearEviction(s, candidateBytes)
		p.insertCandidates(s)
	}
	p.recordNames(s)
	declinedToBlock := s.mayBlock && !p.worthBlocking(s)
	s.mayBlock = s.mayBlock && !declinedToBlock
	for i := range s.lines {
		p.chooseReference(s, &s.lines[i])
	}
	s.chooseBase()
	p.shortenStaticNames(s)
	if p.explaining() {
		p.explainLines(s, insertsBefore, declinedToBlock)
	}
}

// startSection counts one more section, and updates what depends on that count.
func (p *planner) startSection() {
	p.now++
	p.entriesExamined = 0
	free := p.capacity() - p.table.Size
	p.horizon = float64(shortestHorizon + (p.capacity()+freeSpaceWeight*free)/tableBytesPerSection)
	if known := p.ledger.known; known != p.lastKnownReceived || known == p.table.InsertCount {
		p.lastKnownReceived, p.lastProgress = known, p.now
	}
	if p.now > p.drainUntil {
		p.drainingIndex = 0
	}
}

// worthBlocking reports whether the section should refer to unacknowledged
// entries. The decoder allows only so many blocked streams, so the more of them
// are in use, the closer to the average this section's saving has to be. A stream
// that could block already uses up no more of the allowance.
func (p *planner) worthBlocking(s *sectionPlan) bool {
	var saving float64
	for i := 0; i < len(s.lines) && p.ledger.known < p.table.InsertCount; i++ {
		if record := s.lines[i].record; record != nil && record.newestEntry > p.ledger.known {
			saving += record.savingPerUse
		}
	}
	p.meanBlockingSaving += (saving - p.meanBlockingSaving) / float64(min(p.now, blockingSavingWindow))
	shareInUse := float64(p.StreamsAtRisk()) / float64(p.config.Settings.MaxBlocked)
	return saving >= p.meanBlockingSaving*shareInUse || p.ledger.couldBlock(s.stream)
}

// chooseReference makes a line refer to a dynamic entry for its whole field if it
// can, or else to one for its name if the static table lacks that name.
func (p *planner) chooseReference(s *sectionPlan, line *plannedLine) {
	if record := line.record; record != nil && record.newestEntry.Covers(p.table.Oldest) {
		// The entry that findCandidates found needs no second search, if it is still the newest.
		a := Absolute(record.newestEntry - 1)
		found := record.newestEntry == line.existingEntry && record.newestEntry <= p.usable(s)
		if !found {
			a, found = p.table.findField(&line.Field, &line.key, p.usable(s))
		}
		if found && a >= p.drainingIndex {
			s.refer(line, FromDynamicEntry, a)
		}
	}
	if line.Source == FromLiteral {
		if a, found := p.table.findName(&line.Field, &line.key, p.usable(s)); found && a >= p.drainingIndex {
			s.refer(line, FromDynamicName, a)
		}
	}
}

// shortenStaticNames replaces a two-byte reference to a static name with a
// one-byte reference to a dynamic one. It uses only entries between the section's
// oldest and newest references, which adds no risk of blocking and delays no eviction.
func (p *planner) shortenStaticNames(s *sectionPlan) {
	for i := range s.lines {
		line := &s.lines[i]
		if line.Source != FromStaticName || integerLength(literalNamePrefixBits, uint64(line.Static)) == 1 {
			continue
		}
		a, found := p.table.findName(&line.Field, &line.key, s.required)
		if found && s.holds(a) && indexLength(FromDynamicName, s.base, a) == 1 {
			s.refer(line, FromDynamicName, a)
		}
	}
}
