package http3

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/quic-go/quic-go"
	"github.com/quic-go/quic-go/quicvarint"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

// maxControlFrame bounds a frame of the control stream that has to be kept whole, in bytes.
const maxControlFrame = 4096

// acceptStreams reads each of the peer's unidirectional streams (RFC 9114, 6.2).
func (c *Conn) acceptStreams() {
	for {
		s, err := c.quic.AcceptUniStream(c.quic.Context())
		if err != nil {
			return
		}
		go func() {
			if err := c.readUnidirectional(s); err != nil {
				c.fail(err)
			}
		}()
	}
}

func (c *Conn) readUnidirectional(s *quic.ReceiveStream) error {
	in := bufio.NewReader(s)
	kind, err := quicvarint.Read(in)
	if err != nil {
		return nil //nolint:nilerr // A stream may end before its type.
	}
	switch h3.StreamType(kind) {
	case h3.ControlStream:
		if c.controlOpened.Swap(true) {
			return connectionError(streamCreationError, "a second control stream was opened")
		}
		err := c.readControl(in)
		if _, isFault := errors.AsType[*endpoint.Error](err); !isFault {
			err = connectionError(closedCriticalStream, "the control stream ended: %w", err)
		}
		return err
	case h3.EncoderStream:
		return c.QPACK.ReadEncoderStream(recordingReader{c, qpack.EncoderStream, in})
	case h3.DecoderStream:
		return c.QPACK.ReadDecoderStream(recordingReader{c, qpack.DecoderStream, in})
	case h3.PushStream:
		if c.side == record.Server {
			return connectionError(streamCreationError, "a client opened a push stream")
		}
		return connectionError(idError, "the server pushed without a MAX_PUSH_ID")
	}
	s.CancelRead(quic.StreamErrorCode(streamCreationError))
	return nil
}

// readControl reads the peer's control stream until that fails (RFC 9114, 6.2.1).
func (c *Conn) readControl(in *bufio.Reader) error {
	for first := true; ; first = false {
		kind, length, err := readFrameHeader(in)
		switch {
		case err != nil:
		case first && kind != h3.Settings:
			err = connectionError(missingSettings, "the control stream begins with %s", kind)
		case first:
			err = c.readSettings(in, length)
		case kind == h3.Goaway:
			c.peerGoingAway.Store(true)
			err = skip(in, length)
		case kind == h3.CancelPush:
			err = connectionError(idError, "CANCEL_PUSH names a push that was never promised")
		case isKnownFrame(kind) && (kind != h3.MaxPushID || c.side == record.Client):
			err = connectionError(frameUnexpected, "%s is not allowed here on the control stream", kind)
		default:
			err = skip(in, length)
		}
		if err != nil {
			return err
		}
	}
}

func (c *Conn) readSettings(in io.Reader, length uint64) error {
	if length > maxControlFrame {
		return connectionError(excessiveLoad, "the SETTINGS frame has %d bytes", length)
	}
	payload := make([]byte, length)
	if _, err := io.ReadFull(in, payload); err != nil {
		return err
	}
	settings, err := h3.ParseSettings(payload)
	if err != nil {
		return connectionError(settingsError, "%w", err)
	}
	c.peerSettings = h3.QPACKSettings(settings)
	peer := endpoint.Settings{MaxCapacity: c.peerSettings.MaxCapacity, MaxBlocked: c.peerSettings.MaxBlocked}
	for _, s := range settings {
		if slices.Contains([]h3.SettingID{0x00, 0x02, 0x03, 0x04, 0x05}, s.ID) {
			return connectionError(settingsError, "setting %#x belongs to HTTP/2", uint64(s.ID))
		}
		if s.ID == h3.MaxFieldSectionSize {
			peer.MaxFieldSectionSize = s.Value
		}
	}
	c.Recorder.Settings(c.side.Peer(), settings)
	defer close(c.settingsArrived)
	return c.QPACK.ApplySettings(peer)
}
