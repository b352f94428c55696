package qpack

// mostBases bounds how many Bases are tried for one section.
const mostBases = 16

// indexBits returns the prefix of a dynamic index in a field line (RFC 9204,
// 4.5.2 to 4.5.5).
func indexBits(source Source, space IndexSpace) int {
	switch {
	case source == FromDynamicEntry && space == Relative:
		return 6
	case source == FromDynamicEntry || space == Relative:
		return 4
	}
	return 3
}

// indexLength returns the bytes of a line's reference from base to a.
func indexLength(source Source, base Base, a Absolute) int {
	ref := base.Reference(a)
	return integerLength(indexBits(source, ref.Space), ref.Index)
}

// lengthFrom returns the bytes that depend on the Base: its delta and the references.
func (s *sectionPlan) lengthFrom(base Base) int {
	length := integerLength(7, uint64(Base(s.required)-base))
	for i := range s.lines {
		if line := &s.lines[i]; line.Source >= FromDynamicName {
			length += indexLength(line.Source, base, line.Dynamic)
		}
	}
	return length
}

// chooseBase starts from the Base just after the newest reference. Where that
// leaves an older one too far back for one byte, it tries the highest Base that
// does not, from which the newest are reached by post-base indices.
func (s *sectionPlan) chooseBase() {
	s.base = Base(s.required)
	shortest, tried := 0, 0
	for i := 0; i < len(s.lines) && tried < mostBases; i++ {
		line := &s.lines[i]
		if line.Source < FromDynamicName {
			continue
		}
		base := Base(line.Dynamic) + 1<<indexBits(line.Source, Relative) - 1
		if base >= Base(s.required) {
			continue
		}
		if tried++; tried == 1 {
			shortest = s.lengthFrom(s.base)
		}
		if length := s.lengthFrom(base); length < shortest {
			s.base, shortest = base, length
		}
	}
}
