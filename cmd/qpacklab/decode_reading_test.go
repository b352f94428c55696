package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

func TestPastes(t *testing.T) {
	for path, want := range fixture.Pastes(t) {
		t.Run(path, func(t *testing.T) {
			r := qpacklab(t, "", "decode", "--format", "json", fixture.Path(t, path))
			if exit := map[string]int{"ok": 0, "unreadable": 2, "blocked": 3}[want.Status]; r.exit != exit {
				t.Fatalf("want exit %d: %+v", exit, r)
			}
			if want.Status == "unreadable" {
				if !strings.Contains(r.stderr, "line 1, column ") || r.stdout != "" {
					t.Errorf("%+v", r)
				}
				return
			}
			out, missing := r.json(t), want.Steps
			var fields [][2]string
			for _, s := range out.Sections {
				for _, f := range s.Fields {
					fields = append(fields, [2]string{f.Name, f.Value})
				}
			}
			for _, s := range out.Steps {
				if len(missing) > 0 && missing[0] == s.Kind {
					missing = missing[1:]
				}
			}
			if diff := cmp.Diff(want.Fields, fields, cmpopts.EquateEmpty()); diff != "" || out.Status != want.Status || len(missing) > 0 {
				t.Errorf("status %s, missing steps %v\n%s", out.Status, missing, diff)
			}
		})
	}
}

// findings is the part of the JSON that says how the input was read, and what is wrong with it.
type findings struct {
	Status string
	ReadAs string `json:"read_as"`
	Others []struct {
		ReadAs string `json:"read_as"`
		Flags  string
	} `json:"other_readings"`
	Error    struct{ Side string }
	Causes   []struct{ Kind, Flags string }
	Warnings []struct {
		Kind, Channel string
		Offset        int
	}
}

func decodeFindings(t *testing.T, stdin, flags string) findings {
	t.Helper()
	r := qpacklab(t, stdin, strings.Fields("decode --format json "+flags)...)
	var f findings
	if err := json.Unmarshal([]byte(r.stdout), &f); err != nil {
		t.Fatalf("%v: %+v", err, r)
	}
	return f
}

func TestOfferedFlagsGiveTheOfferedReadings(t *testing.T) {
	for _, text := range []string{"03 80 10", "[3, 80, 10]", "04 00", "02 20"} {
		others := decodeFindings(t, text, "").Others
		if len(others) == 0 {
			t.Errorf("%s has no other reading", text)
		}
		for _, other := range others {
			if got := decodeFindings(t, text, other.Flags).ReadAs; !strings.Contains(got, other.ReadAs+" of ") {
				t.Errorf("%s with %s is read as %s, not as %s", text, other.Flags, got, other.ReadAs)
			}
		}
	}
}

func TestOfferedFlagsCureTheFault(t *testing.T) {
	const text = "max-capacity 64\nencoder: 3f e1 01 41 61 01 31"
	f := decodeFindings(t, text, "")
	if f.Error.Side != "encoder" || len(f.Causes) != 1 || decodeFindings(t, text, f.Causes[0].Flags).Status != "ok" {
		t.Errorf("%+v", f)
	}
	if out := qpacklab(t, text, "decode").stdout; !strings.Contains(out, "The encoder is at fault") || !strings.Contains(out, "and everything decodes. Run again with --max-capacity 256") {
		t.Error(out)
	}
}

func TestWarningsLeaveTheStatusOK(t *testing.T) {
	const text = "00 00 d1 22 74 65 01 78" // te: x
	f := decodeFindings(t, text, "")
	if f.Status != "ok" || len(f.Warnings) != 1 || f.Warnings[0].Kind != "forbidden-field" || f.Warnings[0].Offset != 3 {
		t.Errorf("%+v", f)
	}
	if r := qpacklab(t, text, "decode"); r.exit != 0 || !strings.Contains(r.stdout, "warning: Stream 0, byte 3.") {
		t.Errorf("%+v", r)
	}
}

func TestSettingsAloneAreShown(t *testing.T) {
	r := qpacklab(t, "00 04 06 01 40 dc 07 40 10", "decode")
	if r.exit != 0 || !strings.Contains(r.stdout, "a control stream") || !strings.Contains(r.stdout, "max capacity 220, max blocked 16") {
		t.Errorf("%+v", r)
	}
}

func TestQIFSaysWhatItCannotExpress(t *testing.T) {
	const section = "stream 0: 00 00 22 23 61 01 31 20 00 21 62 01 32" // #a: 1, a field without name and value, and b: 2
	r := qpacklab(t, section, "decode", "--format", "qif")
	lists, err := interop.ReadQIF([]byte(r.stdout))
	if diff := cmp.Diff([][]qpack.Field{{{Name: `\x23a`, Value: "1"}, {Name: "b", Value: "2"}}}, lists); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if r.exit != 0 || !strings.Contains(r.stderr, "cannot express 2 fields") || !strings.Contains(r.stdout, `"#a": "1"`) {
		t.Errorf("%+v", r)
	}
}
