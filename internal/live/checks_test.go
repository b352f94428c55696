//go:build !js

package live_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/live/check"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// TestEachCheckSendsWhatItNames looks at what the client received.
func TestEachCheckSendsWhatItNames(t *testing.T) {
	type sign func(s, before *trace.Step) bool
	is := func(kind qpack.Kind) sign { return func(s, _ *trace.Step) bool { return s.Kind == kind } }
	evictsSource := func(kind qpack.Kind) sign {
		return func(s, _ *trace.Step) bool {
			return s.Kind == kind && s.Reference.Dynamic() && !s.Decoder.Holds(s.Reference.Absolute)
		}
	}
	shrinks := func(toZero bool) sign {
		return func(s, before *trace.Step) bool {
			return s.Kind == qpack.SetCapacity && s.Decoder.Oldest > before.Decoder.Oldest && (s.Value == 0) == toZero
		}
	}
	signs := map[string][]sign{
		"post-base":          {is(qpack.IndexedPostBase), is(qpack.LiteralPostBaseNameReference)},
		"duplicate":          {is(qpack.Duplicate)},
		"evicts-own-source":  {evictsSource(qpack.InsertNameReference), evictsSource(qpack.Duplicate)},
		"shrinking-capacity": {shrinks(true), shrinks(false)},
		"blocked":            {is(qpack.Blocked)},
		"wrap-around": {func(s, _ *trace.Step) bool {
			return s.Kind == qpack.SectionPrefix && s.Prefix.RequiredInsertCount == 256 && s.Bytes[0] == 1
		}},
	}
	s := newServer(t, patience)
	for i, c := range check.All {
		client := s.connect(usual)
		response, content := client.do("200", request("GET", "/check/"+c.Name))
		if last := response[len(response)-1]; !strings.HasPrefix(content, "Acknowledged.\n") || !strings.HasSuffix(content, last.Name+": "+last.Value+"\n") {
			t.Errorf("%s: %v\n%s", c.Name, response, content)
		}
		steps := decode(t, s.State(), i, responses).Steps
		for j, shows := range signs[c.Name] {
			if !slices.ContainsFunc(steps[1:], func(s *trace.Step) bool { return shows(s, steps[s.Index-1]) }) {
				t.Errorf("%s lacks sign %d", c.Name, j)
			}
		}
		client.do("200", request("GET", "/"))
	}
	if len(signs) != len(check.All) {
		t.Error("a check has no sign")
	}
}

func TestChecksStayWithinTheClientsSettings(t *testing.T) {
	s := newServer(t, patience)
	for settings, notRun := range map[endpoint.Settings]int{
		{MaxCapacity: 256, MaxBlocked: 1}: 0, {MaxCapacity: 4096}: 1, {MaxCapacity: 1 << 30, MaxBlocked: 1}: 1, {MaxCapacity: 100}: 6, {}: 6,
	} {
		client := s.connect(settings)
		for range 2 {
			client.do("200", request("GET", "/"))
			_, report := client.do("200", request("GET", "/check"))
			if strings.Count(report, ": Not run. The client") != notRun || strings.Count(report, ": Acknowledged.") != len(check.All)-notRun {
				t.Errorf("%+v:\n%s", settings, report)
			}
		}
	}
}

func TestACheckReportsTheErrorWithWhichTheClientClosed(t *testing.T) {
	s := newServer(t, patience)
	faulty := s.rawClient()
	faulty.Greet()
	stream := faulty.Request(scripted.Headers(request("GET", "/check/post-base")), true)
	if _, err := stream.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	_ = faulty.CloseWithError(0x200, "bad \x1b[31mindex")
	s.until("the check ends", func(state *feed.State) bool { return len(state.Statuses[0].Checks) > 0 })
	const want = `Failed. The client closed the connection with QPACK_DECOMPRESSION_FAILED ("bad \x1b[31mindex").`
	if _, got := s.connect(usual).do("200", request("GET", "/check/post-base/last")); got != want {
		t.Errorf("got %q", got)
	}
}

func TestACheckFailsAClientThatDecodesOtherFields(t *testing.T) {
	s := newServer(t, patience)
	client := s.connect(usual)
	client.do("200", request("GET", "/check/duplicate"))
	client.do("204", request("POST", "/check/duplicate"))
	if got := s.State().Statuses[0].Checks[0]; got.Outcome != feed.Failed {
		t.Errorf("without the word that the fields match: %+v", got)
	}
}

func TestACheckFailsAClientThatNeverAcknowledges(t *testing.T) {
	t.Parallel()
	s := newServer(t, shortPatience)
	silent := s.rawClient()
	silent.Greet()
	silent.Request(scripted.Headers(request("GET", "/check")), true)
	state := s.until("the check ends", func(state *feed.State) bool { return len(state.Statuses) > 0 && len(state.Statuses[0].Checks) > 0 })
	if got := state.Statuses[0].Checks[0].Result(); !strings.HasPrefix(got, "Failed. No Section Acknowledgment came") {
		t.Errorf("got %q", got)
	}
}
