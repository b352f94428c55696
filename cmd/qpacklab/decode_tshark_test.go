package main

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read/unpack"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// export returns what tshark printed of a whole capture. testdata/tshark/README.md has the commands.
func export(t *testing.T, name string) string {
	t.Helper()
	data, err := unpack.Read(bytes.NewReader(fixture.Read(t, "testdata/tshark/whole/"+name+".gz")), wireshark.MaxSize)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// wantSections requires so many sections from a text, each with only fields that the capture has.
func wantSections(t *testing.T, capture, text string, want int) (readAs string) {
	t.Helper()
	headers := fixture.Read(t, "testdata/captures/stacks/"+capture+".headers.txt")
	truth := slices.Concat(fixture.Sections(headers, "client"), fixture.Sections(headers, "server"))
	status, sections := qpacklab(t, text, "decode", "--format", "json").verdict(t)
	if status == "invalid" || len(sections) != want {
		t.Fatalf("%s with %d sections, want %d", status, len(sections), want)
	}
	for _, f := range slices.Concat(sections...) {
		if !fixture.Holds(truth, f[0], f[1]) {
			t.Errorf("the capture lacks %.100q", f)
		}
	}
	return decodeFindings(t, text, "").ReadAs
}

func TestEachFormOfTsharkOnARealExport(t *testing.T) {
	for name, want := range map[string]struct {
		form     string
		sections int
	}{
		"c-firefox-0rtt.json":        {"tshark's JSON", 14},
		"c-firefox-0rtt.jsonraw":     {"tshark's JSON", 14},
		"c-firefox-0rtt.pdml":        {"tshark's PDML", 14},
		"c-firefox-0rtt.x":           {"tshark -x", 14},
		"c-firefox-0rtt.V":           {"packet details", 7}, // The others are cut short.
		"d-quicgo-plain.O":           {"packet details", 5},
		"d-quicgo-plain.http3.json":  {"tshark's JSON", 18},
		"d-quicgo-plain.http3.pdml":  {"tshark's PDML", 18},
		"d-quicgo-plain.ek":          {"tshark's JSON", 18},
		"d-quicgo-plain.fields":      {"-T fields", 18},
		"d-quicgo-plain.csv":         {"-T fields", 18},
		"d-quicgo-plain.follow-raw":  {"as raw", 2},
		"d-quicgo-plain.follow-hex":  {"as hex", 2},
		"d-quicgo-plain.follow-yaml": {"as YAML", 2},
	} {
		t.Run(name, func(t *testing.T) {
			capture, _, _ := strings.Cut(name, ".")
			if readAs := wantSections(t, capture, export(t, name), want.sections); !strings.Contains(readAs, want.form) {
				t.Errorf("read as %s, want %s", readAs, want.form)
			}
		})
	}
}

func TestColumnsAsPeoplePasteThem(t *testing.T) {
	columns := export(t, "d-quicgo-plain.fields")
	for name, text := range map[string]string{
		"blanks for tabs":   strings.ReplaceAll(columns, "\t", "    "),
		"CSV below a title": "Export 2\n```\n" + export(t, "d-quicgo-plain.csv") + "```\n",
		"CSV with blanks":   regexp.MustCompile(`"(\w+)"`).ReplaceAllString(export(t, "d-quicgo-plain.csv"), " $1"),
		"in a question":     "Is this right?\n```\n" + columns + "```\nThanks, all.",
		"after a time":      regexp.MustCompile(`(?m)^\d`).ReplaceAllString(columns, "Dec 19, 2026 01:46:48.087069511 UTC\t$0"),
		"below a command":   "tshark -r h3.pcap -T fields -e quic.stream.stream_id -e quic.stream_data\n" + columns,
	} {
		t.Run(name, func(t *testing.T) {
			if readAs := wantSections(t, "d-quicgo-plain", text, 18); !strings.Contains(readAs, "-T fields") {
				t.Errorf("read as %s", readAs)
			}
		})
	}
}

func TestPacketDetailsSavedInAWindowsCodePage(t *testing.T) {
	for _, ellipsis := range []string{"\x85", "\xa1\xad", "\x81\x63", "\xa1\xa6"} {
		wantSections(t, "c-firefox-0rtt", strings.ReplaceAll(export(t, "c-firefox-0rtt.V"), "…", ellipsis), 7)
	}
}

func TestTrimmedPDMLGivesItsRequestOnce(t *testing.T) {
	frame := regexp.MustCompile(`<field name="http3.frame_type" showname="Type: HEADERS.*\n.*\n(.*)\n`).FindStringSubmatch(export(t, "d-quicgo-plain.http3.pdml"))
	withoutValue, _, _ := strings.Cut(frame[1], ` value=`)
	for _, text := range []string{frame[0], frame[1], withoutValue, "It shows:\n```xml\n" + frame[0] + "```", strings.ReplaceAll(frame[0], "\n", "")} {
		wantSections(t, "d-quicgo-plain", text, 1)
	}
}

func TestTsharkOutputPastItsLimitNamesThatLimit(t *testing.T) {
	for _, name := range []string{"c-firefox-0rtt.json", "c-firefox-0rtt.pdml", "c-firefox-0rtt.V"} {
		text := export(t, name)
		if r := qpacklab(t, strings.Repeat(text, wireshark.MaxSize/len(text)+1), "decode"); r.exit != 2 || !strings.Contains(r.stderr, "limit of 16 MiB") {
			t.Errorf("%s: exit %d, %s", name, r.exit, r.stderr)
		}
	}
}
