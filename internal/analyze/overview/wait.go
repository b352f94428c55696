package overview

import (
	"cmp"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Clock is a way to tell when something happened.
type Clock uint8

// The clocks. A connection uses the best that its input has.
const (
	ByStep Clock = iota
	ByPacket
	ByTime
)

// A Moment is a reading of a Clock: a step's index, a packet's number or a time.Duration.
type Moment int64

func clockOf(directions []*Direction) Clock {
	clock := ByStep
	for _, d := range directions {
		for i := range d.Trace.Chunks {
			if chunk := &d.Trace.Chunks[i]; chunk.Time > 0 {
				return ByTime
			} else if chunk.Packet > 0 {
				clock = ByPacket
			}
		}
	}
	return clock
}

// At returns the moment of a step of t. The steps after the end of the input have that of the last chunk.
func (c Clock) At(t *trace.Trace, s *trace.Step) Moment {
	if c == ByStep || len(t.Chunks) == 0 {
		return Moment(s.Index)
	}
	chunk := cmp.Or(s.Chunk, &t.Chunks[len(t.Chunks)-1])
	if c == ByPacket {
		return Moment(chunk.Packet)
	}
	return Moment(chunk.Time)
}

// Span words the distance between two moments, as in "33.8 ms", "93.24 s" and "4 steps".
func (c Clock) Span(length Moment) string {
	const tenth = 100 * time.Microsecond
	switch d := time.Duration(length); {
	case c == ByStep:
		return explain.Count(int64(length), "step")
	case c == ByPacket:
		return explain.Count(int64(length), "packet")
	case d > 0 && d < tenth:
		return "<0.1 ms"
	case d >= time.Second:
		return strconv.FormatFloat(d.Seconds(), 'f', 2, 64) + " s"
	default:
		return explain.Time(d.Round(tenth))
	}
}

// A Wait is the time for which a section was blocked.
type Wait struct {
	// Start is the step at which it blocked. End is the one that unblocked or abandoned it, or nil if it still waits.
	Start, End *trace.Step
	// Lacked is how many inserts the decoder lacked. It is 0 if the section only queued behind another on its stream.
	Lacked int
	// Entry is the last of those inserts. Insert is the step at which that arrived, or nil if it never did.
	Entry  qpack.Absolute
	Insert *trace.Step
}

// LacksInserts reports whether the section needs inserts that the input missed. Whether it really waited is unknown.
func (m *Message) LacksInserts() bool {
	return m.WasBlocked() && m.Unblocked == trace.Never && explain.AfterMissingInserts(m.Direction.Trace, m.Blocked)
}

// HadToWait reports whether the input shows that the section was blocked.
func (m *Message) HadToWait() bool { return m.WasBlocked() && !m.LacksInserts() }

// Wait returns what a section that had to wait waited for.
func (m *Message) Wait() Wait {
	steps, lives := m.Direction.Trace.Steps, m.Direction.Lives
	w := Wait{Start: steps[m.Blocked]}
	if end := min(m.Unblocked, m.Ended); end < len(steps) {
		w.End = steps[end]
	}
	if required, had := m.Prefix.RequiredInsertCount, w.Start.Decoder.InsertCount; required > had {
		w.Lacked, w.Entry = int(required-had), qpack.Absolute(required-1)
		if uint64(w.Entry) < uint64(len(lives)) && lives[w.Entry].Inserted != trace.Never {
			w.Insert = steps[lives[w.Entry].Inserted]
		}
	}
	return w
}

// Cause says in a few words what the wait was for, as in "entry 5 in packet 19".
func (w Wait) Cause(d qpack.Dialect) string {
	switch {
	case w.Lacked == 0:
		return "an earlier section"
	case w.Insert == nil && w.End == nil: // A live recording may yet get it.
		return explain.Entry(d, w.Entry)
	case w.Insert == nil:
		return explain.Entry(d, w.Entry) + ", which is not in the input"
	}
	return explain.Entry(d, w.Entry) + " in " + Where(w.Insert)
}

// Waited returns for how long one side of a stream was blocked, and whether it still is. Waits that overlap count once.
func (h *Half) Waited(clock Clock) (length Moment, still bool) {
	var counted Moment // the end of the waits so far
	for _, m := range h.Messages {
		if !m.HadToWait() {
			continue
		}
		w, t := m.Wait(), m.Direction.Trace
		if w.End == nil {
			return length, true
		}
		start, end := max(counted, clock.At(t, w.Start)), clock.At(t, w.End)
		length, counted = length+max(0, end-start), max(counted, end)
	}
	return length, false
}

// StillWaits is the WaitText of a wait that has not ended.
const StillWaits = "still waits"

// WaitText words the result of Waited. It is empty if nothing was blocked.
func (h *Half) WaitText(clock Clock) string {
	switch length, still := h.Waited(clock); {
	case still:
		return StillWaits
	case h.Has((*Message).HadToWait):
		return clock.Span(length)
	}
	return ""
}
