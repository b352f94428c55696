// Package assume chooses the settings that an input does not state, so that they cause no fault.
package assume

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// These settings are assumed when none are stated and the bytes need no others. They are the commonest among servers.
const (
	assumedCapacity = 4096
	assumedBlocked  = 100
)

// Usual returns the stated settings, with the usual value for each that is missing.
func Usual(stated transcript.Stated) (qpack.Settings, trace.Assumed) {
	return qpack.Settings{
		MaxCapacity: *cmp.Or(stated.MaxCapacity, new(uint64(assumedCapacity))),
		MaxBlocked:  *cmp.Or(stated.MaxBlocked, new(uint64(assumedBlocked))),
	}, trace.Assumed{MaxCapacity: stated.MaxCapacity == nil, MaxBlocked: stated.MaxBlocked == nil}
}

// Conversation makes a conversation of a transcript. fromStart says that the input claims to begin where its connection
// does. The note is a sentence on any earlier inserts that were assumed.
func Conversation(t *transcript.Transcript, fromStart bool) (c *trace.Conversation, note string) {
	c = &trace.Conversation{
		Dialect: t.DialectOrDefault(), Sender: *cmp.Or(t.Sender, new("")), Remembered: t.Remembered, Feedback: t.Feedback,
		MaxFieldSectionSize: t.MaxFieldSectionSize, Chunks: t.Chunks, Closures: t.Closures,
	}
	c.Settings, c.Assumed = Usual(t.Stated)
	if c.Sender != "" {
		Settings(c)
		return c, ""
	}
	maxBlocked(c)
	if c.Assumed.MaxCapacity && c.Remembered != nil && c.Remembered.MaxCapacity > 0 {
		c.Settings.MaxCapacity = min(c.Remembered.MaxCapacity, c.Dialect.Profile().Largest.MaxCapacity)
		return c, ""
	}
	if c.Dialect.Check(c.Settings) != nil || !c.Assumed.MaxCapacity && fromStart {
		return c, ""
	}
	hasTable := slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool { return k.Channel == qpack.EncoderStream })
	if c.Assumed.MaxCapacity {
		c.Settings.MaxCapacity = maxCapacity(c, !hasTable)
	}
	if hasTable || !Faulty(c) {
		return c, ""
	}
	return lateInConnection(c)
}

// Settings chooses the settings that are marked as assumed in one side of a real connection. A capture and its
// transcript both come here, so that they get the same.
func Settings(c *trace.Conversation) {
	maxBlocked(c)
	if c.Assumed.MaxCapacity {
		c.Settings.MaxCapacity = maxCapacity(c, true)
	}
}

// maxBlocked lets every stream of c block, unless the limit is stated.
func maxBlocked(c *trace.Conversation) {
	if !c.Assumed.MaxBlocked {
		return
	}
	streams := map[qpack.StreamID]bool{}
	for i := range c.Chunks {
		streams[c.Chunks[i].Stream] = true
	}
	c.Settings.MaxBlocked = min(max(assumedBlocked, uint64(len(streams))), c.Dialect.Profile().Largest.MaxBlocked)
}

// lateInConnection tries sections without their table as coming when the count in the prefix has wrapped, and indices
// reach far back. That is believed only if each count is just what its section's references need.
func lateInConnection(c *trace.Conversation) (late *trace.Conversation, note string) {
	count := highestEncodedCount(c)
	if count == 0 || !exactCounts(c) {
		return c, ""
	}
	capacities := []uint64{c.Settings.MaxCapacity}
	if c.Assumed.MaxCapacity {
		capacities = LikelyCapacities(c)
	}
	for _, capacity := range capacities {
		trial := *c
		trial.Settings.MaxCapacity = capacity
		turn := 2 * trial.Settings.MaxEntries()
		for _, inserts := range []uint64{count, count + turn} {
			if trial.Assumed.Inserts = qpack.Count(inserts); !Faulty(&trial) {
				return &trial, fmt.Sprintf("These bytes are valid only late in a connection, so about %d earlier inserts were assumed. "+
					"Entry numbers may be short by a multiple of %d.", inserts, turn)
			}
		}
	}
	return c, ""
}

func exactCounts(c *trace.Conversation) bool {
	return !slices.ContainsFunc(c.Chunks, func(k trace.Chunk) bool {
		if k.Channel != qpack.FieldSection || k.Action != trace.Arrive {
			return false
		}
		s := probe.AsSection(&k, c.Dialect)
		return s.Needed != s.Required
	})
}
