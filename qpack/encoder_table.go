package qpack

// entryUse is what an Encoder notes on each entry.
type entryUse struct {
	// pins counts the unacknowledged sections whose oldest reference this is.
	// Eviction goes oldest first, so that protects their other entries too.
	pins int
	// The count that covers the previous entry with this field, or this name; 0 if none.
	sameField, sameName Count
}

// An encoderTable is a dynamic table that can be searched.
type encoderTable struct {
	dynamicTable[entryUse]
	// The count that covers the newest entry with each field, and each name.
	byField map[Field]Count
	byName  map[string]Count
}

func newEncoderTable() encoderTable {
	return encoderTable{byField: make(map[Field]Count), byName: make(map[string]Count)}
}

// findField returns the newest entry equal to f among the first limit inserts.
func (t *encoderTable) findField(f Field, limit Count) (Absolute, bool) {
	c := t.byField[f]
	for c > limit && t.Holds(Absolute(c-1)) {
		c = t.at(Absolute(c - 1)).note.sameField
	}
	return Absolute(c - 1), t.Holds(Absolute(c - 1))
}

// findName returns the newest entry with a name among the first limit inserts.
func (t *encoderTable) findName(name string, limit Count) (Absolute, bool) {
	c := t.byName[name]
	for c > limit && t.Holds(Absolute(c-1)) {
		c = t.at(Absolute(c - 1)).note.sameName
	}
	return Absolute(c - 1), t.Holds(Absolute(c - 1))
}

// evictTo evicts entries until size bytes or fewer are left.
func (t *encoderTable) evictTo(size uint64) {
	for a, end := t.Oldest, t.survivor(size); a < end; a++ {
		f := t.at(a).Field
		if t.byField[f] == a.Count() {
			delete(t.byField, f)
		}
		if t.byName[f.Name] == a.Count() {
			delete(t.byName, f.Name)
		}
	}
	t.shrink(size)
}

// add inserts f, which must fit the capacity.
func (t *encoderTable) add(f Field) Absolute {
	t.evictTo(t.Capacity - f.Size())
	a := t.insert(f)
	t.at(a).note = entryUse{sameField: t.byField[f], sameName: t.byName[f.Name]}
	t.byField[f], t.byName[f.Name] = a.Count(), a.Count()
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
