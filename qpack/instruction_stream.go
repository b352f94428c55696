package qpack

// An instructionStream reads the encoder or the decoder stream, whose bytes may
// be split anywhere. It keeps those of an instruction that is not yet whole.
type instructionStream struct {
	reader
	partial  []byte
	wanted   int    // the length that partial must reach before another try
	consumed uint64 // bytes of whole instructions so far
}

// read calls the function once for each instruction in p, until it returns false.
// The function must change nothing unless the reader is still ok after the instruction's
// last byte, because an incomplete instruction is read again when more bytes arrive.
func (s *instructionStream) read(p []byte, instruction func(*reader) bool) *Error {
	buffered := len(s.partial) > 0
	if buffered {
		s.partial = append(s.partial, p...)
		if len(s.partial) < s.wanted {
			return nil
		}
		p = s.partial
	}
	s.reset(p, s.consumed)
	for s.more() {
		if !instruction(&s.reader) {
			break
		}
	}
	whole := s.pos
	if s.need > 0 {
		whole = s.start
	}
	if whole > 0 || !buffered {
		s.partial = append(s.partial[:0], p[whole:]...)
	}
	s.wanted, s.buf = s.need-whole, nil
	s.consumed += uint64(whole)
	return s.fault
}

// finish shows the observer an instruction that was never completed.
func (s *instructionStream) finish(instruction func(*reader) bool) error {
	if len(s.partial) == 0 {
		return nil
	}
	s.reset(s.partial, s.consumed)
	instruction(&s.reader)
	s.emit()
	return ErrIncomplete
}
