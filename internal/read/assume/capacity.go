package assume

import (
	"math/bits"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxCapacity returns the first of the [LikelyCapacities] under which c decodes, or else the one that gets
// furthest. If inserts may be missing from c, a stream that stays blocked does not count against a capacity.
func maxCapacity(c *trace.Conversation, insertsMayBeMissing bool) uint64 {
	trial := *c
	best, bestFit := c.Settings.MaxCapacity, fit{}
	for i, capacity := range LikelyCapacities(c) {
		trial.Settings.MaxCapacity = capacity
		f := fitOf(&trial)
		if i == 0 || f.betterThan(bestFit) {
			best, bestFit = capacity, f
		}
		if !f.faulty && (insertsMayBeMissing || !f.waiting) {
			break
		}
	}
	return best
}

// LikelyCapacities lists the maximum capacities to try, the likeliest first.
// They are those that the bytes of c suggest, and those that implementations and test suites advertise.
// The maximum does not only bound the capacity: it also decides where the Required Insert Count wraps around.
func LikelyCapacities(c *trace.Conversation) []uint64 {
	largest := c.Dialect.Profile().Largest.MaxCapacity
	set := LargestCapacitySet(c)
	// Without its inserts, a section's count has to lie within MaxEntries of 0.
	needed := min(highestEncodedCount(c), largest/qpack.EntryOverhead/2) * qpack.EntryOverhead
	var capacities []uint64
	for _, capacity := range []uint64{
		assumedCapacity, set, powerOfTwo(set), 65536, 16383, 16384, powerOfTwo(needed), 256, 512, 1024,
	} {
		if capacity >= max(set, 1) && capacity <= largest && !slices.Contains(capacities, capacity) {
			capacities = append(capacities, capacity)
		}
	}
	return capacities
}

// powerOfTwo returns the smallest power of two that is at least n.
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

// A fit says how well a conversation decodes under some settings.
type fit struct {
	faulty, waiting bool
	chunks          int // how many were read before any fault
}

func (f fit) betterThan(other fit) bool {
	if f.faulty {
		return other.faulty && f.chunks > other.chunks
	}
	return other.faulty || other.waiting && !f.waiting
}

// Faulty reports whether the decoder finds a fault in c, other than a section that ends early.
func Faulty(c *trace.Conversation) bool { return fitOf(c).faulty }

// fitOf decodes what arrives at the decoder, without the cost of a trace.
func fitOf(c *trace.Conversation) (f fit) {
	note := func(e *qpack.Event) { f.faulty = f.faulty || e.Err != nil && e.Err.Rule != qpack.RuleTruncatedSection }
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Dialect: c.Dialect, Settings: c.Settings, MissedInserts: c.Assumed.Inserts, Observer: note})
	if err != nil {
		return fit{faulty: true}
	}
	var fields []qpack.Field
	insertsMissing := false
	for ; f.chunks < min(len(c.Chunks), trace.MaxSteps) && !f.faulty; f.chunks++ {
		switch k := &c.Chunks[f.chunks]; {
		case k.Action == trace.Reset:
			decoder.CancelStream(k.Stream)
		case k.Action != trace.Arrive:
			insertsMissing = insertsMissing || k.Action == trace.Gap && k.Channel == qpack.EncoderStream
		case insertsMissing && k.Channel == qpack.FieldSection:
			// Any number of inserts may have come before. All that counts is whether the encoded count is in range.
			decoder.Preview(k.Stream, k.Data, qpack.Count(4*c.Settings.MaxEntries()), func(e *qpack.Event) {
				f.faulty = f.faulty || e.Err != nil && e.Err.Rule == qpack.RuleRequiredCount
			})
		case k.Channel == qpack.EncoderStream:
			_, _ = decoder.ReadEncoderStream(k.Data) // The observer sees any fault.
		case k.Channel == qpack.FieldSection:
			// The start of a section is enough to tell whether the settings suit it.
			data := k.Data[:min(len(k.Data), 4*probe.Limit)]
			if fields, err = decoder.ReadSection(fields[:0], k.Stream, data, !k.Cut); err != nil {
				decoder.Preview(k.Stream, data, decoder.Table().InsertCount, note)
			}
		}
	}
	f.waiting = decoder.BlockedStreams() > 0
	return f
}
