package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
)

func TestDecodeReadsWhatEncodeWrites(t *testing.T) {
	qif := fixture.QIFPath(t, "netbsd")
	want, err := os.ReadFile(qif)
	if err != nil {
		t.Fatal(err)
	}
	for _, dialect := range qpack.Dialects() {
		for _, strategy := range qpack.Strategies() {
			for _, name := range []string{"netbsd.out.256.100.1", "netbsd.out.4096.0.1", "netbsd.out.512.2.0"} {
				out, flags := filepath.Join(t.TempDir(), name), []string{"--dialect", dialect.String()}
				encoded := qpacklab(t, "", slices.Concat([]string{"encode", qif, "-o", out, "--strategy", strategy.String()}, flags)...)
				decoded := qpacklab(t, "", slices.Concat([]string{"decode", out, "--format", "qif"}, flags)...)
				if diff := cmp.Diff(string(want), decoded.stdout); diff != "" || encoded.exit != 0 || decoded.exit != 0 {
					t.Fatalf("%s, %s, %s: %s%s%.300s", dialect, strategy, name, encoded.stderr, decoded.stderr, diff)
				}
			}
		}
	}
}

func TestDecodeReadsTheCorpus(t *testing.T) {
	for _, f := range fixture.CorpusFiles(t) {
		want, err := os.ReadFile(fixture.QIFPath(t, f.QIF))
		if err != nil {
			t.Fatal(err)
		}
		if r := qpacklab(t, "", "decode", f.Path, "--dialect", f.Dialect.String(), "--format", "qif"); r.exit != 0 || r.stdout != string(want) {
			t.Errorf("%s: exit %d, or not its QIF: %s", f.Name, r.exit, r.stderr)
		}
	}
}
