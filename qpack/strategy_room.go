package qpack

import "math"

// Eviction goes oldest first, but Duplicate moves an entry to the young end for
// a byte or two. So the default strategy can choose what to lose: it walks from
// the oldest entry, and either drops or rescues each, until there is room.

const (
	// longestWalk and mostWalked bound the work for one insert and for one
	// section, in entries that are weighed.
	longestWalk = 256
	mostWalked  = 8 * longestWalk
	// drainCaution weighs the literals that draining will cost, for it may fail.
	drainCaution = 1.5
	// reserveShare limits refreshing to the oldest part of the table: one in so many bytes.
	reserveShare = 4
)

// room is what the planner keeps for making room.
type room struct {
	best, trial clearance
	walked      int     // entries weighed for this section
	inflow      float64 // bytes of new entries a section, smoothed
	// Up to section drainUntil, no line refers to an entry before draining, so that
	// the sections that hold those entries run out (RFC 9204, 2.1.1.1).
	draining   Absolute
	drainUntil int64
}

// A clearance is one way to make room.
type clearance struct {
	end    Absolute   // every entry before it goes
	rescue []Absolute // but these are duplicated first
	loss   float64    // in bytes: the duplicates, and what the rest would have saved
	held   obstacle   // the first entry that an unacknowledged section holds
	// dropsValue is set if an entry is lost that would have paid for a duplicate.
	dropsValue bool
}

// admit inserts a candidate, if that gains more than making room for it loses.
func (p *planner) admit(s *sectionPlan, c candidate) verdict {
	line := c.line
	if v := p.findRoom(s, line.size(), c, p.evictable()); v.refuses() {
		return v
	}
	if p.best.held.stops() {
		if p.draining <= p.table.Oldest {
			p.draining, p.drainUntil = p.best.end, p.now+int64(p.ledger.sections)+2
		}
		return verdict{obstacle: p.best.held}
	}
	if o := p.rescue(); o.stops() {
		return verdict{obstacle: o}
	}
	a, o := p.insert(&line.Field, &line.key, p.insertReason(line.record))
	if !o.stops() {
		p.attach(line.record, a)
	}
	return verdict{obstacle: o}
}

// evictable returns the first entry that the decoder has not acknowledged.
func (p *planner) evictable() Absolute { return Absolute(min(p.ledger.known, p.table.InsertCount)) }

// rescue duplicates the entries that the best clearance keeps. Each copy evicts
// nothing younger than its original.
func (p *planner) rescue() obstacle {
	for _, a := range p.best.rescue {
		if o := p.renew(a, "is about to be evicted"); o.stops() {
			return o
		}
	}
	return obstacle{}
}

// renew duplicates entry a, for a cause that completes "the entry …".
func (p *planner) renew(a Absolute, cause string) obstacle {
	r := p.table.at(a).note.record
	copied, o := p.duplicate(a, p.duplicateReason(r, cause))
	if !o.stops() {
		p.attach(r, copied)
	}
	return o
}

// findRoom sets p.best to the cheapest way found to free size bytes from the
// entries before limit. It refuses if that loses as much as c gains.
func (p *planner) findRoom(s *sectionPlan, size uint64, c candidate, limit Absolute) verdict {
	p.best.loss = c.gain
	if v := p.walk(s, size, c.density, limit); v.refuses() {
		if len(p.trial.rescue) == 0 {
			return v
		}
		// Small, dense entries may be all that keeps a large, valuable one out.
		return p.walk(s, size, math.Inf(1), limit)
	}
	// A lower price loses fewer entries, and pays for more duplicates.
	for _, share := range [...]float64{1.0 / 4, 1.0 / 16} {
		if !p.best.dropsValue || p.walk(s, size, share*c.density, limit).refuses() {
			break
		}
	}
	return verdict{}
}

// walk tries a clearance that rescues the entries that save more than price for
// each byte they take. It becomes p.best, unless it reaches limit or loses more.
func (p *planner) walk(s *sectionPlan, size uint64, price float64, limit Absolute) verdict {
	t, c := &p.table, &p.trial
	c.end, c.rescue, c.loss, c.held, c.dropsValue = t.Oldest, c.rescue[:0], 0, obstacle{}, false
	duplicateCost := float64(integerLength(5, uint64(max(t.Len(), 1)-1)))
	for free := p.capacity() - t.Size; free < size; c.end++ {
		if c.end >= limit {
			return verdict{obstacle: obstacle{rule: RuleEvictable, entry: c.end}}
		}
		if p.walked++; p.walked > mostWalked || c.end-t.Oldest > longestWalk {
			return verdict{judgment: tooFar}
		}
		entry := t.at(c.end)
		if entry.note.pins > 0 && !c.held.stops() {
			c.held = obstacle{rule: RuleEvictable, entry: c.end}
		}
		worth, toll := p.weigh(s, c.end, c.held.stops())
		if worth-duplicateCost > float64(price*float64(entry.size())) {
			c.rescue = append(c.rescue, c.end)
			c.loss += toll + duplicateCost
		} else {
			free += entry.size()
			c.loss += toll + worth
			c.dropsValue = c.dropsValue || worth > duplicateCost
		}
		if c.loss > p.best.loss {
			return verdict{judgment: outweighed}
		}
	}
	p.best, p.trial = p.trial, p.best
	return verdict{}
}

// weigh returns what entry a is worth, and the toll for evicting it even if it is
// rescued: the literals that are sent while no copy can be used.
func (p *planner) weigh(s *sectionPlan, a Absolute, held bool) (worth, toll float64) {
	r := p.table.at(a).note.record
	if r == nil {
		return 0, 0
	}
	newest := r.entry == a.Count()
	if newest {
		uses := p.uses(r)
		worth = float64(r.saving * uses)
		if held && a >= p.draining {
			toll = float64(drainCaution * r.saving * float64(p.ledger.sections) * min(1, uses/p.horizon))
		}
	}
	switch {
	case r.last != p.now || a < p.draining: // This section does without it.
	case newest && s.mayBlock:
		worth += r.saving
	case newest || !s.mayBlock && r.entry > p.ledger.known:
		toll += r.saving
	}
	return worth, toll
}

// refresh duplicates this section's entries that are close to eviction, while
// there is still room for both copies. That matters when a copy cannot be used at
// once, or acknowledgments are slow: an entry in constant use would otherwise
// reach the old end, and stop all inserts.
func (p *planner) refresh(s *sectionPlan, wanted uint64) {
	lag := float64(p.ledger.sections)
	if s.mayBlock && lag == 0 {
		return
	}
	t := &p.table
	reserve := min(wanted+uint64(p.inflow*lag), p.capacity()/reserveShare)
	// ahead is the room that can be had before the walk reaches the entry.
	ahead := p.capacity() - t.Size
	for a, end := t.Oldest, min(p.evictable(), t.Oldest+longestWalk); a < end && reserve > 0; a++ {
		size, r := t.at(a).size(), t.at(a).note.record
		if r == nil || r.last != p.now || r.entry != a.Count() {
			ahead += size
			continue
		}
		if ahead < size || ahead >= size+reserve {
			continue
		}
		worth := p.worth(r)
		c := candidate{gain: min(worth, float64(r.saving*(1+lag))) - insertOverhead, density: worth / float64(size)}
		if c.gain > 0 && !p.findRoom(s, size, c, a).refuses() && !p.best.held.stops() && !p.rescue().stops() {
			p.renew(a, "is close to eviction, and references to it would hold up inserts")
		}
	}
}
