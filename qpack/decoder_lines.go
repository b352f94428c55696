package qpack

import "fmt"

// fieldLines appends the lines that remain in r, and stops at the first fault.
func (d *Decoder) fieldLines(dst []Field, r *reader, p Prefix, preview bool) []Field {
	var size uint64
	for r.more() {
		f := d.fieldLine(r, p, preview)
		r.event.Field = f
		size += f.Size()
		if limit := d.config.Limits.Section; size > limit {
			r.fail(8*r.start, RuleLimit, fmt.Sprintf("the decoded section is past the section limit of %d bytes", limit))
		}
		if r.ok() {
			r.emit()
			dst = append(dst, f)
		}
	}
	return dst
}

// fieldLine reads one representation (RFC 9204, 4.5.2 to 4.5.6).
func (d *Decoder) fieldLine(r *reader, p Prefix, preview bool) (f Field) {
	switch b := r.buf[r.pos]; {
	case b&0x80 != 0: // 1Txxxxxx
		r.begin(Indexed, 1)
		if r.flag(RoleStaticBit, 6) {
			return r.staticEntry(6)
		}
		return d.dynamicEntry(r, Relative, 6, p, preview)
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
		return d.dynamicEntry(r, PostBase, 4, p, preview)
	default: // 0000Nxxx
		r.begin(LiteralPostBaseNameReference, 4)
		f.NeverIndexed = r.flag(RoleNeverIndexedBit, 3)
		f.Name = d.dynamicEntry(r, PostBase, 3, p, preview).Name
	}
	f.Value = r.value()
	return f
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
	prefix := r.prefix(inserts, d.config.Settings)
	if r.ok() {
		r.emit()
		d.fieldLines(nil, &r, prefix, true)
	}
	if !r.ok() {
		r.failIfTruncated()
		r.emit()
	}
}
