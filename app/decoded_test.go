package app_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const (
	// staticRequest is GET https://127.0.0.1:8080/ with two more fields, in 29 bytes.
	staticRequest = "0000d1d7508a089d5c0b8170dc780f03c15f508825b650c3cbb6b83fdd"
	oneInsert     = "encoder: 3f 45 c0 01 61\nstream 0: 02 00 80 d1"
)

func (v *visitor) isIn(t *testing.T, view string) {
	t.Helper()
	if got := v.Attribute("view", "data-view"); got != view {
		t.Errorf("the view is %s, want %s", got, view)
	}
}

func (v *visitor) seesOnly(t *testing.T, classes string, want ...string) {
	t.Helper()
	if got := v.Texts(classes); !slices.Equal(got, want) {
		t.Errorf("%s: got %q, want %q", classes, got, want)
	}
}

// selects selects a part of the text that the Bytes box holds, or puts the caret before it.
func (v *visitor) selects(text, part string, caretOnly bool) {
	units := func(s string) int { return len(utf16.Encode([]rune(s))) }
	before, _, _ := strings.Cut(text, part)
	if caretOnly {
		part = ""
	}
	v.Send(ui.Select, "Bytes", ui.Event{Value: fmt.Sprint(units(before), units(before+part))})
}

func TestTheViewSuitsTheInputUntilOneIsChosen(t *testing.T) {
	v := inspect(t, oneInsert)
	v.isIn(t, "tables")
	v.Type("Bytes", staticRequest)
	v.isIn(t, "decoded")
	v.Click("127.0.0.1:8080")
	v.Click("Tables")
	v.Wait(time.Second)
	linked := open(t, v.host.Fragment)
	if linked.isIn(t, "tables"); linked.step() != "3" {
		t.Errorf("the link opens at step %s", linked.step())
	}
	linked.Type("Bytes", staticRequest+"d1")
	linked.isIn(t, "tables")
	linked.Type("Bytes", "stream 4: 00 00 d9")
	linked.isIn(t, "decoded")
	open(t, "#/inspect?example=lone-section&view=unheard-of").isIn(t, "decoded")
	open(t, "#/inspect?example=lone-section&embed=stage").isIn(t, "tables")
}

func TestRowsGiveBytesFieldRepresentationAndCost(t *testing.T) {
	v := inspect(t, staticRequest)
	v.seesOnly(t, "decoded-heading", "GET https://127.0.0.1:8080/ 29 bytes")
	v.seesOnly(t, "decoded-row",
		"00 00 Needs no dynamic table prefix 2 bytes",
		"d1 :method: GET static 17 1 byte",
		"d7 :scheme: https static 23 1 byte",
		"50 8a 08 9d… :authority: 127.0.0.1:8080 static name 0, Huffman 12 bytes",
		"c1 :path: / static 1 1 byte",
		"5f 50 88 25… user-agent: curl/8.5.0 static name 95, Huffman 11 bytes",
		"dd accept: */* static 29 1 byte")
	v.Click("curl/8.5.0")
	v.Sees("decoded-detail", "Literal Field Line with Name Reference")
	v.Sees("bits", "15 + 80 = 95")
	v.Click("curl/8.5.0")
	v.lacks(t, "decoded-detail")

	v.Type("Bytes", "encoder: 3f 45 c2 01 31 00\nstream 4: 03 80 80 10 31 62 01 63\ndecoder: 84")
	v.Click("Decoded")
	v.seesOnly(t, "decoded-row",
		"3f 45 Set capacity 100 Set Dynamic Table Capacity 2 bytes",
		"c2 01 31 age: 1 insert 0: static name 2 3 bytes",
		"00 age: 1 insert 1: dynamic 0 1 byte",
		"03 80 Prefix: Required Insert Count 2, Base 1 prefix 2 bytes",
		"80 age: 1 dynamic 0 1 byte",
		"10 age: 1 dynamic 1, post-base 1 byte",
		"31 62 01 63 b: c literal name, never indexed 4 bytes",
		"84 Acknowledge stream 4 Section Acknowledgment 1 byte")
}

func TestTheVerdictSaysNoMoreThanTheInputShows(t *testing.T) {
	for text, want := range map[string]string{
		"stream 0: " + staticRequest:      "A valid request 6 fields: 81 bytes of names and values, sent in 29.",
		"stream 0: 00 00 d9":              "A valid response",
		"stream 0: 00 00 d1":              "No faults 1 field",
		"stream 0: 00 00 d9 21 41 01 78":  "Decoded, with 1 warning",
		"stream 0: 02 00 80":              "Blocked 0 sections decoded",
		"encoder: 3f":                     "Incomplete",
		"stream 0: 00 00 ff 7f":           "Not valid QPACK Static index 190 is past the last entry, 98. QPACK_DECOMPRESSION_FAILED",
		"stream 0: 00 00 d1\nencoder: zz": "Only part was read Line 2, column 10",
		":method: GET":                    "Encoded 1 field",
	} {
		if got := inspect(t, text).Texts("headline"); len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestARefusedFileLeavesTheInput(t *testing.T) {
	v := inspect(t, staticRequest)
	v.dropOnPage("huge.bin", make([]byte, read.MaxSize+1))
	v.Sees("headline", "Not opened “huge.bin”: the input is past the size limit")
	v.Sees("decoded-row", "curl")
	v.Type("Bytes", staticRequest+" ")
	v.Sees("headline", "A valid request")
}

func TestFindLeavesTheMatchingRows(t *testing.T) {
	v := inspect(t, "stream 0: "+staticRequest+"\nstream 4: 00 00 d4 dd")
	v.Type("Find", "ACCEPT")
	v.seesOnly(t, "decoded-row", "dd accept: */* static 29 1 byte", "dd accept: */* static 29 1 byte")
	v.Type("Find", "curl")
	v.seesOnly(t, "decoded-heading", "GET https://127.0.0.1:8080/ stream 0 · 29 bytes")
	v.Type("Find", "cookie")
	v.Sees("matches", "No name or value matches")
	// What was sought in one input does not hide the rows of the next.
	v.Type("Bytes", "00 00 d9")
	v.Sees("decoded-row", ":status: 200")
}

func TestALongValueIsReadAndCopiedWhole(t *testing.T) {
	value := strings.Repeat("some words", 2000) + "<end>"
	v := inspect(t, "x-long: "+value)
	v.Click("x-long:")
	v.Click("Copy value")
	if v.host.Clipboard != value {
		t.Errorf("copied %d bytes of %d", len(v.host.Clipboard), len(value))
	}
	v.Click("Show all")
	v.Sees("whole-field", value)
}

func TestTheStaticTableAppearsWhenAStepUsesIt(t *testing.T) {
	v := inspect(t, staticRequest)
	v.Click(":scheme: https")
	v.seesOnly(t, "static-row", "0 :authority", "1 :path /", "17 :method GET", "22 :scheme http", "23 :scheme https", "24 :status 103",
		"29 accept */*", "95 user-agent")
	v.Click("95 user-agent")
	v.Sees("decoded-row current", "curl")

	v.Type("Bytes", oneInsert)
	v.Click("Next step")
	v.Sees("meaning", "from static entry 0")
}

func TestALongTraceDrawsFewRows(t *testing.T) {
	v := inspect(t, "stream 0: 00 00"+strings.Repeat(" d1", 9999)+" d4")
	v.Click("Last step")
	v.Sees("decoded-row current", ":method: POST")
	if rows := len(v.Texts("decoded-row")); rows > 120 {
		t.Errorf("%d rows are drawn", rows)
	}
	v.seesMarked(t, "d4")
}

func TestTheTextAndTheStepsAreLinked(t *testing.T) {
	const text = "\ufeff# 😀 café\nstream 0: 00 00 d1 51 02\n  2f 61 ff 7f"
	v := inspect(t, text)
	v.seesOnly(t, "at-fault", "ff")
	v.selects(text, "2f", true)
	v.Sees("decoded-row current", ":path: /a")
	v.seesMarked(t, "51 02", "2f 61")
	v.Click(":method: GET")
	v.seesMarked(t, "d1")

	// A link may hold other line ends than the box does.
	v = open(t, link.Route{Place: "inspect", Text: strings.ReplaceAll(text, "\n", "\r\n")}.Fragment())
	v.selects(strings.TrimPrefix(text, "\ufeff"), "d1", true)
	v.seesMarked(t, "d1")
}

func TestOnlyASelectionIsRead(t *testing.T) {
	const text = "# 😀\nstream 0: 00 00 d1\nstream 4: 00 00 d9\nstream 8: 00 00 d4"
	v := inspect(t, text)
	v.selects(text, "00 00 d9", false)
	v.Click("Read only the selection")
	v.seesOnly(t, "decoded-heading", "Response 200 3 bytes")

	// The selection follows edits before it and in it, and goes into the address.
	v.Type("Bytes", "# more\n"+text)
	v.Type("Bytes", "# more\n"+strings.Replace(text, "d9", "d9 c4", 1))
	v.Wait(time.Second)
	linked := open(t, v.host.Fragment)
	linked.seesOnly(t, "decoded-heading", "Response 200 4 bytes")
	linked.Click("Read all")
	linked.Sees("headline", "3 sections decoded")
}

func TestAPasteOnTheHomePageIsTreatedAsTyped(t *testing.T) {
	secret := strings.Repeat("5e", 32)
	v := open(t, "")
	v.Type("Bytes", "00 00 d1\nCLIENT_TRAFFIC_SECRET_0 "+strings.Repeat("ab", 32)+" "+secret+"\n")
	v.Sees("decoded-row", ":method: GET")
	v.Wait(time.Second)
	if route, err := link.Parse(v.host.Fragment); err != nil || strings.Contains(route.Text+v.Texts("source")[0], secret) {
		t.Errorf("the key log stayed: %q, %v", route.Text, err)
	}

	v = open(t, "")
	v.Type("Bytes", strings.Repeat("# a comment\n", 100_000)+"stream 0: 00 00 d4")
	v.Sees("bytes-box", "stream 0: 00 00 d4")
	v.Sees("decoded-row", ":method: POST")
}

// seesMarked checks the pieces of the Bytes box that the page's script highlights for the current step.
func (v *visitor) seesMarked(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	texts, step := v.Texts("of-step"), v.Attribute("bytes-box", "data-at")
	for i, link := range v.Attributes("of-step", "data-link") {
		if strings.Fields(link)[0] == step {
			got = append(got, texts[i])
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the box marks %q, want %q", got, want)
	}
}
