package read_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestWhereTheBytesBeginAndEnd(t *testing.T) {
	const get = "ok; stream 0: 0000d1d7c1"
	for text, want := range map[string]string{
		// A token beside prose may be a word or a count.
		"00 00 d1 d7 c1\ncc @bob":                   "guess " + get,
		"0000d1d7c1 cc @bob":                        "guess " + get,
		"Could 00 00 d1 d7 c1 be wrong?":            "guess " + get,
		"Could 00 00 d1 d7 c1 be a bad block?":      "guess " + get,
		"I get 00 00 d1 d7 c1 10 times a second":    "guess " + get,
		"I get 00 00 d1 d7 c1 5 times a second":     "guess " + get,
		"I get 0000d1d7c1 1000 times a second":      "guess " + get,
		"Chrome 99 00 00 d1 d7 c1":                  "guess " + get,
		"00 00 d1 d7 c1 FF sends this":              "guess " + get,
		"Why does 00 00 d1 80 fail?":                "guess invalid; stream 0: 0000d180",
		"the 5 bytes are 00 00 d1 d7 c1, 42 of 100": get,
		"Why does 00 00 d1 d7 c1 fail?":             get,
		"Why does 00 00 d1 51 02 2f 61 fail?":       "ok; stream 0: 0000d151022f61",
		"00 00 prefix\nd1 GET\ncc location":         "ok; stream 0: 0000d1cc",
		"00 00 d1 d7 c1 cc":                         get + "cc",
		// A buffer may be longer than its contents.
		`$1 = "\000\000\321\327\301", '\000' <repeats 58 times>`:    "guess " + get,
		"0x555555558020:\t0x00\t0x00\t0xd1\t0xd7\t0xc1\t0x00\t0x00": "guess " + get,
		"00 00 d1 51 00 00 00 00 00":                                "guess ok; stream 0: 0000d15100",
		"00 00 d1 51 04 00 00 00 00":                                "ok; stream 0: 0000d1510400000000",
		"00 00 d1 d7 c1 00 00":                                      "invalid; stream 0: 0000d1d7c10000",
		"stream 0: 00 00 d1 00 00 00 00":                            "invalid; stream 0: 0000d100000000",
		// Characters beyond ASCII.
		`"\x00\x00Ñ×Á"`:           "guess " + get,
		`"\x00\x00\xd1Q\x03/é"`:   "ok; stream 0: 0000d151032fc3a9",
		`"\x00\x00\xd1\xd7\xc1€"`: "guess invalid; stream 0: 0000d1d7c1e282ac",
		// Code that only uses its bytes.
		"b := []byte{0, 0, 0xd1, 0xd7, 0xc1}\nconn.Write(b)\nfields = append(fields, b)": get,
		"out.write(new byte[]{0, 0, (byte)0xd1, (byte)0xd7, (byte)0xc1});":               get,
		`s.write(b"\0\0\xd1\xd7\xc1"); s.write(b"\0\0\xd9");`:                            "guess " + get + "; stream 4: 0000d9",
	} {
		r := decode(t, text, read.Options{})
		if got := map[bool]string{true: "guess "}[r.Guess] + summary(r); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestBytesThatTheTextDoesNotGiveAreRefused(t *testing.T) {
	const list, built = "{0x00, 0x00, 0xd1, 0xd7}", "code is not run"
	for text, want := range map[string]string{
		"b := []byte" + list + "\nb = append(b, 0xc1)":                          built,
		"b := []byte" + list + "\nb = hpack.AppendHuffmanString(b, path)":       built,
		"data := append([]byte" + list + ", path...)":                           built,
		"buf.put(new byte[]" + list + ");\nbuf.put((byte)0xdd);":                built,
		"uint8_t b[4] = " + list + ";\nb[3] = 0xd6;":                            built,
		"std::vector<uint8_t> v" + list + ";\nv.push_back(0xc1);":               built,
		"let mut b: Vec<u8> = vec![0, 0, 0xd1, 0xd7, 0x51, 1];\nb.push(slash);": built,
		"Buffer.concat([Buffer.from([0, 0, 0xd1, 0xd7, 0x50, 11]), host])":      built,
		`data = b"\x00\x00\xd1"` + "\ndata += path":                             built,
		`"\u0000\u0000` + "\ufffd" + `P\u0001a"`:                                "were lost",
		`{"block": "\u0000\u0000\ufffdP\u0001a"}`:                               "were lost",
	} {
		if _, err := read.Input("", []byte(text), read.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAdviceRestsOnWhatWasRead(t *testing.T) {
	if r := decode(t, "it is 00 00 d1 d7 50 01 61 and then 51 02 2f 61 dd", read.Options{}); !r.Partial || len(r.Warnings) > 0 {
		t.Errorf("partial %t, with %v", r.Partial, r.Warnings)
	}
	if r := decode(t, "decoder: 0000d1d7c1", read.Options{}); r.Trace.Status != trace.Invalid || !strings.Contains(fmt.Sprint(r.Notes), "valid field section") {
		t.Errorf("%s, with %q", r.Trace.Status, r.Notes)
	}
	r := decode(t, "17fb7cd7f0eddf05266df854113dfaebd7c2c33daaa50769f75beb62be5122c2"+strings.Repeat("83a8d1c4453b7b31", 4), read.Options{})
	if !r.Guess || !strings.Contains(fmt.Sprint(r.Notes), "encrypted") || len(r.Causes) > 0 {
		t.Errorf("guess %t, with %q and %v", r.Guess, r.Notes, r.Causes)
	}
}

// Whatever stands around valid bytes, a sure reading gives their fields and no others.
func TestSurroundingsNeverGiveAFalseVerdict(t *testing.T) {
	texts := []string{
		"Could {hex} be wrong?", "{hex}\ncc @bob", "I get {hex} {n} times", "Chrome {n} {hex}", "block {hex} {n} ms", "{hex} {n} failures so far",
		"Why is {hex} a bad block?", "{hex} 00 00 00 00 00", "b := {go}\nb = append(b, x)", "append({go}, rest...)",
	}
	for seed := range uint64(10 * *rounds) {
		random := rand.New(rand.NewPCG(seed, 9))
		fields, section, _ := randomSection(t, random, 0)
		text := strings.NewReplacer("{hex}", fmt.Sprintf("% x", section), "{go}", fmt.Sprintf("%#v", section), "{n}", fmt.Sprint(1+random.IntN(120))).
			Replace(texts[seed%uint64(len(texts))])
		reading, err := read.Input("", []byte(text), read.Options{})
		if err != nil || reading.Guess {
			continue
		}
		if r, _ := report.Of(reading); r.Trace.Status != trace.OK || !slices.Equal(r.Trace.Decoded[0].Fields, fields) || strings.Contains(text, "append") {
			t.Errorf("seed %d: %s as %s\n%s", seed, r.Trace.Status, r.Form, text)
		}
	}
}
