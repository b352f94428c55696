package read_test

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read"
)

func TestBytesInCodeProseAndWireshark(t *testing.T) {
	const details = "Hypertext Transfer Protocol Version 3\n"
	for text, want := range map[string]string{
		// A number before the word bytes is no length if a comma parts them.
		`feed(0, bytes.fromhex("0000d1"))`:                           "ok; stream 0: 0000d1",
		"{0x00, 0x00, 0xff & ~0x2e}":                                 "ok; stream 0: 0000d1",
		"0x00, 0x00,\n0x80 | 0x51":                                   "ok; stream 0: 0000d1",
		"0x00 | 0x00 | 0xd1":                                         "ok; stream 0: 0000d1",
		"| name | bytes |\n| get | `00 00 d1 d7` | a request |":      "ok; stream 0: 0000d1d7",
		"It sends `00 00 d1 d7` before `00 00 d1 d6` does.":          "ok; stream 0: 0000d1d7; stream 4: 0000d1d6",
		"uint8_t a[] = {0x00, 0x00, 0xd1, 0xd7};\nsend(fs, 5, pp);":  "ok; stream 0: 0000d1d7",
		"00 00 d1 51 06 2f 22 61   ...Q./\"a\n62 63 64          bcd": "ok; stream 0: 0000d151062f2261626364",
		"00 00 d1 d7 c1 (5 bytes)":                                   "ok; stream 0: 0000d1d7c1",
		"[0, 5] 0000d1":                                              "ok; stream 0: 0000d1",
		"ff ff ff ff":                                                "invalid; stream 0: ffffffff",
		"0x00 0x00 0xd1 0xd7 => 2 fields":                            "ok; stream 0: 0000d1d7",
		"00 00 = prefix\nd1 = GET\nd7    = https":                    "ok; stream 0: 0000d1d7",
		"It sends this:\n\n    0000d1\n\nWhy?":                       "ok; stream 0: 0000d1",
		"decode error: 0000d1d7c1":                                   "ok; stream 0: 0000d1d7c1",
		"Dec 12 10:00:00 a app[123]: 00 00 d1 d7 50 03\nDec 12 10:00:00 a app[123]: 61 2e 62": "ok; stream 0: 0000d1d75003612e62",
		// Indices, line numbers, JSON's escapes and sums.
		`{"0":0,"1":0,"2":209,"3":215}`:                                                                "ok; stream 0: 0000d1d7",
		"buf = size=3 {\n [0] = '\\0'\n [1] = '\\x00'\n [2] = '\\xd1'\n}":                              "ok; stream 0: 0000d1",
		"    10\t00 00 d1\n    11\td7 c1":                                                              "ok; stream 0: 0000d1d7c1",
		"10  0x00, 0x00, 0xd1,\n11  0xd7, 0xc1,":                                                       "ok; stream 0: 0000d1d7c1",
		"h3.log:120:00 00 d1\nh3.log:121:d7 c1":                                                        "ok; stream 0: 0000d1d7c1",
		"03 00  prefix\n80  first\n81  second":                                                         "blocked; stream 0: 03008081",
		`{"msg": "00 00 d1\nd7 c1"}`:                                                                   "ok; stream 0: 0000d1d7c1",
		`bytes([0, 0, 0xd1, 0x51, 2]) + b"/a" + bytes([0xdd]) + b"\xdf"`:                               "ok; stream 0: 0000d151022f61dddf",
		"[0x00, 0x00, unchecked((byte)0xD1)]":                                                          "ok; stream 0: 0000d1",
		"frame.number,quic.stream.stream_id,quic.stream_data\n\"2\",\"4,8\",\"01030000d1,01030000d4\"": "ok; stream 4: 0000d1; stream 8: 0000d4",
		`{"quic.frame": {"quic.stream.stream_id_raw": ["4044", 1, 2], "quic.stream_data_raw": ["01030000d1", 3, 5]}}`: "ok; stream 68: 0000d1",
		// Ways of saying that bytes are left out.
		"0000d1d751052f61 (3 more bytes)":  "incomplete; stream 0: 0000d1d751052f61",
		`b'\x00\x00\xd1P\tsh...\x05/cart'`: "incomplete; stream 0: 0000d150097368",
		// Wireshark 4.2 and later nest the frames, and show the encoder's instructions.
		details + " Request Stream\n  HEADERS len=3\n   [Stream ID: 8]\n   Type: HEADERS (0x01)\n   Length: 3\n   Frame Payload: 0000d1\n" +
			"   Header: :method: GET\n    Name Length: 7\n  DATA len=2\n   Type: DATA (0x00)\n   Length: 2\n   Frame Payload: 6f6b\n   Data: 6f6b": "ok; stream 8: 0000d1",
		details + " UNI STREAM: QPACK Encoder Stream off=1\n  QPACK encoder: 3fe10141610131\n   Value: 31": "ok; encoder: 3fe10141610131",
		`{"udp.srcport": "5", "udp.dstport": "443", "http3": {"http3.stream.uni": {"http3.qpack.encoder": "3f:e1:01:41:61:01:31"},
		"http3.stream": {"http3.frame": "01:03:02:00:80", "http3.frame_tree": {"http3.frame_type": "0x01", "http3.frame_length": "3",
		"http3.frame_streamid": "4", "http3.frame_payload": "02:00:80"}}}}`: "ok; encoder: 3fe10141610131; stream 4: 020080",
		// A cut request is not completed by its response.
		"Follow: quic,raw\nFilter: quic.stream.stream_id eq 0\n01090000d1d751052f\n\t01030000d9": "incomplete; stream 0: 0000d1d751052f",
	} {
		if got := summary(decode(t, text, read.Options{})); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		"0xC0 | 17":                          "without the prefix",
		"0x12345":                            "has no partner",
		`[0x00, 0x00, 0x50, 0x01, .. "a"u8]`: "spreads a value",
		"new byte[] { 0x00, 0x00, 0xd1 }.Concat(rest)":        "the code here adds",
		"00 00 d1 d7 c1 (7 bytes)":                            "states a length of 7",
		"stream 0: 00 00 d1 d7 c1 (len=7)":                    "states a length of 7",
		"encoder: 3f e1 01 41 ...\nencoder: 41 62 01 32":      "after its gap",
		"> (qpack   ) [736fbee5-19807215] Decoded: a=1":       "no bytes",
		`char a[] = "\x00\x00\xd1" PATH_LINE;`:                "“PATH_LINE” stands for bytes",
		`char a[] = GET_PREFIX "\x00\x00\xd1";`:               "“GET_PREFIX” stands for bytes",
		"{0x00, 0x00,\n#if A\n0xd1,\n#else\n0xd4,\n#endif\n}": "depend on this condition",
		"[109][982f.fe18][03:06:04.228][strm] Ready=1":        "no bytes",
		"[0] = 0\n[1] = 0\n[2] = 209\n[4] = 193":              "does not follow",
		`b"\x00\x00\xd1" + bytes([0xd7]) + path`:              "the code here adds",
		`b"\x00\x00\xd1" + bytes([0xd7]) * 2`:                 "the code here adds",
		`b"".join([b"\x00\x00", b"\xd1\xd7"])`:                "the code here adds",
		"00 07 3a 73 74 61 74 75 73 03 32 30 30":              "HPACK",
		// Each of these has the encoder streams of two connections.
		"6,0\t023fe10141610131,0103020080\n6,0\t023fe10141620132,0103020080":    "cannot be put in order",
		"6,0\t023fe10141610131,0103020080\n10,0\t023fe10141620132,0104020080d1": "mixes connections",
	} {
		if _, err := read.Input("", []byte(text), read.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOnlyCodeMaySetTheCapacityElsewhere(t *testing.T) {
	const code = "inserts: &[0x41, 0x61, 0x01, 0x31],\nblock: &[0x02, 0x00, 0x80],"
	r := decode(t, code, read.Options{})
	if got := summary(r); got != "ok; encoder: 3fe11f; encoder: 41610131; stream 0: 020080" || !r.Guess || len(r.Source()) == 0 {
		t.Errorf("got %s, guess %t", got, r.Guess)
	}
	for text, options := range map[string]read.Options{
		code: r.Others[0].Options, "{0x41, 0x61, 0x01, 0x31}": {}, "rx data: 41 61 01 31": {},
		"encoderStream := []byte{0x41, 0x61, 0x01, 0x31}": {}, "b := []byte{0x02, 0x41, 0x61, 0x01, 0x31}": {},
	} {
		if got := summary(decode(t, text, options)); !strings.HasPrefix(got, "invalid; encoder: 41610131") {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func TestWiresharkTextFromAWebPage(t *testing.T) {
	const text = "STREAM id=4 off=0 len=5\n  Stream Data: 01030000d1\nSTREAM id=8 off=90 len=4\n  Stream Data: 00026f6b"
	r := decode(t, strings.ReplaceAll(text, " ", "\u00a0"), read.Options{})
	if source := r.Source()[0]; summary(r) != "ok; stream 4: 0000d1" || r.Text[source.Start:source.End] != "01030000d1" {
		t.Errorf("%s, from %v", summary(r), source)
	}
	if !strings.Contains(strings.Join(r.Notes, " "), "sections may be missing") {
		t.Errorf("nothing is said of stream 8: %q", r.Notes)
	}
}

func TestAFenceAroundAHARChangesNothing(t *testing.T) {
	const har = `{"log": {"entries": [{"request": {"method": "GET", "url": "https://a.test/", "headers": [{"name": "x-id", "value": "0000d1"}]}}]}}`
	if got, want := summary(decode(t, "Here:\n```json\n"+har+"\n```\nThanks", read.Options{})), summary(decode(t, har, read.Options{})); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
