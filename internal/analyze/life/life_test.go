package life_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/life"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestLivesAgreeWithTheTablesAtEveryStep(t *testing.T) {
	holds := func(table qpack.TableState, a qpack.Absolute) bool {
		return table.Oldest <= a && table.InsertCount.Covers(a)
	}
	during := func(s life.Stay, step int) bool { return s.Inserted <= step && step < s.Evicted }
	for _, builtIn := range scenario.BuiltIns() {
		s, err := scenario.Parse(builtIn.Text)
		if err != nil {
			t.Fatal(err)
		}
		run, err := simulate.Trace(s)
		if err != nil {
			t.Fatal(err)
		}
		for i, l := range life.Of(run.Trace) {
			a := qpack.Absolute(i)
			for step, now := range run.Trace.Steps {
				if during(l.Encoder, step) != holds(now.Encoder, a) || during(l.Decoder, step) != holds(now.Decoder, a) ||
					l.Acknowledged <= step != now.KnownReceivedCount.Covers(a) {
					t.Fatalf("%s: entry %d has the life %+v, but step %d has %+v", builtIn.Name, a, l, step, now.Counts)
				}
			}
		}
	}
}
