package endpoint

import (
	"errors"
	"io"
	"math"

	"github.com/qpacklab/qpacklab/internal/h3"
)

// maxSettingsFrame bounds the peer's SETTINGS frame, in bytes.
const maxSettingsFrame = 4096

// A controlReader reads the peer's control stream (RFC 9114, 6.2.1).
type controlReader struct {
	conn *Conn
	in   io.Reader
	// The identifiers of the latest GOAWAY and MAX_PUSH_ID. The first may only fall, and the second only rise.
	goaway, maxPushID uint64
}

// readControlStream returns why the connection must end, since the stream has to last as long.
func (c *Conn) readControlStream(in io.Reader) error {
	if c.controlOpened.Swap(true) {
		return connectionError(h3.StreamCreationError, "a second control stream was opened")
	}
	r := &controlReader{conn: c, in: in, goaway: math.MaxUint64}
	err := r.readSettings()
	for err == nil {
		err = r.readFrame()
	}
	if _, isFault := errors.AsType[*Error](err); isFault {
		return err
	}
	return c.lose("the control stream ended", err)
}

func (r *controlReader) readSettings() error {
	kind, length, err := h3.ReadFrameHeader(r.in)
	switch {
	case err != nil:
		return err
	case kind != h3.Settings:
		return connectionError(h3.MissingSettings, "the control stream begins with %s", kind)
	case length > maxSettingsFrame:
		return connectionError(h3.ExcessiveLoad, "the SETTINGS frame has %d bytes", length)
	}
	payload := make([]byte, length)
	if _, err := io.ReadFull(r.in, payload); err != nil {
		return err
	}
	list, err := parseSettings(payload)
	if err != nil {
		return err
	}
	c, peer := r.conn, settingsOf(list)
	if c.options.OnSettings != nil {
		c.options.OnSettings(list)
	}
	if err := checkRememberedLimit(c.remembered, peer); err != nil {
		return err
	}
	if err := c.ApplySettings(peer); err != nil {
		return err
	}
	close(c.settingsArrived)
	return nil
}

// readFrame reads one frame after the SETTINGS.
func (r *controlReader) readFrame() error {
	kind, length, err := h3.ReadFrameHeader(r.in)
	switch {
	case err != nil:
		return err
	case !kind.Core():
		return h3.CopyPayload(io.Discard, r.in, length)
	case kind == h3.Goaway:
		return r.readIdentifier(kind, length, r.takeGoaway)
	case kind == h3.MaxPushID && r.conn.options.Server:
		return r.readIdentifier(kind, length, r.takeMaxPushID)
	case kind == h3.CancelPush:
		return r.readIdentifier(kind, length, func(id uint64) error {
			return connectionError(h3.IDError, "CANCEL_PUSH names push %d, which was never promised", id)
		})
	}
	return connectionError(h3.FrameUnexpected, "%s is not allowed here on the control stream", kind)
}

// readIdentifier reads a payload that must be exactly one integer (RFC 9114, 7.1), and passes that to take.
func (r *controlReader) readIdentifier(kind h3.FrameType, length uint64, take func(id uint64) error) error {
	const longestInteger = 8
	if length > 0 && length <= longestInteger {
		payload := make([]byte, length)
		if _, err := io.ReadFull(r.in, payload); err != nil {
			return err
		}
		if id, size := h3.Varint(payload); size == len(payload) {
			return take(id)
		}
	}
	return connectionError(h3.FrameError, "the payload of %s, of length %d, is not exactly one integer", kind, length)
}

func (r *controlReader) takeGoaway(id uint64) error {
	options := &r.conn.options
	if isRequestStream := id%4 == 0; !options.Server && !isRequestStream {
		return connectionError(h3.IDError, "GOAWAY names stream %d, which is no request stream", id)
	}
	if id > r.goaway {
		return connectionError(h3.IDError, "the identifier in GOAWAY rose from %d to %d", r.goaway, id)
	}
	if r.goaway = id; options.OnGoaway != nil {
		options.OnGoaway(id)
	}
	return nil
}

func (r *controlReader) takeMaxPushID(id uint64) error {
	if id < r.maxPushID {
		return connectionError(h3.IDError, "MAX_PUSH_ID fell from %d to %d", r.maxPushID, id)
	}
	r.maxPushID = id
	return nil
}
