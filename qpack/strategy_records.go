package qpack

// firstGeneration is how many records a new recentRecords has room for.
const firstGeneration = 64

// recentRecords finds records by a hash, in bounded memory. It keeps two
// generations, and forgets the older when the newer is full.
type recentRecords[T fieldRecord | nameRecord] struct {
	newer, older generation[T]
	left         int // how many more records the newer takes
}

// A generation is a hash table that is at most half full. Its length is a power
// of two, and a record whose slot is taken goes in the next free one.
type generation[T fieldRecord | nameRecord] []recordSlot[T]

type recordSlot[T fieldRecord | nameRecord] struct {
	hash   uint64
	record *T
}

// slot returns the slot that has a hash, or else the free one where it would go.
func (g generation[T]) slot(hash uint64) *recordSlot[T] {
	for i := hash; ; i++ {
		if s := &g[i&uint64(len(g)-1)]; s.record == nil || s.hash == hash {
			return s
		}
	}
}

// get returns the record for a hash, and reports whether it had to make one. Each
// generation is twice as large as the last, until one takes enough records.
func (m *recentRecords[T]) get(hash, enough uint64) (r *T, made bool) {
	if m.left == 0 {
		size := max(len(m.newer), firstGeneration)
		if uint64(len(m.newer)/2) < enough {
			size *= 2
		}
		m.newer, m.older, m.left = m.older, m.newer, size/2
		if len(m.newer) == size {
			clear(m.newer)
		} else {
			m.newer = make(generation[T], size)
		}
	}
	s := m.newer.slot(hash)
	if s.record != nil {
		return s.record, false
	}
	if m.older != nil {
		r = m.older.slot(hash).record
	}
	if r == nil {
		r, made = new(T), true
	}
	s.hash, s.record = hash, r
	m.left--
	return r, made
}
