package huffman

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/net/http2/hpack"
)

// checkDecoding holds AppendDecoded and Walk to hpack's verdict on data.
func checkDecoding(t *testing.T, data []byte) {
	t.Helper()
	want, err := hpack.HuffmanDecodeToString(data)
	got, ok := AppendDecoded([]byte("kept"), data)
	if ok != (err == nil) || ok && string(got) != "kept"+want {
		t.Fatalf("AppendDecoded(%x) = %q, %v; hpack has %q, %v", data, got, ok, want, err)
	}
	var walked []byte
	end := Walk(data, func(s Symbol) { walked = append(walked, s.Byte) })
	if (end.Fault == "") != ok || ok && string(walked) != want {
		t.Fatalf("Walk(%x) = %q, %q; hpack has %q, %v", data, walked, end.Fault, want, err)
	}
}

// checkEncoding compares the code of s with hpack's, and returns it.
func checkEncoding(t *testing.T, s string) []byte {
	t.Helper()
	want := hpack.AppendHuffmanString(nil, s)
	if got := AppendEncoded([]byte("kept"), s); string(got) != "kept"+string(want) {
		t.Fatalf("AppendEncoded(%q) = %x, want %x after the prefix", s, got, want)
	}
	if got := EncodedLength(s); got != len(want) {
		t.Fatalf("EncodedLength(%q) = %d, want %d", s, got, len(want))
	}
	return want
}

func TestEveryPairOfBytes(t *testing.T) {
	for i := range 1 << 16 {
		pair := []byte{byte(i >> 8), byte(i)}
		checkDecoding(t, pair)
		checkDecoding(t, checkEncoding(t, string(pair)))
	}
}

func TestRandomStringsAndTheirDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		text, rare := make([]byte, random.IntN(60)), 1+random.IntN(30)
		for i := range text {
			if text[i] = byte(' ' + random.IntN(95)); random.IntN(rare) == 0 {
				text[i] = byte(random.Uint32())
			}
		}
		data := checkEncoding(t, string(text))
		checkDecoding(t, data)
		cut := random.IntN(len(data) + 1)
		checkDecoding(t, data[:cut])
		checkDecoding(t, bytes.Join([][]byte{data[:cut], data[cut:]}, bytes.Repeat([]byte{0xff}, 1+random.IntN(5))))
	}
}

func TestFaultsAreNamedAndPlaced(t *testing.T) {
	for _, c := range []struct {
		data, fault string
		start       int
	}{
		{"\x18", "padding must be all ones", 5},
		{"\x1f\xff", "more than 7 bits", 5},
		{"\x1f\xff\xff\xff\xff", "end-of-string", 5},
	} {
		if end := Walk([]byte(c.data), func(Symbol) {}); !strings.Contains(end.Fault, c.fault) || end.Start != c.start {
			t.Errorf("%x ends in %q at bit %d, want %q at bit %d", c.data, end.Fault, end.Start, c.fault, c.start)
		}
	}
}

func FuzzAgainstHPACK(f *testing.F) {
	f.Add([]byte("www.example.com/\x00\xfe{}"))
	f.Add(hpack.AppendHuffmanString(nil, "Mon, 21 Oct 2013 20:13:21 GMT\n"))
	f.Add(bytes.Repeat([]byte{0xff}, 12))
	f.Fuzz(func(t *testing.T, data []byte) {
		checkDecoding(t, data)
		checkDecoding(t, checkEncoding(t, string(data)))
	})
}
