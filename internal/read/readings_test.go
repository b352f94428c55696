package read_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// readsAs reports whether a paste is read as want says, and describes how it is read. The head of
// testdata/readings.txt gives the notation.
func readsAs(text, want string) (got string, ok bool) {
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		words, refused := strings.CutPrefix(want, "refused: ")
		return "refused: " + err.Error(), refused && strings.Contains(err.Error(), words)
	}
	r, err := report.Of(reading)
	if err != nil {
		return err.Error(), false
	}
	confidence, outcome := "sure ", summary(r)
	if r.Guess {
		confidence = "guess "
	}
	if r.Encoded {
		outcome = "encoded"
	}
	said := fmt.Sprint(r.Notes)
	for _, other := range r.Others {
		said += " " + other.Flags
	}
	want, words, _ := strings.Cut(want, "; says ")
	return confidence + outcome + "; says " + said, (want == outcome || want == confidence+outcome) && strings.Contains(said, words)
}

func TestReadings(t *testing.T) {
	cases := strings.Split(string(fixture.Read(t, "internal/read/testdata/readings.txt")), "\n== ")[1:]
	if len(cases) == 0 {
		t.Fatal("the table is empty")
	}
	for _, c := range cases {
		want, text, _ := strings.Cut(c, "\n")
		text, _, _ = strings.Cut(text, "\n#### ")
		if got, ok := readsAs(text, want); !ok {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestRules(t *testing.T) {
	names := map[string]bool{}
	for _, r := range rule.All() {
		if names[r.Name] || !strings.HasSuffix(r.Why, ".") {
			t.Errorf("%q needs a name of its own, and a sentence on why", r.Name)
		}
		names[r.Name] = true
		if got, ok := readsAs(r.Sample, r.Want); !ok {
			t.Errorf("%s: %q\n got %s\nwant %s", r.Name, r.Sample, got, r.Want)
			continue
		}
		rule.Without(r.Name, func() {
			if _, ok := readsAs(r.Sample, r.Want); ok {
				t.Errorf("%s: %q is read rightly without the rule", r.Name, r.Sample)
			}
		})
	}
	if len(names) == 0 {
		t.Fatal("no rule is registered")
	}
}
