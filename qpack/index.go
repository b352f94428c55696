package qpack

// An index names an entry. A count or a Base names a boundary between two entries.
// With five inserts and a Base of 3:
//
//	absolute     0   1   2 | 3   4 |
//	relative     2   1   0 |       |
//	post-base              | 0   1 |
//	                     Base 3  Count 5

// Absolute is an entry's position in insertion order. It never changes. It
// starts at 0 in every dialect; [Dialect.Number] gives the number to print.
type Absolute uint64

// Count is a number of inserts, which is also the boundary just before entry Count.
type Count uint64

// Base is the boundary that a section counts from: it lies just before entry Base.
// Only the drafts let it be negative.
type Base int64

// RelativeIndex counts back from a Base or the Insert Count: 0 is the entry just before it.
type RelativeIndex uint64

// PostBaseIndex counts forward from a Base: 0 is the entry just after it.
type PostBaseIndex uint64

// StaticIndex is a position in the static table.
type StaticIndex uint64

// Covers reports whether entry a is among the first c inserts.
func (c Count) Covers(a Absolute) bool { return uint64(a) < uint64(c) }

// Count returns the smallest count that covers a.
func (a Absolute) Count() Count { return Count(a) + 1 }

// Relative resolves an index that counts back from b (RFC 9204, 3.2.5). It
// fails if that leads before the first entry.
func (b Base) Relative(i RelativeIndex) (Absolute, bool) {
	if b <= 0 || uint64(i) >= uint64(b) {
		return 0, false
	}
	return Absolute(uint64(b) - 1 - uint64(i)), true
}

// PostBase resolves an index that counts forward from b (RFC 9204, 3.2.6). It
// fails if that leads before the first entry.
func (b Base) PostBase(i PostBaseIndex) (Absolute, bool) {
	if b < 0 && uint64(i) < uint64(-b) {
		return 0, false
	}
	return Absolute(uint64(b) + uint64(i)), true
}

// Reference returns the reference that leads from b to a.
func (b Base) Reference(a Absolute) Reference {
	if int64(a) < int64(b) {
		return Reference{Space: Relative, Index: uint64(b) - 1 - uint64(a), Absolute: a}
	}
	return Reference{Space: PostBase, Index: uint64(a) - uint64(b), Absolute: a}
}

// An IndexSpace says how an index on the wire is to be read.
type IndexSpace uint8

// The index spaces.
const (
	NoIndex IndexSpace = iota
	Static
	Relative
	PostBase
)

// A Reference is an index on the wire, and the entry to which it leads.
type Reference struct {
	Index    uint64
	Absolute Absolute // for a dynamic reference
	Space    IndexSpace
	// Missing is set when the table does not hold the entry, so that its name
	// and value are unknown.
	Missing bool
}

// Dynamic reports whether r leads into the dynamic table.
func (r Reference) Dynamic() bool { return r.Space == Relative || r.Space == PostBase }
