package qpack

import (
	"hash/maphash"
	"math/bits"
)

// hashSeed differs from run to run, so that nobody can choose fields that
// collide. No choice of an Encoder depends on it.
var hashSeed = maphash.MakeSeed()

// A key is what an Encoder works out once about a field, to search for it.
type key struct {
	nameHash, fieldHash uint64
	static              StaticIndex // the entry that supplies the most of the field
	match               match
}

// match says how much of a field a table entry supplies.
type match uint8

const (
	noMatch match = iota
	nameMatch
	fullMatch
)

// staticNames is a hash table of each name's static entries, lowest index
// first. A name whose slot is taken goes in the next free one.
var staticNames = func() (slots [256][]uint8) {
	for i, f := range staticTable {
		slot := uint8(maphash.String(hashSeed, f.Name))
		for slots[slot] != nil && staticTable[slots[slot][0]].Name != f.Name {
			slot++
		}
		slots[slot] = append(slots[slot], uint8(i))
	}
	return slots
}()

// staticEntries lists the static entries that have a name.
func staticEntries(name string, nameHash uint64) []uint8 {
	slot := uint8(nameHash)
	for staticNames[slot] != nil && staticTable[staticNames[slot][0]].Name != name {
		slot++
	}
	return staticNames[slot]
}

func keyOf(f *Field) key {
	k := key{nameHash: maphash.String(hashSeed, f.Name)}
	k.fieldHash = bits.RotateLeft64(k.nameHash, 1) ^ maphash.String(hashSeed, f.Value)
	for _, i := range staticEntries(f.Name, k.nameHash) {
		if staticTable[i].Value == f.Value {
			k.static, k.match = StaticIndex(i), fullMatch
			break
		}
		if k.match == noMatch {
			k.static, k.match = StaticIndex(i), nameMatch
		}
	}
	return k
}
