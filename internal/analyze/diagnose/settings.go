package diagnose

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// trySettings tries the same bytes under other settings.
func (d *diagnoser) trySettings(kind Kind, change transcript.Stated, text string) bool {
	c, fixed := Cause{Kind: kind, Text: text, Settings: change}, *d.Conversation
	switch {
	case change.Dialect != nil:
		fixed.Dialect = *change.Dialect
		c.Action, c.Flags = "Read as "+fixed.Dialect.Profile().Title, "--dialect "+fixed.Dialect.String()
	case change.MaxCapacity != nil:
		fixed.Settings.MaxCapacity, fixed.Assumed.MaxCapacity = *change.MaxCapacity, false
		c.Action, c.Flags = fmt.Sprintf("Try max capacity %d", *change.MaxCapacity), fmt.Sprintf("--max-capacity %d", *change.MaxCapacity)
	default:
		fixed.Settings.MaxBlocked, fixed.Assumed.MaxBlocked = *change.MaxBlocked, false
		c.Action, c.Flags = fmt.Sprintf("Try max blocked %d", *change.MaxBlocked), fmt.Sprintf("--max-blocked %d", *change.MaxBlocked)
	}
	c.Fixed = &fixed
	return d.try(c)
}

// tryDialects names the newest other dialect in which the bytes are valid, and tries
// an older one only if it reads prefixes in another way.
func (d *diagnoser) tryDialects() {
	var offsets []uint64
	for _, other := range qpack.Dialects() {
		ours, theirs := d.Dialect.Profile(), other.Profile()
		if other == d.Dialect || slices.Contains(offsets, theirs.SignOffset) {
			continue
		}
		var differences []string
		if theirs.StartsAtMaximum && !ours.StartsAtMaximum && d.err.Rule == qpack.RuleEntryTooLarge {
			differences = append(differences, "the table starts at its maximum capacity")
		}
		if theirs.SignOffset != ours.SignOffset {
			differences = append(differences, "a sign of 1 means count − delta"+[...]string{"", " − 1"}[theirs.SignOffset])
		} else if d.err.Rule == qpack.RuleBase {
			differences = append(differences, "Base may lie below 0")
		}
		text := "These bytes are valid in " + theirs.Title
		if differences != nil {
			text += ", where " + explain.List(differences)
		}
		if d.trySettings(OtherDialect, transcript.Stated{Dialect: &other}, text+".") {
			offsets = append(offsets, theirs.SignOffset)
		}
	}
}

// tryCurrentCapacity tests for a common mistake: computing MaxEntries from the current capacity instead of the
// maximum. The mistake shows only once the Required Insert Count has wrapped around.
func (d *diagnoser) tryCurrentCapacity() bool {
	set := assume.LargestCapacitySet(d.Conversation)
	theirs := qpack.Settings{MaxCapacity: set}
	return set > 0 && theirs.MaxEntries() < d.Settings.MaxEntries() && d.trySettings(OtherCapacity, transcript.Stated{MaxCapacity: &set}, fmt.Sprintf(
		"The counts fit a maximum capacity of %d, which is the capacity that the encoder set. It seems to take MaxEntries from that (%d), not from the advertised maximum of %d (%d).",
		set, theirs.MaxEntries(), d.Settings.MaxCapacity, d.Settings.MaxEntries()))
}

func (d *diagnoser) tryMaxCapacities() {
	var candidates []uint64
	switch d.err.Rule {
	case qpack.RuleCapacity:
		candidates = []uint64{assume.LargestCapacitySet(d.Conversation)}
	case qpack.RuleRequiredCount, qpack.RuleEvictedEntry, qpack.RuleNoSuchEntry, qpack.RuleBase, qpack.RuleBlockedLimit:
		if d.tryCurrentCapacity() || d.err.Rule == qpack.RuleBlockedLimit {
			return
		}
	case qpack.RuleEntryTooLarge:
		if !d.Dialect.Profile().StartsAtMaximum {
			return
		}
	default:
		return
	}
	if candidates == nil {
		candidates = assume.LikelyCapacities(d.Conversation)
	}
	for _, capacity := range candidates {
		text := fmt.Sprintf("These bytes are valid if the maximum capacity is %d, not %d: the two ends may disagree on that setting.", capacity, d.Settings.MaxCapacity)
		if capacity != d.Settings.MaxCapacity && d.trySettings(OtherCapacity, transcript.Stated{MaxCapacity: &capacity}, text) {
			return
		}
	}
}

func (d *diagnoser) tryMaxBlocked() {
	if d.err.Rule != qpack.RuleBlockedLimit {
		return
	}
	// Without a limit, see how many streams wait at once.
	unlimited := *d.Conversation
	unlimited.Settings.MaxBlocked = d.Dialect.Profile().Largest.MaxBlocked
	most := peakBlocked(&unlimited)
	d.trySettings(MoreBlocked, transcript.Stated{MaxBlocked: &most}, fmt.Sprintf(
		"The encoder acts as if the limit on blocked streams were at least %d, not %d.", most, d.Settings.MaxBlocked))
}

func peakBlocked(c *trace.Conversation) uint64 {
	most := 0
	if t, _ := trace.Run(c); t != nil { // At a limit, the steps so far will do.
		for _, s := range t.Steps {
			most = max(most, s.BlockedStreams)
		}
	}
	return uint64(most)
}
