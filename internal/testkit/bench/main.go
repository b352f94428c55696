// Command bench measures the codec's output size and speed beside its peers', on
// the same input in one run. docs/reference/performance.md describes the method.
//
// Without arguments it reads the interop corpus. Given QIF files, it reads those.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// A workload is the lists of fields that one connection sends.
type workload struct {
	name  string
	lists [][]qpack.Field
}

type options struct {
	corpus  string
	files   []string
	sizes   bool
	memory  bool
	rounds  int
	task    string
	profile string
}

func main() {
	o := options{corpus: cmp.Or(os.Getenv("QPACKLAB_CORPUS"), "../shared/interop")}
	flag.BoolVar(&o.sizes, "sizes", true, "measure output sizes")
	flag.BoolVar(&o.memory, "memory", true, "measure the peak memory of the command on the corpus")
	flag.IntVar(&o.rounds, "rounds", 11, "rounds of timing; 0 measures no speed")
	flag.StringVar(&o.task, "task", "", "time only the tasks whose name has this `text`")
	flag.StringVar(&o.profile, "cpuprofile", "", "write a profile of the timing to this `file`")
	flag.Parse()
	o.files = flag.Args()
	if err := run(os.Stdout, o); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(w io.Writer, o options) error {
	workloads, err := o.workloads()
	if err != nil {
		return err
	}
	// This comes first, while this process is small.
	if o.memory && len(o.files) == 0 {
		if err := reportMemory(w, corpusQIF(o.corpus, "fb-req")); err != nil {
			return err
		}
	}
	fmt.Fprintln(w, describePeer())
	if o.sizes && len(o.files) == 0 {
		if err := reportBestSizes(w, o.corpus); err != nil {
			return err
		}
	}
	if o.sizes {
		if err := reportDelays(w, workloads); err != nil {
			return err
		}
	}
	if err := reportAllocations(w, workloads); err != nil {
		return err
	}
	if o.rounds <= 0 {
		return nil
	}
	if o.profile != "" {
		file, err := os.Create(o.profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return reportSpeed(w, workloads, o)
}

func (o options) workloads() ([]workload, error) {
	files := o.files
	if len(files) == 0 {
		if _, err := os.Stat(o.corpus); err != nil {
			return nil, fmt.Errorf("%w: name QIF files, or clone https://github.com/qpackers/qifs and set QPACKLAB_CORPUS to the clone", err)
		}
		files = []string{corpusQIF(o.corpus, "fb-req"), corpusQIF(o.corpus, "fb-resp")}
	}
	workloads := make([]workload, len(files))
	for i, file := range files {
		var err error
		if workloads[i], err = readWorkload(file); err != nil {
			return nil, err
		}
	}
	return workloads, nil
}

func corpusQIF(corpus, name string) string { return filepath.Join(corpus, "qifs", name+".qif") }

func readWorkload(path string) (workload, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return workload{}, err
	}
	lists, err := interop.ReadQIF(data)
	if err != nil {
		return workload{}, fmt.Errorf("%s: %w", path, err)
	}
	if len(lists) == 0 {
		return workload{}, fmt.Errorf("%s has no fields", path)
	}
	return workload{strings.TrimSuffix(filepath.Base(path), ".qif"), lists}, nil
}

// extent returns the number of fields, and the bytes of their names and values.
func (w workload) extent() (fields, bytes int) {
	for _, list := range w.lists {
		fields, bytes = fields+len(list), bytes+textLength(list)
	}
	return fields, bytes
}

func textLength(fields []qpack.Field) (n int) {
	for i := range fields {
		n += len(fields[i].Name) + len(fields[i].Value)
	}
	return n
}
