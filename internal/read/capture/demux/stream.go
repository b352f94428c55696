package demux

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/h3"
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

// A stream is one direction of a QUIC stream. It resumes at any byte.
type stream struct {
	connection *Connection
	from       quic.Side
	id         uint64
	now        quic.Packet
	readUpTo   uint64 // follows the number of the last packet whose bytes were read

	pieces  reassembly.Stream
	reached uint64 // the end of the furthest piece
	gap     *Event // for the piece that first showed bytes to be missing, where they now are

	fin, reset, stopped, early bool

	state   state
	channel qpack.Channel
	control bool
	push    bool
	framed  bool   // whether the type of a frame was read
	opaque  bool   // whether it is known to hold WebTransport's data
	integer []byte // the bytes so far of a type, a length or a push ID
	frame   h3.FrameType
	length  uint64
	payload []byte
}

// The low bits of a stream ID (RFC 9000, 2.1).
const serverInitiated, unidirectional = 0x01, 0x02

func newStream(c *Connection, from quic.Side, id uint64) *stream {
	s := &stream{connection: c, from: from, id: id}
	if id&unidirectional != 0 {
		s.state = atStreamType
	} else if id&serverInitiated != 0 { // which only extensions use (RFC 9114, 6.1)
		s.state = ignoring
	}
	return s
}

func (s *stream) hasGap() bool { return s.reached > s.pieces.Offset() }

func (s *stream) carriesMessages() bool { return s.id&unidirectional == 0 || s.push }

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
		s.frame, s.state = h3.FrameType(value), atFrameLength
		if s.frame == webTransportSignal && !s.framed && s.id&unidirectional == 0 {
			s.beginWebTransport()
		}
		s.framed = true
	case atFrameLength:
		if s.keepsFrame() {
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

// keepsFrame reports whether the payload of the current frame bears on QPACK.
func (s *stream) keepsFrame() bool {
	if s.control {
		return s.frame == h3.Settings
	}
	return s.frame == h3.Headers || s.frame == h3.PushPromise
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
		s.state, s.push = atPushID, true
	default:
		s.connection.webTransport = s.connection.webTransport || h3.StreamType(streamType) == webTransportStream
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
		s.emit(trace.Arrive, section)
	} else if sender := &s.connection.Senders[s.from]; s.control {
		settings, err := h3.ParseSettings(frame.Payload)
		if sender.SettingsErr = err; err == nil {
			sender.Settings = append([]h3.Setting{}, settings...)
			s.emit(trace.Announce, nil)
		}
		s.state = ignoring // nothing later on a control stream bears on QPACK
	}
}

func (s *stream) event(action trace.Action, data []byte) Event {
	s.connection.position++
	e := Event{
		Chunk: trace.Chunk{Action: action, Channel: s.channel, Data: data, Time: s.now.Time, Packet: s.now.Packet},
		From:  s.from, Position: s.connection.position,
		Origin: s.pieces.Origin(), Passed: s.now.Passed, frame: s.frame,
	}
	if action != trace.Arrive && action != trace.Announce {
		e.Origin = reassembly.Origin{Number: s.now.Number, Heard: s.now.Heard}
	}
	if s.carriesMessages() {
		e.Stream = qpack.StreamID(s.id)
	}
	return e
}

func (s *stream) emit(action trace.Action, data []byte) {
	sender, e := &s.connection.Senders[s.from], s.event(action, data)
	sender.Events = append(sender.Events, e)
	sender.acks.want(e.Number)
	s.connection.budget.kept += recordOverhead
}
