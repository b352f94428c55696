package simulate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// checkInvariants checks what holds for every run.
func checkInvariants(t *testing.T, r *Traced) {
	t.Helper()
	forced := slices.ContainsFunc(r.Scenario.Moves, func(m scenario.Move) bool { return m.Force })
	if !forced && !r.Scenario.ZeroRTT && r.Trace.Status == trace.Invalid {
		t.Errorf("legal moves broke QPACK: %v", r.Trace.Fault.Err)
	}
	if r.Deadlocked && !forced && !r.Scenario.CreditIgnored {
		t.Error("an encoder that heeds credit is deadlocked")
	}
	previous, read := map[scenario.Lane]*Chunk{}, 0
	for _, c := range r.Chunks {
		if before := previous[c.Lane]; before != nil && (c.Arrived < before.Arrived || c.Read < before.Read) {
			t.Errorf("%s chunk %d overtook", c.Lane, c.Number)
		}
		previous[c.Lane] = c
		if !slices.IsSortedFunc(c.Path, func(a, b Waypoint) int { return int(a.Time.Milliseconds() - b.Time.Milliseconds()) }) ||
			c.Arrived != Never && (c.At(c.Arrived).Motion != Landed || c.Arrived < c.Written+r.Scenario.Latency) {
			t.Errorf("%s chunk %d arrived at %v by %v", c.Lane, c.Number, c.Arrived, c.Path)
		}
		if c.Lane.Channel == qpack.FieldSection && c.Read != Never {
			read++
		}
	}
	equal(t, "sections decoded, by the trace and by the run", len(r.Trace.Decoded), read)
	if !forced {
		equal(t, "evictions, by the trace and by the run", int(end(r).Encoder.Oldest), r.Totals().Evictions)
	}

	text, err := transcript.Parse(transcript.Format(r.Conversation))
	if err != nil {
		t.Fatal(err)
	}
	arrivals := *r.Conversation
	arrivals.Chunks = text.Chunks
	again, err := trace.Run(&arrivals)
	if err != nil {
		t.Fatal(err)
	}
	if !forced { // Arrivals alone do not show all that a faulty encoder believed.
		equal(t, "the transcript's status", again.Status, r.Trace.Status)
	}
	equal(t, "the transcript's fields", fieldsOf(again), fieldsOf(r.Trace))
}

func fieldsOf(t *trace.Trace) (all []string) {
	for _, s := range t.Decoded {
		all = append(all, fmt.Sprint(s.Stream, s.Fields))
	}
	return all
}

func randomScenario(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	n := func(limit int) string { return fmt.Sprint(random.IntN(limit)) }
	lane := func() string {
		return pick("encoder", "decoder", "stream 0", "stream 8") + pick("", "", " chunk 1", " chunk 3")
	}
	lines := []string{
		"dialect " + pick("rfc9204", "draft-09", "draft-06", "draft-03"), "max-capacity " + n(400), "max-blocked " + n(4),
		"strategy " + pick("default", "never-block", "single-pass"), "increments " + pick("coalesced", "immediate", "withheld"),
		"jitter " + n(80), "loss " + n(40) + "%", "seed " + n(1000), pick("", "", "credit 60", "credit 60 ignored"),
		pick("", "", "packets 1200", "packets 100 bandwidth 20kbit/s burst 30ms"),
	}
	force := pick("", "", "force ")
	for range 40 {
		lines = append(lines, pick(
			"request", "request", "send stream 8\n x: "+n(5), "wait "+n(90), "wait "+n(90), "next", "settle",
			pick("", force)+pick("insert x: "+n(5), "duplicate "+n(6), "capacity "+n(400), "compose base "+n(6)+"\n [entry "+n(6)+"]"),
			pick("hold "+lane(), "release "+lane(), "lose "+lane(), "delay "+lane()+" by "+n(90), "cancel stream "+pick("0", "4", "8")),
		))
	}
	return strings.Join(lines, "\n")
}

func TestRandomScenarios(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 600 {
		text := randomScenario(random)
		r := play(t, text)
		checkInvariants(t, r)
		plain, _ := Run(r.Scenario)
		equal(t, "the run without reasons", transcript.Format(plain.Conversation), transcript.Format(r.Conversation))
		if t.Failed() {
			t.Fatal(text)
		}
	}
}

func FuzzRun(f *testing.F) {
	for _, b := range scenario.BuiltIns() {
		f.Add(b.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, _ := scenario.Parse(text)
		checkInvariants(t, traced(t, s))
	})
}
