package qpack

import (
	"fmt"
	"slices"
)

// A Source is where a field line takes its name, or all of its field, from.
type Source uint8

// The sources.
const (
	FromLiteral      Source = iota // name and value are spelled out
	FromStaticName                 // the value is spelled out
	FromStaticEntry                // nothing is spelled out
	FromDynamicName                // the value is spelled out
	FromDynamicEntry               // nothing is spelled out
)

// A Line is a field and the representation chosen for it. Whether a dynamic
// reference is relative or post-base follows from the section's Base.
type Line struct {
	Field   Field
	Source  Source
	Static  StaticIndex // for a static source
	Dynamic Absolute    // for a dynamic source
}

// A plannedLine is a Line while a strategy is choosing its representation.
type plannedLine struct {
	Line
	key    key
	reason string

	// Only the default strategy uses these.
	record         *fieldRecord // nil if the static table settles the line
	existingEntry  Count        // the absolute index, plus 1, of the entry that had the field at first; 0 if none
	firstInSection bool         // whether no earlier line of the section has the field
}

func (line *plannedLine) size() uint64 { return entrySize(line.Field.Name, line.Field.Value) }

// A sectionPlan is the section being encoded. A strategy fills in each line's
// source, through refer for a dynamic one, and sets base.
type sectionPlan struct {
	stream   StreamID
	lines    []plannedLine
	base     Base
	mayRefer bool // to the dynamic table at all
	mayBlock bool
	sentSection
}

func (e *Encoder) beginSection(stream StreamID) *sectionPlan {
	s := &e.section
	s.stream, s.lines, s.base = stream, s.lines[:0], Base(e.table.InsertCount)
	s.mayRefer = e.ledger.sections < maxUnacknowledged
	s.mayBlock = e.ledger.mayBlock(stream, e.config.Settings.MaxBlocked)
	return s
}

// add appends a line that is yet to be planned. It relies on appendPlanned having zeroed the spare capacity.
func (s *sectionPlan) add(name, value string, neverIndexed bool) {
	s.lines = slices.Grow(s.lines, 1)[:len(s.lines)+1]
	f := &s.lines[len(s.lines)-1].Field
	f.Name, f.Value, f.NeverIndexed = name, value, neverIndexed
}

// usable returns the count below which the section may refer to entries.
func (e *Encoder) usable(s *sectionPlan) Count {
	if s.mayBlock {
		return e.table.InsertCount
	}
	return e.ledger.known
}

// refer makes a line use entry a, which no insert may then evict.
func (s *sectionPlan) refer(line *plannedLine, source Source, a Absolute) {
	line.Source, line.Dynamic = source, a
	if s.required == 0 || a < s.oldest {
		s.oldest = a
	}
	s.required = max(s.required, a.Count())
}

// holds reports whether the section keeps entry a from being evicted, by referring to it or to an older entry.
func (s *sectionPlan) holds(a Absolute) bool { return s.required > 0 && a >= s.oldest }

// appendPlanned writes the section, and records its references.
func (e *Encoder) appendPlanned(dst []byte, s *sectionPlan) []byte {
	if s.required == 0 {
		s.base = 0
	} else {
		e.table.pin(s.oldest)
		e.ledger.add(s.stream, s.sentSection)
	}
	dst = e.config.Dialect.appendPrefix(dst, Prefix{s.required, s.base}, e.config.Settings)
	if e.explaining() {
		e.explain(FieldSection, e.prefixReason(s))
	}
	for i := range s.lines {
		dst = e.appendLine(dst, &s.lines[i].Line, s.base)
		e.explain(FieldSection, s.lines[i].reason)
	}
	clear(s.lines)
	s.sentSection = sentSection{}
	return dst
}

func (e *Encoder) prefixReason(s *sectionPlan) string {
	if s.required == 0 {
		return "no field line uses the dynamic table, so the section cannot block"
	}
	newest := "the newest reference is " + e.entryName(Absolute(s.required-1))
	if s.required <= e.ledger.known {
		return newest + ", which is acknowledged, so the section cannot block"
	}
	return fmt.Sprintf("%s, which is not yet acknowledged, so the stream could block (%d at risk, of %d allowed)",
		newest, e.StreamsAtRisk(), e.config.Settings.MaxBlocked)
}

// appendLine writes one representation (RFC 9204, 4.5.2 to 4.5.6).
func (e *Encoder) appendLine(dst []byte, line *Line, base Base) []byte {
	never := line.Field.NeverIndexed
	switch ref := base.Reference(line.Dynamic); {
	case line.Source == FromStaticEntry: // 11xxxxxx
		return AppendInteger(dst, 0xc0, 6, uint64(line.Static))
	case line.Source == FromDynamicEntry && ref.Space == Relative: // 10xxxxxx
		return AppendInteger(dst, 0x80, 6, ref.Index)
	case line.Source == FromDynamicEntry: // 0001xxxx
		return AppendInteger(dst, 0x10, 4, ref.Index)
	case line.Source == FromStaticName: // 01N1xxxx
		dst = AppendInteger(dst, 0x50|bitIf(never, 0x20), 4, uint64(line.Static))
	case line.Source == FromDynamicName && ref.Space == Relative: // 01N0xxxx
		dst = AppendInteger(dst, 0x40|bitIf(never, 0x20), 4, ref.Index)
	case line.Source == FromDynamicName: // 0000Nxxx
		dst = AppendInteger(dst, bitIf(never, 0x08), 3, ref.Index)
	default: // 001NHxxx
		dst = e.config.Huffman.appendString(dst, 0x20|bitIf(never, 0x10), 4, line.Field.Name)
	}
	return e.config.Huffman.appendString(dst, 0, 8, line.Field.Value)
}
