package qpack

import "fmt"

// fieldLines appends the lines that remain in r. After a fault, the last is not whole.
func (d *Decoder) fieldLines(dst []Field, r *reader, p Prefix, preview bool) []Field {
	var size uint64
	for r.more() {
		dst = append(dst, Field{})
		f := &dst[len(dst)-1]
		if entry := d.shortIndexedLine(r, p); entry != nil {
			f.Name, f.Value = entry.Name, entry.Value
		} else {
			d.fieldLine(f, r, p, preview)
		}
		size += entrySize(f.Name, f.Value)
		if limit := d.config.Limits.Section; size > limit {
			r.fail(8*r.start, RuleLimit, fmt.Sprintf("the decoded section is past the section limit of %d bytes", limit))
		}
		if r.observer != nil {
			r.event.Field = *f
			if r.ok() {
				r.emit()
			}
		}
	}
	return dst
}

// shortIndexedLine is a fast path for the commonest line: an indexed one of one
// byte, valid, with no Observer. For any other it reads nothing and returns nil.
func (d *Decoder) shortIndexedLine(r *reader, p Prefix) (entry *Field) {
	b := r.buf[r.pos]
	index := b & 0x3f
	switch {
	case b&0x80 == 0 || index == 0x3f || r.observer != nil:
		return nil
	case b&0x40 != 0:
		entry = &staticTable[index]
	default:
		a, exists := p.Base.Relative(RelativeIndex(index))
		if !exists || !p.RequiredInsertCount.Covers(a) || !d.table.Holds(a) {
			return nil
		}
		entry = &d.table.at(a).Field
	}
	r.start, r.pos = r.pos, r.pos+1
	return entry
}

// fieldLine reads one representation into f (RFC 9204, 4.5.2 to 4.5.6).
func (d *Decoder) fieldLine(f *Field, r *reader, p Prefix, preview bool) {
	switch b := r.buf[r.pos]; {
	case b&0x80 != 0: // 1Txxxxxx
		r.begin(Indexed, 1)
		if r.flag(RoleStaticBit, 6) {
			*f = *r.staticEntry(6)
		} else {
			*f = *d.dynamicEntry(r, Relative, 6, p, preview)
		}
		return
	case b&0x40 != 0: // 01NTxxxx
		r.begin(LiteralNameReference, 2)
		f.NeverIndexed = r.flag(RoleNeverIndexedBit, 5)
		if r.flag(RoleStaticBit, 4) {
			f.Name = r.staticEntry(4).Name
		} else {
			f.Name = d.dynamicEntry(r, Relative, 4, p, preview).Name
		}
	case b&0x20 != 0: // 001NHxxx
		r.begin(LiteralLiteralName, 3)
		f.NeverIndexed = r.flag(RoleNeverIndexedBit, 4)
		f.Name = r.name(4)
	case b&0x10 != 0: // 0001xxxx
		r.begin(IndexedPostBase, 4)
		*f = *d.dynamicEntry(r, PostBase, 4, p, preview)
		return
	default: // 0000Nxxx
		r.begin(LiteralPostBaseNameReference, 4)
		f.NeverIndexed = r.flag(RoleNeverIndexedBit, 3)
		f.Name = d.dynamicEntry(r, PostBase, 3, p, preview).Name
	}
	f.Value = r.value()
}

// failIfTruncated turns the end of a section's bytes into a fault: unlike a
// stream, a section has no more to come.
func (r *reader) failIfTruncated() {
	if r.need == 0 {
		return
	}
	inside := "a field line"
	if r.event.Kind == SectionPrefix {
		inside = "its prefix"
	}
	short := "1 byte"
	if n := r.need - len(r.buf); n > 1 {
		short = fmt.Sprintf("%d bytes", n)
	}
	r.fail(8*r.start, RuleTruncatedSection, "the section ends inside "+inside+", at least "+short+" short")
}

// Preview shows observe as much of a whole section as can be read now, and
// changes nothing. It never blocks: a reference to an entry that the table does
// not hold is marked Missing. The count in the prefix is unwrapped as it would
// be after the given number of inserts.
func (d *Decoder) Preview(stream StreamID, section []byte, inserts Count, observe Observer) {
	r := d.newReader(FieldSection, observe)
	r.reset(section, 0)
	r.event.Stream = stream
	prefix := r.prefix(max(inserts, d.config.MissedInserts), d.config.Settings)
	if r.ok() {
		r.emit()
		d.fieldLines(nil, &r, prefix, true)
	}
	if !r.ok() {
		r.failIfTruncated()
		r.emit()
	}
}
