package ui

import "errors"

// A Job is a run of the program wasm/PROGRAM, away from the page.
type Job struct {
	Program string
	// Inputs are Buffers, or Files that the Host made.
	Inputs []File
	// Progress gets how many bytes of the first input are read.
	Progress func(read int64)
	// Done is called once; with an error, if the job was cancelled.
	Done func(output []byte, err error)
}

// A Buffer is a File held in memory.
type Buffer struct {
	FileName string
	Data     []byte
}

// Name implements File.
func (b Buffer) Name() string { return b.FileName }

// Size implements File.
func (b Buffer) Size() int64 { return int64(len(b.Data)) }

// Read implements File.
func (b Buffer) Read(limit int64, done func([]byte, error)) { done(b.Data[:min(limit, b.Size())], nil) }

// Work implements Host. The job waits in Jobs for a test to do it.
func (h *Headless) Work(job Job) (cancel func()) {
	h.Jobs = append(h.Jobs, job)
	return func() { job.Done(nil, errors.New("cancelled")) }
}
