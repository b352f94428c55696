package whatif_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
)

// threeFields come round four times. Each is an entry of 32 + 4 + 30 bytes.
var threeFields = strings.Repeat("send\n etag: "+strings.Repeat("a", 30)+"\nsettle\nsend\n etag: "+strings.Repeat("b", 30)+
	"\nsettle\nsend\n etag: "+strings.Repeat("c", 30)+"\nsettle\n", 4)

func play(t *testing.T, text string) *simulate.Traced {
	t.Helper()
	s, err := scenario.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	r, err := simulate.Trace(s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func finished(t *testing.T, text string) *whatif.Curve {
	t.Helper()
	c := whatif.NewCurve(play(t, text).Scenario, 0)
	if _, known := c.Enough(); known {
		t.Error("the answer is known before any run")
	}
	for !c.Done() {
		c.Advance(0)
	}
	return c
}

func TestTheSmallestTableThatIsEnoughHoldsWhatRecurs(t *testing.T) {
	c := finished(t, threeFields)
	if p, known := c.Enough(); !known || p.Capacity != 3*66 {
		t.Errorf("enough is %+v, known %v, want a capacity of 198", p, known)
	}
	for _, p := range c.Points {
		s := play(t, threeFields).Scenario
		s.MaxCapacity = p.Capacity
		r, _ := simulate.Run(s)
		if want := r.Totals(); p.Bytes != float64(want.Sent()) || p.Evictions != float64(want.Evictions) {
			t.Errorf("the point %+v is not the run %+v", p, want)
		}
	}
	if p, known := finished(t, "strategy static\n"+threeFields).Enough(); !known || p.Capacity != 0 {
		t.Errorf("without inserts, enough is %+v", p)
	}
}

func TestAnOutlineAddsUpToItsRun(t *testing.T) {
	for _, b := range scenario.BuiltIns() {
		if r := play(t, b.Text); r.Trace.Status == "ok" && b.Name != "cancellation" {
			o, want := whatif.OutlineOf("", r.Trace, 100), r.Totals()
			if uint64(o.Bytes) != want.Sent() || o.Evictions != want.Evictions || o.Waiting != want.BlockedTime {
				t.Errorf("%s: %d bytes, %d evictions, %v; want %+v", b.Name, o.Bytes, o.Evictions, o.Waiting, want)
			}
		}
	}
}

func TestTheFirstDifferenceIsFoundAndWorded(t *testing.T) {
	pinned := whatif.OutlineOf("", play(t, threeFields).Trace, 100)
	for change, want := range map[string]struct {
		row  int
		text string
	}{
		"max-capacity 1000": {-1, ""},
		"max-capacity 140":  {2, "Its inserts evict 0 entries in the pinned run, and 1 entry in this one."},
		"strategy static":   {0, "The field etag is a dynamic index of 1 byte in the pinned run, and a literal of 21 bytes in this one."},

		"delay encoder chunk 2 by 9ms": {1, "The section waits 0 ms in the pinned run, and 9 ms in this one."},
	} {
		row, text := whatif.FirstDifference(pinned, whatif.OutlineOf("", play(t, change+"\n"+threeFields).Trace, 100))
		if row != want.row || text != want.text {
			t.Errorf("%s: row %d, %q; want %+v", change, row, text, want)
		}
	}
}
