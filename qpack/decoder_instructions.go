package qpack

import "fmt"

// encoderInstruction reads and applies one instruction of the encoder stream
// (RFC 9204, 4.3), and reports whether it was whole and valid.
func (d *Decoder) encoderInstruction(r *reader) bool {
	var f Field
	switch b := r.buf[r.pos]; {
	case b&0x80 != 0: // 1Txxxxxx
		r.begin(InsertNameReference, 1)
		if r.flag(RoleStaticBit, 6) {
			f.Name = r.staticEntry(6).Name
		} else {
			f.Name = d.entryBeforeInsertPoint(r, 6).Name
		}
		f.Value = r.value()
	case b&0x40 != 0: // 01Hxxxxx
		r.begin(InsertLiteralName, 2)
		f.Name = r.name(6)
		f.Value = r.value()
	case b&0x20 != 0: // 001xxxxx
		r.begin(SetCapacity, 3)
		d.setCapacity(r)
	default: // 000xxxxx
		r.begin(Duplicate, 3)
		f = *d.entryBeforeInsertPoint(r, 5)
	}
	if r.observer != nil {
		r.event.Field = f
	}
	if r.ok() && r.event.Kind.Inserts() {
		d.insert(r, &f)
	}
	if r.need == 0 {
		r.emit()
	}
	return r.ok()
}

func (d *Decoder) setCapacity(r *reader) {
	bit := r.bitAt(5)
	capacity := r.integer(RoleCapacity, 5)
	r.event.Value = capacity
	if limit := d.config.Settings.MaxCapacity; capacity > limit {
		r.fail(bit, RuleCapacity, fmt.Sprintf("a capacity of %d is above the maximum of %d", capacity, limit))
	}
	if r.ok() {
		d.table.setCapacity(capacity)
	}
}

func (d *Decoder) insert(r *reader, f *Field) {
	switch size, limit := entrySize(f.Name, f.Value), d.config.Limits.Table; {
	case size > d.table.Capacity:
		r.fail(8*r.start, RuleEntryTooLarge, entryTooLarge(f, d.table.Capacity))
	case min(d.table.Size+size, d.table.Capacity) > limit:
		r.fail(8*r.start, RuleLimit, fmt.Sprintf("the table would grow past the table limit of %d bytes", limit))
	default:
		d.table.insert(f.Name, f.Value)
	}
}

func entryTooLarge(f *Field, capacity uint64) string {
	return fmt.Sprintf("the entry takes %d + %d + 32 = %d bytes, but the table's capacity is %d", len(f.Name), len(f.Value), f.Size(), capacity)
}

// entryBeforeInsertPoint reads an index that counts back from the newest entry.
func (d *Decoder) entryBeforeInsertPoint(r *reader, prefixBits int) *Field {
	count := d.table.InsertCount
	return d.dynamicEntry(r, Relative, prefixBits, Prefix{RequiredInsertCount: count, Base: Base(count)}, false)
}

// dynamicEntry reads an index and follows it from p.Base (RFC 9204, 2.2.3). In
// a preview, an entry that the table does not hold is no fault.
func (d *Decoder) dynamicEntry(r *reader, space IndexSpace, prefixBits int, p Prefix, preview bool) *Field {
	bit := r.bitAt(prefixBits)
	index := r.integer(RoleIndex, prefixBits)
	if !r.ok() {
		return &noEntry
	}
	a, exists := p.Base.Relative(RelativeIndex(index))
	if space == PostBase {
		a, exists = p.Base.PostBase(PostBaseIndex(index))
	}
	held := exists && d.table.Holds(a)
	r.event.Reference = Reference{Space: space, Index: index, Absolute: a, Missing: !held}
	switch {
	case !exists && r.channel == EncoderStream:
		r.fail(bit, RuleNoSuchEntry, fmt.Sprintf("relative index %d leads before the first entry: the insert count is %d", index, p.Base))
	case !exists:
		r.fail(bit, RuleNoSuchEntry, fmt.Sprintf("index %d leads from Base %d to before the first entry", index, p.Base))
	case !p.RequiredInsertCount.Covers(a):
		r.fail(bit, RuleBeyondRequiredCount, fmt.Sprintf("entry %d is not covered by the section's %s of %d",
			r.dialect.Number(a), profiles[r.dialect].Terms.RequiredInsertCount, p.RequiredInsertCount))
	case held:
		return &d.table.at(a).Field
	case !preview:
		r.fail(bit, RuleEvictedEntry, fmt.Sprintf("entry %d has been evicted", r.dialect.Number(a)))
	}
	return &noEntry
}
