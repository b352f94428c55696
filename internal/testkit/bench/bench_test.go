package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

func size(t *testing.T, w workload, l link, strategy qpack.Strategy) int {
	t.Helper()
	r, err := recordOurs(w, l, strategy)
	if err != nil {
		t.Fatal(err)
	}
	return r.size
}

func TestSmallerThanTheBestPublicEncoders(t *testing.T) {
	rows, err := compareWithBest(fixture.Corpus(t))
	if errors.Is(err, fs.ErrNotExist) {
		fixture.Missing(t, "best-sizes.tsv in the interop corpus")
	}
	if err != nil || len(rows) != 27 {
		t.Fatalf("%d settings, want 27: %v", len(rows), err)
	}
	var ratios []float64
	for _, c := range rows {
		if ratios = append(ratios, c.ratio()); c.ratio() > worstSizeGoal {
			t.Errorf("%s %s: %d bytes, and %s has %d", c.qif, c.link, c.ours, c.encoder, c.best)
		}
	}
	if mean := geometricMean(ratios); mean > meanSizeGoal {
		t.Errorf("the geometric mean is %.3f, want at most %.2f", mean, meanSizeGoal)
	}
}

func chromium(t *testing.T, sender string) workload {
	w := workload{name: "chromium-" + sender}
	for _, s := range fixture.Sections(fixture.Read(t, "testdata/captures/b-chromium.headers.txt"), sender) {
		w.lists = append(w.lists, s.Fields)
	}
	return w
}

func TestSmallerThanChromium(t *testing.T) {
	for _, delay := range []int{0, 4, never} {
		l := link{qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}, delay}
		got := size(t, chromium(t, "client"), l, qpack.StrategyDefault)
		t.Logf("acknowledgments %s: %d bytes", delayName(delay), got)
		if got > 1774 {
			t.Errorf("acknowledgments %s: %d bytes, and Chromium sent 1774", delayName(delay), got)
		}
	}
}

// madeUp is requests to an API from 20 users, for the paths that pick chooses.
func madeUp(name string, random *rand.Rand, pick func(n int) uint64) workload {
	const scatter = 0x9e3779b97f4a7c15
	w := workload{name: name}
	for n := range 400 {
		w.lists = append(w.lists, []qpack.Field{
			{Name: ":authority", Value: "api.example.test"},
			{Name: ":path", Value: fmt.Sprintf("/items/%x", pick(n)*scatter)},
			{Name: "authorization", Value: strings.Repeat(fmt.Sprintf("%x", (1+random.Uint64N(20))*scatter), 4)},
			{Name: "x-trace", Value: fmt.Sprintf("%x", random.Uint64())},
			{Name: "x-clock", Value: fmt.Sprint("second ", n/25)},
		})
	}
	return w
}

func shuffled(w workload, random *rand.Rand) workload {
	w.name, w.lists = w.name+"-shuffled", slices.Clone(w.lists)
	random.Shuffle(len(w.lists), func(i, j int) { w.lists[i], w.lists[j] = w.lists[j], w.lists[i] })
	return w
}

// beatsSinglePass wants the default to be smaller on the whole, and nowhere much larger.
func beatsSinglePass(t *testing.T, workloads ...workload) {
	for _, w := range workloads {
		var ratios []float64
		for _, l := range links() {
			ratio := float64(size(t, w, l, qpack.StrategyDefault)) / float64(size(t, w, l, qpack.StrategySinglePass))
			if ratios = append(ratios, ratio); ratio > 1.10 {
				t.Errorf("%s %s: %.3f times the size of single-pass", w.name, l, ratio)
			}
		}
		mean := geometricMean(ratios)
		t.Logf("%s: geometric mean %.3f, worst %.3f", w.name, mean, slices.Max(ratios))
		if mean > 0.97 {
			t.Errorf("%s: the geometric mean is %.3f times the size of single-pass", w.name, mean)
		}
	}
}

func TestDefaultOnOtherTraffic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(random, 1.1, 2, 3000)
	beatsSinglePass(t, chromium(t, "client"), chromium(t, "server"), shuffled(chromium(t, "client"), random),
		madeUp("cycle", random, func(n int) uint64 { return uint64(n % 30) }),
		madeUp("uniform", random, func(int) uint64 { return random.Uint64N(200) }),
		madeUp("zipf", random, func(int) uint64 { return zipf.Uint64() }))
}

func TestDefaultOnTheCorpusShuffled(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range fixture.QIFNames {
		beatsSinglePass(t, shuffled(workload{name, fixture.QIF(t, name)}, random))
	}
}

// Each pass checks how many bytes came out, so a clean run shows that every side
// does the whole task. The times are not judged.
func TestEveryRaceRuns(t *testing.T) {
	qif, err := interop.AppendQIF(nil, chromium(t, "client").lists)
	path := filepath.Join(t.TempDir(), "requests.qif")
	if err := errors.Join(err, os.WriteFile(path, qif, 0o600)); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(&out, options{files: []string{path}, sizes: true, rounds: 1}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"16 late", "quic-go/qpack", "x/net HPACK", "static round trip"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the report lacks %q:\n%s", want, out.String())
		}
	}
}
