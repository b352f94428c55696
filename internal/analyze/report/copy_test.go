package report

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func of(t *testing.T, text string) Report {
	t.Helper()
	reading, err := read.Input("", []byte(text), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Of(reading)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCopyAPart(t *testing.T) {
	r := of(t, "encoder: 3f e1 01 41 61 01 31\nstream 4: 02 00 80 d1")
	insert, line := r.Trace.Steps[1], r.Trace.Steps[3]
	for want, got := range map[string]string{
		"80":                   Copy(r, line, StepScope, AsHex),
		"02 00 80 d1":          Copy(r, line, SectionScope, AsHex),
		"3f e1 01 41 61 01 31": Copy(r, insert, SectionScope, AsHex),
		"var stream4 = []byte{0x02, 0x00, 0x80, 0xd1}\n":                      Copy(r, line, SectionScope, AsGo),
		"static const uint8_t encoder_stream[] = {0x41, 0x61, 0x01, 0x31};\n": Copy(r, insert, StepScope, AsC),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if text := Copy(r, line, StepScope, AsText); !strings.Contains(text, "a: 1") || strings.Contains(text, "GET") {
		t.Error(text)
	}
	for scope, steps := range map[Scope]int{StepScope: 0, SectionScope: 3, WholeScope: 5} {
		var out struct {
			Kind  string
			Steps []struct{ Kind string }
		}
		if err := json.Unmarshal([]byte(Copy(r, line, scope, AsJSON)), &out); err != nil || len(out.Steps) != steps || steps == 0 && out.Kind != "indexed" {
			t.Errorf("%s: %+v, %v", scope, out, err)
		}
	}
}

func TestCopiesCanBePastedBack(t *testing.T) {
	for _, name := range []string{"01-appendix-b.txt", "02-chromium.txt"} {
		r := of(t, string(fixture.Read(t, "assets/examples/"+name)))
		for _, format := range []Format{AsHex, AsGo, AsC} {
			if diff := cmp.Diff(r.Conversation.Chunks, of(t, Copy(r, nil, WholeScope, format)).Conversation.Chunks); diff != "" {
				t.Errorf("%s as %s:\n%s", name, format, diff)
			}
		}
	}
}

func TestMissingContextIsExplained(t *testing.T) {
	text := Copy(of(t, "05 00 80 c1 41 02 2f 61"), nil, WholeScope, AsText)
	for _, want := range []string{"entry 3, not in this paste", ":path: /", "(name of entry 2, not in this paste): /a", "4096 (assumed)", "starts with the byte 02"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestAFaultSaysWhenItRestsOnAGuess(t *testing.T) {
	const evicted = "encoder: 3f 21 41 61 01 31 41 61 01 31\nstream 0: 02 00 80"
	if Assumption(of(t, evicted).Trace) == "" || Assumption(of(t, "max-capacity 4096\n"+evicted).Trace) != "" || Assumption(of(t, "00 00 ff 7f").Trace) != "" {
		t.Error("only the first depends on an assumed setting")
	}
}
