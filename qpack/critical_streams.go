package qpack

// CriticalStreams checks that a peer follows the rules for its encoder and decoder
// streams: at most one of each, and never closed (RFC 9204, 4.2).
type CriticalStreams struct {
	Dialect Dialect
	opened  [DecoderStream + 1]bool
}

// StreamChannel returns the channel that a unidirectional stream type opens, if
// it is one of QPACK's.
func (d Dialect) StreamChannel(streamType uint64) (Channel, bool) {
	switch streamType {
	case profiles[d].EncoderStreamType:
		return EncoderStream, true
	case profiles[d].DecoderStreamType:
		return DecoderStream, true
	}
	return 0, false
}

// Open records that the peer opened its encoder or decoder stream.
func (s *CriticalStreams) Open(c Channel) error {
	if s.opened[c] {
		return &Error{Dialect: s.Dialect, Code: StreamCreationError, Rule: RuleSecondStream, Channel: c, Detail: "a second " + c.String() + " stream was opened"}
	}
	s.opened[c] = true
	return nil
}

// Close returns the error that a closed or reset encoder or decoder stream causes.
func (s *CriticalStreams) Close(c Channel) error {
	return &Error{Dialect: s.Dialect, Code: ClosedCriticalStream, Rule: RuleClosedStream, Channel: c, Detail: "the " + c.String() + " stream was closed"}
}
