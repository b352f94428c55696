package demux

import (
	"maps"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An End says how far a stream could be read.
type End struct {
	// Whole is whether nothing can follow what was read.
	Whole bool
	// Gap is set if bytes are known to be missing. It is from the packet that first showed it.
	Gap *Event
	// ReadUpTo follows the number of the packet that the last bytes were read from. It is 0 if there were none.
	ReadUpTo uint64
	// Missing is, for an encoder stream, how many bytes it is known to have beyond those that were read.
	Missing uint64
	// Unidentified is set for an encoder or decoder stream that was not found, if a stream lacks its type.
	Unidentified bool
	// Closed is set for an encoder or decoder stream that was closed beyond its gap.
	Closed *Event
	// EarlierCopies are the packets that were captured after a retransmission of their bytes, in order.
	EarlierCopies []uint64
}

// End returns how far a request or push stream could be read, or the encoder or decoder stream.
func (s *Sender) End(channel qpack.Channel, id qpack.StreamID) (end End) {
	if channel == qpack.FieldSection {
		if st := s.streams[uint64(id)]; st != nil {
			return st.end()
		}
		return End{}
	}
	for _, id := range slices.Sorted(maps.Keys(s.streams)) {
		switch st := s.streams[id]; {
		case st.channel == channel:
			return st.end()
		case st.state == atStreamType && st.hasGap():
			end.Unidentified, end.Missing = true, max(end.Missing, st.reached)
		}
	}
	return end
}

func (s *stream) end() End {
	end := End{Whole: s.state == ignoring || s.fin && !s.hasGap(), ReadUpTo: s.readUpTo, EarlierCopies: s.pieces.EarlierCopies()}
	// What was lost before a reset is not sent again, so it need not be the capture that lacks it.
	if !end.Whole && s.hasGap() && !s.reset {
		end.Gap = s.gap
	}
	if end.Gap != nil && s.channel == qpack.EncoderStream {
		end.Missing = s.reached - s.pieces.Offset()
	}
	if end.Gap != nil && s.fin && s.state == inQPACKStream {
		end.Closed = new(s.event(trace.Close, nil))
	}
	return end
}

// Messages returns the request and push streams that s sent on, and those of them that end inside a field section.
func (s *Sender) Messages() (all, unfinished []qpack.StreamID) {
	for _, id := range slices.Sorted(maps.Keys(s.streams)) {
		st := s.streams[id]
		if !st.carriesMessages() || st.state == ignoring {
			continue
		}
		if all = append(all, qpack.StreamID(id)); st.state == inPayload && !st.hasGap() && !st.reset {
			unfinished = append(unfinished, qpack.StreamID(id))
		}
	}
	return all, unfinished
}
