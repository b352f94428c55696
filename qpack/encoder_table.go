package qpack

// entryUse is what an Encoder notes on each entry.
type entryUse struct {
	// pins counts the unacknowledged sections whose oldest reference this is.
	// Eviction goes oldest first, so that protects their other entries too.
	pins int
	end  uint64 // the table's inserted bytes, up to and with this entry
	key  key
	// The counts that cover the previous entries in this one's buckets; 0 if none.
	previous bucket
	// record is the default strategy's, once a line has had this field.
	record *fieldRecord
}

// A bucket leads to the newest entry with a field's hash, and with a name's. Each
// entry leads on to an older one. A chain ends at the first entry that has been
// evicted, so eviction has nothing to unlink.
type bucket struct{ byField, byName Count }

// An encoderTable is a dynamic table that can be searched.
type encoderTable struct {
	dynamicTable[entryUse]
	buckets  []bucket // a power of two of them
	inserted uint64   // the size of all entries so far, evicted or not
}

func newEncoderTable() encoderTable { return encoderTable{buckets: make([]bucket, 1)} }

func (t *encoderTable) bucket(hash uint64) *bucket {
	return &t.buckets[hash&uint64(len(t.buckets)-1)]
}

// findField returns the newest entry equal to f among the first limit inserts.
func (t *encoderTable) findField(f *Field, k *key, limit Count) (Absolute, bool) {
	for c := t.bucket(k.fieldHash).byField; c.Covers(t.Oldest); {
		entry := t.at(Absolute(c - 1))
		if c <= limit && entry.note.key.fieldHash == k.fieldHash && entry.Value == f.Value && entry.Name == f.Name {
			return Absolute(c - 1), true
		}
		c = entry.note.previous.byField
	}
	return 0, false
}

// findName returns the newest entry with f's name among the first limit inserts.
func (t *encoderTable) findName(f *Field, k *key, limit Count) (Absolute, bool) {
	if !limit.Covers(t.Oldest) {
		return 0, false
	}
	for c := t.bucket(k.nameHash).byName; c.Covers(t.Oldest); {
		entry := t.at(Absolute(c - 1))
		if c <= limit && entry.note.key.nameHash == k.nameHash && entry.Name == f.Name {
			return Absolute(c - 1), true
		}
		c = entry.note.previous.byName
	}
	return 0, false
}

// add inserts a field, which must fit the capacity.
func (t *encoderTable) add(name, value string, k key) Absolute {
	a := t.insert(name, value)
	t.inserted += entrySize(name, value)
	added := &t.at(a).note
	added.key, added.end = k, t.inserted
	unlinked := a
	if len(t.buckets) < 2*len(t.ring) {
		t.buckets, unlinked = make([]bucket, 2*len(t.ring)), t.Oldest
	}
	for ; unlinked <= a; unlinked++ {
		note := &t.at(unlinked).note
		byField, byName := &t.bucket(note.key.fieldHash).byField, &t.bucket(note.key.nameHash).byName
		note.previous = bucket{*byField, *byName}
		*byField, *byName = unlinked.Count(), unlinked.Count()
	}
	return a
}

// pin and unpin ignore an entry that a forced move has taken away.
func (t *encoderTable) pin(a Absolute) {
	if t.Holds(a) {
		t.at(a).note.pins++
	}
}

func (t *encoderTable) unpin(a Absolute) {
	if t.Holds(a) && t.at(a).note.pins > 0 {
		t.at(a).note.pins--
	}
}
