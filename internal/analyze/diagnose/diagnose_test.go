package diagnose_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func run(t *testing.T, text string) *trace.Trace {
	t.Helper()
	reading, err := read.Input("", []byte(strings.ReplaceAll(text, ";", "\n")), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tr, err := trace.Run(reading.Conversation)
	if err != nil || tr.Status == trace.OK {
		t.Fatalf("%s: nothing to diagnose: %v", text, err)
	}
	return tr
}

func TestEachCauseIsFoundAndSpared(t *testing.T) {
	const two = "max-capacity 256;encoder: 3f e1 01 41 61 01 31 41 62 01 32;"
	five := "max-capacity 256;encoder: 3f 21" + strings.Repeat(" 41 61 01 31", 5) + ";"
	for _, c := range []struct {
		kind           diagnose.Kind
		raises, spares string
		says           string
	}{
		{diagnose.OtherDialect, "max-capacity 256;encoder: 41 61 01 31", "max-capacity 32;encoder: 41 61 01 31", "draft-06"},
		{diagnose.OtherDialect, two + "stream 0: 03 82 10 11", two + "stream 0: 03 83 10", "draft-03"},
		{diagnose.OtherDialect, "dialect draft-03;" + two + "stream 0: 03 80 10", "dialect draft-03;" + two + "stream 0: 03 00 10", "RFC 9204"},
		{diagnose.OtherCapacity, five + "stream 0: 02 00 80", five + "stream 0: 03 00 80", "MaxEntries from that (2)"},
		{diagnose.OtherCapacity, "max-capacity 64;encoder: 3f e1 01", "max-capacity 64;encoder: 3f e1 01 00", "is 256, not 64"},
		{diagnose.OtherCapacity, "max-capacity 0;stream 0: 02 00 80", "max-capacity 0;stream 0: 00 00 80", "is 4096, not 0"},
		// The count comes out too high, and the section waits for ever.
		{diagnose.OtherCapacity, "max-capacity 256;encoder: 3f 21" + strings.Repeat(" 41 61 01 31", 13) + ";stream 0: 02 00 80", five + "stream 0: 07 00 80", "MaxEntries"},
		{diagnose.MoreBlocked, "max-blocked 1;stream 0: 02 00 80;stream 4: 02 00 80", "max-blocked 0;stream 0: 02 00 80;encoder: 00", "at least 2"},
		{diagnose.NoSetCapacity, "max-capacity 256;encoder: 41 61 01 31", "max-capacity 256;encoder: 3f 01 41 61 01 31", "3f e1 01"},
		{diagnose.IndexOffByOne, two + "stream 0: 03 00 82", two + "stream 0: 03 00 85", "1 fits where 2 does not"},
		{diagnose.IndexOffByOne, two + "encoder: 82;encoder: 01 33", two + "encoder: 83 01 33", "1 fits where 2 does not"},
		{diagnose.IndexOffByOne, "stream 0: 00 00 ff 24", "stream 0: 00 00 ff 25", "98 fits"},
		{diagnose.CountOffByOne, two + "stream 0: 02 00 80 81", two + "stream 0: 03 00 80 82", "3 fits where 2 does not"},
		{diagnose.BaseOffByOne, two + "stream 0: 03 82 10 11", two + "stream 0: 03 83 10 11", "1 fits where 2 does not"},
		{diagnose.WrongTable, "stream 0: 00 00 91", two + "stream 0: 03 00 91", "static table"},
		{diagnose.NotHuffman, "stream 0: 00 00 51 82 2f 60", "stream 0: 00 00 51 82 1f ff", "plain text"},
		{diagnose.StillFramed, "max-capacity 0;stream 0: 01 03 00 00 d1", "max-capacity 0;stream 0: 01 04 00 00 d1", "HEADERS"},
		{diagnose.StillFramed, "encoder: 02 3f e1 01", "encoder: 01 3f e1 01", "stream type"},
		{diagnose.CountedTwice, two + "stream 0: 02 00 80;decoder: 80 02", two + "stream 0: 02 00 80;decoder: 03", "only 1 of the 2"},
		{diagnose.NeedlessAcknowledgment, "stream 4: 00 00 d1;decoder: 84", "stream 4: 00 00 d1;decoder: 88", "count of 0"},
	} {
		causes := diagnose.Causes(run(t, c.raises))
		i := slices.IndexFunc(causes, func(found diagnose.Cause) bool { return found.Kind == c.kind && strings.Contains(found.Text, c.says) })
		if i < 0 {
			t.Errorf("%s: no %s that says %q in %+v", c.raises, c.kind, c.says, causes)
		} else if fixed, err := trace.Run(causes[i].Fixed); err != nil || fixed.Fault != nil || !causes[i].Whole {
			t.Errorf("%s: the fix of %s does not work", c.raises, c.kind)
		}
		for _, found := range diagnose.Causes(run(t, c.spares)) {
			if found.Kind == c.kind {
				t.Errorf("%s: %s", c.spares, found.Text)
			}
		}
	}
}

func TestAFixMayUncoverTheNextFault(t *testing.T) {
	causes := diagnose.Causes(run(t, "stream 0: 00 00 ff 24;stream 4: 00 00 ff 7f"))
	if len(causes) != 1 || causes[0].Whole || !strings.Contains(causes[0].Text, "stream 4, byte 2") {
		t.Errorf("%+v", causes)
	}
}

func TestBlame(t *testing.T) {
	for text, want := range map[string]string{
		"stream 0: 00 00 80":                "The client's encoder is at fault.",
		"decoder: 00":                       "The server's decoder is at fault.",
		"stream 0: 00 00 51 7f ff ff ff 7f": "Neither side",
	} {
		if got := diagnose.Blame(run(t, text).Fault.Err, "client"); !strings.HasPrefix(got, want) {
			t.Errorf("%s: %s", text, got)
		}
	}
}
