package check

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/internal/curriculum"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

var roles = []adapter.Role{adapter.Decoder, adapter.Encoder}

func mustLoad(t *testing.T, role adapter.Role) []*cases.Case {
	t.Helper()
	all, err := cases.Load(role)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// A spy records what a codec is asked, and its errors.
type spy struct {
	Codec
	requests []adapter.Request
	refusal  string
}

func (s *spy) Ask(r adapter.Request) (adapter.Answer, error) {
	answer, err := s.Codec.Ask(r)
	s.requests, s.refusal = append(s.requests, r), answer.Error
	return answer, err
}

func TestCasesDoWhatTheySay(t *testing.T) {
	for _, role := range roles {
		names := map[string]bool{randomGroup: true}
		for _, stage := range curriculum.Stages() {
			names[stage.Name] = true
		}
		for _, c := range mustLoad(t, role) {
			if names[c.Name] || c.Rule == "" || c.Mistake == "" || lessonTitle(c.Lesson) == "" || len(c.Connections) == 0 {
				t.Errorf("%s %s: its name is taken, or it lacks a rule, a mistake, a lesson or a connection", role, c.Name)
			}
			names[c.Name] = true
			for i, k := range c.Connections {
				if !c.Stage.Dynamic && k.Settings != (qpack.Settings{}) {
					t.Errorf("%s %s has a table in a static stage", role, c.Name)
				}
				if broken := breaks(role, k); !strings.Contains(broken, k.Breaks) || (broken == "") != (k.Breaks == "") {
					t.Errorf("%s %s, connection %d: breaks %q, want %q", role, c.Name, i+1, broken, k.Breaks)
				}
			}
		}
	}
}

// breaks returns the rule that a connection breaks with its last chunk or move, or an error's text.
func breaks(role adapter.Role, k cases.Connection) string {
	if role == adapter.Encoder {
		ours := &spy{Codec: &ownEncoder{}}
		plan{k.Settings, k.Moves}.play(newSession(ours, role))
		for _, rule := range []qpack.Rule{qpack.RuleAcknowledgment, qpack.RuleIncrement, qpack.RuleInteger} {
			if strings.Contains(ours.refusal, rule.Citation(qpack.RFC9204).String()) {
				return rule.String()
			}
		}
		return ours.refusal
	}
	t := traceOf(&trace.Conversation{Settings: k.Settings, Chunks: k.Chunks})
	switch {
	case t.Fault == nil:
		return ""
	case t.Fault.ChunkIndex < len(k.Chunks)-1:
		return "an earlier chunk"
	}
	return t.Fault.Err.Rule.String()
}

func TestEveryMustHasACase(t *testing.T) {
	cited := map[string]bool{}
	for _, c := range slices.Concat(mustLoad(t, adapter.Decoder), mustLoad(t, adapter.Encoder)) {
		cited[c.Citation.Section] = true
	}
	rows := regexp.MustCompile(`(?m)^\| (\d[\d.]*) \|`).FindAllStringSubmatch(string(fixture.Read(t,
		"docs/reference/conformance.md")), -1)
	if len(rows) < 30 {
		t.Fatalf("found only %d requirements", len(rows))
	}
	for _, row := range rows {
		if !cited[row[1]] {
			t.Errorf("no case cites §%s", row[1])
		}
	}
}

// Each chunk that a conformance case sends to either end is sent by a named case with the same maximum capacity.
func TestEveryConformanceCaseIsCovered(t *testing.T) {
	type sent struct {
		capacity uint64
		channel  qpack.Channel
		data     string
	}
	covered := map[sent]bool{}
	for _, c := range slices.Concat(mustLoad(t, adapter.Decoder), mustLoad(t, adapter.Encoder)) {
		for _, k := range c.Connections {
			for _, chunk := range k.Chunks {
				covered[sent{k.Settings.MaxCapacity, chunk.Channel, string(chunk.Data)}] = true
			}
			for _, m := range k.Moves {
				covered[sent{k.Settings.MaxCapacity, qpack.DecoderStream, string(m.Data)}] = true
			}
		}
	}
	var shared []struct{ Name, Transcript, Error string }
	if err := json.Unmarshal(fixture.Read(t, "testdata/conformance.json"), &shared); err != nil {
		t.Fatal(err)
	}
	for _, c := range shared {
		whole := traceOfText(t, c.Transcript)
		// The last chunk is what the case is about, unless it is only legal feedback after others.
		last := whole.Chunks[len(whole.Chunks)-1]
		if last.Channel == qpack.DecoderStream && c.Error == "" && len(whole.Chunks) > 1 {
			last = whole.Chunks[len(whole.Chunks)-2]
		}
		if whole.Dialect == qpack.RFC9204 && !covered[sent{whole.Settings.MaxCapacity, last.Channel, string(last.Data)}] {
			t.Errorf("no case sends % x, as conformance case %s does", last.Data, c.Name)
		}
	}
}

func TestRequestsKeepThePromisesOfTheProtocol(t *testing.T) {
	ours := &spy{Codec: &ownDecoder{}}
	mustRun(t, ours, Options{Role: adapter.Decoder, Seed: 2, Conversations: 100})
	var mirror ownDecoder
	var waiting, reset map[qpack.StreamID]bool
	for _, r := range ours.requests {
		answer, _ := mirror.Ask(r)
		switch {
		case r.Op == adapter.Start:
			waiting, reset = map[qpack.StreamID]bool{}, map[qpack.StreamID]bool{}
		case r.Op == adapter.Cancel:
			reset[r.Stream] = true
		case r.Op == adapter.Section && (waiting[r.Stream] || reset[r.Stream]) || r.Stream >= 1<<53:
			t.Fatalf("a section on stream %d, which is blocked, reset or too large for a double", r.Stream)
		case r.Op == adapter.Section:
			waiting[r.Stream] = true
		}
		for _, s := range answer.Sections {
			delete(waiting, s.Stream)
		}
	}
}

func TestStaticOnlyNeedsNoInstructionStreams(t *testing.T) {
	for _, role := range roles {
		codec := &spy{Codec: planted(role, "")}
		if r := mustRun(t, codec, Options{Role: role, StaticOnly: true, Conversations: 20}); r.Status() != Passed {
			t.Error(textOf(t, r))
		}
		for _, r := range codec.requests {
			if r.Settings != (qpack.Settings{}) ||
				!slices.Contains([]adapter.Op{adapter.Start, adapter.Section, adapter.Encode}, r.Op) {
				t.Fatalf("the %s is asked %+v", role, r)
			}
		}
	}
}

func TestADecoderPassesTheStagesBeforeAcknowledgmentsWithoutThem(t *testing.T) {
	r := mustRun(t, planted(adapter.Decoder, "never acknowledges"),
		Options{Role: adapter.Decoder, Only: []string{"inserts", "base"}})
	if r.Status() != Passed {
		t.Error(textOf(t, r))
	}
}

func TestOneMistakeIsReportedOnce(t *testing.T) {
	for role, q := range map[adapter.Role]quirk{adapter.Decoder: "acknowledges everything",
		adapter.Encoder: "omits Set Capacity"} {
		r := mustRun(t, planted(role, q), Options{Role: role, Conversations: 30})
		if len(r.Failures) != 1 || len(r.Failures[0].Also) < 30 {
			t.Errorf("want one cause for many cases, got:\n%s", textOf(t, r))
		}
	}
}

func TestARandomFailureHasAShortGuess(t *testing.T) {
	for _, c := range []struct {
		role adapter.Role
		q    quirk
		want string
	}{
		{adapter.Decoder, "copies evicted entries", "The step that fails has "},
		{adapter.Encoder, "takes an increment one too large", "The bound may be off by one"},
	} {
		r := mustRun(t, planted(c.role, c.q), Options{Role: c.role, Seed: 1, Conversations: 60, Only: []string{randomGroup}})
		if r.Status() != Failed || !strings.HasPrefix(r.Failures[0].Mistake, c.want) {
			t.Errorf("want %q, got:\n%s", c.want, textOf(t, r))
		}
	}
}

func TestKnownFailures(t *testing.T) {
	run := func(file string) *Result {
		known, err := ReadKnown([]byte(file), adapter.Decoder)
		if err != nil {
			t.Fatal(err)
		}
		options := Options{Role: adapter.Decoder, Seed: 1, Conversations: 60, Known: known,
			Only: []string{"eviction", randomGroup}}
		return mustRun(t, planted(adapter.Decoder, "copies evicted entries"), options)
	}
	r := run("\ufeff# ours\r\n\r\nEvicted-Entry-In-An-Instruction # until 2.0\r\nfull-table\r\n")
	if r.Status() != Passed || r.Tallies[1].Known == 0 ||
		!strings.Contains(textOf(t, r), "full-table is listed as a known failure, but passes") {
		t.Errorf("want the case and its random conversations known, got:\n%s", textOf(t, r))
	}
	if r := run("full-table"); r.Status() != Failed {
		t.Error("a failure that is not listed passes")
	}
	if _, err := ReadKnown([]byte("full-table\nfull-tabel"), adapter.Decoder); err == nil ||
		!strings.Contains(err.Error(), "line 2") {
		t.Errorf("a misspelt name gives %v", err)
	}
}

func TestAKnownFailureHidesNoOtherInRandomConversations(t *testing.T) {
	options := Options{
		Role: adapter.Encoder, Seed: 1, Conversations: 100, Only: []string{"held-entry", randomGroup},
		Known: map[string]bool{"held-entry": true},
	}
	r := mustRun(t, planted(adapter.Encoder, "shrinks over held entries"), options)
	if broken := r.Broken(); len(broken) == 0 || broken[0].Symptom != EvictsUnacknowledged {
		t.Error(textOf(t, r))
	}
}

func TestEncoderIsShownItsSizeBesideOurs(t *testing.T) {
	r := mustRun(t, planted(adapter.Encoder, "no table"),
		Options{Role: adapter.Encoder, Only: []string{"size-without-table", "size-with-table"}})
	if len(r.Sizes) != 3 || r.Sizes[0].Theirs != r.Sizes[2].Theirs || r.Sizes[2].Ours*3 > r.Sizes[2].Theirs {
		t.Errorf("sizes: %+v", r.Sizes)
	}
}

func TestVectorsAloneTellAGoodDecoderFromABadOne(t *testing.T) {
	data, err := Vectors()
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Version int
		Cases   []struct {
			Name        string
			Connections []struct {
				MaxCapacity uint64 `json:"max_capacity"`
				MaxBlocked  uint64 `json:"max_blocked"`
				Steps       []struct {
					Request struct {
						Op     adapter.Op
						Stream qpack.StreamID
						Data   adapter.Hex
					}
					Sections  []adapter.Decoded
					Owes      []adapter.Hex
					Error     string
					MayRefuse string `json:"may_refuse"`
					Unjudged  bool
				}
			}
		}
	}
	if err := json.Unmarshal(data, &file); err != nil || file.Version != 1 {
		t.Fatalf("version %d, %v", file.Version, err)
	}
	firstFailure := func(q quirk) string {
		codec := planted(adapter.Decoder, q)
		for _, c := range file.Cases {
			for _, k := range c.Connections {
				_, _ = codec.Ask(adapter.Request{Op: adapter.Start,
					Settings: qpack.Settings{MaxCapacity: k.MaxCapacity, MaxBlocked: k.MaxBlocked}})
				for _, s := range k.Steps {
					a, _ := codec.Ask(adapter.Request{Op: s.Request.Op, Stream: s.Request.Stream, Data: s.Request.Data})
					if s.Unjudged || a.Error != "" && s.MayRefuse != "" || s.Error != "" &&
						strings.Contains(a.Error, s.Error) {
						break
					}
					missing := func(want adapter.Decoded) bool {
						return !slices.ContainsFunc(a.Sections, func(d adapter.Decoded) bool { return d.Stream == want.Stream && slices.Equal(d.Fields, want.Fields) })
					}
					unpaid := func(owed adapter.Hex) bool { return !strings.Contains(string(a.DecoderStream), string(owed)) }
					if a.Error != "" || s.Error != "" || slices.ContainsFunc(s.Sections, missing) ||
						slices.ContainsFunc(s.Owes, unpaid) {
						return c.Name
					}
				}
			}
		}
		return ""
	}
	for q, want := range map[quirk]string{
		"": "", "takes a negative Base": "negative-base", "wakes in order only": "unblock-several",
		"cancels only blocked streams": "cancel-unread-stream",
	} {
		if got := firstFailure(q); got != want {
			t.Errorf("a decoder that %q first fails %q, want %q", q, got, want)
		}
	}
}
