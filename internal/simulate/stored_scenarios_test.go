package simulate

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// digest stands for every valid instruction that arrives, and when it does.
func digest(t *trace.Trace) string {
	hash := sha256.New()
	for _, s := range t.Steps {
		if s.Action == trace.Arrive && s.Err == nil && len(s.Bytes) > 0 {
			hash.Write(fmt.Appendf(nil, "%d %x\n", s.Chunk.Time.Microseconds(), s.Bytes))
		}
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}

// The default strategy is left out, because its choices may change between releases.
func TestReleasedScenariosKeepTheirBytesAndTimes(t *testing.T) {
	lossy := func(strategy qpack.Strategy, dialect qpack.Dialect, seed uint64) func(*scenario.Config) {
		return func(c *scenario.Config) {
			c.Strategy, c.Dialect, c.Seed, c.Loss, c.Jitter = strategy, dialect, seed, 200, 30*ms
		}
	}
	columns := []func(*scenario.Config){
		func(*scenario.Config) {},
		lossy(qpack.StrategySinglePass, qpack.RFC9204, 2),
		lossy(qpack.StrategyNeverBlock, qpack.Draft06, 3),
		lossy(qpack.StrategyStatic, qpack.Draft03, 4),
	}
	texts := map[string]string{}
	for _, b := range scenario.BuiltIns() {
		texts[b.Name] = b.Text
	}
	released, err := os.ReadFile("scenario/testdata/version-1.digests")
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for line := range strings.Lines(string(released)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		words := strings.Fields(line)
		r := play(t, texts[words[0]])
		for i, change := range columns {
			equal(t, fmt.Sprintf("%s, column %d", words[0], i+1), digest(rerun(t, r, change).Trace), words[1+i])
		}
		checked++
	}
	equal(t, "scenarios", checked, 18)
}
