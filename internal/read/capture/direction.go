package capture

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/capture/arrange"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A direction builds the conversation of one sender.
type direction struct {
	connections.Direction
	side quic.Side
}

// newDirection returns what side sent, or nil if that is no QPACK. With remembers set, the encoder may have had the
// decoder's settings from an earlier connection.
func newDirection(side quic.Side, encoder, decoder arrange.Endpoint, remembers bool) *connections.Direction {
	d := &direction{side: side}
	d.Sender, d.Conversation = side.String(), &trace.Conversation{Sender: side.String()}
	c, streams := d.Conversation, arrange.New(encoder, decoder)
	if d.applySettings(decoder); c.Assumed.MaxCapacity {
		c.Chunks = streams.Draft()
		assume.Settings(c)
	}
	arranged := streams.Arrange(c.Settings)
	c.Chunks = arranged.Chunks
	assume.Settings(c)
	d.dropNeedlessAnnouncement(remembers)
	if !d.saysAnything() {
		return nil
	}

	if _, unfinished := encoder.Messages(); unfinished != nil {
		d.note("The last field section on %s is unfinished, and is not shown.", explain.Streams(unfinished))
	}
	if arranged.Cancelled != nil {
		d.note("The %s never read what arrived on %s after its Stream Cancellation, so that is not shown.", side.Peer(), explain.Streams(arranged.Cancelled))
	}
	if arranged.Doubted != nil {
		d.note("What arrived on %s is not shown. It needs evicted entries, which is no fault if a Stream Cancellation lies in the gap of the decoder stream.",
			explain.Streams(arranged.Doubted))
	}
	if arranged.Moved > 0 {
		d.note("Some bytes appear in the capture only after the reply to them: they were captured late, or their first copy was missed. " +
			"The steps show them before that reply.")
	}
	return &d.Direction
}

func (d *direction) note(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// applySettings applies what the receiver advertised (RFC 9204, 5).
func (d *direction) applySettings(peer arrange.Endpoint) {
	c := d.Conversation
	if peer.Settings == nil {
		cause := "its SETTINGS frame is not in the file"
		if peer.SettingsErr != nil {
			cause = peer.SettingsErr.Error()
		}
		d.note("The %s's settings are assumed: %s.", d.side.Peer(), cause)
		c.Assumed = trace.Assumed{MaxCapacity: true, MaxBlocked: true}
	}
	c.Settings = h3.QPACKSettings(peer.Settings)
	for _, setting := range peer.Settings {
		if setting.ID == h3.MaxFieldSectionSize {
			c.MaxFieldSectionSize = &setting.Value
		}
	}
}

// dropNeedlessAnnouncement keeps the moment of the SETTINGS only if something that they bind comes before it.
func (d *direction) dropNeedlessAnnouncement(remembers bool) {
	c := d.Conversation
	at := slices.IndexFunc(c.Chunks, func(k trace.Chunk) bool { return k.Action == trace.Announce })
	if at >= 0 && (remembers || !slices.ContainsFunc(c.Chunks[:at], func(k trace.Chunk) bool {
		return k.Action == trace.Arrive && (k.Channel == qpack.EncoderStream || k.Channel == qpack.FieldSection && c.MaxFieldSectionSize != nil)
	})) {
		c.Chunks = slices.Delete(c.Chunks, at, at+1)
	}
}

// saysAnything reports whether the encoder sent something, or the decoder stream alone has a fault.
func (d *direction) saysAnything() bool {
	if slices.ContainsFunc(d.Conversation.Chunks, func(k trace.Chunk) bool { return k.Channel != qpack.DecoderStream && k.Action == trace.Arrive }) {
		return true
	}
	t, _ := trace.Run(d.Conversation) // Settings that are invalid give no trace, and do not matter here.
	return t != nil && t.Fault != nil
}
