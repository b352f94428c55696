package qpack

import "math"

// The table evicts its oldest entry first, but a Duplicate instruction makes an
// entry the newest again for a byte or two. So the default strategy can choose
// what to lose. It goes through the entries from the oldest, and plans either to
// drop or to duplicate each one, until there is room for the insert.

const (
	// maxEntriesPerPlan and maxEntriesPerSection bound the work, in entries examined.
	maxEntriesPerPlan    = 256
	maxEntriesPerSection = 8 * maxEntriesPerPlan
	// drainingRiskFactor inflates the cost of draining, because the insert that it is for may never be made.
	drainingRiskFactor = 1.5
	// drainingGraceSections is how long draining lasts beyond one section for each that is unacknowledged.
	drainingGraceSections = 2
	// nearEvictionDivisor limits what counts as near eviction to a quarter of the capacity.
	nearEvictionDivisor = 4
)

// lowerThresholds are the fractions of a candidate's saving per byte at which
// planEviction tries keeping entries that save less than the candidate does.
var lowerThresholds = [...]float64{1.0 / 4, 1.0 / 16}

// evictionState is the part of a planner that makes room in the table.
type evictionState struct {
	// bestPlan is the cheapest plan so far, and trialPlan the one being worked out.
	bestPlan, trialPlan evictionPlan
	entriesExamined     int     // for the current section
	insertRate          float64 // bytes of new entries per section, as a moving average
	// Up to section drainUntil, no line refers to an entry before drainingIndex. Those entries
	// become evictable once the sections that use them are acknowledged (RFC 9204, 2.1.1.1).
	drainingIndex Absolute
	drainUntil    int64
}

// An evictionPlan is one way to make room for an insert.
type evictionPlan struct {
	end        Absolute   // every entry before this one is evicted
	duplicates []Absolute // the entries among them that are duplicated first
	cost       float64    // in bytes: the Duplicate instructions, and the savings that are lost
	pinned     obstacle   // the first of the entries that an unacknowledged section refers to, if any
	// dropsUsefulEntry is set if a dropped entry would have saved more than a Duplicate costs.
	dropsUsefulEntry bool
}

// isDraining reports whether the strategy is avoiding some entries so that they can be evicted.
func (p *planner) isDraining() bool { return p.drainingIndex > p.table.Oldest }

// firstUnacknowledged returns the oldest entry that the decoder has not
// acknowledged. Only entries before it can be evicted.
func (p *planner) firstUnacknowledged() Absolute {
	return Absolute(min(p.ledger.known, p.table.InsertCount))
}

// tryInsert inserts a candidate, unless making room costs more than it saves. If
// unacknowledged sections still refer to the entries in its way, it starts to drain
// those entries instead, so that a later section can make the insert.
func (p *planner) tryInsert(s *sectionPlan, c candidate) rejection {
	line := c.line
	if r := p.planEviction(s, line.size(), c, p.firstUnacknowledged()); r.rejected() {
		return r
	}
	if p.bestPlan.pinned.stops() {
		if !p.isDraining() {
			p.drainingIndex = p.bestPlan.end
			p.drainUntil = p.now + int64(p.ledger.sections) + drainingGraceSections
		}
		return rejection{obstacle: p.bestPlan.pinned}
	}
	if o := p.duplicateBeforeEviction(); o.stops() {
		return rejection{obstacle: o}
	}
	a, o := p.insert(&line.Field, &line.key, p.insertReason(line.record))
	if !o.stops() {
		p.setNewestEntry(line.record, a)
	}
	return rejection{obstacle: o}
}

// duplicateBeforeEviction duplicates the entries that the best plan keeps. No copy
// evicts an entry that is newer than its original.
func (p *planner) duplicateBeforeEviction() obstacle {
	for _, a := range p.bestPlan.duplicates {
		if o := p.duplicateEntry(a, "is about to be evicted"); o.stops() {
			return o
		}
	}
	return obstacle{}
}

// duplicateEntry duplicates entry a. The cause completes the sentence "the entry …".
func (p *planner) duplicateEntry(a Absolute, cause string) obstacle {
	record := p.table.at(a).note.record
	copied, o := p.duplicate(a, p.duplicateReason(record, cause))
	if !o.stops() {
		p.setNewestEntry(record, copied)
	}
	return o
}

// planEviction sets p.bestPlan to the cheapest way that it finds to free size bytes
// by evicting entries before limit. It rejects c if every way costs more than c saves.
func (p *planner) planEviction(s *sectionPlan, size uint64, c candidate, limit Absolute) rejection {
	p.bestPlan.cost = c.netSaving
	// The first plan keeps the entries that use their space better than the candidate would.
	if r := p.tryPlan(s, size, c.savingPerByte, limit); r.rejected() {
		if len(p.trialPlan.duplicates) == 0 {
			return r
		}
		// A few small entries may be all that keeps a large and valuable one out, so try keeping none.
		return p.tryPlan(s, size, math.Inf(1), limit)
	}
	// A lower threshold drops fewer useful entries, but pays for more duplicates.
	for _, fraction := range lowerThresholds {
		if !p.bestPlan.dropsUsefulEntry || p.tryPlan(s, size, fraction*c.savingPerByte, limit).rejected() {
			break
		}
	}
	return rejection{}
}

// tryPlan works out the plan that duplicates the entries whose saving per byte is
// above threshold, and drops the others. That becomes p.bestPlan, unless it would
// have to evict entry limit or costs more than the best plan so far.
func (p *planner) tryPlan(s *sectionPlan, size uint64, threshold float64, limit Absolute) rejection {
	table, plan := &p.table, &p.trialPlan
	plan.end, plan.duplicates = table.Oldest, plan.duplicates[:0]
	plan.cost, plan.pinned, plan.dropsUsefulEntry = 0, obstacle{}, false
	oldestRelativeIndex := uint64(max(table.Len(), 1) - 1)
	duplicateCost := float64(integerLength(duplicatePrefixBits, oldestRelativeIndex))
	for free := p.capacity() - table.Size; free < size; plan.end++ {
		if plan.end >= limit {
			return rejection{obstacle: obstacle{rule: RuleEvictable, entry: plan.end}}
		}
		p.entriesExamined++
		if p.entriesExamined > maxEntriesPerSection || plan.end-table.Oldest > maxEntriesPerPlan {
			return rejection{cause: searchTooLong}
		}
		entry := table.at(plan.end)
		if entry.note.pins > 0 && !plan.pinned.stops() {
			plan.pinned = obstacle{rule: RuleEvictable, entry: plan.end}
		}
		saving, evictionCost := p.valueEntry(s, plan.end, plan.pinned.stops())
		if saving-duplicateCost > float64(threshold*float64(entry.size())) {
			plan.duplicates = append(plan.duplicates, plan.end)
			plan.cost += evictionCost + duplicateCost
		} else {
			free += entry.size()
			plan.cost += evictionCost + saving
			plan.dropsUsefulEntry = plan.dropsUsefulEntry || saving > duplicateCost
		}
		if plan.cost > p.bestPlan.cost {
			return rejection{cause: evictionCostsMore}
		}
	}
	p.bestPlan, p.trialPlan = p.trialPlan, p.bestPlan
	return rejection{}
}

// valueEntry returns two amounts for entry a. The saving is lost if the entry is
// dropped. The evictionCost is paid even if it is duplicated: it is the literals
// that are sent while neither the entry nor its copy can be used. mustDrain says
// that the entry cannot be evicted until some sections are acknowledged.
func (p *planner) valueEntry(s *sectionPlan, a Absolute, mustDrain bool) (saving, evictionCost float64) {
	record := p.table.at(a).note.record
	if record == nil {
		return 0, 0
	}
	// An entry with a newer copy saves nothing in the future: the copy does.
	isNewest := record.newestEntry == a.Count()
	if isNewest {
		uses := p.expectedUses(record)
		saving = float64(record.savingPerUse * uses)
		if mustDrain && a >= p.drainingIndex {
			// Draining takes about as many sections as are unacknowledged now,
			// and each of them that has the field sends a literal.
			drainingSections, usesPerSection := float64(p.ledger.sections), min(1, uses/p.horizon)
			evictionCost = float64(drainingRiskFactor * record.savingPerUse * drainingSections * usesPerSection)
		}
	}
	switch {
	case record.lastSeen != p.now || a < p.drainingIndex:
		// The current section would not refer to the entry anyway.
	case isNewest && s.mayBlock:
		// The current section could use a copy, so it loses only if the entry is dropped.
		saving += record.savingPerUse
	case isNewest || !s.mayBlock && record.newestEntry > p.ledger.known:
		// The current section cannot use an unacknowledged copy, so it sends a literal either way.
		evictionCost += record.savingPerUse
	}
	return saving, evictionCost
}

// duplicateNearEviction duplicates the entries that this section uses and that will
// soon be the oldest, while there is still room for both copies. That matters when
// a copy cannot be used at once, or when acknowledgments are slow: an entry in
// constant use would otherwise never become evictable, and would stop all inserts.
func (p *planner) duplicateNearEviction(s *sectionPlan, candidateBytes uint64) {
	unacknowledged := float64(p.ledger.sections)
	if s.mayBlock && unacknowledged == 0 {
		return
	}
	table := &p.table
	// upcomingBytes is how much is likely to be inserted before this section is acknowledged.
	upcomingBytes := min(candidateBytes+uint64(p.insertRate*unacknowledged), p.capacity()/nearEvictionDivisor)
	// roomBefore is how much can be inserted without evicting entry a or one that this section uses.
	roomBefore := p.capacity() - table.Size
	end := min(p.firstUnacknowledged(), table.Oldest+maxEntriesPerPlan)
	for a := table.Oldest; a < end && upcomingBytes > 0; a++ {
		size, record := table.at(a).size(), table.at(a).note.record
		if record == nil || record.lastSeen != p.now || record.newestEntry != a.Count() {
			roomBefore += size
			continue
		}
		copyFitsNow, copyFitsLater := roomBefore >= size, roomBefore >= size+upcomingBytes
		if !copyFitsNow || copyFitsLater {
			continue
		}
		// Copying early avoids a literal in each section that is sent while a late copy awaits acknowledgment.
		saving := p.expectedSaving(record)
		literalBytes := float64(record.savingPerUse * (1 + unacknowledged))
		c := candidate{netSaving: min(saving, literalBytes) - insertOverhead, savingPerByte: saving / float64(size)}
		if c.netSaving <= 0 || p.planEviction(s, size, c, a).rejected() || p.bestPlan.pinned.stops() {
			continue
		}
		if !p.duplicateBeforeEviction().stops() {
			p.duplicateEntry(a, "is close to eviction, and references to it would delay inserts")
		}
	}
}
