//go:build js && wasm

package main

import (
	"runtime"
	"syscall/js"
)

// restTime is how long after a drawing its motion is over, in milliseconds.
const restTime = 900

// A collector collects garbage while the page rests. With one thread, a collection
// stops everything for as long as the heap is large, and the runtime would start
// it in the middle of whatever the user had just asked for.
type collector struct {
	collect js.Func
	timeout js.Value
}

// collectIfDue acts once a quarter of the way to the runtime's own collection is gone.
func collectIfDue([]js.Value) (changed bool) {
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	if live := heap.NextGC / 2; heap.HeapAlloc > live+live/4 {
		runtime.GC()
	}
	return false
}

// postpone starts the wait for a rest again.
func (c *collector) postpone() {
	js.Global().Call("clearTimeout", c.timeout)
	c.timeout = js.Global().Call("setTimeout", c.collect, restTime)
}
