package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
)

// The goals for our size over the best public encoder's.
const (
	meanSizeGoal  = 0.97
	worstSizeGoal = 1.05
)

// A comparison is one row of the corpus's best-sizes.tsv, and our size for it.
type comparison struct {
	qif        string
	link       link
	best, ours int
	encoder    string
}

func (c comparison) ratio() float64 { return float64(c.ours) / float64(c.best) }

func compareWithBest(corpus string) ([]comparison, error) {
	path := filepath.Join(corpus, "best-sizes.tsv")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var rows []comparison
	for i, line := range strings.Split(textfile.Decode(data), "\n") {
		if words := strings.Fields(line); len(words) == 0 || strings.EqualFold(words[0], "qif") {
			continue
		}
		var c comparison
		var ack string
		_, err := fmt.Sscan(line, &c.qif, &c.link.MaxCapacity, &c.link.MaxBlocked, &ack, &c.best, &c.encoder)
		if ack = strings.ToLower(ack); ack == delayName(never) {
			c.link.delay = never
		}
		if err != nil || ack != delayName(c.link.delay) {
			return nil, fmt.Errorf("%s, line %d: want a QIF name, capacity, blocked streams, immediate or none, size and encoder", path, i+1)
		}
		w, err := readWorkload(corpusQIF(corpus, c.qif))
		if err != nil {
			return nil, err
		}
		r, err := recordOurs(w, c.link, qpack.StrategyDefault)
		if err != nil {
			return nil, err
		}
		c.ours = r.size
		rows = append(rows, c)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s has no rows", path)
	}
	return rows, nil
}

func geometricMean(ratios []float64) float64 {
	var sum float64
	for _, r := range ratios {
		sum += math.Log(r)
	}
	return math.Exp(sum / float64(len(ratios)))
}

// startTable prints a title and a heading, and returns a writer for the rows.
func startTable(w io.Writer, title, heading string) *tabwriter.Writer {
	fmt.Fprintf(w, "\n%s\n\n", title)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, heading)
	return table
}

func against(ratio, goal float64) string {
	if ratio > goal {
		return fmt.Sprintf("%.3f (MISSES %.2f)", ratio, goal)
	}
	return fmt.Sprintf("%.3f (goal %.2f)", ratio, goal)
}

func reportBestSizes(w io.Writer, corpus string) error {
	rows, err := compareWithBest(corpus)
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintf(w, "The best public sizes are left out: %v.\n", err)
		return nil
	} else if err != nil {
		return err
	}
	table := startTable(w, "Bytes of the default strategy, and of the best of six public encoders",
		"input\tcapacity\tblocked\tacknowledgments\tours\tbest\tby\tratio")
	var ratios []float64
	for _, c := range rows {
		fmt.Fprintf(table, "%s\t%s\t%d\t%d\t%s\t%.3f\n", c.qif, c.link, c.ours, c.best, c.encoder, c.ratio())
		ratios = append(ratios, c.ratio())
	}
	fmt.Fprintf(table, "\nGeometric mean %s, worst %s\n", against(geometricMean(ratios), meanSizeGoal), against(slices.Max(ratios), worstSizeGoal))
	return table.Flush()
}

// links are a small and a usual table, with and without blocking, as
// acknowledgments get slower.
func links() (all []link) {
	for _, capacity := range []uint64{512, 4096} {
		for _, blocked := range []uint64{0, 100} {
			for _, delay := range []int{0, 4, 16, never} {
				if blocked > 0 || delay != never {
					all = append(all, link{qpack.Settings{MaxCapacity: capacity, MaxBlocked: blocked}, delay})
				}
			}
		}
	}
	return all
}

func reportDelays(w io.Writer, workloads []workload) error {
	table := startTable(w, fmt.Sprintf("Size of the default strategy over others', as geometric mean (and worst) of %d inputs", len(workloads)),
		"capacity\tblocked\tacknowledgments\tstatic\tsingle-pass\tlibnghttp3")
	var all [3][]float64
	for _, l := range links() {
		var row [3][]float64
		for _, input := range workloads {
			ours, err1 := recordOurs(input, l, qpack.StrategyDefault)
			static, err2 := recordOurs(input, l, qpack.StrategyStatic)
			singlePass, err3 := recordOurs(input, l, qpack.StrategySinglePass)
			peer, err4 := recordPeer(input, l)
			if err := errors.Join(err1, err2, err3, err4); err != nil {
				return err
			}
			for i, other := range []recording{static, singlePass, peer} {
				if other.size > 0 {
					ratio := float64(ours.size) / float64(other.size)
					row[i], all[i] = append(row[i], ratio), append(all[i], ratio)
				}
			}
		}
		fmt.Fprintln(table, l.String()+summarize(row))
	}
	fmt.Fprintln(table, "all\t\t"+summarize(all))
	return table.Flush()
}

func summarize(columns [3][]float64) string {
	var cells strings.Builder
	for _, ratios := range columns {
		if len(ratios) > 0 {
			fmt.Fprintf(&cells, "\t%.3f (%.3f)", geometricMean(ratios), slices.Max(ratios))
		}
	}
	return cells.String()
}
