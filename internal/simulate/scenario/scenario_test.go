package scenario

import (
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/qpack"
)

func sample(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile("testdata/version-1.scenario")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustParse(t *testing.T, text string) *Scenario {
	t.Helper()
	s, err := Parse(text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return s
}

func TestVersion1(t *testing.T) {
	s := mustParse(t, sample(t))
	want := Config{
		Dialect: qpack.Draft09, Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 2},
		ZeroRTT: true, Remembered: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1},
		Strategy: qpack.StrategyStatic, Huffman: qpack.HuffmanNever, Increments: qpack.IncrementImmediate,
		Network: Network{40 * time.Millisecond, 10 * time.Millisecond, 125, 7, 500, true, Packets{}},
	}
	if s.Config != want || s.Watch != "Nothing # in particular" {
		t.Errorf("settings %+v, watch %q", s.Config, s.Watch)
	}
	if got, want := s.Moves[5].Lines[1].Field, (qpack.Field{Name: "x-:", Value: " a\\b\xff # c", NeverIndexed: true}); got != want {
		t.Errorf("field %+v, want %+v", got, want)
	}
	if got := Format(s); got != sample(t) {
		t.Errorf("written back as\n%s", got)
	}
}

func TestTypedForms(t *testing.T) {
	const clean = "loss 5%\nsend\n  :path: /A\n  a: b\nhold encoder\nwait 5ms\nnext 1\n"
	want := Format(mustParse(t, clean))
	for _, text := range []string{
		"\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"LOSS 5.0 %\n\nSend\n\t:path:/A  \n\n\ta : b\nHold Encoder Stream\nWAIT 5 MS\nnext",
		"  loss 5%\n  send\n    :path: /A\n    a: b\n  hold\u00a0encoder\n  wait 5\n  next\n",
	} {
		if s, err := Read([]byte(text)); err != nil || Format(s) != want {
			t.Errorf("%q: %v\n%s", text, err, Format(s))
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"version 3":                             "line 1, column 9: this release reads scenarios up to version 2, not 3",
		"packets 20":                            "line 1, column 9: a packet holds from 100 to 65535 bytes",
		"packets 1200 bandwidth 1.5Mbit/s":      "line 1, column 24: expected a whole number of kbit/s or Mbit/s, such as 500kbit/s, found \"1.5Mbit/s\"",
		"packets 1200 bandwidth 0 kbit/s":       "line 1, column 26: the bandwidth is at least 10kbit/s",
		"packets 1200 burst 2000ms":             "line 1, column 20: a burst lasts at most 1000ms",
		"request\nsned":                         `line 2, column 1: "sned" is neither a setting nor a move`,
		"send\n:path: /":                        `line 2, column 1: a field line goes under "send"`,
		"send\n  wait 5ms":                      "line 2, column 3: expected a field",
		"send\n  insert a: b":                   "line 2, column 3: expected a field",
		"send\n  [entry 0]":                     `use "compose"`,
		"compose\n  [entry 0] a: b":             "line 2, column 13: expected the end of the line",
		"request\nseed 1":                       "goes above the first move",
		"seed 1\nseed 2":                        "seed was already given",
		"wait\n":                                "line 1, column 5: expected whole milliseconds, such as 50ms, found the end of the line",
		"wait 2s":                               "expected whole milliseconds",
		"wait 2 s":                              "expected the end of the line",
		"wait 60001ms":                          "time limit of one minute",
		"latency 0":                             "at least 1ms",
		"loss 0.1":                              `expected "%"`,
		"loss 2,5%":                             "expected a percentage",
		"loss 91%":                              "loss limit of 90%",
		"force send":                            "after force",
		"hold 4":                                "expected stream, encoder or decoder",
		"lose encoder chunk 0":                  "at least 1",
		"insert a: caf\xe9":                     "not UTF-8",
		"max-blocked 70000\ndialect draft-03":   "line 2, column 9: 70000 blocked streams are more than draft-03 allows",
		strings.Repeat("request\n", MaxMoves+1): "line 20001, column 1: the scenario is past the limit of 20,000 moves",
		"insert a: " + strings.Repeat("b", MaxSize): ErrTooLarge.Error(),
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v, want %q", text, err, want)
		}
	}
	if _, err := Read(make([]byte, MaxSize+2)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a large UTF-16 file: %v", err)
	}
}

func TestWhatPrecedesAFaultIsKept(t *testing.T) {
	s, err := Parse("seed 9\nsend\n  a: b\n  oops\nrequest")
	if err == nil || s.Seed != 9 || len(s.Moves) != 1 || len(s.Moves[0].Lines) != 1 {
		t.Errorf("%v, %+v", err, s)
	}
}

func TestBuiltInsAreAsTheyWouldBeWritten(t *testing.T) {
	for _, b := range BuiltIns() {
		if got := Format(mustParse(t, b.Text)); got != b.Text || b.Title == "" || b.Watch == "" {
			t.Errorf("%s is written back as\n%s", b.Name, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample(f))
	f.Add("send # x\n  : a\n  :: b\n # y\n  :\ninsert #: [")
	f.Fuzz(func(t *testing.T, text string) {
		s, _ := Parse(text)
		again := mustParse(t, Format(s))
		for i := range min(len(s.Moves), len(again.Moves)) {
			again.Moves[i].Line = s.Moves[i].Line
		}
		if !reflect.DeepEqual(s, again) {
			t.Errorf("read %+v\nthen %+v", s, again)
		}
	})
}

func FuzzField(f *testing.F) {
	for _, s := range []string{"", ":", "::", ":a:b", "#a", "[a]", " a ", "\\", "\\\x01", `\x41`, "\u00a0", "\xff\n", "\ufffd"} {
		f.Add(s, s)
		f.Add(s, "v")
	}
	f.Fuzz(func(t *testing.T, name, value string) {
		field := qpack.Field{Name: name, Value: value}
		s := mustParse(t, Format(&Scenario{Config: Defaults(), Moves: []Move{Sending([]qpack.Field{field}), {Verb: Insert, Field: field}}}))
		if sent, inserted := s.Moves[0].Lines[0].Field, s.Moves[1].Field; sent != field || inserted != field {
			t.Errorf("%+v came back as %+v and %+v", field, sent, inserted)
		}
	})
}

func TestWhatVersion1LacksIsWrittenAsVersion2(t *testing.T) {
	for _, line := range []string{"packets 1200", "deliver encoder", "flip stream 0 bit 3", "mute", "acknowledge stream 0", "increment 1"} {
		typed := "version 1\n" + line + "\n"
		for _, text := range []string{Format(mustParse(t, typed)), Versioned(typed), Versioned(line)} {
			if !strings.HasPrefix(text, "version 2\n") || !strings.Contains(text, line) {
				t.Errorf("%q is written as\n%s", line, text)
			}
		}
	}
	for _, text := range []string{sample(t), "REQUEST # as typed", "version 2\nMUTE", "mute\nno such move"} {
		if got := Versioned(text); got != text {
			t.Errorf("%q is saved as %q", text, got)
		}
	}
}
