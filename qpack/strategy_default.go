package qpack

import (
	"cmp"
	"slices"
)

// The default strategy treats the table as a cache. It looks at a whole section
// before it writes anything:
//
//  1. It notes each field, and forecasts what an entry for it would save
//     (strategy_forecast.go).
//  2. It inserts those that would save more than the entries they push out, and
//     duplicates the entries that are too good to lose (strategy_room.go).
//  3. It decides whether the section is worth a blocked stream.
//  4. It chooses each line's reference, and the Base that makes them shortest.

const (
	// The horizon is a few sections, and more in a table that is large or has
	// room to spare, where entries last.
	shortestHorizon = 8
	bytesPerSection = 512
	// insertOverhead is what an insert costs beyond a literal when the line can
	// use it: the index, and longer indices to the entries that it pushes back.
	insertOverhead = 3
	// patience is how many sections may pass with inserts unacknowledged before
	// the strategy stops making inserts that it cannot use at once.
	patience = 32
	// fewestRecords is what a generation of records grows to, however small the table.
	fewestRecords = 256
	// benefitMemory is about how many sections the mean benefit of blocking covers.
	benefitMemory = 32
)

// A planner is the default strategy's state. It grows with the capacity only.
type planner struct {
	*Encoder
	forecast
	room

	candidates []candidate
	// The Known Received Count last moved, or had nothing to wait for, at heardAt.
	heard   Count
	heardAt int64
	// guessed is the size of the entries inserted before the first acknowledgment
	// whose field has not come again.
	guessed     uint64
	meanBenefit float64 // of blocking, in bytes a section
}

// A candidate is a field that may deserve an entry.
type candidate struct {
	line    *plannedLine
	gain    float64 // bytes saved, less those spent on the insert
	density float64 // bytes saved for each byte of the table
}

func (e *Encoder) planDefault(s *sectionPlan) {
	if e.planner == nil {
		e.planner = &planner{Encoder: e}
	}
	p := e.planner
	p.advance()
	wanted := p.survey(s)
	before := p.table.InsertCount
	if p.mayInsert(s) {
		p.refresh(s, wanted)
		p.insertCandidates(s)
	}
	p.learn(s)
	rationed := s.mayBlock && !p.worthBlocking(s)
	s.mayBlock = s.mayBlock && !rationed
	for i := range s.lines {
		p.chooseReference(s, &s.lines[i])
	}
	s.chooseBase()
	p.shortenStaticNames(s)
	if p.explaining() {
		p.explainLines(s, before, rationed)
	}
}

// advance moves the planner's clock on by one section.
func (p *planner) advance() {
	p.now, p.walked = p.now+1, 0
	free := p.capacity() - p.table.Size
	p.horizon = float64(shortestHorizon + (p.capacity()+2*free)/bytesPerSection)
	if known := p.ledger.known; known != p.heard || known == p.table.InsertCount {
		p.heard, p.heardAt = known, p.now
	}
	if p.now > p.drainUntil {
		p.draining = 0
	}
}

func (p *planner) mayInsert(s *sectionPlan) bool { return s.mayBlock || p.now-p.heardAt < patience }

// survey notes each field and lists the candidates. It returns their total size.
func (p *planner) survey(s *sectionPlan) (wanted uint64) {
	p.candidates = p.candidates[:0]
	for i := range s.lines {
		line := &s.lines[i]
		if line.prepare() {
			continue
		}
		a, inTable := p.table.findField(&line.Field, &line.key, p.table.InsertCount)
		if inTable {
			line.record, line.found = p.table.at(a).note.record, a.Count()
		}
		if line.record == nil || line.record.name == nil {
			line.record = p.recordOf(line)
		}
		r := line.record
		line.first = p.see(r)
		if inTable {
			p.attach(r, a)
			if line.first && r.count == 2 {
				p.guessed -= min(p.guessed, line.size())
			}
		} else if line.first {
			wanted += p.consider(s, line)
		}
	}
	return wanted
}

// recordOf finds or starts the record of a line's field.
func (p *planner) recordOf(line *plannedLine) *fieldRecord {
	r, made := p.fields.get(line.key.fieldHash, max(fewestRecords, p.capacity()/EntryOverhead))
	if !made {
		return r
	}
	n, made := p.names.get(line.key.nameHash, fewestRecords)
	if made {
		n.assumed, n.firstGap = assumedFirst, assumedGap
		length := integerLength(4, uint64(line.key.static))
		if line.key.match == noMatch {
			length = p.config.Huffman.stringLength(4, line.Field.Name)
		} else if staticTable[line.key.static].Value != "" {
			n.assumed = assumedVaried
		}
		n.alone.saving = float64(length - 1)
	}
	r.name, r.saving = n, n.alone.saving+float64(p.config.Huffman.stringLength(8, line.Field.Value))
	return r
}

// attach says that a is the newest entry for r's field.
func (p *planner) attach(r *fieldRecord, a Absolute) {
	// Writing a pointer costs much more than comparing it while the collector runs.
	if note := &p.table.at(a).note; note.record != r {
		note.record = r
	}
	r.entry = a.Count()
}

// insertCost is what an insert adds to this section's bytes. A section that may
// not block has to spell the field out a second time.
func (s *sectionPlan) insertCost(r *fieldRecord) float64 {
	if s.mayBlock {
		return insertOverhead
	}
	return r.saving + 1
}

// consider makes a line a candidate if an entry would pay, and returns its size if so.
func (p *planner) consider(s *sectionPlan, line *plannedLine) uint64 {
	size, worth := line.size(), p.worth(line.record)
	switch gain := worth - s.insertCost(line.record); {
	case size > p.capacity():
		p.passOver(line, verdict{obstacle: obstacle{rule: RuleEntryTooLarge, field: &line.Field}})
	case gain <= 0:
		p.passOver(line, verdict{judgment: unlikely})
	case !p.mayInsert(s):
		p.passOver(line, verdict{judgment: unheard})
	default:
		p.candidates = append(p.candidates, candidate{line, gain, worth / float64(size)})
		return size
	}
	return 0
}

// insertCandidates inserts what there is room for, the densest first.
func (p *planner) insertCandidates(s *sectionPlan) {
	slices.SortStableFunc(p.candidates, func(a, b candidate) int { return cmp.Compare(b.density, a.density) })
	var added uint64
	for _, c := range p.candidates {
		size := c.line.size()
		// Nothing can be evicted until the decoder answers, which it may never do.
		guess := p.ledger.known == 0 && c.line.record.count == 1
		if guess && p.guessed > 0 && p.guessed+size > p.capacity()/2 {
			p.passOver(c.line, verdict{judgment: tooManyGuesses})
		} else if v := p.admit(s, c); v.refuses() {
			p.passOver(c.line, v)
		} else if added += size; guess {
			p.guessed += size
		}
	}
	p.inflow += float64((float64(added) - p.inflow) / 8)
}

// learn tallies the section's fields, and inserts a name alone where its values
// keep changing and no table has it.
func (p *planner) learn(s *sectionPlan) {
	for i := range s.lines {
		line := &s.lines[i]
		if !line.first {
			continue
		}
		r := line.record
		r.tally()
		if line.key.match != noMatch || r.count > 1 && r.entry.Covers(p.table.Oldest) {
			continue
		}
		alone := &r.name.alone
		p.see(alone)
		// During a drain, a new entry would only stand in the way of the one it is for.
		if _, found := p.table.findName(&line.Field, &line.key, p.table.InsertCount); found || !p.mayInsert(s) || p.draining > p.table.Oldest {
			continue
		}
		name := plannedLine{Line: Line{Field: Field{Name: line.Field.Name}}, record: alone}
		size, worth := name.size(), p.worth(alone)
		if gain := worth - s.insertCost(alone); gain > 0 && size <= p.capacity() {
			name.key = *keyOf(&name.Field)
			p.admit(s, candidate{&name, gain, worth / float64(size)})
		}
	}
}

// worthBlocking rations the streams that may block: the fewer are left, the
// closer to the mean a section's benefit has to be.
func (p *planner) worthBlocking(s *sectionPlan) bool {
	var benefit float64
	for i := 0; i < len(s.lines) && p.ledger.known < p.table.InsertCount; i++ {
		if r := s.lines[i].record; r != nil && r.entry > p.ledger.known {
			benefit += r.saving
		}
	}
	p.meanBenefit += (benefit - p.meanBenefit) / float64(min(p.now, benefitMemory))
	taken := float64(p.StreamsAtRisk()) / float64(p.config.Settings.MaxBlocked)
	return benefit >= p.meanBenefit*taken || p.ledger.couldBlock(s.stream)
}

// chooseReference gives a line the most that the dynamic table can supply.
func (p *planner) chooseReference(s *sectionPlan, line *plannedLine) {
	if r := line.record; r != nil && r.entry.Covers(p.table.Oldest) {
		a, found := Absolute(r.entry-1), r.entry == line.found && r.entry <= p.usable(s)
		if !found {
			a, found = p.table.findField(&line.Field, &line.key, p.usable(s))
		}
		if found && a >= p.draining {
			s.refer(line, FromDynamicEntry, a)
		}
	}
	if line.Source == FromLiteral {
		if a, found := p.table.findName(&line.Field, &line.key, p.usable(s)); found && a >= p.draining {
			s.refer(line, FromDynamicName, a)
		}
	}
}

// shortenStaticNames takes a name from the dynamic table where its index is
// shorter there, and the section depends on that entry's neighbours anyway.
func (p *planner) shortenStaticNames(s *sectionPlan) {
	for i := range s.lines {
		line := &s.lines[i]
		if line.Source != FromStaticName || integerLength(4, uint64(line.Static)) == 1 {
			continue
		}
		if a, found := p.table.findName(&line.Field, &line.key, s.required); found && s.holds(a) && indexLength(FromDynamicName, s.base, a) == 1 {
			s.refer(line, FromDynamicName, a)
		}
	}
}
