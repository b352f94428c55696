//go:build js && wasm

package main

import (
	"syscall/js"

	"github.com/qpacklab/qpacklab/internal/ui"
)

func (b *browser) Work(job ui.Job) (cancel func()) {
	inputs := js.Global().Get("Array").New()
	for _, input := range job.Inputs {
		switch input := input.(type) {
		case file:
			inputs.Call("push", input.value)
		case ui.Buffer:
			inputs.Call("push", byteArray(input.Data))
		}
	}
	progress := b.callback(func(args []js.Value) bool {
		job.Progress(int64(args[0].Float()))
		return true
	})
	running := b.host.Call("work", job.Program, inputs, progress)
	b.await(running.Get("result"), func(output []byte, err error) {
		progress.Release()
		job.Done(output, err)
	})
	return func() { running.Call("cancel") }
}

func byteArray(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}
