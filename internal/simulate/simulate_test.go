package simulate

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const ms = time.Millisecond

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

func play(t *testing.T, text string) *Traced {
	t.Helper()
	s, err := scenario.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return traced(t, s)
}

func traced(t *testing.T, s *scenario.Scenario) *Traced {
	t.Helper()
	r, err := Trace(s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func rerun(t *testing.T, r *Traced, change func(*scenario.Config)) *Traced {
	t.Helper()
	s := *r.Scenario
	change(&s.Config)
	return traced(t, &s)
}

// times lists when the chunks of a channel arrived, in milliseconds.
func times(r *Traced, channel qpack.Channel) string {
	var all []string
	for _, c := range r.Chunks {
		switch {
		case c.Lane.Channel != channel:
		case c.Arrived == Never:
			all = append(all, "never")
		default:
			all = append(all, fmt.Sprint(c.Arrived.Milliseconds()))
		}
	}
	return strings.Join(all, " ")
}

func TestNetworkMoves(t *testing.T) {
	// The two chunks leave at 0 and 10 ms, and the moves start at 20 ms.
	for moves, want := range map[string]string{
		"":                                        "50 60",
		"lose encoder":                            "170 170",
		"lose encoder chunk 2":                    "50 170",
		"lose encoder; lose encoder":              "295 295",
		"delay encoder by 5":                      "55 60",
		"delay encoder chunk 2 by 5":              "50 65",
		"hold encoder":                            "never never",
		"hold encoder; release encoder":           "50 60",
		"hold encoder chunk 2":                    "50 never",
		"lose encoder chunk 3; capacity 9":        "50 60 195",
		"hold encoder; wait 100; release encoder": "145 145",
		"wait 20; hold encoder; wait 100; release encoder":                     "150 160",
		"hold encoder; wait 100; delay encoder by 7; release encoder":          "152 152",
		"hold encoder chunk 2; hold encoder; wait 100; release encoder":        "145 never",
		"hold encoder chunk 2; wait 100; release encoder chunk 2; next; next ": "50 145",
	} {
		r := play(t, "capacity 99\nwait 10\ncapacity 98\nwait 10\n"+strings.ReplaceAll(moves, ";", "\n"))
		equal(t, moves, times(r, qpack.EncoderStream), want)
		checkInvariants(t, r)
	}
}

func TestMovesWithoutEffect(t *testing.T) {
	for text, want := range map[string]string{
		"request\nsettle\nlose stream 0 chunk 1":           "stream 0 chunk 1 has already arrived",
		"cancel stream 4":                                  "nothing has been sent on stream 4",
		"request\ncancel stream 0\nsend stream 0":          "stream 0 has been abandoned",
		"force capacity 5000\nsettle\nrequest":             "the connection has ended",
		"remembered max-capacity 9 max-blocked 0\nrequest": "the connection has ended",
	} {
		r := play(t, text)
		equal(t, text, r.Outcomes[len(r.Outcomes)-1].Note, want)
	}
}

func TestStepsAndMoves(t *testing.T) {
	r := play(t, "insert a: b\nhold decoder\nwait 50\nrelease decoder")
	var moves, steps []int
	for i := range r.Trace.Steps {
		moves = append(moves, r.MoveOf(i))
	}
	for i := range r.Outcomes {
		steps = append(steps, r.StepAfter(i))
	}
	equal(t, "move of each step", moves, []int{0, 0, 2, 2, 4})
	equal(t, "step after each move", steps, []int{1, 1, 3, 3})
}

func TestSectionsMeetTheSameFateUnderEverySetting(t *testing.T) {
	r := play(t, "jitter 30\nloss 30%\n"+strings.Repeat("request\nwait 7\n", 40))
	static := rerun(t, r, func(c *scenario.Config) { c.Strategy = qpack.StrategyStatic })
	reseeded := rerun(t, r, func(c *scenario.Config) { c.Seed++ })
	equal(t, "arrivals without a table", times(static, qpack.FieldSection), times(r, qpack.FieldSection))
	equal(t, "the seed matters", times(reseeded, qpack.FieldSection) != times(r, qpack.FieldSection), true)
}

func TestLossRate(t *testing.T) {
	lost := 0
	for _, c := range play(t, "loss 10%\n"+strings.Repeat("send\n", 2000)).Chunks {
		if c.Path[1].Motion == Lost {
			lost++
		}
	}
	if lost < 160 || lost > 240 {
		t.Errorf("%d of 2000 lost, want about 200", lost)
	}
}

// Saved scenarios must run the same in every release.
func TestAScenarioWithChunksKeepsItsBytesAndTimes(t *testing.T) {
	text, err := os.ReadFile("scenario/testdata/version-1.scenario")
	if err != nil {
		t.Fatal(err)
	}
	r := play(t, string(text))
	equal(t, "status", r.Trace.Status, trace.OK)
	equal(t, "sections", times(r, qpack.FieldSection), "49 never 146")
	equal(t, "encoder stream", times(r, qpack.EncoderStream), "122 122 123 150")
	equal(t, "decoder stream", times(r, qpack.DecoderStream), "264 264 278 278")
	equal(t, "a request", fmt.Sprint(ShopRequest(6)),
		"[{:method GET false} {:scheme https false} {:authority shop.test false} {:path /img/8.avif false} {accept image/avif false} {cookie cart=1 false}]")
}

func BenchmarkRun(b *testing.B) {
	s, _ := scenario.Parse("jitter 20\nloss 2%\n" + strings.Repeat("request\nwait 5\n", 100))
	for b.Loop() {
		if _, err := Run(s); err != nil {
			b.Fatal(err)
		}
	}
}
