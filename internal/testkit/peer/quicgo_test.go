package peer

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	quicgo "github.com/quic-go/qpack"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func quicGoDecode(t *testing.T, section []byte) []qpack.Field {
	t.Helper()
	var fields []qpack.Field
	for next := quicgo.NewDecoder().Decode(section); ; {
		f, err := next()
		if errors.Is(err, io.EOF) {
			return fields
		}
		must(t, err)
		fields = append(fields, qpack.Field{Name: f.Name, Value: f.Value})
	}
}

func TestQuicGoHasTheSameStaticTable(t *testing.T) {
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		want := quicGoDecode(t, qpack.AppendInteger([]byte{0, 0}, 0xc0, 6, uint64(i)))
		if got, _ := qpack.StaticEntry(i); got != want[0] {
			t.Errorf("entry %d is %+v, want %+v", i, got, want[0])
		}
	}
}

// quic-go has no dynamic table, so every strategy meets its settings of 0 and 0.
func TestQuicGoDecodesOurs(t *testing.T) {
	for _, name := range fixture.QIFNames {
		lists := fixture.QIF(t, name)
		for _, strategy := range qpack.Strategies() {
			for _, huffman := range []qpack.HuffmanMode{qpack.HuffmanShorter, qpack.HuffmanAlways, qpack.HuffmanNever} {
				e, err := qpack.NewEncoder(qpack.EncoderConfig{Strategy: strategy, Huffman: huffman})
				must(t, err)
				for i, list := range lists {
					got := quicGoDecode(t, e.AppendSection(nil, qpack.StreamID(4*i), list))
					if !slices.Equal(got, list) || len(e.AppendEncoderStream(nil)) > 0 {
						t.Fatalf("%s, %s, Huffman mode %d: list %d differs, or has instructions", name, strategy, huffman, i+1)
					}
				}
			}
		}
	}
}

func TestWeDecodeQuicGo(t *testing.T) {
	for _, name := range fixture.QIFNames {
		d, err := qpack.NewDecoder(qpack.DecoderConfig{})
		must(t, err)
		for i, list := range fixture.QIF(t, name) {
			var section bytes.Buffer
			e := quicgo.NewEncoder(&section)
			for _, f := range list {
				must(t, e.WriteField(quicgo.HeaderField{Name: f.Name, Value: f.Value}))
			}
			got, err := d.ReadSection(nil, qpack.StreamID(4*i), section.Bytes(), true)
			must(t, err)
			if !slices.Equal(got, list) || len(d.AppendDecoderStream(nil)) > 0 {
				t.Fatalf("%s: list %d differs, or is acknowledged", name, i+1)
			}
		}
	}
}
