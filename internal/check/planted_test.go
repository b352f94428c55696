package check

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func planted(role adapter.Role, q quirk) Codec {
	if role == adapter.Encoder {
		return &plantedEncoder{q: q}
	}
	return &plantedDecoder{q: q}
}

func mustRun(t *testing.T, codec Codec, options Options) *Result {
	t.Helper()
	result, err := Run(codec, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func textOf(t *testing.T, r *Result) string {
	t.Helper()
	var b strings.Builder
	if err := r.WriteText(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// A plantedFault is found by the case that is meant for it.
type plantedFault struct {
	quirk   quirk
	by      string
	symptom Symptom
}

var decoderFaults = []plantedFault{
	{"mistypes a static entry", "static-entries-63-to-98", WrongFields},
	{"has a static entry 99", "static-index-past-the-table", AcceptsIllegal},
	{"drops repeated fields", "order-of-lines", WrongFields},
	{"refuses empty sections", "empty-section", RefusesLegal},
	{"takes a negative Base", "negative-base", AcceptsIllegal},
	{"cuts at a zero byte", "any-bytes", WrongFields},
	{"cuts lengths to 16 bits", "long-strings", WrongFields},
	{"takes short strings", "truncated-line", AcceptsIllegal},
	{"refuses 32-bit integers", "integers-of-62-bits", RefusesLegal},
	{"wraps integers", "integer-overflow", AcceptsIllegal},
	{"cuts integers to 32 bits", "integer-overflow", AcceptsIllegal},
	{"lacks 30-bit codes", "huffman-every-symbol", RefusesLegal},
	{"takes long padding", "huffman-padding-too-long", AcceptsIllegal},
	{"takes zero padding", "huffman-padding-not-ones", AcceptsIllegal},
	{"takes EOS", "huffman-end-of-string", AcceptsIllegal},
	{"starts at the maximum", "insert-before-capacity", AcceptsIllegal},
	{"takes a capacity one too large", "capacity-above-the-maximum", AcceptsIllegal},
	{"has one error code", "insert-with-bad-static-index", WrongCode},
	{"drops partial instructions", "split-instructions", RefusesLegal},
	{"keeps 4096 unread bytes", "split-long-instructions", MissingSection},
	{"inserts names in lower case", "insert-any-bytes", WrongFields},
	{"takes instruction indices as absolute", "duplicate", WrongFields},
	{"holds only 64 entries", "long-relative-indices", RefusesLegal},
	{"holds only 1024 entries", "many-entries", RefusesLegal},
	{"skips equal entries", "equal-entries", MissingSection},
	{"has the Base of draft 03", "post-base-index", WrongFields},
	{"refuses a Base above the inserts", "base-above-the-count", RefusesLegal},
	{"misreads post-base indices", "long-post-base-indices", RefusesLegal},
	{"loses a post-base N bit", "never-indexed-literals,post-base-name", LosesNBit},
	{"ignores the Required Insert Count", "count-too-small", AcceptsIllegal},
	{"never acknowledges", "acknowledge-section", MissingAcknowledgment},
	{"acknowledges everything", "no-acknowledgment-without-references", IllegalFeedback},
	{"acknowledges with a 6-bit prefix", "acknowledge-large-streams", IllegalFeedback},
	{"sends increments of 0", "increments", IllegalFeedback},
	{"sends totals", "increments", IllegalFeedback},
	{"evicts at an exact fit", "full-table", RefusesLegal},
	{"omits the overhead", "evicted-entry-in-a-line", AcceptsIllegal},
	{"reads evicted entries", "evicted-entry-in-a-line", AcceptsIllegal},
	{"copies evicted entries", "evicted-entry-in-an-instruction", AcceptsIllegal},
	{"evicts before it copies", "insert-evicts-its-source", WrongFields},
	{"empties the table like HPACK", "entry-too-large", AcceptsIllegal},
	{"counts coded sizes", "size-before-huffman", AcceptsIllegal},
	{"counts coded sizes after a name reference", "size-before-huffman", AcceptsIllegal},
	{"evicts only on inserts", "shrink-capacity", AcceptsIllegal},
	{"does not unwrap", "count-wraps", RefusesLegal},
	{"rounds MaxEntries up", "count-wraps", MissingSection},
	{"takes MaxEntries from the capacity", "max-entries-from-the-maximum", RefusesLegal},
	{"takes counts past the range", "count-past-the-full-range", AcceptsIllegal},
	{"takes an encoded count of 1 for 0", "count-that-no-encoder-sends", AcceptsIllegal},
	{"cancels only blocked streams", "cancel-unread-stream", MissingCancellation},
	{"cancels with a 7-bit prefix", "cancel-large-streams", IllegalFeedback},
	{"does not acknowledge a woken section", "block-and-resume", MissingAcknowledgment},
	{"acknowledges on arrival", "block-and-resume", IllegalFeedback},
	{"does not wake on Duplicate", "every-insert-unblocks", MissingSection},
	{"wakes in order only", "unblock-several", MissingSection},
	{"counts acknowledged inserts again", "increment-after-unblocking", IllegalFeedback},
	{"blocks one too few", "blocked-up-to-the-limit", RefusesLegal},
	{"blocks one too many", "blocked-past-the-limit", AcceptsIllegal},
	{"keeps cancelled sections", "cancel-blocked-stream", RefusesLegal},
	{"has MaxValue one too low", "blocked-across-the-wrap", RefusesLegal},
	{"blames the encoder stream for a woken section", "fault-in-a-blocked-section", WrongCode},
}

var encoderFaults = []plantedFault{
	{"sorts fields", "order-of-fields", WrongFields},
	{"omits the zero after a full prefix", "static-entries", IllegalBytes},
	{"mistypes a static entry", "nearly-static", WrongFields},
	{"ignores letter case", "nearly-static", WrongFields},
	{"writes 128 in one byte", "value-lengths", IllegalBytes},
	{"pads with zeros", "huffman-padding", IllegalBytes},
	{"indexes never-indexed fields", "never-indexed-static-entry", LosesNBit},
	{"omits Set Capacity", "repeated-fields", IllegalBytes},
	{"sets a capacity of 0", "no-table-allowed", NoTableAllowed},
	{"finds entries in any letter case", "nearly-equal-fields", WrongFields},
	{"joins name and value into a key", "nearly-equal-fields", WrongFields},
	{"compares 64 bytes of a value", "nearly-equal-fields", WrongFields},
	{"ignores the maximum", "within-the-maximum", IllegalBytes},
	{"omits the overhead", "within-the-maximum", IllegalBytes},
	{"writes absolute indices in instructions", "dynamic-names", WrongFields},
	{"inserts never-indexed fields", "never-indexed-stays-out", InsertsSecret},
	{"loses a post-base N bit", "never-indexed-stays-out", LosesNBit},
	{"has the Base of draft 03", "old-and-new-entries", IllegalBytes},
	{"sends the insert count", "count-from-the-references", CountTooLarge},
	{"leaves names out of the count", "count-from-the-references", IllegalBytes},
	{"writes post-base names with a 4-bit prefix", "many-new-entries", IllegalBytes},
	{"takes an acknowledgment for all inserts", "either-kind-of-feedback", RefusesFeedback},
	{"releases the whole stream", "acknowledged-trailers", RefusesFeedback},
	{"refuses split feedback", "split-feedback", RefusesFeedback},
	{"ignores unknown acknowledgments", "acknowledgment-of-nothing", AcceptsIllegal},
	{"waits for static sections too", "acknowledgment-of-nothing", AcceptsIllegal},
	{"has one error code", "acknowledgment-of-nothing", WrongCode},
	{"takes an increment of 0", "increment-of-zero", AcceptsIllegal},
	{"takes an increment one too large", "increment-past-the-inserts", AcceptsIllegal},
	{"does not raise the count on an acknowledgment", "increment-past-the-inserts", AcceptsIllegal},
	{"lowers the count on an acknowledgment", "increment-past-the-inserts", AcceptsIllegal},
	{"wraps integers", "feedback-overflow", AcceptsIllegal},
	{"evicts unacknowledged entries", "silent-decoder", EvictsUnacknowledged},
	{"releases on an increment", "held-entry", EvictsHeld},
	{"does not hold names", "held-entry", EvictsHeld},
	{"holds only the newest reference", "held-entry", EvictsHeld},
	{"shrinks over held entries", "held-entry", EvictsHeld},
	{"acknowledges the newest", "held-by-two", EvictsHeld},
	{"does not hold for the current section", "held-by-this-section", IllegalBytes},
	{"uses evicted entries", "table-turns-over", IllegalBytes},
	{"does not wrap", "count-wraps", IllegalBytes},
	{"takes MaxEntries from the capacity", "max-entries-from-the-maximum", MissingInserts},
	{"refuses unknown cancellations", "cancel-any-stream", RefusesFeedback},
	{"takes a cancellation for an acknowledgment", "cancellation-acknowledges-nothing", EvictsUnacknowledged},
	{"takes 0 for no limit", "no-blocking-allowed", TooManyAtRisk},
	{"uses one entry past the known", "no-blocking-allowed", TooManyAtRisk},
	{"risks one too many", "blocked-limit", TooManyAtRisk},
	{"judges risk by the last section", "still-at-risk", TooManyAtRisk},
	{"lets any unacknowledged stream block", "at-risk-again", TooManyAtRisk},
}

func TestPlantedFaultsAreFound(t *testing.T) {
	for role, faults := range map[adapter.Role][]plantedFault{adapter.Decoder: decoderFaults,
		adapter.Encoder: encoderFaults} {
		for _, fault := range faults {
			t.Run(string(role)+" "+string(fault.quirk), func(t *testing.T) {
				t.Parallel()
				r := mustRun(t, planted(role, fault.quirk), Options{Role: role, Only: strings.Split(fault.by, ",")})
				if r.Status() != Failed || len(r.Failures) != 1 || r.Failures[0].Symptom != fault.symptom {
					t.Fatalf("want one failure, %s, got:\n%s", fault.symptom, textOf(t, r))
				}
				checkFailure(t, r.Failures[0])
			})
		}
	}
}

// checkFailure holds a failure to all that a report promises.
func checkFailure(t *testing.T, f *Failure) {
	t.Helper()
	if slices.Contains([]string{f.Title, f.Rule, f.Citation.Section, f.Expected, f.Got, f.Mistake}, "") ||
		lessonTitle(f.Lesson) == "" {
		t.Errorf("a part of the report is missing: %+v", f)
	}
	again := traceOfText(t, f.Transcript())
	if f.Step >= len(again.Steps) || len(again.Steps) != len(traceOf(f.Conversation).Steps) {
		t.Errorf("step %d is not in the transcript:\n%s", f.Step, f.Transcript())
	}
	if shown := strings.Join(annotated(f.Conversation), "\n"); !strings.Contains(shown, "… ") {
		if got := traceOfText(t, shown); len(got.Steps) != len(again.Steps) || got.Status != again.Status {
			t.Errorf("the report's transcript reads as another:\n%s", shown)
		}
	}
	// Anyone can confirm these from the transcript alone.
	switch f.Symptom {
	case AcceptsIllegal, IllegalBytes, EvictsHeld, TooManyAtRisk:
		if again.Status != trace.Invalid {
			t.Errorf("the transcript is %s:\n%s", again.Status, f.Transcript())
		}
	case EvictsUnacknowledged:
		if !slices.ContainsFunc(audit.Run(again),
			func(w audit.Warning) bool { return w.Kind == audit.EvictedUnacknowledged }) {
			t.Errorf("the transcript has no warning:\n%s", f.Transcript())
		}
	case RefusesLegal, RefusesFeedback, WrongFields, MissingSection:
		if again.Status == trace.Invalid {
			t.Errorf("the transcript is invalid:\n%s", f.Transcript())
		}
	}
}

func traceOfText(t *testing.T, text string) *trace.Trace {
	t.Helper()
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return traceOf(reading.Conversation)
}

func TestRandomConversationsFindFaultsAndShrinkThem(t *testing.T) {
	for role, quirks := range map[adapter.Role][]quirk{
		adapter.Decoder: {"drops partial instructions", "does not wake on Duplicate", "keeps cancelled sections",
			"reads evicted entries", "does not unwrap"},
		adapter.Encoder: {"releases on an increment", "risks one too many", "evicts unacknowledged entries",
			"does not hold names"},
	} {
		for _, q := range quirks {
			t.Run(string(role)+" "+string(q), func(t *testing.T) {
				t.Parallel()
				options := Options{Role: role, Seed: 1, Conversations: 60, Only: []string{randomGroup}}
				r := mustRun(t, planted(role, q), options)
				if r.Status() != Failed {
					t.Fatal("the fault was not found")
				}
				f := r.Failures[0]
				if checkFailure(t, f); len(f.Conversation.Chunks) > 16 {
					t.Errorf("the transcript is long:\n%s", f.Transcript())
				}
				options.Only = []string{f.Case}
				if alone := mustRun(t, planted(role, q), options); alone.Status() != Failed ||
					alone.Failures[0].Transcript() != f.Transcript() {
					t.Errorf("%s gives another result alone:\n%s", f.Case, textOf(t, alone))
				}
			})
		}
	}
}

func TestUnusualButLegalCodecsPass(t *testing.T) {
	for role, quirks := range map[adapter.Role][]quirk{
		adapter.Decoder: {"", "strict", "small limits", "no increments", "a byte at a time", "every tenth request",
			"in batches", "every eighth acknowledgment", "an increment at a time", "eccentric"},
		adapter.Encoder: {"", "no table", "small limits", "eccentric", "reads feedback late", "sends instructions late",
			"every eighth request"},
	} {
		for _, q := range quirks {
			t.Run(string(role)+" "+string(q), func(t *testing.T) {
				t.Parallel()
				if r := mustRun(t, planted(role, q), Options{Role: role, Seed: 1, Conversations: 100}); r.Status() != Passed {
					t.Error(textOf(t, r))
				}
			})
		}
	}
}

// ownDecoder is this project's Decoder as a Codec.
type ownDecoder struct {
	ownEncoder
	increments qpack.IncrementMode
	decoder    *qpack.Decoder
}

func (o *ownDecoder) Ask(r adapter.Request) (answer adapter.Answer, _ error) {
	var done []qpack.Section
	var err error
	switch r.Op {
	case adapter.Start:
		o.decoder, err = qpack.NewDecoder(qpack.DecoderConfig{Settings: r.Settings, Increments: o.increments})
	case adapter.EncoderStream:
		done, err = o.decoder.ReadEncoderStream(r.Data)
	case adapter.Cancel:
		o.decoder.CancelStream(r.Stream)
	default:
		var fields []qpack.Field
		if fields, err = o.decoder.ReadSection(nil, r.Stream, r.Data, true); err == nil {
			done = []qpack.Section{{Stream: r.Stream, Fields: fields}}
		}
	}
	if err != nil && !errors.Is(err, qpack.ErrBlocked) {
		return adapter.Answer{Error: err.Error()}, nil
	}
	for _, s := range done {
		answer.Sections = append(answer.Sections, adapter.Decoded{Stream: s.Stream, Fields: s.Fields})
	}
	answer.DecoderStream = o.decoder.AppendDecoderStream(nil)
	return answer, nil
}

func TestOwnCodecPasses(t *testing.T) {
	passes := func(name string, role adapter.Role, codec Codec) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := mustRun(t, codec, Options{Role: role, Seed: 1, Conversations: 100})
			if r.Status() != Passed || slices.ContainsFunc(r.Tallies, func(t Tally) bool { return t.Passed < t.Total }) {
				t.Error(textOf(t, r))
			}
		})
	}
	for _, strategy := range qpack.Strategies() {
		passes(strategy.String(), adapter.Encoder, &ownEncoder{config: qpack.EncoderConfig{Strategy: strategy}})
	}
	passes("crumbs", adapter.Encoder, &ownEncoder{config: qpack.EncoderConfig{Capacity: 100, CookieCrumbs: true,
		Huffman: qpack.HuffmanAlways}})
	for name, mode := range map[string]qpack.IncrementMode{
		"coalesced": qpack.IncrementCoalesced, "immediate": qpack.IncrementImmediate, "withheld": qpack.IncrementWithheld,
	} {
		passes(name, adapter.Decoder, &ownDecoder{increments: mode})
	}
}
