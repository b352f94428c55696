package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestConformance(t *testing.T) {
	type section struct {
		Stream int
		Fields [][2]string
	}
	var cases []struct {
		Name, Transcript, Status, Error string
		Sections                        []section
	}
	if err := json.Unmarshal(fixture.Read(t, "testdata/conformance.json"), &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			r := qpacklab(t, c.Transcript, "decode", "--format", "json")
			out := r.json(t)
			exit := map[string]int{"ok": 0, "invalid": 1, "blocked": 3, "incomplete": 3}[c.Status]
			if out.Status != c.Status || out.Error.Code != c.Error || r.exit != exit {
				t.Fatalf("got %s %s, exit %d; want %s %s, exit %d", out.Status, out.Error.Code, r.exit, c.Status, c.Error, exit)
			}
			var got []section
			for _, s := range out.Sections {
				decoded := section{Stream: s.Stream}
				for _, f := range s.Fields {
					decoded.Fields = append(decoded.Fields, [2]string{f.Name, f.Value})
				}
				got = append(got, decoded)
			}
			if diff := cmp.Diff(c.Sections, got, cmpopts.EquateEmpty()); diff != "" && c.Status != "invalid" {
				t.Error(diff)
			}
		})
	}
}

func TestChromiumRequests(t *testing.T) {
	sections := fixture.Sections(fixture.Read(t, "testdata/captures/b-chromium.headers.txt"), "client")
	var want strings.Builder
	for _, s := range sections {
		for _, f := range s.Fields {
			want.WriteString(f.Name + "\t" + f.Value + "\n")
		}
		want.WriteString("\n")
	}
	r := qpacklab(t, "", "decode", "--format", "qif", fixture.Path(t, "assets/examples/02-chromium.txt"))
	if diff := cmp.Diff(want.String(), r.stdout); diff != "" || r.exit != 0 || len(sections) != 27 {
		t.Errorf("exit %d, %d sections\n%s", r.exit, len(sections), diff)
	}
}

func TestFlagWinsOverInput(t *testing.T) {
	const input = "max-capacity 256\nencoder: 3f e1 01\n"
	if r := qpacklab(t, input, "decode"); r.exit != 0 {
		t.Errorf("as stated: %+v", r)
	}
	if r := qpacklab(t, input, "decode", "--max-capacity", "255"); r.exit != 1 {
		t.Errorf("overridden: %+v", r)
	}
}

func TestFieldsCannotActOnATerminal(t *testing.T) {
	// x: ESC [ 2 J, the one-character CSI U+009B, and a byte that is not UTF-8.
	const input = "stream 0: 00 00 21 78 07 1b 5b 32 4a c2 9b ff"
	for _, format := range []string{"text", "json", "qif"} {
		if r := qpacklab(t, input, "decode", "--format", format); strings.ContainsAny(r.stdout, "\x1b\u009b") || !strings.Contains(r.stdout, "[2J") {
			t.Errorf("%s: %q", format, r.stdout)
		}
	}
	if got := qpacklab(t, input, "decode", "--format", "json").json(t).Sections[0].Fields[0].ValueHex; got != "1b5b324ac29bff" {
		t.Errorf("value_hex = %q", got)
	}
}

func TestUnreadableInputKeepsWhatCameBefore(t *testing.T) {
	r := qpacklab(t, "stream 0: 00 00 d1\nstream 4: 00 0z\n", "decode")
	if r.exit != 2 || !strings.Contains(r.stderr, "line 2, column 15") || !strings.Contains(r.stdout, ":method: GET") {
		t.Errorf("%+v", r)
	}
}
