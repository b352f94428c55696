// Package life says when each entry of a trace was inserted, acknowledged and evicted.
package life

import (
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Stay is an entry's time in the table of one end. Both are steps, or [trace.Never].
type Stay struct{ Inserted, Evicted int }

// A Life is what happened to one entry.
type Life struct {
	// In a trace of arrivals, a section can show that the encoder had acted before the instruction arrives.
	Encoder, Decoder Stay
	// Acknowledged is the step in which the encoder learned that the decoder has the entry, or [trace.Never].
	Acknowledged int
}

// Of returns the life of each of t.Entries.
func Of(t *trace.Trace) []Life {
	never := Stay{trace.Never, trace.Never}
	lives := make([]Life, len(t.Entries))
	for a := range lives {
		lives[a] = Life{Encoder: never, Decoder: never, Acknowledged: trace.Never}
	}
	each := func(entries trace.Range, note func(*Life)) {
		for a := entries.First; a < min(entries.End, qpack.Absolute(len(lives))); a++ {
			note(&lives[a])
		}
	}
	for step := range t.Steps {
		preempt.Point()
		effects := t.EffectsOf(step)
		each(effects.Encoder.Inserted, func(l *Life) { l.Encoder.Inserted = step })
		each(effects.Encoder.Evicted, func(l *Life) { l.Encoder.Evicted = step })
		each(effects.Decoder.Inserted, func(l *Life) { l.Decoder.Inserted = step })
		each(effects.Decoder.Evicted, func(l *Life) { l.Decoder.Evicted = step })
		each(effects.Acknowledged, func(l *Life) { l.Acknowledged = step })
	}
	return lives
}
