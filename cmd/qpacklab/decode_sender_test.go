package main

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestSenderChoosesAmongFields(t *testing.T) {
	har := fixture.Path(t, "testdata/captures/b-chromium.har")
	for sender, want := range map[string][2]int{"client": {26, 0}, "server": {0, 26}} {
		r := qpacklab(t, "", "decode", har, "--sender", sender, "--format", "qif")
		if got := [2]int{strings.Count(r.stdout, ":method\t"), strings.Count(r.stdout, ":status\t")}; got != want || r.exit != 0 || r.stderr != "" {
			t.Errorf("the %s has %d requests and %d responses; exit %d, %s", sender, got[0], got[1], r.exit, r.stderr)
		}
	}
	if r := qpacklab(t, ":method: GET\n", "decode", "--sender", "server", "--format", "summary"); !strings.Contains(r.stdout, "has no responses") {
		t.Errorf("requests alone give %+v", r)
	}
	if r := qpacklab(t, "00 00 d1", "decode", "--sender", "server"); r.exit != 0 || !strings.Contains(r.stderr, "--sender does nothing") {
		t.Errorf("a bare section gives %+v", r)
	}
}
