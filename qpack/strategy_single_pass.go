package qpack

// drainingDivisor makes the single-pass strategies try to keep a quarter of the
// capacity free or evictable.
const drainingDivisor = 4

// DrainingIndex returns the oldest entry that the strategy still refers to
// freely. It duplicates an older one instead, so that the original can be
// evicted (RFC 9204, 2.1.1.1). The default strategy drains entries only while
// they stand in the way of an insert.
func (e *Encoder) DrainingIndex() Absolute {
	switch {
	case e.planner != nil:
		return max(e.table.Oldest, e.planner.drainingIndex)
	case e.config.Strategy == StrategyDefault || e.config.Strategy == StrategyStatic:
		return e.table.Oldest
	}
	a := e.table.Oldest
	for e.table.Holds(a) && e.table.drains(a, e.table.inserted) {
		a++
	}
	return a
}

// drains reports whether entry a lies wholly in the quarter of the capacity that is
// evicted first. It judges the table as it was when t.inserted had the given value.
func (t *encoderTable) drains(a Absolute, inserted uint64) bool {
	return t.at(a).note.end+t.Capacity-t.Capacity/drainingDivisor <= inserted
}

// planSinglePass fixes Base first and then chooses each line in turn, so what
// it inserts on the way is reached by post-base indices.
func (e *Encoder) planSinglePass(s *sectionPlan) {
	for i := range s.lines {
		line, inserted := &s.lines[i], e.table.inserted
		if !line.prepare() {
			e.planFromDynamic(s, line)
		}
		if line.Source == FromLiteral {
			if a, found := e.table.findName(&line.Field, &line.key, e.usable(s)); found && !e.table.drains(a, inserted) {
				s.refer(line, FromDynamicName, a)
			}
		}
	}
}

// planFromDynamic makes the line an indexed one if it can, inserting the field if necessary.
func (e *Encoder) planFromDynamic(s *sectionPlan, line *plannedLine) {
	newest, found := e.table.findField(&line.Field, &line.key, e.table.InsertCount)
	move, how := "", "it is already in the table"
	var o obstacle
	switch {
	case !found:
		move, how = "inserting", "it was inserted for this field"
		newest, o = e.insert(&line.Field, &line.key, "the field is in neither table, and may come again")
	case e.table.drains(newest, e.table.inserted):
		move, how = "its entry is draining, and duplicating", "it is a fresh copy of a draining entry"
		newest, o = e.duplicate(newest, "the entry is draining: a reference to it would delay eviction")
	}
	if o.stops() {
		if e.explaining() {
			line.reason = "literal: " + move + " " + e.describe(o)
		}
		return
	}
	a, found := newest, e.usable(s).Covers(newest)
	if !found {
		a, found = e.table.findField(&line.Field, &line.key, e.usable(s))
	}
	if found {
		s.refer(line, FromDynamicEntry, a)
	}
	switch {
	case !e.explaining():
	case found && a == newest:
		line.reason = "indexed: " + e.entryName(a) + " has the field; " + how
	case found:
		line.reason = "indexed: " + e.entryName(a) + " has the field, and its newer copy is not yet acknowledged"
	case e.config.Strategy == StrategyNeverBlock:
		line.reason = "literal: " + e.entryName(newest) + " is not yet acknowledged, and this strategy never blocks"
	default:
		line.reason = "literal: " + e.overBlockedLimit(newest)
	}
}
