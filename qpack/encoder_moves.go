package qpack

import (
	"fmt"
	"strings"
)

// The methods here let the caller make an encoder's choices, which are called moves.
// A move that would break a rule changes nothing and returns a [*Refusal].

const askedFor = "it was told to make this move"

// Force calls move, and while it runs lets the Encoder break any rule, as long as the
// wire format can express the result. That shows what a faulty encoder does to a decoder.
func (e *Encoder) Force(move func() error) error {
	e.forced = true
	defer func() { e.forced = false }()
	return move()
}

func (e *Encoder) refuse(move string, o obstacle) error {
	if !o.stops() {
		return nil
	}
	return &Refusal{o.rule, move + " " + e.describe(o)}
}

// SetCapacity changes the table's capacity.
func (e *Encoder) SetCapacity(capacity uint64) error {
	switch limit := e.config.Settings.MaxCapacity; {
	case e.forced && capacity <= maxInteger:
	case capacity > limit:
		return &Refusal{RuleCapacity, fmt.Sprintf("a capacity of %d is above the decoder's maximum of %d", capacity, limit)}
	case limit == 0:
		return &Refusal{RuleCapacity, "the decoder's maximum capacity is 0, so no encoder instruction may be sent"}
	}
	return e.refuse("shrinking the table", e.setCapacity(capacity, askedFor))
}

// Insert adds f to the table, whether or not a section will use it.
func (e *Encoder) Insert(f Field) error {
	if e.holdsSecret(&f) && !e.forced {
		return &Refusal{RuleNeverIndexed, "a never-indexed field must stay out of the table"}
	}
	_, o := e.insert(&f, keyOf(&f), askedFor)
	return e.refuse("inserting", o)
}

// holdsSecret reports whether f is never-indexed, or is a cookie with a crumb that is.
func (e *Encoder) holdsSecret(f *Field) bool {
	if e.splits(f) {
		for crumb := range strings.SplitSeq(f.Value, "; ") {
			if e.marks(f.Name, crumb) {
				return true
			}
		}
	}
	return f.NeverIndexed || e.marks(f.Name, f.Value)
}

// Duplicate inserts entry a again.
func (e *Encoder) Duplicate(a Absolute) error {
	if e.table.Holds(a) {
		_, o := e.duplicate(a, askedFor)
		return e.refuse("duplicating", o)
	}
	if !e.forced || !e.table.InsertCount.Covers(a) {
		return e.missing(a)
	}
	start := len(e.output)
	e.output = AppendInteger(e.output, 0, 5, Base(e.table.InsertCount).Reference(a).Index)
	return e.refuse("duplicating", e.commit(start, askedFor))
}

func (e *Encoder) missing(a Absolute) error {
	if e.table.InsertCount.Covers(a) {
		return &Refusal{RuleEvictedEntry, e.entryName(a) + " has been evicted"}
	}
	return &Refusal{RuleNoSuchEntry, e.entryName(a) + " has not been inserted"}
}

// AppendLines appends a section whose Base and representations the caller has
// chosen. Where a line takes its name or value from a table, that part of its Field is ignored.
func (e *Encoder) AppendLines(dst []byte, stream StreamID, base Base, lines []Line) ([]byte, error) {
	s := e.beginSection(stream)
	if !e.forced {
		if base < 0 || base > maxInteger {
			return dst, &Refusal{RuleBase, fmt.Sprintf("a Base of %d is out of range", base)}
		}
		for _, line := range lines {
			if err := e.checkLine(s, line); err != nil {
				return dst, err
			}
		}
	}
	s.base = base
	for _, line := range lines {
		planned := plannedLine{Line: line, reason: askedFor}
		if line.Source >= FromDynamicName {
			s.refer(&planned, line.Source, line.Dynamic)
		}
		s.lines = append(s.lines, planned)
	}
	return e.appendPlanned(dst, s), nil
}

func (e *Encoder) checkLine(s *sectionPlan, line Line) error {
	switch {
	case line.Field.NeverIndexed && (line.Source == FromStaticEntry || line.Source == FromDynamicEntry):
		return &Refusal{RuleNeverIndexed, "a never-indexed field cannot be an indexed line"}
	case line.Source == FromStaticName || line.Source == FromStaticEntry:
		if line.Static >= StaticTableLength {
			return &Refusal{RuleStaticIndex, fmt.Sprintf("the static table has no entry %d", line.Static)}
		}
	case line.Source == FromLiteral:
	case !e.table.Holds(line.Dynamic):
		return e.missing(line.Dynamic)
	case !s.mayBlock && !e.ledger.known.Covers(line.Dynamic):
		return &Refusal{RuleBlockedLimit, fmt.Sprintf("stream %d could block, since %s", s.stream, e.overBlockedLimit(line.Dynamic))}
	}
	return nil
}

// overBlockedLimit says why a section may not refer to the unacknowledged entry a.
func (e *Encoder) overBlockedLimit(a Absolute) string {
	if limit := e.config.Settings.MaxBlocked; limit > 0 {
		return fmt.Sprintf("%s is not yet acknowledged, and the streams at risk are at the limit of %d", e.entryName(a), limit)
	}
	return e.entryName(a) + " is not yet acknowledged, and the decoder allows no blocked streams"
}
