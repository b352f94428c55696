package qpack

import (
	"cmp"
	"slices"
)

// This file holds the default strategy's choice of which fields to insert.

// The sizes of the prefixes with which the strategy works out lengths (RFC 9204, 4.3.4, 4.5.4 and 4.5.6).
const (
	literalNamePrefixBits = 4 // a literal line's name index, or its name's Huffman bit and length
	valuePrefixBits       = 8 // a value's Huffman bit and length
	duplicatePrefixBits   = 5 // the index in a Duplicate instruction
)

const (
	// indexedLineBytes is the usual length of an indexed field line.
	indexedLineBytes = 1
	// insertOverhead is how many bytes an insert costs beyond a literal when the line
	// can refer to it: the reference, and longer indices for the older entries.
	insertOverhead = 3
	// maxSectionsWithoutProgress is how long the decoder may leave inserts
	// unacknowledged before the strategy stops making inserts that it cannot use at once.
	maxSectionsWithoutProgress = 32
	// speculativeDivisor limits fields that have appeared only once to half of the
	// table, until the first acknowledgment.
	speculativeDivisor = 2
	// insertRateWindow is roughly how many recent sections insertRate covers.
	insertRateWindow = 8
	// minRecords is how many fields, and how many names, the strategy can
	// remember however small the table is.
	minRecords = 256
)

// A candidate is a field that may be worth an entry.
type candidate struct {
	line          *plannedLine
	netSaving     float64 // the expected saving, less the cost of the insert
	savingPerByte float64 // the expected saving, divided by the entry's size
}

// mayInsert reports whether a new entry is likely to be usable: either this
// section may refer to it at once, or the decoder has been acknowledging inserts.
func (p *planner) mayInsert(s *sectionPlan) bool {
	return s.mayBlock || p.now-p.lastProgress < maxSectionsWithoutProgress
}

// findCandidates records an appearance of each field of the section, and fills
// p.candidates. It returns the total size of the candidates' entries.
func (p *planner) findCandidates(s *sectionPlan) (candidateBytes uint64) {
	p.candidates = p.candidates[:0]
	for i := range s.lines {
		line := &s.lines[i]
		if line.prepare() {
			continue
		}
		a, inTable := p.table.findField(&line.Field, &line.key, p.table.InsertCount)
		if inTable {
			line.record, line.existingEntry = p.table.at(a).note.record, a.Count()
		}
		if line.record == nil || line.record.name == nil {
			line.record = p.recordOf(line)
		}
		record := line.record
		line.firstInSection = p.recordAppearance(record)
		if inTable {
			p.setNewestEntry(record, a)
			// A field's second appearance shows that its entry is of use.
			if line.firstInSection && record.appearances == 2 {
				p.speculativeBytes -= min(p.speculativeBytes, line.size())
			}
		} else if line.firstInSection {
			candidateBytes += p.considerInsert(s, line)
		}
	}
	return candidateBytes
}

// recordOf returns the record of a line's field, and creates it if there is none.
func (p *planner) recordOf(line *plannedLine) *fieldRecord {
	record, created := p.fields.get(line.key.fieldHash, max(minRecords, p.capacity()/EntryOverhead))
	if !created {
		return record
	}
	name, created := p.names.get(line.key.nameHash, minRecords)
	if created {
		name.priorChance, name.firstGap = priorChanceNewValue, priorGap
		nameBytes := integerLength(literalNamePrefixBits, uint64(line.key.static))
		if line.key.match == noMatch {
			nameBytes = p.config.Huffman.stringLength(literalNamePrefixBits, line.Field.Name)
		} else if staticTable[line.key.static].Value != "" {
			name.priorChance = priorChanceUnusualValue
		}
		name.nameOnly.savingPerUse = float64(nameBytes - indexedLineBytes)
	}
	valueBytes := p.config.Huffman.stringLength(valuePrefixBits, line.Field.Value)
	record.name, record.savingPerUse = name, name.nameOnly.savingPerUse+float64(valueBytes)
	return record
}

// setNewestEntry links a field's record and its newest entry, a, to each other.
func (p *planner) setNewestEntry(record *fieldRecord, a Absolute) {
	// While the garbage collector runs, writing a pointer costs much more than comparing it.
	if note := &p.table.at(a).note; note.record != record {
		note.record = record
	}
	record.newestEntry = a.Count()
}

// insertCost returns how many more bytes are sent now if the field is inserted.
// A section that may not block cannot use the new entry, so the field is sent twice.
func (s *sectionPlan) insertCost(record *fieldRecord) float64 {
	if s.mayBlock {
		return insertOverhead
	}
	return record.savingPerUse + indexedLineBytes
}

// considerInsert makes a line a candidate if an entry should save more than it
// costs. It returns the entry's size if so, and 0 otherwise.
func (p *planner) considerInsert(s *sectionPlan, line *plannedLine) uint64 {
	size, saving := line.size(), p.expectedSaving(line.record)
	switch netSaving := saving - s.insertCost(line.record); {
	case size > p.capacity():
		p.explainRejection(line, rejection{obstacle: obstacle{rule: RuleEntryTooLarge, field: &line.Field}})
	case netSaving <= 0:
		p.explainRejection(line, rejection{cause: savesTooLittle})
	case !p.mayInsert(s):
		p.explainRejection(line, rejection{cause: decoderSilent})
	default:
		p.candidates = append(p.candidates, candidate{line, netSaving, saving / float64(size)})
		return size
	}
	return 0
}

// insertCandidates inserts the candidates for which room can be made, starting
// with those that save the most for their size.
func (p *planner) insertCandidates(s *sectionPlan) {
	slices.SortStableFunc(p.candidates, func(a, b candidate) int {
		return cmp.Compare(b.savingPerByte, a.savingPerByte)
	})
	var insertedBytes uint64
	for _, c := range p.candidates {
		size := c.line.size()
		// Nothing can be evicted until the decoder acknowledges an insert, which it may
		// never do. Until then, fields that may never come again must not fill the table.
		speculative := p.ledger.known == 0 && c.line.record.appearances == 1
		if speculative && p.speculativeBytes > 0 && p.speculativeBytes+size > p.capacity()/speculativeDivisor {
			p.explainRejection(c.line, rejection{cause: tooManySpeculative})
			continue
		}
		if r := p.tryInsert(s, c); r.rejected() {
			p.explainRejection(c.line, r)
			continue
		}
		insertedBytes += size
		if speculative {
			p.speculativeBytes += size
		}
	}
	p.insertRate += float64((float64(insertedBytes) - p.insertRate) / insertRateWindow)
}

// recordNames adds the section's fields to the statistics of their names. It also
// considers an entry for each name that the line's own entry is unlikely to supply.
func (p *planner) recordNames(s *sectionPlan) {
	for i := range s.lines {
		line := &s.lines[i]
		if !line.firstInSection {
			continue
		}
		record := line.record
		record.countTowardsName()
		hasRecurringEntry := record.appearances > 1 && record.newestEntry.Covers(p.table.Oldest)
		if line.key.match == noMatch && !hasRecurringEntry {
			p.considerNameOnlyInsert(s, line)
		}
	}
}

// considerNameOnlyInsert inserts a line's name with an empty value, if that should
// pay. It does for a name whose values keep changing, and which neither table has.
func (p *planner) considerNameOnlyInsert(s *sectionPlan, line *plannedLine) {
	record := &line.record.name.nameOnly
	p.recordAppearance(record)
	_, inTable := p.table.findName(&line.Field, &line.key, p.table.InsertCount)
	// While entries drain, the room that they leave is meant for another field.
	if inTable || !p.mayInsert(s) || p.isDraining() {
		return
	}
	name := plannedLine{Line: Line{Field: Field{Name: line.Field.Name}}, record: record}
	size, saving := name.size(), p.expectedSaving(record)
	if netSaving := saving - s.insertCost(record); netSaving > 0 && size <= p.capacity() {
		name.key = *keyOf(&name.Field)
		p.tryInsert(s, candidate{&name, netSaving, saving / float64(size)})
	}
}
