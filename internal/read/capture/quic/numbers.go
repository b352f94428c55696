package quic

import (
	"maps"
	"slices"
)

// A numberSet holds packet numbers as ranges, which may overlap.
type numberSet struct {
	ends   map[uint64]uint64 // from a range's first number to the one after its last
	latest uint64            // the first number of the range that was last added to
}

func (s *numberSet) add(low, high uint64) {
	if s.ends == nil {
		s.ends = map[uint64]uint64{}
	}
	if low < s.latest || low > s.ends[s.latest] {
		s.latest = low
	}
	s.ends[s.latest] = max(s.ends[s.latest], high+1)
}

func (s *numberSet) count() (n uint64) {
	var counted uint64
	for _, low := range slices.Sorted(maps.Keys(s.ends)) {
		if end := s.ends[low]; end > counted {
			n, counted = n+end-max(low, counted), end
		}
	}
	return n
}

// countBeyond returns how many numbers of s are not in other.
func (s *numberSet) countBeyond(other *numberSet) uint64 {
	var union numberSet
	for _, set := range []*numberSet{s, other} {
		for low, end := range set.ends {
			union.add(low, end-1)
		}
	}
	return union.count() - other.count()
}
