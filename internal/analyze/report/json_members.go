package report

import (
	"encoding/hex"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// These types are the objects of the JSON output, which docs/reference/formats.md describes. A member is a pointer if it is
// sometimes absent although its zero value has a meaning.

// summaryJSON holds the members that come before the sections and steps.
type summaryJSON struct {
	Status        trace.Status     `json:"status"`
	ReadAs        string           `json:"read_as,omitzero"`
	Confidence    string           `json:"confidence,omitzero"`
	Evidence      []string         `json:"evidence,omitzero"`
	Source        []spanJSON       `json:"source,omitzero"`
	Notes         []string         `json:"notes"`
	OtherReadings []readingJSON    `json:"other_readings"`
	Dialect       string           `json:"dialect"`
	Settings      settingsJSON     `json:"settings"`
	Connections   []connectionJSON `json:"connections,omitzero"`
	Error         *errorJSON       `json:"error,omitzero"`
	Hint          string           `json:"hint,omitzero"`
	Causes        []causeJSON      `json:"causes"`
	limitsJSON
}

type readingJSON struct {
	ReadAs string `json:"read_as"`
	Flags  string `json:"flags"`
}

type settingsJSON struct {
	MaxCapacity        uint64      `json:"max_capacity"`
	MaxBlocked         uint64      `json:"max_blocked"`
	MaxCapacityAssumed bool        `json:"max_capacity_assumed,omitzero"`
	MaxBlockedAssumed  bool        `json:"max_blocked_assumed,omitzero"`
	InsertsAssumed     qpack.Count `json:"inserts_assumed,omitzero"`
}

func newSettingsJSON(t *trace.Trace) settingsJSON {
	return settingsJSON{t.Settings.MaxCapacity, t.Settings.MaxBlocked, t.Assumed.MaxCapacity, t.Assumed.MaxBlocked, t.Assumed.Inserts}
}

type causeJSON struct {
	Kind     diagnose.Kind `json:"kind"`
	Message  string        `json:"message"`
	Flags    string        `json:"flags,omitzero"`
	CuresAll bool          `json:"cures_all"`
}

func newSummaryJSON(reports []Report) summaryJSON {
	worst := Worst(reports)
	t := worst.Trace
	summary := summaryJSON{
		Status: t.Status, ReadAs: worst.Form, Dialect: t.Dialect.String(), Hint: Hint(t),
		Notes: []string{}, OtherReadings: []readingJSON{}, Causes: []causeJSON{}, limitsJSON: newLimitsJSON(reports),
		Settings: newSettingsJSON(t), Connections: newConnectionsJSON(reports),
	}
	if summary.Evidence, summary.Source = worst.Evidence, newSourceJSON(worst.Reading); worst.Guess {
		summary.Confidence = "guess"
	} else if worst.Run == nil {
		summary.Confidence = "sure"
	}
	seen := map[string]bool{}
	for _, r := range reports {
		for _, note := range r.Notes {
			if !seen[note] {
				summary.Notes, seen[note] = append(summary.Notes, note), true
			}
		}
	}
	for _, other := range worst.Others {
		summary.OtherReadings = append(summary.OtherReadings, readingJSON{other.Form, other.Flags})
	}
	if t.Fault != nil {
		summary.Error = newErrorJSON(t.Fault.Err)
		summary.Error.senderJSON, summary.Error.Assumption = senderJSON{worst.Sender, worst.Connection}, Assumption(t)
		if worst.Guess {
			summary.Error.Side = diagnose.Unknown
		}
	}
	for _, c := range worst.Causes {
		summary.Causes = append(summary.Causes, causeJSON{c.Kind, c.Text, c.Flags, c.Whole})
	}
	return summary
}

type senderJSON struct {
	Sender     string `json:"sender,omitzero"`
	Connection int    `json:"connection,omitzero"`
}

type errorJSON struct {
	Code       string          `json:"code"`
	Message    string          `json:"message"`
	Rule       string          `json:"rule"`
	Citation   string          `json:"citation"`
	Channel    string          `json:"channel"`
	Stream     *qpack.StreamID `json:"stream,omitzero"`
	Offset     uint64          `json:"offset"`
	Bit        int             `json:"bit"`
	Side       diagnose.Side   `json:"side"`
	StreamOnly bool            `json:"stream_only"`
	senderJSON
	Assumption string `json:"assumption,omitzero"`
}

func newErrorJSON(e *qpack.Error) *errorJSON {
	if e == nil {
		return nil
	}
	return &errorJSON{
		Code: e.Code.Name(e.Dialect), Message: e.Detail, Rule: e.Rule.String(), Citation: e.Rule.Citation(e.Dialect).String(),
		Channel: e.Channel.String(), Stream: onlyIf(e.Channel == qpack.FieldSection, e.Stream), Offset: e.Offset,
		Bit: e.Bit, Side: diagnose.SideOf(e), StreamOnly: e.StreamOnly,
	}
}

// onlyIf returns a member that is left out unless it is present.
func onlyIf[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}

type sectionJSON struct {
	Stream qpack.StreamID `json:"stream"`
	senderJSON
	WasBlocked bool        `json:"was_blocked"`
	Fields     []fieldJSON `json:"fields"`
}

func newSectionJSON(r Report, s *trace.Section) sectionJSON {
	fields := make([]fieldJSON, len(s.Fields))
	for i, f := range s.Fields {
		fields[i] = newFieldJSON(f)
	}
	return sectionJSON{s.Stream, senderJSON{r.Sender, r.Connection}, s.WasBlocked(), fields}
}

type fieldJSON struct {
	Name         *string `json:"name,omitzero"`
	NameHex      string  `json:"name_hex,omitzero"`
	Value        *string `json:"value,omitzero"`
	ValueHex     string  `json:"value_hex,omitzero"`
	NeverIndexed bool    `json:"never_indexed,omitzero"`
}

func newFieldJSON(f qpack.Field) fieldJSON {
	return fieldJSON{&f.Name, hexUnlessUTF8(f.Name), &f.Value, hexUnlessUTF8(f.Value), f.NeverIndexed}
}

// hexUnlessUTF8 returns the exact bytes of a string that JSON cannot carry, and otherwise nothing.
func hexUnlessUTF8(s string) string {
	if utf8.ValidString(s) {
		return ""
	}
	return hex.EncodeToString([]byte(s))
}

type placeJSON struct {
	senderJSON
	Channel string          `json:"channel"`
	Stream  *qpack.StreamID `json:"stream,omitzero"`
	Offset  uint64          `json:"offset"`
}

func newPlaceJSON(r Report, s *trace.Step) placeJSON {
	hasStream := s.Channel == qpack.FieldSection || s.Kind == qpack.SectionAcknowledgment || s.Kind == qpack.StreamCancellation
	return placeJSON{senderJSON{r.Sender, r.Connection}, s.Channel.String(), onlyIf(hasStream, s.Stream), s.Offset}
}

type warningJSON struct {
	Kind     audit.Kind `json:"kind"`
	Message  string     `json:"message"`
	Citation string     `json:"citation"`
	placeJSON
	More int `json:"more,omitzero"`
}

type stepJSON struct {
	Kind string `json:"kind"`
	placeJSON
	Length              int          `json:"length"`
	Hex                 string       `json:"hex"`
	Packet              int          `json:"packet,omitzero"`
	Microseconds        *int64       `json:"time_us,omitzero"`
	Capacity            *uint64      `json:"capacity,omitzero"`
	Increment           *uint64      `json:"increment,omitzero"`
	RequiredInsertCount *qpack.Count `json:"required_insert_count,omitzero"`
	Base                *int64       `json:"base,omitzero"`
	IndexSpace          string       `json:"index_space,omitzero"`
	Index               *uint64      `json:"index,omitzero"`
	Absolute            *uint64      `json:"absolute,omitzero"`
	Missing             bool         `json:"missing,omitzero"`
	fieldJSON
	KnownReceivedCount *qpack.Count `json:"known_received_count,omitzero"`
	Inserted           *uint64      `json:"inserted,omitzero"`
	Evicted            []uint64     `json:"evicted,omitzero"`
	TableSize          *uint64      `json:"table_size,omitzero"`
	Preview            bool         `json:"preview,omitzero"`
	Reason             string       `json:"reason,omitzero"`
	Error              *errorJSON   `json:"error,omitzero"`
}

func newStepJSON(r Report, s *trace.Step) stepJSON {
	dialect, reference := r.Trace.Dialect, s.Reference
	step := stepJSON{
		Kind: s.Kind.String(), placeJSON: newPlaceJSON(r, s), Length: len(s.Bytes), Hex: hex.EncodeToString(s.Bytes),
		Absolute: onlyIf(reference.Dynamic(), dialect.Number(reference.Absolute)), Missing: reference.Missing,
		KnownReceivedCount: onlyIf(s.Channel == qpack.DecoderStream && r.Trace.FeedbackKnownAt(s.Index), s.KnownReceivedCount),
		Preview:            s.Preview, Reason: s.Reason,
	}
	if c := s.Chunk; c != nil {
		step.Packet, step.Microseconds = c.Packet, onlyIf(c.Time > 0, c.Time.Microseconds())
	}
	switch s.Kind {
	case qpack.SetCapacity:
		step.Capacity = &s.Value
	case qpack.InsertCountIncrement:
		step.Increment = &s.Value
	case qpack.SectionPrefix, qpack.Blocked, qpack.Unblocked:
		step.RequiredInsertCount, step.Base = &s.Prefix.RequiredInsertCount, new(int64(s.Prefix.Base))
	}
	if reference.Space != qpack.NoIndex {
		step.IndexSpace, step.Index = spaceNames[reference.Space], &s.Reference.Index
	}
	switch {
	case !reference.Missing && (s.Kind.Inserts() || s.Kind.IsFieldLine()):
		step.fieldJSON = newFieldJSON(s.Field)
	case reference.Missing && s.Kind != qpack.Indexed && s.Kind != qpack.IndexedPostBase:
		step.Value, step.ValueHex = &s.Field.Value, hexUnlessUTF8(s.Field.Value)
	}
	if s.Channel == qpack.EncoderStream {
		change := r.Trace.EffectsOf(s.Index).Decoder
		step.Inserted = onlyIf(change.Inserted.Len() > 0, dialect.Number(change.Inserted.First))
		step.Evicted, step.TableSize = []uint64{}, &s.Decoder.Size
		for entry := change.Evicted.First; entry < change.Evicted.End; entry++ {
			step.Evicted = append(step.Evicted, dialect.Number(entry))
		}
	}
	return step
}

type moveJSON struct {
	Line         int    `json:"line"`
	Move         string `json:"move"`
	Microseconds int64  `json:"time_us"`
	Note         string `json:"note,omitzero"`
	Refusal      struct {
		Rule    string `json:"rule"`
		Message string `json:"message"`
	} `json:"refusal,omitzero"`
}

func newMoveJSON(run *simulate.Traced, i int) moveJSON {
	move, outcome := run.Scenario.Moves[i], run.Outcomes[i]
	result := moveJSON{Line: move.Line, Move: move.String(), Microseconds: outcome.Start.Microseconds(), Note: outcome.Note}
	if refusal := outcome.Refusal; refusal != nil {
		result.Refusal.Rule, result.Refusal.Message = refusal.Rule.String(), refusal.Detail
	}
	return result
}

// runJSON holds the members that follow the moves of a simulation.
type runJSON struct {
	Totals     totalsJSON `json:"totals"`
	Deadlocked bool       `json:"deadlocked,omitzero"`
}

type totalsJSON struct {
	SectionBytes        uint64 `json:"section_bytes"`
	EncoderBytes        uint64 `json:"encoder_bytes"`
	DecoderBytes        uint64 `json:"decoder_bytes"`
	FieldBytes          uint64 `json:"field_bytes"`
	Evictions           int    `json:"evictions"`
	BlockedSections     int    `json:"blocked_sections"`
	BlockedMicroseconds int64  `json:"blocked_us"`
}

func newRunJSON(run *simulate.Traced) runJSON {
	t := run.Totals()
	return runJSON{Deadlocked: run.Deadlocked, Totals: totalsJSON{
		t.Bytes[qpack.FieldSection], t.Bytes[qpack.EncoderStream], t.Bytes[qpack.DecoderStream], t.FieldBytes,
		t.Evictions, t.BlockedSections, t.BlockedTime.Microseconds(),
	}}
}
