package reassembly

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		whole := make([]byte, 1+random.IntN(300))
		for i := range whole {
			whole[i] = byte(random.Uint32())
		}
		var s Stream
		var got []byte
		for len(got) < len(whole) {
			start := max(0, random.IntN(len(whole)+10)-10)
			piece := bytes.Clone(whole[start:min(len(whole), start+random.IntN(40))])
			s.Add(uint64(start), piece, Origin{}, func(b []byte) { got = append(got, b...) })
			clear(piece)
		}
		if !bytes.Equal(got, whole) || s.Held() != 0 {
			t.Fatalf("got %x, want %x; %d bytes are held", got, whole, s.Held())
		}
	}
}

func TestSkipCrossesAGap(t *testing.T) {
	var s Stream
	var got string
	read := func(b []byte) {
		if got += string(b); got == "ab" {
			s.Skip(4)
		}
	}
	s.Add(5, []byte("fgh"), Origin{}, read)
	s.Add(0, []byte("ab"), Origin{}, read)
	if got != "abgh" {
		t.Errorf("got %q", got)
	}
}
