package interop_test

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// decode returns the lists of a conversation, in stream order.
func decode(t *testing.T, c *trace.Conversation) [][]qpack.Field {
	t.Helper()
	d, err := qpack.NewDecoder(qpack.DecoderConfig{Dialect: c.Dialect, Settings: c.Settings})
	if err != nil {
		t.Fatal(err)
	}
	byStream := map[qpack.StreamID][]qpack.Field{}
	for _, chunk := range c.Chunks {
		// A fault or a blocked section shows in Finish, or as a missing list.
		if chunk.Channel == qpack.FieldSection {
			byStream[chunk.Stream], _ = d.ReadSection(nil, chunk.Stream, chunk.Data, true)
			continue
		}
		unblocked, _ := d.ReadEncoderStream(chunk.Data)
		for _, s := range unblocked {
			byStream[s.Stream] = s.Fields
		}
	}
	if err := d.Finish(); err != nil {
		t.Fatal(err)
	}
	var lists [][]qpack.Field
	for _, stream := range slices.Sorted(maps.Keys(byStream)) {
		lists = append(lists, byStream[stream])
	}
	return lists
}

func equalLists(a, b [][]qpack.Field) bool { return slices.EqualFunc(a, b, slices.Equal) }

func TestCorpusDecodesToItsQIFs(t *testing.T) {
	files := fixture.CorpusFiles(t)
	if len(files) < 243 {
		t.Errorf("found %d files, want 243", len(files))
	}
	want := map[string][][]qpack.Field{}
	for _, name := range fixture.QIFNames {
		want[name] = fixture.QIF(t, name)
	}
	for _, f := range files {
		t.Run(f.Name, func(t *testing.T) {
			data, err := os.ReadFile(f.Path)
			if err != nil {
				t.Fatal(err)
			}
			if d, _ := interop.FolderDialect(f.Path); d != f.Dialect || !interop.IsFile(data) || interop.IsQIF(data) {
				t.Error("the file is not recognised")
			}
			c, err := interop.ReadFile(data, f.Parameters)
			if err != nil {
				t.Fatal(err)
			}
			if !equalLists(decode(t, c), want[f.QIF]) {
				t.Error("the lists differ from the QIF")
			}
			if again, err := interop.AppendFile(nil, c); err != nil || !bytes.Equal(again, data) {
				t.Errorf("writing it again gives other bytes (%v)", err)
			}
		})
	}
}

func TestCorpusQIFsAreWrittenBack(t *testing.T) {
	for _, name := range fixture.QIFNames {
		want, err := os.ReadFile(fixture.QIFPath(t, name))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := interop.AppendQIF(nil, fixture.QIF(t, name)); err != nil || !bytes.Equal(got, want) || !interop.IsQIF(want) {
			t.Errorf("%s: not recognised, or written back differently (%v)", name, err)
		}
	}
}
