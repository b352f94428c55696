package read_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestHPACKIsNamedAndGivesItsFields(t *testing.T) {
	for seed := range uint64(10 * *rounds) {
		random := rand.New(rand.NewPCG(seed, 9))
		fields := slices.Insert(randomFields(random), 1, qpack.Field{Name: ":scheme", Value: "https"}, qpack.Field{Name: ":authority", Value: "a.test"})
		if seed%2 == 0 {
			fields = append([]qpack.Field{{Name: ":status", Value: []string{"200", "404", "302"}[seed%3]}, {Name: "server", Value: "lab/1"}}, fields[4:]...)
		}
		var block bytes.Buffer
		encoder := hpack.NewEncoder(&block)
		for _, f := range fields {
			if err := encoder.WriteField(hpack.HeaderField{Name: f.Name, Value: f.Value}); err != nil {
				t.Fatal(err)
			}
		}
		frame := append([]byte{0, byte(block.Len() >> 8), byte(block.Len()), 1, 4, 0, 0, 0, 1}, block.Bytes()...)
		for form, data := range map[string][]byte{"an HPACK header block": block.Bytes(), "an HTTP/2 HEADERS frame": frame} {
			_, err := read.Input("", []byte(hex.EncodeToString(data)), read.Options{})
			if foreign, ok := errors.AsType[*read.ForeignError](err); !ok || foreign.Form != form || !slices.Equal(foreign.Lists[0], fields) {
				t.Errorf("%x: got %v, want %s", data, err, form)
			}
		}
	}
}

func TestKnownFilesAreNamed(t *testing.T) {
	for start, want := range map[string]string{
		"PK\x03\x04\x14\x00": "ZIP", "\x89PNG\r\n\x1a\n": "PNG", "\xfd7zXZ\x00": "xz", "%PDF-1.7\n\xe2\xe3": "PDF", "BZh91AY&SY": "bzip2",
		"\x00asm\x01": "WebAssembly", "snoop\x00\x00\x00": "snoop", "\x00\x00\x00\x18ftypmp42": "MP4", "\xc3\x00\x00\x00\x01\x08": "QUIC packet",
		"\x16\x03\x01\x02\x00\x01": "TLS", "\x00\x00\x06\x04\x00\x00\x00\x00\x00\x00\x03\x00\x00\x00\x64": "HTTP/2",
	} {
		data := start
		if want != "HTTP/2" {
			data += "\x00\x00\x01\x9c\x00\x80\xfe\x03"
		}
		for _, input := range []string{data, hex.Dump([]byte(data))} {
			if _, err := read.Input("", []byte(input), read.Options{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want the word %s", input, err, want)
			}
		}
	}
}
