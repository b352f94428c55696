package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// gzipFile writes data, gzipped, to a new file of this name.
func gzipFile(t *testing.T, name string, data []byte) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(data) // A Buffer does not fail.
	_ = w.Close()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, packed.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnyInputMayBeCompressed(t *testing.T) {
	packets, keys := fixture.Path(t, "testdata/captures/a-plain.pcap"), fixture.Path(t, "testdata/captures/a-plain.keylog")
	packedKeys := gzipFile(t, "keys.log.gz", fixture.Read(t, "testdata/captures/a-plain.keylog"))
	want := qpacklab(t, "", "decode", "--format", "qif", packets, "--keylog", keys)
	for _, args := range [][]string{{packets, "--keylog", packedKeys}, {packedKeys, packets}} {
		if got := qpacklab(t, "", append([]string{"decode", "--format", "qif"}, args...)...); got.exit != 0 || got.stdout != want.stdout {
			t.Errorf("%q: exit %d, %s", args, got.exit, got.stderr)
		}
	}
	for _, name := range []string{"testdata/pastes/xxd.txt", "testdata/pastes/raw.bin", "testdata/captures/b-chromium.har"} {
		want := qpacklab(t, "", "decode", fixture.Path(t, name))
		if got := qpacklab(t, "", "decode", gzipFile(t, "input.gz", fixture.Read(t, name))); got.exit != 0 || got.stdout != want.stdout {
			t.Errorf("%s: exit %d, %s", name, got.exit, got.stderr)
		}
	}
}

func TestCompressedInputKeepsItsLimitsAndNamesItsFaults(t *testing.T) {
	large := gzipFile(t, "large.gz", bytes.Repeat([]byte("d1"), read.MaxSize))
	packed, err := os.ReadFile(large)
	if err != nil {
		t.Fatal(err)
	}
	for input, want := range map[string]string{string(packed): "size limit of 32 MiB", string(packed[:100]): "cut short", string(packed[:10]) + "\xff\xff": "damaged"} {
		if r := qpacklab(t, input, "decode"); r.exit != 2 || !strings.Contains(r.stderr, want) {
			t.Errorf("exit %d, %s: want %q", r.exit, r.stderr, want)
		}
	}
}
