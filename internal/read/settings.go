package read

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// The settings taken when nobody states any, and the bytes ask for no more: the
// commonest among servers.
const (
	assumedCapacity = 4096
	assumedBlocked  = 100
)

// stated settles each setting: the override, else the input's, else the usual one.
func stated(override, input transcript.Stated) (qpack.Settings, trace.Assumed) {
	capacity, blocked := cmp.Or(override.MaxCapacity, input.MaxCapacity), cmp.Or(override.MaxBlocked, input.MaxBlocked)
	return qpack.Settings{
		MaxCapacity: *cmp.Or(capacity, new(uint64(assumedCapacity))),
		MaxBlocked:  *cmp.Or(blocked, new(uint64(assumedBlocked))),
	}, trace.Assumed{MaxCapacity: capacity == nil, MaxBlocked: blocked == nil}
}

// conversation settles what nobody stated so that, if any choice makes the bytes
// valid, this one does.
func (b *builder) conversation() *trace.Conversation {
	c := &trace.Conversation{Dialect: b.dialect(), Remembered: b.Remembered, Feedback: b.Feedback, Chunks: b.Chunks}
	c.Settings, c.Assumed = stated(b.options.Stated, b.Stated)
	largest := c.Dialect.Profile().Largest
	if c.Assumed.MaxBlocked {
		c.Settings.MaxBlocked = min(max(assumedBlocked, uint64(countStreams(c))), largest.MaxBlocked)
	}
	if c.Assumed.MaxCapacity && c.Remembered != nil && c.Remembered.MaxCapacity > 0 {
		c.Settings.MaxCapacity = min(c.Remembered.MaxCapacity, largest.MaxCapacity)
		return c
	}
	if c.Dialect.Check(c.Settings) != nil || !c.Assumed.MaxCapacity && b.labelled {
		return c
	}
	capacities := []uint64{c.Settings.MaxCapacity}
	if c.Assumed.MaxCapacity {
		capacities = likelyCapacities(c)
	}
	hasTable := slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool { return k.Channel == qpack.EncoderStream })
	best, bestFit := *c, fit{}
	for i, capacity := range capacities {
		trial := *c
		trial.Settings.MaxCapacity = capacity
		f := fitOf(&trial)
		if i == 0 || f.betterThan(bestFit) {
			best, bestFit = trial, f
		}
		if !f.faulty && (!hasTable || !f.waiting) {
			break
		}
	}
	if bestFit.faulty && !hasTable {
		b.assumeWrap(&best, capacities)
	}
	return &best
}

// assumeWrap tries sections without their table as coming late in a connection,
// when the count in the prefix has wrapped and indices reach far back. That is
// believed only if each count is just what its section's references need.
func (b *builder) assumeWrap(c *trace.Conversation, capacities []uint64) {
	count := highestEncodedCount(c)
	for _, capacity := range capacities {
		trial := *c
		trial.Settings.MaxCapacity = capacity
		for turns := range uint64(2) {
			trial.Assumed.Inserts = qpack.Count(count + turns*2*trial.Settings.MaxEntries())
			if f := fitOf(&trial); count > 0 && !f.faulty && exactCounts(&trial) {
				*c = trial
				b.note(fmt.Sprintf("These bytes are valid only late in a connection, so about %d earlier inserts were assumed. Entry numbers may be short by a multiple of %d.",
					trial.Assumed.Inserts, 2*trial.Settings.MaxEntries()))
				return
			}
		}
	}
}

func exactCounts(c *trace.Conversation) bool {
	return !slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool {
		if k.Channel != qpack.FieldSection || k.Action != trace.Arrive {
			return false
		}
		p := probeSection(&k, c.Dialect)
		return p.highest != p.required
	})
}

func countStreams(c *trace.Conversation) int {
	streams := map[qpack.StreamID]bool{}
	for i := range c.Chunks {
		streams[c.Chunks[i].Stream] = true
	}
	return len(streams)
}

// likelyCapacities lists the maximum capacities to try, the likeliest first.
// Besides bounding the capacity, the maximum sets where counts wrap.
func likelyCapacities(c *trace.Conversation) []uint64 {
	largest := c.Dialect.Profile().Largest.MaxCapacity
	set := LargestCapacitySet(c)
	// Without its inserts, a section's count has to lie within MaxEntries of 0.
	needed := min(highestEncodedCount(c), largest/qpack.EntryOverhead/2) * qpack.EntryOverhead
	var capacities []uint64
	for _, capacity := range []uint64{assumedCapacity, set, powerOfTwo(set), 65536, 16383, 16384, powerOfTwo(needed), 256, 512, 1024} {
		if capacity >= max(set, 1) && capacity <= largest && !slices.Contains(capacities, capacity) {
			capacities = append(capacities, capacity)
		}
	}
	return capacities
}

// powerOfTwo returns the first that is not below n.
func powerOfTwo(n uint64) uint64 { return 1 << bits.Len64(max(n, 1)-1) }

// LargestCapacitySet returns the most that the encoder stream of c sets the
// capacity to, whatever the maximum; 0 if it sets none.
func LargestCapacitySet(c *trace.Conversation) uint64 {
	var set uint64
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{ // A dialect allows its own largest settings.
		Dialect: c.Dialect, Settings: c.Dialect.Profile().Largest,
		Observer: func(e *qpack.Event) {
			if e.Kind == qpack.SetCapacity && e.Err == nil {
				set = max(set, e.Value)
			}
		},
	})
	for i := range c.Chunks {
		if k := &c.Chunks[i]; k.Channel == qpack.EncoderStream && k.Action == trace.Arrive {
			_, _ = decoder.ReadEncoderStream(k.Data) // What follows a fault does not count.
		}
	}
	return set
}

func highestEncodedCount(c *trace.Conversation) uint64 {
	const longestInteger = 11 // bytes
	var highest uint64
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{}) // The zero configuration is valid.
	for i := range c.Chunks {
		if k := &c.Chunks[i]; k.Channel == qpack.FieldSection {
			decoder.Preview(0, k.Data[:min(len(k.Data), longestInteger)], 0, func(e *qpack.Event) {
				if e.Kind == qpack.SectionPrefix && len(e.Parts) > 0 {
					highest = max(highest, e.Parts[0].Value)
				}
			})
		}
	}
	return highest
}

// A fit is how a conversation fares under some settings.
type fit struct {
	faulty, waiting bool
	chunks          int // that were read before any fault
}

func (f fit) betterThan(other fit) bool {
	return !f.faulty && (other.faulty || other.waiting && !f.waiting) || f.faulty && other.faulty && f.chunks > other.chunks
}

// fitOf decodes what arrives at the decoder, without the cost of a trace.
func fitOf(c *trace.Conversation) (f fit) {
	note := func(e *qpack.Event) { f.faulty = f.faulty || e.Err != nil && e.Err.Rule != qpack.RuleTruncatedSection }
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Dialect: c.Dialect, Settings: c.Settings, MissedInserts: c.Assumed.Inserts, Observer: note})
	if err != nil {
		return fit{faulty: true}
	}
	var fields []qpack.Field
	for ; f.chunks < min(len(c.Chunks), trace.MaxSteps) && !f.faulty; f.chunks++ {
		switch k := &c.Chunks[f.chunks]; {
		case k.Action == trace.Reset:
			decoder.CancelStream(k.Stream)
		case k.Action != trace.Arrive:
		case k.Channel == qpack.EncoderStream:
			_, _ = decoder.ReadEncoderStream(k.Data) // The observer sees any fault.
		case k.Channel == qpack.FieldSection:
			data := k.Data[:min(len(k.Data), trace.MaxSteps)]
			if fields, err = decoder.ReadSection(fields[:0], k.Stream, data, !k.Cut); err != nil {
				decoder.Preview(k.Stream, data, decoder.Table().InsertCount, note)
			}
		}
	}
	f.waiting = decoder.BlockedStreams() > 0
	return f
}
