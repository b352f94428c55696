package h3

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestVarint(t *testing.T) {
	// The first four are the examples of RFC 9000, A.1.
	for text, want := range map[string]uint64{
		"c2197c5eff14e88c": 151288809941952652, "9d7f3e7d": 494878333, "7bbd": 15293, "25": 37,
		"3f": 63, "4040": 64, "80004000": 1 << 14, "c000000040000000": 1 << 30,
	} {
		b := unhex(t, text)
		if got, size := Varint(b); got != want || size != len(b) {
			t.Errorf("Varint(%s) = %d, %d; want %d", text, got, size, want)
		}
		if _, size := Varint(b[:len(b)-1]); size != 0 {
			t.Errorf("%s without its last byte has size %d", text, size)
		}
		if got := AppendVarint(nil, want); !bytes.Equal(got, b) {
			t.Errorf("AppendVarint(%d) = %x, want %s", want, got, text)
		}
	}
}

func TestFrames(t *testing.T) {
	for _, c := range []struct {
		text, name, section string
		size                int
		whole               bool
	}{
		{"01030000d1ff", "HEADERS", "0000d1", 5, true},
		{"0504070000d1", "PUSH_PROMISE", "0000d1", 6, true},
		{"01050000", "HEADERS", "0000", 4, false},
		{"404000", "reserved (0x40)", "", 3, true},
		{"2200", "unknown (0x22)", "", 2, true},
		{"0140", "DATA", "", 0, true},
	} {
		frame, size := ReadFrame(unhex(t, c.text))
		section, _ := frame.Section()
		if frame.Type.String() != c.name || size != c.size || frame.Whole() != c.whole || hex.EncodeToString(section) != c.section {
			t.Errorf("%s: got %+v of size %d", c.text, frame, size)
		}
	}
}

func TestSettings(t *testing.T) {
	settings, err := ParseSettings(unhex(t, "0150000740642100"))
	if want := (qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}); err != nil || len(settings) != 3 || QPACKSettings(settings) != want {
		t.Errorf("got %v, %v", settings, err)
	}
	for _, text := range []string{"01", "0150", "01000100"} {
		if _, err := ParseSettings(unhex(t, text)); err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}
