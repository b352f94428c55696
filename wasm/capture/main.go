//go:build js && wasm

// Command capture reads a capture in a Web Worker, so that its cryptography and its
// time are spent outside the page. Its inputs are the capture's files and any key logs,
// and its output is a marshalled recording.
package main

import (
	"errors"
	"io"
	"syscall/js"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// job is the Job of web/script/worker.js.
var job = js.Global().Get("job")

// An input is an io.ReaderAt of one of the job's inputs.
type input int

func (i input) ReadAt(p []byte, offset int64) (int, error) {
	data := job.Call("read", int(i), offset, len(p))
	if data.IsNull() {
		return 0, errors.New("the file could not be read; if it has changed since it was chosen, open it again")
	}
	n := js.CopyBytesToGo(p, data)
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (i input) open() io.ReadSeeker {
	return io.NewSectionReader(i, 0, int64(job.Get("sizes").Index(int(i)).Float()))
}

func read() (*connections.Recording, error) {
	files := make([]io.ReadSeeker, job.Get("sizes").Length())
	for i := range files {
		files[i] = input(i).open()
	}
	return capture.ReadFiles(files)
}

func main() {
	r, err := read()
	if err != nil {
		r = &connections.Recording{Problem: explain.Sentence(err.Error())}
	}
	data := r.Marshal()
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	job.Call("finish", array)
}
