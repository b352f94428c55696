package comparison

import (
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The limits of traffic. A trial cannot be interrupted, so it must be short.
const (
	MaxLists = 2000
	MaxSize  = 2 << 20 // bytes of entry size
)

// Traffic is header lists, in the order in which they are sent.
type Traffic struct {
	Lists [][]qpack.Field
	// Times and Streams have an element for each list, or are nil. Without times the lists are
	// evenly spaced, and without streams they go on 0, 4, 8 and so on.
	Times   []time.Duration
	Streams []qpack.StreamID
}

// TrafficOf returns the wholly decoded sections of a trace, in the order in which it first shows them.
func TrafficOf(t *trace.Trace) Traffic {
	decoded := map[*trace.Section]bool{}
	for _, s := range t.Decoded {
		decoded[s] = true
	}
	var (
		traffic Traffic
		timed   bool
		streams = map[qpack.StreamID]bool{}
	)
	for _, s := range t.Sections {
		if decoded[s] {
			at := t.Steps[s.Sent].Chunk.Time
			traffic.Lists, traffic.Times = append(traffic.Lists, s.Fields), append(traffic.Times, at)
			traffic.Streams, streams[s.Stream], timed = append(traffic.Streams, s.Stream), true, timed || at > 0
		}
	}
	if !timed {
		traffic.Times = nil
	}
	if len(streams) < len(traffic.Lists) { // A trial gives each list a stream of its own.
		traffic.Streams = nil
	}
	return traffic
}

// WithinLimits returns the first lists, as far as the limits allow, and their size as table entries.
func (t Traffic) WithinLimits() (kept Traffic, size uint64) {
	count := 0
	for _, list := range t.Lists[:min(len(t.Lists), MaxLists)] {
		var own uint64
		for _, f := range list {
			own += f.Size()
		}
		if size+own > MaxSize {
			break
		}
		count, size = count+1, size+own
	}
	return t.First(count), size
}

// First returns at most so many lists from the start.
func (t Traffic) First(count int) Traffic {
	count = min(count, len(t.Lists))
	return Traffic{t.Lists[:count:count], t.Times[:min(count, len(t.Times))], t.Streams[:min(count, len(t.Streams))]}
}

// gapBefore returns the time between a list and the one before, in whole milliseconds, and at most a minute.
func (t Traffic) gapBefore(list int, even time.Duration) time.Duration {
	switch {
	case list == 0:
		return 0
	case t.Times == nil:
		return even
	}
	since := func(i int) time.Duration { return (t.Times[i] - t.Times[0]).Round(time.Millisecond) }
	return min(max(since(list)-since(list-1), 0), scenario.MaxTime)
}

func (t Traffic) stream(list int) qpack.StreamID {
	if t.Streams == nil {
		return qpack.StreamID(4 * list)
	}
	return t.Streams[list]
}
