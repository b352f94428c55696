package read

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// These settings are assumed when none are stated and the bytes need no others. They are the commonest among servers.
const (
	assumedCapacity = 4096
	assumedBlocked  = 100
)

// stated takes each setting from the override, or else from the input, or else assumes the usual value.
func stated(override, input transcript.Stated) (qpack.Settings, trace.Assumed) {
	capacity, blocked := cmp.Or(override.MaxCapacity, input.MaxCapacity), cmp.Or(override.MaxBlocked, input.MaxBlocked)
	return qpack.Settings{
		MaxCapacity: *cmp.Or(capacity, new(uint64(assumedCapacity))),
		MaxBlocked:  *cmp.Or(blocked, new(uint64(assumedBlocked))),
	}, trace.Assumed{MaxCapacity: capacity == nil, MaxBlocked: blocked == nil}
}

// conversation builds the conversation. It chooses the settings that were not stated so that the bytes are valid,
// if any likely choice makes them so.
func (b *builder) conversation() *trace.Conversation {
	c := &trace.Conversation{Dialect: b.dialect(), Remembered: b.Remembered, Feedback: b.Feedback, Chunks: b.Chunks}
	c.Sender, c.MaxFieldSectionSize, c.Closures = *cmp.Or(b.Sender, new("")), b.MaxFieldSectionSize, b.Closures
	c.Settings, c.Assumed = stated(b.options.Stated, b.Stated)
	if c.Sender != "" {
		AssumeSettings(c)
		return c
	}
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
	hasTable := slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool { return k.Channel == qpack.EncoderStream })
	if c.Assumed.MaxCapacity {
		c.Settings.MaxCapacity = GuessMaxCapacity(c, !hasTable)
	}
	if !hasTable && fitOf(c).faulty {
		b.assumeWrap(c)
	}
	return c
}

// AssumeSettings chooses the settings that are marked as assumed in one side of a real connection. A capture and its
// transcript both come here, so that they get the same.
func AssumeSettings(c *trace.Conversation) {
	if c.Assumed.MaxBlocked {
		c.Settings.MaxBlocked = min(max(assumedBlocked, uint64(countStreams(c))), c.Dialect.Profile().Largest.MaxBlocked)
	}
	if c.Assumed.MaxCapacity {
		c.Settings.MaxCapacity = GuessMaxCapacity(c, true)
	}
}

// assumeWrap tries sections without their table as coming late in a connection,
// when the count in the prefix has wrapped and indices reach far back. That is
// believed only if each count is just what its section's references need.
func (b *builder) assumeWrap(c *trace.Conversation) {
	capacities := []uint64{c.Settings.MaxCapacity}
	if c.Assumed.MaxCapacity {
		capacities = LikelyCapacities(c)
	}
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
