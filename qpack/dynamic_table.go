package qpack

// TableState describes a dynamic table without its contents. The table holds the
// entries from Oldest up to, but not including, InsertCount.
type TableState struct {
	Oldest         Absolute // also the number of entries evicted
	InsertCount    Count
	Size, Capacity uint64 // in bytes
}

// Holds reports whether entry a has been inserted and not evicted.
func (s TableState) Holds(a Absolute) bool { return a >= s.Oldest && s.InsertCount.Covers(a) }

// Len is the number of entries in the table.
func (s TableState) Len() int { return int(uint64(s.InsertCount) - uint64(s.Oldest)) }

// A dynamicTable is a first-in, first-out list of fields (RFC 9204, 3.2). Each
// carries a note of type T for the table's owner. Entry a lives in
// ring[a mod len(ring)], and len(ring) is a power of two.
type dynamicTable[T tableNote] struct {
	TableState
	ring []tableEntry[T]
}

type tableNote interface{ struct{} | entryUse }

type tableEntry[T tableNote] struct {
	note T
	Field
}

func (e *tableEntry[T]) size() uint64 { return entrySize(e.Name, e.Value) }

// at returns an entry that the table holds.
func (t *dynamicTable[T]) at(a Absolute) *tableEntry[T] {
	return &t.ring[uint64(a)&uint64(len(t.ring)-1)]
}

// shrink evicts entries, oldest first, until size bytes or fewer are left.
func (t *dynamicTable[T]) shrink(size uint64) {
	for t.Size > size {
		oldest := t.at(t.Oldest)
		t.Size -= oldest.size()
		*oldest = tableEntry[T]{}
		t.Oldest++
	}
}

func (t *dynamicTable[T]) setCapacity(capacity uint64) {
	t.shrink(capacity)
	t.Capacity = capacity
}

// insert adds a field, which must fit the capacity, and returns its index. An
// insert may evict the entry that its strings came from (RFC 9204, 3.2.2).
func (t *dynamicTable[T]) insert(name, value string) Absolute {
	size := entrySize(name, value)
	t.shrink(t.Capacity - size)
	if t.Len() == len(t.ring) {
		old := *t
		t.ring = make([]tableEntry[T], max(32, 2*len(old.ring)))
		for a := t.Oldest; t.InsertCount.Covers(a); a++ {
			*t.at(a) = *old.at(a)
		}
	}
	a := Absolute(t.InsertCount)
	entry := t.at(a)
	entry.Name, entry.Value = name, value
	t.InsertCount++
	t.Size += size
	return a
}
