package demux

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/capture/reassembly"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A state says what a stream's next byte is.
type state uint8

const (
	atFrameType state = iota
	atFrameLength
	atStreamType
	atPushID
	inPayload
	inQPACKStream
	ignoring
)

// webTransport begins a bidirectional stream that has no frames.
const webTransport h3.FrameType = 0x41

// A stream is one direction of a QUIC stream. It resumes at any byte.
type stream struct {
	connection *Connection
	from       quic.Side
	id         uint64
	now        datagram.Stamp

	pieces  reassembly.Stream
	reached uint64 // the end of the furthest piece
	fin     bool

	state    state
	channel  qpack.Channel
	control  bool
	integer  []byte // the bytes so far of a type, a length or a push ID
	frame    h3.FrameType
	length   uint64
	payload  []byte
	sections int
}

func newStream(c *Connection, from quic.Side, id uint64) *stream {
	const serverInitiated, unidirectional = 0x01, 0x02
	s := &stream{connection: c, from: from, id: id}
	if id&unidirectional != 0 {
		s.state = atStreamType
	} else if id&serverInitiated != 0 { // which only extensions use (RFC 9114, 6.1)
		s.state = ignoring
	}
	return s
}

func (s *stream) hasGap() bool { return s.reached > s.pieces.Offset() }

// read takes the stream's next bytes.
func (s *stream) read(b []byte) {
	for len(b) > 0 && s.state != ignoring {
		switch s.state {
		case inQPACKStream:
			s.connection.budget.kept += len(b)
			s.emit(trace.Arrive, bytes.Clone(b))
			return
		case inPayload:
			b = s.readPayload(b)
		default:
			s.integer, b = append(s.integer, b[0]), b[1:]
			if value, size := h3.Varint(s.integer); size > 0 {
				s.integer = s.integer[:0]
				b = s.handleInteger(value, b)
			}
		}
	}
}

// handleInteger acts on a type, a length or a push ID, and returns what is left of
// the bytes that follow it.
func (s *stream) handleInteger(value uint64, rest []byte) []byte {
	switch s.state {
	case atStreamType:
		s.open(value)
	case atPushID:
		s.state = atFrameType
	case atFrameType:
		if s.frame, s.state = h3.FrameType(value), atFrameLength; s.frame == webTransport && s.sections == 0 && !s.control {
			s.state = ignoring
		}
	case atFrameLength:
		if s.control && s.frame == h3.Settings || !s.control && (s.frame == h3.Headers || s.frame == h3.PushPromise) {
			s.length, s.state = value, inPayload
			return s.readPayload(rest)
		}
		// A body is skipped without waiting for it, so a gap in it loses nothing.
		here := min(value, uint64(len(rest)))
		s.pieces.Skip(value - here)
		s.state = atFrameType
		return rest[here:]
	}
	return rest
}

func (s *stream) open(streamType uint64) {
	channel, isQPACK := qpack.RFC9204.StreamChannel(streamType)
	switch {
	case isQPACK:
		s.state, s.channel = inQPACKStream, channel
		opened := &s.connection.Senders[s.from].critical[channel]
		if *opened++; *opened == 2 { // Only a second stream of a type is an error, and needs a step.
			s.emit(trace.Open, nil)
			s.emit(trace.Open, nil)
		}
	case h3.StreamType(streamType) == h3.ControlStream:
		s.state, s.control = atFrameType, true
	case h3.StreamType(streamType) == h3.PushStream:
		s.state = atPushID
	default:
		s.state = ignoring
	}
}

func (s *stream) readPayload(b []byte) (rest []byte) {
	size := min(s.length-uint64(len(s.payload)), uint64(len(b)))
	s.payload = append(s.payload, b[:size]...)
	s.connection.budget.kept += int(size)
	if frame := (h3.Frame{Type: s.frame, Length: s.length, Payload: s.payload}); frame.Whole() {
		s.payload, s.state = nil, atFrameType
		s.handleFrame(frame)
	}
	return b[size:]
}

func (s *stream) handleFrame(frame h3.Frame) {
	if section, ok := frame.Section(); ok {
		s.sections++
		s.emit(trace.Arrive, section)
	} else if sender := &s.connection.Senders[s.from]; s.control {
		settings, err := h3.ParseSettings(frame.Payload)
		if sender.SettingsErr = err; err == nil {
			sender.Settings = new(h3.QPACKSettings(settings))
		}
		s.state = ignoring // nothing later on a control stream bears on QPACK
	}
}

func (s *stream) emit(action trace.Action, data []byte) {
	chunk := trace.Chunk{Action: action, Channel: s.channel, Data: data, Time: s.now.Time, Packet: s.now.Packet}
	direction := s.from
	switch s.channel {
	case qpack.FieldSection:
		chunk.Stream = qpack.StreamID(s.id)
	case qpack.DecoderStream:
		direction = s.from.Peer()
	}
	chunks := &s.connection.Senders[direction].Chunks
	*chunks = append(*chunks, chunk)
	s.connection.budget.kept += recordOverhead
}
