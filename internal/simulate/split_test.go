package simulate

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

func joined(moves []scenario.Move) string {
	var lines []string
	for _, m := range moves {
		lines = append(lines, m.String())
	}
	return strings.Join(lines, "; ")
}

func TestSplit(t *testing.T) {
	// Steps 0 and 1 leave at 0 ms, and 2 and 3 arrive at 50 ms.
	r := play(t, "capacity 9\ncapacity 8\nwait 70\nhold decoder")
	for at, want := range map[Moment]string{
		{0, -1, 0}:                       " | capacity 9; capacity 8; wait 70ms; hold decoder",
		{3, 1, 20 * ms}:                  "capacity 9; capacity 8; wait 20ms | wait 50ms; hold decoder",
		{3, 1, 50 * ms}:                  "capacity 9; capacity 8; wait 49ms | wait 21ms; hold decoder",
		{3, 2, 50 * ms}:                  "capacity 9; capacity 8; next 1 | wait 20ms; hold decoder",
		{3, 3, 50 * ms}:                  "capacity 9; capacity 8; wait 50ms | wait 20ms; hold decoder",
		{3, 3, 70 * ms}:                  "capacity 9; capacity 8; wait 70ms | hold decoder",
		{4, 3, scenario.MaxTime + 75*ms}: "capacity 9; capacity 8; wait 70ms; hold decoder; wait 60000ms; wait 5ms | ",
	} {
		before, after := r.Split(at)
		equal(t, "split", joined(before)+" | "+joined(after), want)
	}
}

func TestSplitChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		text := randomScenario(random)
		r := play(t, text)
		step := r.Trace.Steps[random.IntN(len(r.Trace.Steps))]
		at := Moment{min(r.MoveOf(step.Index)+1, len(r.Outcomes)), step.Index, step.Chunk.Time}
		before, after := r.Split(at)
		s := *r.Scenario
		s.Moves = slices.Concat(before, after)
		again := traced(t, &s)
		equal(t, "the conversation", again.Conversation.Chunks, r.Conversation.Chunks)
		equal(t, "the time of the cut", again.Outcomes[len(before)-1].End, at.Time)
		if cut := again.StepAfter(len(before) - 1); cut < at.Step || r.MoveOf(cut) != r.MoveOf(at.Step) {
			t.Errorf("cut after step %d", cut)
		}
		if t.Failed() {
			t.Fatalf("at %+v of\n%s", at, text)
		}
	}
}

func TestTotalsAt(t *testing.T) {
	r := play(t, "delay encoder by 30\nsend\n a: b")
	blocks := r.Trace.Sections[0].Blocked
	equal(t, "at the start", r.TotalsAt(Moment{0, -1, 0}), Totals{})
	equal(t, "while blocked", r.TotalsAt(Moment{2, blocks, 60 * ms}), Totals{Bytes: [3]uint64{3, 7, 0}, FieldBytes: 2, BlockedSections: 1, BlockedTime: 10 * ms})
	equal(t, "at the end", r.TotalsAt(Moment{2, len(r.Trace.Steps) - 1, r.End}), r.Totals())
}
