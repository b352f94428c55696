package app_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/ui"
)

func inspect(t *testing.T, text string) *visitor {
	t.Helper()
	v := open(t, "#/inspect")
	v.Type("Bytes", text)
	return v
}

func TestOtherReadingsAreOneClickAway(t *testing.T) {
	v := inspect(t, "03 80 10")
	v.Sees("read-as", "a field section of 3 bytes")
	v.Sees("setting assumed", "Max capacity")
	v.Click("Or as a decoder stream with its type byte")
	v.Sees("decoded-list", "Acknowledge stream 0")

	v.Wait(time.Second)
	linked := open(t, v.host.Fragment)
	linked.Sees("decoded-list", "Acknowledge stream 0")
	linked.Click("Guess again")
	linked.Sees("note blocked", "needs 2 inserts")

	v.Click("Change")
	v.Choose("Written as", "decimal")
	v.Sees("decoded-list", "Cancel stream 16")
	// What was chosen for one text does not stick to the next.
	v.Type("Bytes", "0000d1d7")
	v.Sees("decoded-list", ":scheme: https")
}

func TestUnreadableTextIsMarked(t *testing.T) {
	v := inspect(t, "00 00 d1 0O <b>")
	v.Sees("note fault", "Line 1, column 11")
	v.Sees("excerpt", "O <b>")
	v.Sees("decoded-list", ":method: GET")
}

func TestAFixCanBeTriedAndUndone(t *testing.T) {
	v := open(t, "#/inspect?example=encoder-bug")
	v.Sees("note fault", "The encoder is at fault")
	v.Click("Try max capacity 64")
	v.Sees("note acknowledged", "4 sections decoded")
	v.Click("Undo")
	v.Sees("cause", "MaxEntries")

	v.Type("Bytes", "[65, 97, 1, 49] // mine")
	v.Click("Add Set Capacity")
	v.Sees("note acknowledged", "1 insert")
	v.Click("Undo")
	v.Sees("source", "// mine")
}

func TestWarningsLeadToTheirSteps(t *testing.T) {
	v := inspect(t, "00 00 d1 22 74 65 01 78")
	v.Click("Step 3:")
	v.Sees("remarks", "RFC 9114 §4.2")
	if v.step() != "2" || len(v.Texts("warned")) != 1 {
		t.Errorf("at step %s, with %d marks", v.step(), len(v.Texts("warned")))
	}
}

func TestTypedHeadersGiveTheirBytes(t *testing.T) {
	v := inspect(t, ":method: GET\n:authority: a.test")
	v.Click("static table only")
	v.Click("Copy as…")
	v.Click("Go")
	v.Click("Copy")
	if want := "var stream1 = []byte{0x00, 0x00, 0xd1, 0x50"; !strings.HasPrefix(v.host.Clipboard, want) {
		t.Errorf("copied %q", v.host.Clipboard)
	}
	v.Click("Show the bytes")
	v.Sees("source", "stream 1: 00 00 d1 50")
}

func TestOpenedFilesBecomeText(t *testing.T) {
	const interop = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x04Aa\x011" + "\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x03\x02\x00\x80"
	v := open(t, "#/inspect")
	drop := func(name, data string) {
		v.Send(ui.Files, "", ui.Event{Files: []ui.File{ui.Buffer{FileName: name, Data: []byte(data)}}})
	}
	drop("a.bin", "\x00\x00\xd1")
	v.Sees("read-as", "raw bytes")
	v.Sees("source", "00 00 d1")

	drop("a.qif", ":status\t200\n")
	v.Sees("read-as", "QIF")
	v.Sees("decoded-list", ":status: 200")

	drop("a.out.256.100.1", interop)
	v.Sees("read-as", "an Offline Interop file")
	v.Sees("notices", "read as draft-06")
	v.Sees("steps", "a: 1")
	v.Wait(time.Second)
	open(t, v.host.Fragment).Sees("note acknowledged", "1 section decoded")
}

func TestUnreadableInputKeepsTheAssumedSettings(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "hello world")
	v.Sees("headline", "No bytes in this text")
	if got := v.Attribute("number", "value"); got != "4096" || len(v.Texts("setting assumed")) != 2 {
		t.Errorf("the capacity is %s, and the assumed settings are %q", got, v.Texts("setting assumed"))
	}
}

func TestAnUnknownIsMarkedWhileItsStepIsCurrent(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "version 2\nstream 0: 00 00 d1\ngap encoder\nstream 4: 00 00 d1")
	v.Click("Unknown: ")
	v.Sees("unknown current", "Unknown: ")
	if v.Press("ArrowRight"); len(v.Texts("unknown current")) > 0 {
		t.Error("it is still marked at the next step")
	}
}
