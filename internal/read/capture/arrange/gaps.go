package arrange

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// findGaps ends each stream that may go on unseen with a gap.
func (d *Direction) findGaps() {
	d.findGap(d.inserts, &d.encoder, qpack.EncoderStream, 0)
	d.findGap(d.feedback, &d.decoder, qpack.DecoderStream, 0)
	sent, _ := d.encoder.Messages()
	for _, id := range sent {
		d.stream(id)
	}
	for id, l := range d.streams {
		d.findGap(l, &d.encoder, qpack.FieldSection, id)
	}
}

// findGap gives a gap the lowest number that a packet with its bytes can have had.
func (d *Direction) findGap(l *lane, sender *Endpoint, channel qpack.Channel, id qpack.StreamID) {
	end := sender.End(channel, id)
	if l.earlierCopies = end.EarlierCopies; end.Whole {
		return
	}
	// Later bytes are in later packets, unless the last that were read had been lost and were sent again.
	// On the encoder and decoder streams that loss must be certain, since an early gap takes all their chunks with it.
	from := min(end.ReadUpTo, sender.Lost.From(0))
	if lost := sender.Unacknowledged.From(0); channel == qpack.FieldSection && lost < from {
		from = lost + 1
	}
	first := sender.Missed.From(from)
	if end.Gap != nil {
		l.gap = d.add(l, *end.Gap, sender)
		l.gap.Number = min(first, end.ReadUpTo)
		if first != quic.NoNumber {
			l.gap.Number = min(first, end.Gap.Number)
		}
	} else {
		silent := sender.Next == 0 // Every endpoint sends something, so the capture lacks it.
		unproven := first == quic.NoNumber && !end.Unidentified && !silent
		if unproven && sender.Closed {
			return
		}
		l.gap = &item{lane: l, sender: sender, suspected: true, unproven: unproven}
		l.gap.Event = demux.Event{Chunk: trace.Chunk{Action: trace.Gap, Channel: channel, Stream: id}}
		l.gap.Number = min(first, sender.Next)
		if l.items = append(l.items, l.gap); end.Unidentified {
			l.gap.Number = 0
		}
	}
	if l.gap.Heard = 0; channel == qpack.EncoderStream {
		l.gap.Missing = end.Missing
	}
	if end.Closed != nil {
		d.add(&lane{}, *end.Closed, sender)
	}
}

// estimateMissedInserts bounds the inserts in the gap of the encoder stream, since no later bytes may show its size.
// A missed packet is taken to hold no more of them than the fullest that was seen. The sections are in the order of
// sending, and turn is the number of inserts after which their counts repeat.
func (d *Direction) estimateMissedInserts(sections []*item, turn qpack.Count) {
	const mostPackets = 1 << 20 // An ACK frame can name any number of them, and the product must not overflow.
	gap := d.inserts.gap
	if gap == nil {
		return
	}
	var seen, fullest, missed qpack.Count
	byPacket := map[int]qpack.Count{}
	for _, chunk := range d.inserts.items {
		byPacket[chunk.Packet] += chunk.table.InsertCount - seen
		seen, fullest = chunk.table.InsertCount, max(fullest, byPacket[chunk.Packet])
	}
	_, later := d.encoder.Missed.Split(gap.Number)
	for _, s := range sections {
		var before quic.Numbers
		before, later = later.Split(s.Number)
		missed = min(missed+qpack.Count(before.Count()), mostPackets)
		s.mayWrap = s.required > 0 && s.required+turn <= seen+missed*fullest
	}
	gap.Missing = max(gap.Missing, uint64(missed*fullest)) // An insert takes at least one byte.
}

// resendReach is how many packets after a missed one a copy of its bytes is looked for. Without a bound, one missed
// packet would let every later acknowledgment count as early, and hide every warning.
const resendReach = 64

// mayPrecede reports whether first can have been sent, and if it is the peer's also received, before then was sent.
func mayPrecede(first, then *item) bool {
	horizon := then.Number
	if first.sender != then.sender {
		var known bool
		if horizon, known = then.sender.Horizon(then.Number); !known && !then.sender.Acknowledges {
			// If a side never sends ACK frames, only the capture's own times and the order of numbers say anything.
			if first.Action == trace.Gap {
				return !first.unproven && first.Number <= then.Passed
			}
			return first.Number < then.Passed || first.Time < then.Time
		}
	}
	if first.Number <= horizon && (first.sender == then.sender || first.Heard <= then.Number) {
		return true
	}
	// A seen chunk may be a needless retransmission, whose original the capture missed or has later.
	lowest := uint64(0)
	if first.Channel == qpack.DecoderStream {
		lowest = first.Number - min(first.Number, resendReach)
	}
	original := first.sender.Missed.From(lowest)
	if i, _ := slices.BinarySearch(first.lane.earlierCopies, lowest); i < len(first.lane.earlierCopies) {
		original = min(original, first.lane.earlierCopies[i])
	}
	return first.Action != trace.Gap && original < first.Number && original <= horizon
}
