package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func warnings(t *testing.T, text string) []audit.Warning {
	t.Helper()
	reading, err := read.Input("", []byte(strings.ReplaceAll(text, ";", "\n")), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tr, err := trace.Run(reading.Conversation)
	if err != nil || tr.Status == trace.Invalid {
		t.Fatalf("%s: %v, %+v", text, err, tr.Fault)
	}
	return audit.Run(tr)
}

func kinds(warnings []audit.Warning) []audit.Kind {
	var kinds []audit.Kind
	for _, w := range warnings {
		kinds = append(kinds, w.Kind)
	}
	return kinds
}

func TestEachWarningIsRaisedAndSpared(t *testing.T) {
	const (
		oneEntry = "max-capacity 64;max-blocked 1;encoder: 3f 21 41 61 01 31;"
		evict    = "encoder: 41 62 01 32"
		twoWait  = "stream 0: 02 00 80;stream 4: 02 00 80;"
	)
	for kind, c := range map[audit.Kind]struct {
		raises string
		spares []string
	}{
		audit.EvictedHeld: {oneEntry + "decoder: 01;stream 0: 02 00 80;" + evict, []string{
			oneEntry + "stream 0: 02 00 80;decoder: 80;" + evict,
			oneEntry + "decoder: 01;stream 0: 02 00 80;decoder: 40;" + evict,
			oneEntry + "stream 0: 02 00 80;" + evict, // Acknowledgments are unknown.
		}},
		audit.EvictedUnacknowledged: {oneEntry + evict + ";decoder: 02", []string{
			oneEntry + "decoder: 01;" + evict, oneEntry + evict, "ack immediate;" + oneEntry + evict,
		}},
		audit.TooManyAtRisk: {oneEntry + twoWait + "decoder: 80 84", []string{
			oneEntry + "decoder: 01;" + twoWait, oneEntry + twoWait,
			"encoder: 3f 21 41 61 01 31;" + twoWait + "decoder: 80 84", // The limit is unknown.
			oneEntry + "stream 0: 02 00 80;stream 0: 02 00 80;decoder: 80 80",
		}},
		audit.CountTooLarge: {"encoder: 3f e1 01 41 61 01 31 41 62 01 32;stream 0: 03 00 81", []string{
			"encoder: 3f e1 01 41 61 01 31 41 62 01 32;stream 0: 03 00 81 80", "stream 0: 03 00 81 ...",
		}},
		audit.NoTableAllowed:  {"max-capacity 0;encoder: 20", []string{"max-capacity 1;encoder: 20", "encoder: 20", "max-capacity 0;decoder: 44"}},
		audit.OverlongInteger: {"stream 0: 00 00 ff 88 00", []string{"stream 0: 00 00 ff 08", "stream 0: 00 00 ff 00"}},
		audit.CredentialInTable: {"encoder: 3f e1 01 ff 15 01 78", []string{ // authorization: x
			"encoder: 3f e1 01 ff 15 00", "encoder: 3f e1 01 c5 01 78", "stream 0: 00 00 7f 45 01 78",
		}},
		audit.DoomedSection:  {"stream 0: 02 00 80 ff 7f", []string{"stream 0: 02 00 80 ff 08"}},
		audit.ForbiddenField: {"stream 0: 00 00 21 58 00", []string{"stream 0: 00 00 21 78 00"}},
	} {
		if got := kinds(warnings(t, c.raises)); !slices.Equal(got, []audit.Kind{kind}) {
			t.Errorf("%s: got %v, want %s", c.raises, got, kind)
		}
		for _, text := range c.spares {
			if got := kinds(warnings(t, text)); got != nil {
				t.Errorf("%s: got %v", text, got)
			}
		}
	}
}

func TestTheInstructionThatNoTableAllowsIsNamed(t *testing.T) {
	if got := warnings(t, "max-capacity 0;encoder: 20")[0].Text; !strings.Contains(got, "sends Set Dynamic Table Capacity,") {
		t.Errorf("got %q", got)
	}
}

func TestAPrefixAloneIsNotBlamedForItsCount(t *testing.T) {
	for text, want := range map[string]string{"stream 0: 03 81": "only the prefix", "stream 0: 03 81 d1": "its lines need only 0"} {
		if got := warnings(t, text); len(got) != 1 || !strings.Contains(got[0].Text, want) {
			t.Errorf("%s: got %+v, want %q", text, got, want)
		}
	}
}

func TestForbiddenFields(t *testing.T) {
	for lines, want := range map[string]string{
		":method=GET,:protocol=websocket,te=Trailers,x=é": "",
		"a b=1":                   "no name may have",
		"=1":                      "is empty",
		"Host=a":                  "upper-case",
		"a=1\r\nb: 2":             "line feed",
		"connection=close":        "one connection",
		"te=gzip":                 "trailers",
		":verb=GET":               "no pseudo-field",
		"a=1,:status=200":         "after a regular field",
		":path=/,:path=/":         "twice",
		":method=GET,:status=200": "mixes",
	} {
		var fields []qpack.Field
		for line := range strings.SplitSeq(lines, ",") {
			name, value, _ := strings.Cut(line, "=")
			fields = append(fields, qpack.Field{Name: name, Value: value})
		}
		encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{})
		got := warnings(t, fmt.Sprintf("stream 0: %x", encoder.AppendSection(nil, 0, fields)))
		if want == "" && got != nil || want != "" && (len(got) != 1 || !strings.Contains(got[0].Text, want)) {
			t.Errorf("%q: got %+v, want %q", lines, got, want)
		}
	}
}

func TestManyOfAKindAreCounted(t *testing.T) {
	got := warnings(t, "stream 0: 00 00"+strings.Repeat(" 21 58 00", audit.MaxPerKind+5))
	if len(got) != audit.MaxPerKind || got[len(got)-1].More != 5 {
		t.Errorf("%d warnings, the last is %+v", len(got), got[len(got)-1])
	}
}

// Chromium does insert the request's bearer token; its cookies raise nothing.
func TestRealTrafficRaisesNoFalseAlarm(t *testing.T) {
	for name, want := range map[string][]audit.Kind{"01-appendix-b.txt": nil, "02-chromium.txt": {audit.CredentialInTable}} {
		if got := warnings(t, strings.ReplaceAll(string(fixture.Read(t, "assets/examples/"+name)), ";", ",")); !slices.Equal(kinds(got), want) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
