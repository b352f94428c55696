package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// usualBlocked is the limit on blocked streams that is assumed without a SETTINGS frame.
const usualBlocked = 100

// A direction builds the conversation of one sender. It makes sure that no endpoint is blamed for packets that the
// capture missed.
type direction struct {
	connections.Direction
	side quic.Side
	// lacksSections and lacksInserts say what the capture may have missed.
	lacksSections, lacksInserts bool
}

// newDirection returns what side sent, or nil if that is no QPACK. With missing
// set, any of its packets may be absent from the capture.
func newDirection(side quic.Side, sent, peer *demux.Sender, missing bool) *connections.Direction {
	if !slices.ContainsFunc(sent.Chunks, func(c trace.Chunk) bool { return c.Channel != qpack.DecoderStream }) {
		return nil
	}
	losses := sent.Losses()
	d := &direction{side: side, lacksInserts: missing || losses.Inserts}
	d.lacksSections = missing || len(losses.Gaps)+len(losses.Unfinished) > 0
	d.Sender, d.Conversation = side.String(), &trace.Conversation{Chunks: sent.Chunks}
	if len(losses.Gaps) > 0 {
		d.note("Bytes are missing from %s, and what follows them there is not shown.", streamList(losses.Gaps))
	}
	if losses.Inserts {
		d.note("The encoder stream is incomplete, so sections that need its later inserts stay blocked.")
	}
	if len(losses.Unfinished) > 0 {
		d.note("The last field section on %s is unfinished, and is not shown.", streamList(losses.Unfinished))
	}
	d.applySettings(peer)
	t := d.removeFaultsFromLosses()
	packets := packetsWithOwnInserts(t)
	d.dropCancelled(t)
	d.putInsertsFirst(packets)
	return &d.Direction
}

func (d *direction) note(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// run decodes the conversation. If its settings are invalid the trace is empty, and the error is reported when the
// conversation is decoded for display.
func (d *direction) run() *trace.Trace {
	if t, _ := trace.Run(d.Conversation); t != nil {
		return t
	}
	return &trace.Trace{}
}

// applySettings applies what the receiver advertised (RFC 9204, 5).
func (d *direction) applySettings(peer *demux.Sender) {
	c := d.Conversation
	if peer.Settings != nil {
		c.Settings = *peer.Settings
		return
	}
	cause := "its SETTINGS frame is not in the file"
	if peer.SettingsErr != nil {
		cause = peer.SettingsErr.Error()
	}
	d.note("The %s's settings are assumed: %s.", d.side.Peer(), cause)
	c.Assumed = trace.Assumed{MaxCapacity: true, MaxBlocked: true}
	c.Settings.MaxBlocked = uint64(len(c.Chunks)) // The limit must not affect the guess.
	c.Settings = qpack.Settings{MaxCapacity: read.GuessMaxCapacity(c, true), MaxBlocked: usualBlocked}
}

// removeFaultsFromLosses removes the faults that missing packets would explain. Each case
// removes its own cause, so the loop ends.
func (d *direction) removeFaultsFromLosses() *trace.Trace {
	c := d.Conversation
	for {
		t := d.run()
		if t.Fault == nil || t.Fault.Action != trace.Arrive {
			return t
		}
		switch fault := t.Fault.Err; {
		case fault.Channel == qpack.DecoderStream && (d.lacksSections || d.lacksInserts):
			d.note("The decoder stream is left out: it acknowledges what the file lacks.")
			c.Chunks = slices.DeleteFunc(c.Chunks, func(k trace.Chunk) bool { return k.Channel == qpack.DecoderStream })
		case fault.Rule == qpack.RuleBlockedLimit && (d.lacksInserts || c.Assumed.MaxBlocked):
			if !c.Assumed.MaxBlocked {
				d.note("The limit of %d blocked streams is lifted, since missing inserts block more.", c.Settings.MaxBlocked)
			}
			c.Settings.MaxBlocked, c.Assumed.MaxBlocked = uint64(len(c.Chunks)), true
		case d.lacksInserts && slices.Contains(insertRules, fault.Rule) && fault.Channel == qpack.FieldSection:
			d.note("Nothing from packet %d on is shown: missing inserts would explain that on stream %d, %s.", t.Fault.Chunk.Packet, fault.Stream, fault.Detail)
			c.Chunks = c.Chunks[:chunkIndices(c)[t.Fault.Chunk]]
		default:
			return t
		}
	}
}

// insertRules are those that a section seems to break if its Required Insert
// Count has wrapped around since the last insert that the decoder has.
var insertRules = []qpack.Rule{qpack.RuleRequiredCount, qpack.RuleBase, qpack.RuleNoSuchEntry, qpack.RuleEvictedEntry}

// dropCancelled removes sections that arrived after the decoder had cancelled their stream. The decoder never read
// them, and the encoder was free to evict their entries.
func (d *direction) dropCancelled(t *trace.Trace) {
	c, indices := d.Conversation, chunkIndices(d.Conversation)
	cancelledAt := map[qpack.StreamID]int{}
	for _, s := range slices.Backward(t.Steps) {
		if s.Kind == qpack.StreamCancellation && s.Chunk != nil && s.Err == nil {
			cancelledAt[s.Stream] = indices[s.Chunk]
		}
	}
	var kept []trace.Chunk
	var streams []uint64
	for i, k := range c.Chunks {
		if at, cancelled := cancelledAt[k.Stream]; cancelled && i > at && k.Channel == qpack.FieldSection && k.Action == trace.Arrive {
			streams = append(streams, uint64(k.Stream))
		} else {
			kept = append(kept, k)
		}
	}
	if c.Chunks = kept; streams != nil {
		d.note("The %s never read what arrived on %s after its Stream Cancellation, so that is not shown.", d.side.Peer(), streamList(slices.Compact(streams)))
	}
}

// packetsWithOwnInserts returns the packets that hold both a section and, further on,
// the inserts that it needs.
func packetsWithOwnInserts(t *trace.Trace) map[int]bool {
	packets := map[int]bool{}
	for _, s := range t.Sections {
		if s.Unblocked == trace.Never {
			continue
		}
		if packet := t.Steps[s.Blocked].Chunk.Packet; packet > 0 && packet == t.Steps[s.Unblocked].Chunk.Packet {
			packets[packet] = true
		}
	}
	return packets
}

// putInsertsFirst moves inserts before sections within the given packets. A packet arrives all at once, so a section
// whose inserts are in the same packet was never blocked.
func (d *direction) putInsertsFirst(packets map[int]bool) {
	for rest := d.Conversation.Chunks; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].Packet == rest[0].Packet {
			end++
		}
		if packets[rest[0].Packet] {
			slices.SortStableFunc(rest[:end], func(a, b trace.Chunk) int { return cmp.Compare(b.Channel, a.Channel) })
		}
		rest = rest[end:]
	}
}

func chunkIndices(c *trace.Conversation) map[*trace.Chunk]int {
	indices := make(map[*trace.Chunk]int, len(c.Chunks))
	for i := range c.Chunks {
		indices[&c.Chunks[i]] = i
	}
	return indices
}

// streamList names the first few of some streams.
func streamList(ids []uint64) string {
	const shown = 5
	var names []string
	for _, id := range ids[:min(shown, len(ids))] {
		names = append(names, strconv.FormatUint(id, 10))
	}
	if len(ids) > shown {
		names = append(names, explain.Count(len(ids)-shown, "other"))
	}
	if last := len(names) - 1; last > 0 {
		return "streams " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return "stream " + names[0]
}
