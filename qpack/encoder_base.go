package qpack

// maxBasesTried bounds how many Bases are tried for one section.
const maxBasesTried = 16

// indexBits returns the prefix size of a dynamic index in a field line (RFC 9204,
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

// indexLength returns how many bytes a line needs to refer to entry a from base.
func indexLength(source Source, base Base, a Absolute) int {
	ref := base.Reference(a)
	return integerLength(indexBits(source, ref.Space), ref.Index)
}

// lengthFrom returns how many bytes Delta Base and the dynamic references take with this Base.
func (s *sectionPlan) lengthFrom(base Base) int {
	length := integerLength(7, uint64(Base(s.required)-base))
	for i := range s.lines {
		if line := &s.lines[i]; line.Source >= FromDynamicName {
			length += indexLength(line.Source, base, line.Dynamic)
		}
	}
	return length
}

// chooseBase looks for the Base that makes the section shortest. It starts with the
// Required Insert Count. For each reference that then needs more than one byte, it tries
// the highest Base at which one byte is enough; newer entries get post-base indices.
func (s *sectionPlan) chooseBase() {
	s.base = Base(s.required)
	shortest, tried := 0, 0
	for i := 0; i < len(s.lines) && tried < maxBasesTried; i++ {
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
