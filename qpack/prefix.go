package qpack

import "fmt"

// A Prefix is what the start of a section says (RFC 9204, 4.5.1). How it was
// encoded is in the Parts of its Event.
type Prefix struct {
	RequiredInsertCount Count
	Base                Base
}

// appendPrefix appends p as a decoder with these settings expects it.
func (d Dialect) appendPrefix(dst []byte, p Prefix, s Settings) []byte {
	var encoded uint64
	if fullRange := 2 * s.MaxEntries(); p.RequiredInsertCount > 0 {
		// Only a forced move refers to a table that cannot hold an entry.
		encoded = uint64(p.RequiredInsertCount)%max(fullRange, 1) + 1
	}
	dst = AppendInteger(dst, 0, 8, encoded)
	delta := int64(p.Base) - int64(p.RequiredInsertCount)
	if delta >= 0 {
		return AppendInteger(dst, 0, 7, uint64(delta))
	}
	return AppendInteger(dst, 0x80, 7, uint64(-delta)-profiles[d].SignOffset)
}

// prefix reads a section's prefix at a decoder that has received inserts.
func (r *reader) prefix(inserts Count, s Settings) Prefix {
	r.event.Prefix = Prefix{}
	r.begin(SectionPrefix, 0)
	p := &r.event.Prefix
	if encoded := r.integer(RoleEncodedCount, 8); encoded > 0 {
		p.RequiredInsertCount = r.unwrapCount(encoded, inserts, s)
	}
	signBit := 8 * r.pos
	negative := r.flag(RoleSignBit, 7)
	delta := r.integer(RoleDeltaBase, 7)
	if !r.ok() {
		return *p
	}
	p.Base = Base(p.RequiredInsertCount) + Base(delta)
	if negative {
		profile := &profiles[r.dialect]
		distance := delta + profile.SignOffset
		p.Base = Base(p.RequiredInsertCount) - Base(distance)
		switch {
		case distance == 0:
			r.fail(signBit, RuleBase, "the sign is 1 although the delta is 0")
		case p.Base < 0 && !profile.NegativeBase:
			r.fail(signBit, RuleBase, fmt.Sprintf("Base would be %d − %d − 1 = %d, which is below 0", p.RequiredInsertCount, delta, p.Base))
		}
	}
	return *p
}

// unwrapCount finds the one Required Insert Count within MaxEntries of inserts
// that has this non-zero encoding (RFC 9204, 4.5.1.1).
func (r *reader) unwrapCount(encoded uint64, inserts Count, s Settings) Count {
	fullRange := 2 * s.MaxEntries()
	if encoded > fullRange {
		r.fail(0, RuleRequiredCount, fmt.Sprintf("the encoded count is %d, but a maximum capacity of %d allows at most %d", encoded, s.MaxCapacity, fullRange))
		return 0
	}
	maxValue := uint64(inserts) + s.MaxEntries()
	count := maxValue/fullRange*fullRange + encoded - 1
	if count > maxValue {
		if count <= fullRange {
			r.fail(0, RuleRequiredCount, fmt.Sprintf("the encoded count %d would mean %d inserts, but with %d received the encoder can have made at most %d", encoded, count, inserts, maxValue))
			return 0
		}
		count -= fullRange
	}
	if count == 0 {
		r.fail(0, RuleRequiredCount, "the encoded count 1 would mean 0 inserts here, and 0 is always encoded as 0")
	}
	return Count(count)
}
