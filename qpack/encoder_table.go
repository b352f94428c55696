package qpack

// entryUse is what an Encoder notes on each entry.
type entryUse struct {
	// pins counts the unacknowledged sections whose oldest reference this is.
	// Eviction goes oldest first, so that protects their other entries too.
	pins int
	end  uint64 // the total size of all entries ever inserted, up to and including this one
	key  key
	// previous links to the next older entries in this entry's two hash chains.
	previous bucket
	// record is the default strategy's history of the field; nil until a section has the field.
	record *fieldRecord
}

// A bucket holds the heads of two hash chains: one by whole field and one by name.
// A link is an absolute index plus 1, or 0 for none. Chains run from the newest entry
// to the oldest and end at the first evicted one, so eviction has nothing to unlink.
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

// pin protects entry a from eviction until unpin. Both ignore an entry that a forced move has evicted.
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
