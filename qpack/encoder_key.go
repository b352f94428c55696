package qpack

import (
	"hash/maphash"
	"math/bits"
)

// hashSeed differs from run to run, so that nobody can choose fields that
// collide. An Encoder's output does not depend on it.
var hashSeed = maphash.MakeSeed()

// A key is what an Encoder works out once about a field, to search for it.
type key struct {
	nameHash, fieldHash uint64
	static              uint8 // the static entry with the whole field, or else the first with its name
	match               match
}

// match says how much of a field a table entry supplies.
type match uint8

const (
	noMatch match = iota
	nameMatch
	fullMatch
)

// A staticName is the static entries that have one name, lowest index first.
type staticName struct {
	name    string
	hash    uint64
	entries []uint8
}

// staticNames is a hash table. A name whose slot is taken goes in the next free one.
var staticNames = func() *[256]*staticName {
	slots := new([256]*staticName)
	for i, f := range staticTable {
		slot := staticSlot(slots, f.Name)
		if *slot == nil {
			*slot = &staticName{name: f.Name, hash: maphash.String(hashSeed, f.Name)}
		}
		(*slot).entries = append((*slot).entries, uint8(i))
	}
	return slots
}()

// staticSlot returns the slot that has a name, or else the free one where it would go.
func staticSlot(slots *[256]*staticName, name string) **staticName {
	i := uint8(len(name)) * 37
	if name != "" {
		i += name[0]*11 + name[len(name)-1]*3
	}
	for slots[i] != nil && slots[i].name != name {
		i++
	}
	return &slots[i]
}

// searchStatic looks f up in the static table. If its name is there, it sets all of the key but fieldHash.
func (k *key) searchStatic(f *Field) {
	n := *staticSlot(staticNames, f.Name)
	if n == nil {
		return
	}
	k.nameHash, k.static, k.match = n.hash, n.entries[0], nameMatch
	for _, i := range n.entries {
		if staticTable[i].Value == f.Value {
			k.static, k.match = i, fullMatch
			return
		}
	}
}

// hash completes the key, for searching the dynamic table.
func (k *key) hash(f *Field) {
	if k.match == noMatch {
		k.nameHash = maphash.String(hashSeed, f.Name)
	}
	k.fieldHash = bits.RotateLeft64(k.nameHash, 1) ^ maphash.String(hashSeed, f.Value)
}

func keyOf(f *Field) *key {
	k := new(key)
	k.searchStatic(f)
	k.hash(f)
	return k
}
