package qpack

// initialRecords is how many records a new recentRecords has room for.
const initialRecords = 64

// recentRecords is a map from hashes to records that forgets the least recently
// used, so that its memory is bounded. It keeps two generations. Each record that is
// used goes into the newer. When that is full, it replaces the older and a new one starts.
type recentRecords[T fieldRecord | nameRecord] struct {
	newer, older generation[T]
	vacancies    int // how many more records fit in the newer generation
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

// get returns the record for a hash, and reports whether it had to create one. Each
// generation is twice as large as the last, until one holds wantedRecords.
func (m *recentRecords[T]) get(hash, wantedRecords uint64) (r *T, created bool) {
	if m.vacancies == 0 {
		size := max(len(m.newer), initialRecords)
		if uint64(len(m.newer)/2) < wantedRecords {
			size *= 2
		}
		m.newer, m.older, m.vacancies = m.older, m.newer, size/2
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
		r, created = new(T), true
	}
	s.hash, s.record = hash, r
	m.vacancies--
	return r, created
}
