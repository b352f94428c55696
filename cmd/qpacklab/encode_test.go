package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack/interop"
)

const twoLists = "a\t1\n\na\t1\n\n"

// interopRecords shows an Offline Interop file as "stream:hex" for each record.
func interopRecords(t *testing.T, file string) string {
	t.Helper()
	c, err := interop.ReadFile([]byte(file), interop.Parameters{})
	if err != nil {
		t.Fatal(err)
	}
	var records []string
	for _, chunk := range c.Chunks {
		records = append(records, fmt.Sprintf("%d:%x", chunk.Stream, chunk.Data))
	}
	return strings.Join(records, " ")
}

func TestEncodeFlags(t *testing.T) {
	const table = "--max-capacity 256 --max-blocked 1 --strategy single-pass "
	for _, c := range []struct{ flags, qif, want string }{
		{"", twoLists, "1:000021610131 2:000021610131"},
		{table, twoLists, "0:3fe10141610131 1:028010 2:020080"},
		{table + "--ack none", twoLists, "0:3fe10141610131 1:028010 2:000021610131"},
		{table + "--dialect draft-06", twoLists, "0:41610131 1:028010 2:020080"},
		{"--dialect draft-03 --strategy single-pass", twoLists, "0:41610131 1:028110 2:020080"},
		{table + "--strategy never-block", twoLists, "0:3fe10141610131 1:000021610131 2:020080"},
		{table + "--strategy static", twoLists, "1:000021610131 2:000021610131"},
		{table + "--never-index b,A", twoLists, "1:000031610131 2:000031610131"},
		{table + "--capacity 64 --capacity 2@0", twoLists, "0:3f2141610131 1:028010 0:20 2:000021610131"},
		{table + "--strategy static --insert :path:/a,b --insert 2@b:x@y", twoLists, "0:3fe101c1042f612c62 1:000021610131 0:416203784079 2:000021610131"},
		{"--huffman always", "a\t1\n", "1:0000291f810f"},
		{"--huffman shorter", "a\t111\n", "1:00002161820843"},
		{"--huffman never", "a\t111\n", "1:0000216103313131"},
		{"--huffman never --cookie-crumbs", "cookie\ta; b\n", "1:0000550161550162"},
	} {
		r := qpacklab(t, c.qif, append([]string{"encode", "-"}, strings.Fields(c.flags)...)...)
		if got := interopRecords(t, r.stdout); got != c.want || r.exit != 0 {
			t.Errorf("%s: exit %d, %s\n got %s\nwant %s", c.flags, r.exit, r.stderr, got, c.want)
		}
	}
}

func TestEncodeTakesSettingsFromTheOutputsName(t *testing.T) {
	out := filepath.Join(t.TempDir(), "two.out.256.1.0")
	encode := func(flags ...string) (records, stderr string) {
		r := qpacklab(t, twoLists, append([]string{"encode", "-", "--strategy", "single-pass", "-o", out}, flags...)...)
		file, err := os.ReadFile(out)
		if err != nil || r.exit != 0 || r.stdout != "" {
			t.Fatalf("%v, %+v", err, r)
		}
		return interopRecords(t, string(file)), r.stderr
	}
	records, stderr := encode()
	if records != "0:3fe10141610131 1:028010 2:000021610131" || strings.Contains(stderr, "warning") || !strings.Contains(stderr, "4 bytes of names and values became 16") {
		t.Errorf("by name: %s\n%s", records, stderr)
	}
	if records, stderr = encode("--ack", "immediate"); !strings.HasSuffix(records, "2:020080") || !strings.Contains(stderr, "warning") {
		t.Errorf("overridden: %s\n%s", records, stderr)
	}
}

func TestEncodeExplains(t *testing.T) {
	r := qpacklab(t, "a\t1\n\nb\t2\n", "encode", "-", "--explain", "--strategy", "single-pass", "--max-capacity", "64", "--max-blocked", "1", "--ack", "none")
	for _, want := range []string{"why: the field is in neither table", "why: literal: inserting would evict entry 0, which stream 1 still needs"} {
		if !strings.Contains(r.stdout, want) || strings.Contains(r.stdout, "\x00") {
			t.Errorf("want %q, and no file, in:\n%s", want, r.stdout)
		}
	}
}

func TestEncodeKeepsOddBytesAndWarns(t *testing.T) {
	for qif, want := range map[string]string{"a\t1 \n": "1:00002161023120", "a\t\xe9\n": "1:0000216101e9"} {
		r := qpacklab(t, qif, "encode", "-")
		if got := interopRecords(t, r.stdout); got != want || !strings.Contains(r.stderr, "warning: list 1, field 1") {
			t.Errorf("%q: %s, %s", qif, got, r.stderr)
		}
	}
}

func TestEncodeRefusals(t *testing.T) {
	for _, c := range []struct{ flags, qif, want string }{
		{"", "a\t1\nb: 2\n", "line 2"},
		{"", "# nothing\n", "no fields"},
		{"", strings.Repeat("\x00", 12), "Offline Interop file already"},
		{"--huffman never", "a\t" + strings.Repeat("x", 1<<20+1), "string limit"},
		{"--strategy clever", twoLists, "unknown strategy"},
		{"--dialect draft-06 --max-blocked 65536", twoLists, "more than draft-06 allows"},
		{"--max-capacity 64 --capacity 65", twoLists, "list 1: a capacity of 65 is above"},
		{"--max-capacity 64 --capacity 3@32", twoLists, "lists 1 to 2"},
		{"--max-capacity 64 --capacity big", twoLists, "not a number"},
		{"--max-capacity 64 --insert :path", twoLists, "no colon"},
		{"--max-capacity 64 --ack none --insert x:1 --insert 2@y:2", twoLists, "list 2: inserting would evict entry 0"},
	} {
		out := filepath.Join(t.TempDir(), "out")
		r := qpacklab(t, c.qif, append([]string{"encode", "-", "-o", out}, strings.Fields(c.flags)...)...)
		if _, err := os.Stat(out); err == nil || r.exit != 2 || !strings.Contains(r.stderr, c.want) {
			t.Errorf("%s: %+v, want %q and no file", c.flags, r, c.want)
		}
	}
}
