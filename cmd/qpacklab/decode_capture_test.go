package main

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestDecodeCapture(t *testing.T) {
	path := func(name string) string { return fixture.Path(t, "testdata/captures/"+name) }
	content := func(name string) string { return string(fixture.Read(t, "testdata/captures/"+name)) }
	loss := []string{"decode", path("a-loss.pcapng"), "--keylog", path("a-plain.keylog"), "--keylog", path("a-loss.keylog")}

	r := qpacklab(t, "", append(loss, "--format", "json")...)
	blocked := map[string]int{}
	for _, s := range r.json(t).Sections {
		if s.WasBlocked {
			blocked[s.Sender]++
		}
	}
	if r.exit != 0 || blocked["client"] != 14 || blocked["server"] != 16 {
		t.Errorf("exit %d, blocked %v", r.exit, blocked)
	}
	if r := qpacklab(t, content("a-plain.embedded.pcapng"), "decode", "--format", "qif"); r.exit != 0 || r.stdout != content("a-plain.headers.txt") {
		t.Errorf("from standard input: %+v", r)
	}
	r = qpacklab(t, "", append(loss, "--connection", "1", "--sender", "server")...)
	for _, want := range []string{"Sent by the server", "packet 21", "Costliest fields", "Inserts never used"} {
		if !strings.Contains(r.stdout, want) || strings.Contains(r.stdout, "Sent by the client") {
			t.Errorf("the text lacks %q, or has the client's side", want)
		}
	}
	if r := qpacklab(t, "", append(loss, "--max-blocked", "3")...); r.exit != 1 {
		t.Errorf("a flag should win over SETTINGS: exit %d", r.exit)
	}
	if r := qpacklab(t, "", "decode", path("b-chromium.har"), "--format", "json"); len(r.json(t).Sections) != 26 {
		t.Errorf("a HAR should give its 26 requests, encoded: %.300s", r.stdout)
	}
	for want, args := range map[string][]string{
		"--keylog FILE":  loss[:2],
		"other connect":  loss[:4],
		"select nothing": append(loss, "--connection", "2"),
	} {
		if r := qpacklab(t, "", args...); r.exit != 2 || r.stdout != "" || !strings.Contains(r.stderr, want) {
			t.Errorf("%q: %+v", args, r)
		}
	}
}

func TestDecodeSeveralFiles(t *testing.T) {
	path := func(name string) string { return fixture.Path(t, "testdata/captures/"+name) }
	first, second, keys := path("ring/first.pcapng"), path("ring/second.pcapng"), path("a-plain.keylog")
	want := string(fixture.Read(t, "testdata/captures/a-plain.headers.txt"))
	for _, args := range [][]string{{second, first, "--keylog", keys}, {keys, first, second}} {
		if r := qpacklab(t, "", append([]string{"decode", "--format", "qif"}, args...)...); r.exit != 0 || r.stdout != want {
			t.Errorf("%v: %+v", args, r)
		}
	}
	if r := qpacklab(t, "", "decode", path("a-plain.headers.txt"), path("a-loss.headers.txt")); r.exit != 2 || !strings.Contains(r.stderr, "none of these") {
		t.Errorf("two texts: %+v", r)
	}
	r := qpacklab(t, "", "decode", "--format", "json", first, second, keys, path("awkward/refused-handshake.pcap"))
	if !strings.Contains(r.stdout, `"unread_connections": [{"name": "example.test"`) {
		t.Errorf("the failed connection is not listed: %.900s", r.stdout)
	}
}
