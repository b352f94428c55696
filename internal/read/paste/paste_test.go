package paste

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

// best returns the pieces that a text sets off most clearly, as one.
func best(text string) (all Piece) {
	found := false
	pieces := Find(text, "").Pieces
	for _, p := range pieces {
		switch {
		case p.Label.Role == NoBytes:
		case found && p.Near && all.Fault == nil && !all.Cut:
			all.Append(p.Bytes)
			all.Fault, all.Cut = p.Fault, p.Cut
		case !found || p.Marking > all.Marking || p.Marking == all.Marking && len(p.Data) > len(all.Data):
			all, found = p, true
		}
	}
	return all
}

// Each text must be read as these bytes, by its look alone.
func TestForms(t *testing.T) {
	const get = "0000d1d7c1"
	for text, want := range map[string]string{
		// Separators and prefixes.
		"00.00.d1.d7.c1": get, "00_00_d1_d7_c1": get, "00;00;d1;d7;c1": get, "00, 00, d1, d7, c1": get, "00|00|d1|d7|c1": get,
		"00 | 00 | d1 | d7 | c1": get, "| 00 | 00 | d1 | d7 | c1 |": get, "00/00/d1/d7/c1": get, "%00%00%D1%D7%C1": get, "$00,$00,$D1,$D7,$C1": get,
		"00h 00h 0D1h D7h C1h": get, "0x000x000xd10xd70xc1": get, "0X00 0X00 0XD1 0XD7 0XC1": get, `\x00\x00\xd1\xd7\xc1`: get,
		`\x00 \x00 \xd1 \xd7 \xc1`: get, `\x0000d1d7c1`: get, "00\t00\td1\td7\tc1": get, "00\n00\nd1\nd7\nc1": get, "00: 00: d1: d7: c1": get,
		"00 - 00 - d1 - d7 - c1": get, "00–00–d1–d7–c1": get, "“0000d1d7c1”": get, "[00][00][d1][d7][c1]": get, "00 00 [d1 d7] c1": get,
		"0x0000 0xd1d7 0xc1": get, "0x00 00 d1 d7 c1": get, "0 0 d1 d7 c1": get, "00 00 ffffffd1 ffffffd7 ffffffc1": get,
		"00\u200b00\u200bd1d7c1": get, "> 00 00 d1\n> d7 c1": get,
		"00:00:d1:\n    d7:c1": get, "00:00:d1:d7:c1:51:02\n20:61": get + "51022061", "0000 d1d7\n\nc1": get, "0000d1d7c1.": get,
		// Comments and prose.
		"00 00 # prefix 12\nd1 // ab cd\nd7 ; 23\nc1 -- 1 /* 00 */": get, "0000 /* 12\n34 */ d1d7 c1": get, "00 00 (prefix)\nd1 d7 c1 <- 3 lines": get,
		"0000 | a face\nd1d7 | 12 34\n     | 56\nc1": get, "I got 00 00 d1 d7 c1 from the server": get, "Here is a 00 00 d1 d7 c1": get,
		"Capture of 2024-05-01, 5 bytes\n00 00 d1 d7 c1": get, "See this, 12 34 56:\n```\n0000d1d7c1\n```\nAny idea? 12ab": get,
		"$ xxd -p f1\n0000d1d7c1": get, "```0000d1d7c1```": get, "00 00 d1 d7 c1 (5 bytes)": get,
		// Logs.
		"2024-05-01 12:00:03.123 DEBUG len=5 data: 00 00 d1 d7 c1": get, "12:00:03 00 00 d1 d7 c1": get, "[12:00:03] [1234] 00 00 d1 d7 c1": get,
		`time=2024-05-01T12:00:03Z peer=127.0.0.1:4433 data=0000d1d7c1 len=5 fin=0`: get, `{"stream":4,"data":"0000d1d7c1","len":5}`: get,
		"12:00:03 | INFO | conn 12 | 0000d1d7c1": get, "packet #12 len 5 00 00 d1 d7 c1": get, "h3.go:123: recv [0 0 209 215 193]": get,
		"conn=0x8a7b3c4d5e6f7081 payload: 0000d1d7c1": get, "rx: 00 00 d1\nrx: d7 c1": get, "data:0000d1d7c1": get, "block[5]: 0000d1\nd7c1": get,
		"[0, 5] 0000d1d7c1": get, "12s45ms TRACE [STREAM] stream 12 100->105 = [5]: 0000d1d7c1": get, "payload: AADR18E=": get,
		// Code.
		"[]byte{0, 0, 209, 215, 193}": get, "[5]uint8{0x0, 0x0, 0xd1, 0xd7, 0xc1}": get, "new byte[] {0, 0, (byte) 0xd1, (byte) 215, -63}": get,
		"let b: [u8; 5] = [0x00u8, 0, 0xd1, 0b1101_0111, 193];": get, "[00, 00, d1, d7, c1]": get, "[\n    0x00,\n    0x00,\n    0xd1,\n    0xd7,\n    0xc1,\n]": get,
		"Uint8Array(5) [ 0, 0, 209, 215, 193 ]": get, `{"type":"Buffer","data":[0,0,209,215,193]}`: get, "<Buffer 00 00 51 01 30>": "0000510130",
		"[000, 000, 209, 215, 193]": get, "[  0   0 209 215 193]": get, "0,0,209,215,193": get, "0 0 -47 -41 -63": get, "(0, 0, 209, 215, 193)": get,
		"<<16#00,16#00,16#D1,16#D7,16#C1>>": get, `<<0,0,81,2,"/a">>`: "000051022f61", `{0x00, 0x00, 0x51, 0x02, '/', 'a'}`: "000051022f61",
		"unsigned char f[] = {\n  0x00, 0x00, 0xd1, 0xd7, 0xc1\n};\nunsigned int f_len = 5;": get, "$1 = {0x0 <repeats 2 times>, 0xd1, 0xd7, 0xc1}": get,
		"['0x0', '0x0', '0xd1', '0xd7', '0xc1']": get, `bytes.fromhex("00 00 d1 d7 c1")`: get, "b'0000d1d7c1'": get, `Buffer.from('0000d1d7c1', 'hex')`: get,
		"uint8_t a[1] = {0x84};": "84", "[132]": "84", "<Buffer 84>": "84", "<<132>>": "84", "{length = 5, bytes = 0x0000d1d7c1}": get,
		// Constant expressions.
		"{0x00, 0x00, 0xC0 | 17, 0x80 | 0x40 | 23, 0xC0|1}": get, "0x00, 0x00,\n0xC0 | 17,\n0xC0 | 23, // https\n0xC0 | 1": get,
		"[]byte{0, 0, (3<<6) + 17, byte(0xc0 + 23), 1<<7 | 1<<6 | 1}": get,
		"[0, 0, 0b1100_0000 | 17, 0xd7 as u8, b'A' + 128]":            get, "{0, 0, static_cast<uint8_t>(0xc0 | 17), (uint8_t)(215), 0x80 /* T */ | 65}": get,
		"{\n0, 0,\n192 | 17,\n192 | 23,\n192 | 1\n}": get, "byteArrayOf(0, 0, 0xd1.toByte(), -41, -63)": get, "0x 00 00 d1 d7 c1": get,
		// Strings.
		"fromHex(\"0000\" + // prefix\n\"d1\" + \"d7c1\")": get, "hex!(\"00 00\n d1 d7 c1\")": get,
		`Buffer@1c2d[p=2,l=7,c=9,r=5]={\x01\x05<<<\x00\x00\xD1\xD7\xC1>>>\x00\x00}`: get,
		`bytearray(b'\x00\x00\xd1\xd7\xc1')`:                                        get, `$1 = "\000\000\321\327\301"`: get, `b"\0\0Q\x02\012"`: "00005102003132", `"\u0000\u0000\u00d1×Á"`: get,
		`char s[6] = "\x00\x00" /* prefix */ "\xd1" // GET` + "\n" + `"\xd7\xc1";`: get, `b'\x00\x00Q\x04[1]\''`: "000051045b315d27",
		`\x00\x00Q\x05/a 12`: "000051052f61203132", `"\000\000", 'a' <repeats 3 times>`: "0000616161", `it's b"\x00\x00# \\x41"`: "000023205c783431",
		`"\x00\x00Q\x02é"`: "00005102c3a9", `['\x00', '\x00', 'Q']`: "000051",
		// Base64 and bits.
		"AADR18E=": get, "AADR1//+": "0000d1d7fffe", "AADR1__-": "0000d1d7fffe", `{"bytes": "AADR18E="}`: get, "hA==": "84",
		"AADR11CMROetcvkd\nNdBV0lQn": "0000d1d7508c44e7ad72f91d35d055d25427", "0000 0000 0000 0000 1101 0001": "0000d1",
		"000000000000000011010001": "0000d1", "0b00000000 0b00000000 0b11010001": "0000d1", "00000000 00000000 1 1 010001": "0000d1",
		// Dumps of one row, whose text looks like hex.
		"00000000: 3132 2033 34                             12 34": "3132203334", "0000   61 62   ab": "6162", "0000: 00 00 d1 d7 c1": get,
		"0000   00 00 d1 d7 c1": get, "00000000  30 30  |00|\n00000002": "3030", "0000000 30 30 00\n0000003": "303000", "0000 61 62 2e ab.": "61622e",
		"0x4040 <buf+8>:\t0x00\t0x00\t0xd1": "0000d1", "0x7ffd0010:\t0\t0\t-47\t-41\t-63": get, "0x7ffd0010:\t0xd7d10000": "0000d1d7",
		"=> Send header, 5 bytes (0x5)\n0000: 00 00 d1 d7 c1                                  .....": get,
		"0000 - 00 00 d1 d7 c1 51 02 2f-61   .....Q./a":                                              get + "51022f61", "00000000: 01510000       61   ..Q.a": "0000510161",
		"         |  0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f |\n+--------+----+\n|00000000| 00 00 d1 d7 c1     |.....           |": get,
		"[  12.5] h3: 00000000: 00 00 d1 d7  ....\n[  12.6] h3: 00000004: c1  .":                                                          get, "\t0x0000:  0000 d1d7 c1      .....": get,
		"0000000 0000 d7d1 00c1\n0000005": get, "0000000 000 000 321 327 301\n0000005": get, "0000000 000000 153721 000301\n0000005": get,
		"0000   00 00 51 01 61   ..Q.b": "0000510161",
	} {
		if p := best(text); p.Fault != nil || hex.EncodeToString(p.Data) != want || p.Cut {
			t.Errorf("%q\n got %x as %s, %v\nwant %s", text, p.Data, p.Form, p.Fault, want)
		}
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("0", MaxSize+2):            "past the paste limit of 2 MiB",
		"00 0O d1":                                "line 1, column 5: 'O' is not a hex digit (a letter O",
		"O0 00 d1":                                "line 1, column 1: 'O'",
		"00 00 d1 cl":                             "line 1, column 11: 'l'",
		"00 00 zz d1":                             "line 1, column 7: 'z'",
		"00 00 hello d1 d7":                       "line 1, column 7: 'h'",
		"00:00:dl:d7":                             "line 1, column 8: 'l'",
		"0000d1d7508c44e7ad72f9ld":                "line 1, column 23: 'l'",
		"data: 0000d1d75O8c":                      "line 1, column 16: 'O'",
		"00 00 d1\n6O":                            "line 2, column 2: 'O'",
		"00 00 d1 с1":                             "line 1, column 10: 'с'", // Cyrillic
		"0x00, 0x00, 0xg1":                        "line 1, column 15: 'g'",
		"0000d1d7c":                               "line 1, column 9: this hex digit has no partner",
		"00 00 d 1":                               "line 1, column 7: this hex digit has no partner",
		"00 00 51 0":                              "line 1, column 10: this hex digit has no partner",
		"[0, 0, 300]":                             "line 1, column 8: 300 does not fit",
		"[0, 0, 2o9, 215]":                        "line 1, column 9: 'o'",
		"{PREFIX, 0xC0 | 25, 0xC0 | 53}":          "line 1, column 2: “PREFIX” is not a number",
		"{0x00, 0x00, 0xC0 | INDEX}":              "line 1, column 21: “INDEX” is not a number",
		"{0x00, 0x00,\n0xC0 | INDEX,\n0xd1}":      "line 2, column 8: “INDEX” is not a number",
		"[0x00, 0x00, table[3], 0xd1]":            "line 1, column 14: “table[3]” is not a number",
		"{0x00, 0x00, 0xC0 + 0x51}":               "line 1, column 14: “0xC0 + 0x51” does not fit",
		"{0x00, 0x00, 1<<4 + 1}":                  "line 1, column 15: languages differ",
		`b"\x00\x00\x51\x03" + path`:              "line 1, column 21: the code here adds",
		`prefix + b"\xd1\xd7"`:                    "line 1, column 10: the code here adds",
		`"\x00\x00" METHOD "\xd7"`:                "line 1, column 12: “METHOD” stands for bytes",
		`fromhex("0000" "d1dz")`:                  "line 1, column 20: 'z'",
		"00 00 d1\n*\n00 d1":                      "line 2, column 1: this * stands",
		"00000000 0000000 11010001":               "line 1, column 10: this byte has only 7",
		`b"\x00\x0O"`:                             "line 1, column 7:",
		`"\x00\x00`:                               "line 1, column 1: this string has no closing quote",
		"AADR11CMROetc":                           "line 1, column 13: this base64",
		"0000   00 0O d1   ...":                   "line 1, column 11:",
		"0000: 00 00 d1 d7\n0008: c1":             "line 2, column 1: this row's offset is 0008",
		"0000: 00 00 d1 d7\n0004: c1\nd1 d7":      "line 3, column 1: this line looks like bytes",
		"00000000: 00 d1\n*\n7ffffff0: c1":        "past the limit of 256 KiB",
		`"\000", 'a' <repeats 99999999999 times>`: "past the limit of 256 KiB",
	} {
		p := best(text)
		if p.Fault == nil || !strings.Contains(textfile.ErrorAt(text, p.Fault.Offset, p.Fault.Cause).Error(), want) {
			t.Errorf("%.80q: got %.40x and %v, want the error %q", text, p.Data, p.Fault, want)
		}
	}
}

func TestProseIsNotSetOff(t *testing.T) {
	for _, text := range []string{
		"", "hello", "Hello, World", "# 00 00 d1", "I have 12 apples", "x-trace: yes", "free: 000055D1A2C04F10", "worker [12, 34] at 0xc000123450",
		"created encoder stream 0x7f3a2c001230", "the qpack decoder stream is 11", "20 bytes (0x14)",
	} {
		if p := best(text); p.Marking > InProse && !p.Ambiguous {
			t.Errorf("%q is read as %+v", text, p)
		}
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	found := Find("TRACE got: 0000d1 today", "")
	if note := found.Skipped(found.Pieces); !strings.Contains(note, "“TRACE got:”, “today”") {
		t.Error(note)
	}
	const missing = "cut short"
	for text, want := range map[string]string{
		"<Buffer 00 00 d1 ... 23 more bytes>": missing,
		"00 00 d1 ...":                        missing,
		"00 00 d1 ... 51 02":                  missing,
		"0000d1d751..5f50":                    missing,
		"0000d1d75…":                          missing,
		"0000: 00 00 d1 d7\n0004: 51 02\n...": missing,
		`"\000\000\321"...`:                   missing,
		"0010   00 00 d1   ...":               "starts at offset 0010",
		"0000000 0000 d7d1\n0000004":          "little-endian",
		"0 0 d1":                              "Single hex digits",
	} {
		if p := best(text); !strings.Contains(strings.Join(p.Notes, " "), want) || p.Cut != (want == missing) || p.Fault != nil {
			t.Errorf("%q: %+v", text, p)
		}
	}
}

func TestAmbiguousDigitsGiveBothReadings(t *testing.T) {
	p := best("[3, 81, 10]")
	if len(p.Others) != 1 || hex.EncodeToString(p.Data) != "03510a" || hex.EncodeToString(p.Others[0].Data) != "038110" {
		t.Errorf("%+v", p)
	}
	if only := Find("[3, 81, 10]", Hex).Pieces; len(only) != 1 || only[0].Notation != Hex || len(only[0].Others) > 0 {
		t.Errorf("%+v", only)
	}
}

// FuzzFind holds every piece to its place in the text and to the limits.
func FuzzFind(f *testing.F) {
	for _, seed := range []string{
		"00 00 d1 # a", "0000: 00 d1  ..\n*\n0006: 01  .", "0000000 0000 d7d1\n0000003", `x = b"\x00\0'" 'a' <repeats 3 times>`,
		"{0x0 <repeats 2 times>, 'a', -1, ...}", "AADR\n18E=", "> ```\n> 0b00000000 12h\n```", "t=12:00:03 [5]: 0000d1\nd7 | ab",
		"{0xc0 | (1<<2), byte('a')}", "hex(\"00\" + \"d1\")\u00a0…", `b[r=1]={<<<\x00>>>}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, only := range []Notation{"", Hex, Decimal, Octal, Bits, Base64, String, Dump} {
			found := Find(text, only)
			found.Skipped(found.Pieces)
			for _, p := range found.Pieces {
				if p.Fault != nil && p.Fault.Offset > len(text) || len(p.Data) > 3*len(text)+MaxRepeated {
					t.Errorf("as %q: %d bytes, %v", only, len(p.Data), p.Fault)
				}
				for i := range p.Data {
					if place := p.Place(i); place.Start >= place.End || place.End > len(text) {
						t.Fatalf("as %q: byte %d is at %v", only, i, place)
					}
				}
			}
		}
	})
}
