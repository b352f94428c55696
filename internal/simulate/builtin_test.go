package simulate

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// claims has, for each built-in scenario, a test of what it says it shows.
var claims = map[string]func(*testing.T, *Traced){
	"plain-eviction": func(t *testing.T, r *Traced) {
		equal(t, "evictions by move", evictions(r), []int{1, 2})
		equal(t, "the decoder's oldest entry", end(r).Decoder.Oldest, 3)
	},
	"late-encoder-stream": func(t *testing.T, r *Traced) {
		equal(t, "blocked", blocked(r), []qpack.StreamID{0})
		equal(t, "order of decoding", decoded(r), []qpack.StreamID{4, 0})
		equal(t, "wait", r.Totals().BlockedTime, 120*ms)
	},
	"held-entry": func(t *testing.T, r *Traced) {
		equal(t, "refusals", refusals(r), []string{"evictable"})
		contains(t, r.Outcomes[6].Refusal.Detail, "entry 0", "stream 0")
		equal(t, "evictions by move", evictions(r), []int{1})
	},
	"withheld-acknowledgments": func(t *testing.T, r *Traced) {
		equal(t, "first lines", firstLines(r), []qpack.Kind{qpack.IndexedPostBase, qpack.IndexedPostBase, qpack.LiteralNameReference, qpack.IndexedPostBase})
		frozen := r.Trace.Steps[r.Trace.Sections[2].Sent]
		equal(t, "inserts received and acknowledged", []qpack.Count{frozen.Decoder.InsertCount, frozen.KnownReceivedCount}, []qpack.Count{2, 0})
		equal(t, "evictions by move", evictions(r), []int{1})
	},
	"blocked-limit": func(t *testing.T, r *Traced) {
		equal(t, "blocked", blocked(r), []qpack.StreamID{0, 4})
		equal(t, "order of decoding", decoded(r), []qpack.StreamID{8, 0, 4})
		equal(t, "the third line", firstLines(r)[2], qpack.LiteralNameReference)
	},
	"draining": func(t *testing.T, r *Traced) {
		duplicate := arrivals(r, qpack.Duplicate)[0]
		equal(t, "copied", duplicate.Reference.Absolute, 0)
		equal(t, "length", len(duplicate.Bytes), 1)
		equal(t, "references to the copy", r.Trace.Sections[2].References, []qpack.Absolute{5})
		equal(t, "references while inserting", r.Trace.Sections[3].References, []qpack.Absolute{5, 6})
	},
	"evicts-own-source": func(t *testing.T, r *Traced) {
		for _, s := range []*trace.Step{arrivals(r, qpack.InsertNameReference)[1], arrivals(r, qpack.Duplicate)[0]} {
			equal(t, "evicts its source", s.Reference.Dynamic() && r.Trace.EffectsOf(s.Index).Decoder.Evicted.Contains(s.Reference.Absolute), true)
		}
		equal(t, "fields", r.Trace.Decoded[0].Fields, []qpack.Field{{Name: "x-trace", Value: "b2"}, {Name: "cookie", Value: "cart=1"}})
	},
	"shrink-to-zero": func(t *testing.T, r *Traced) {
		equal(t, "refusals", refusals(r), []string{"evictable"})
		equal(t, "the table at 0", arrivals(r, qpack.SetCapacity)[1].Decoder, qpack.TableState{Oldest: 2, InsertCount: 2})
		equal(t, "the literal", firstLines(r)[1], qpack.LiteralNameReference)
		equal(t, "the next entry", r.Trace.Sections[2].References, []qpack.Absolute{2})
	},
	"entry-too-large": func(t *testing.T, r *Traced) {
		equal(t, "first lines", firstLines(r), []qpack.Kind{qpack.LiteralNameReference})
		equal(t, "refusals", refusals(r), []string{"entry-too-large"})
		equal(t, "fault", r.Closed.Rule, qpack.RuleEntryTooLarge)
	},
	"thrashing": func(t *testing.T, r *Traced) {
		equal(t, "inserts", end(r).Decoder.InsertCount, 6)
		static := rerun(t, r, func(c *scenario.Config) { c.Strategy = qpack.StrategyStatic })
		roomy := rerun(t, r, func(c *scenario.Config) { c.MaxCapacity = 256 })
		equal(t, "costs more than no table", r.Totals().Sent() > static.Totals().Sent(), true)
		equal(t, "inserts with room", end(roomy).Decoder.InsertCount, 3)
	},
	"cancellation": func(t *testing.T, r *Traced) {
		equal(t, "refusals", refusals(r), []string{"evictable"})
		equal(t, "released by", r.Trace.Steps[r.Trace.Sections[0].Released].Kind, qpack.StreamCancellation)
		equal(t, "evictions by move", evictions(r), []int{1})
	},
	"count-wrap-around": func(t *testing.T, r *Traced) {
		for i, encoded := range []byte{2, 3, 4, 1, 2} {
			equal(t, "encoded count", r.Trace.Decoded[i].Data[0], encoded)
			equal(t, "count", r.Trace.Decoded[i].Prefix.RequiredInsertCount, qpack.Count(i+1))
		}
		equal(t, "blocked", blocked(r), []qpack.StreamID{16})
	},
	"post-base": func(t *testing.T, r *Traced) {
		for i, lines := range [][]byte{{0x81, 0x80}, {0x80, 0x10}, {0x10, 0x11}} {
			equal(t, "lines", r.Trace.Decoded[i].Data[2:], lines)
			equal(t, "fields", r.Trace.Decoded[i].Fields, r.Trace.Decoded[0].Fields)
		}
	},
	"trailers": func(t *testing.T, r *Traced) {
		trailers := r.Trace.Sections[1]
		equal(t, "blocked", blocked(r), []qpack.StreamID{0, 0})
		equal(t, "the trailers' count", trailers.Prefix.RequiredInsertCount, 0)
		equal(t, "blocked streams", r.Trace.Steps[trailers.Blocked].BlockedStreams, 1)
		equal(t, "entries", len(r.Trace.Entries), 1)
	},
	"illegal-eviction": func(t *testing.T, r *Traced) {
		equal(t, "fault", r.Trace.Fault.Err.Rule, qpack.RuleEvictedEntry)
	},
	"flow-control-deadlock": func(t *testing.T, r *Traced) {
		equal(t, "deadlocked", r.Deadlocked, true)
		equal(t, "credit kept by the blocked section", r.Totals().CreditSpent, uint64(len(r.Trace.Sections[1].Data)))
		heeded := rerun(t, r, func(c *scenario.Config) { c.CreditIgnored = false })
		equal(t, "decoded when credit is heeded", decoded(heeded), []qpack.StreamID{0, 4})
		equal(t, "inserts when credit is heeded", len(heeded.Trace.Entries), 0)
	},
	"zero-rtt": func(t *testing.T, r *Traced) {
		equal(t, "first lines", firstLines(r), []qpack.Kind{qpack.LiteralNameReference, qpack.IndexedPostBase})
	},
	"lossy-visit": func(t *testing.T, r *Traced) {
		equal(t, "decoded", len(r.Trace.Decoded), 12)
		lostInsert := slices.ContainsFunc(r.Chunks, func(c *Chunk) bool { return c.Lane == scenario.EncoderLane && c.Path[1].Motion == Lost })
		equal(t, "a lost insert holds up several streams", lostInsert && len(blocked(r)) > 1 && r.Totals().BlockedTime > 100*ms, true)
		equal(t, "blocked under never-block", blocked(rerun(t, r, func(c *scenario.Config) { c.Strategy = qpack.StrategyNeverBlock })), nil)
	},
}

func TestBuiltInsShowWhatTheyClaim(t *testing.T) {
	endings := map[string]trace.Status{"entry-too-large": trace.Invalid, "illegal-eviction": trace.Invalid, "flow-control-deadlock": trace.Blocked}
	equal(t, "claims", len(claims), len(scenario.BuiltIns()))
	for _, b := range scenario.BuiltIns() {
		t.Run(b.Name, func(t *testing.T) {
			r, ending := play(t, b.Text), trace.OK
			if status, found := endings[b.Name]; found {
				ending = status
			}
			equal(t, "status", r.Trace.Status, ending)
			claims[b.Name](t, r)
			for _, dialect := range qpack.Dialects() {
				checkInvariants(t, rerun(t, r, func(c *scenario.Config) { c.Dialect = dialect }))
			}
		})
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func end(r *Traced) trace.Counts { return r.Trace.CountsAt(len(r.Trace.Steps) - 1) }

func evictions(r *Traced) (counts []int) {
	for _, o := range r.Outcomes {
		if o.Evicted.Len() > 0 {
			counts = append(counts, o.Evicted.Len())
		}
	}
	return counts
}

func refusals(r *Traced) (rules []string) {
	for _, o := range r.Outcomes {
		if o.Refusal != nil {
			rules = append(rules, o.Refusal.Rule.String())
		}
	}
	return rules
}

func arrivals(r *Traced, kind qpack.Kind) []*trace.Step {
	return slices.DeleteFunc(slices.Clone(r.Trace.Steps), func(s *trace.Step) bool { return s.Kind != kind || s.Action != trace.Arrive })
}

func blocked(r *Traced) (streams []qpack.StreamID) {
	for _, s := range arrivals(r, qpack.Blocked) {
		streams = append(streams, s.Stream)
	}
	return streams
}

func decoded(r *Traced) (streams []qpack.StreamID) {
	for _, s := range r.Trace.Decoded {
		streams = append(streams, s.Stream)
	}
	return streams
}

// firstLines returns how the first line of each section is represented.
func firstLines(r *Traced) (kinds []qpack.Kind) {
	for _, s := range r.Trace.Sections {
		kinds = append(kinds, s.Steps[1].Kind)
	}
	return kinds
}
