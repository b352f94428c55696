//go:build js && wasm

package main

import (
	"runtime"
	"time"
)

// restTime is how long after a drawing its motion is over.
const restTime = 900 * time.Millisecond

// collectIfDue collects garbage while the page rests, once a quarter of the way to
// the runtime's own collection is gone. With one thread, a collection stops
// everything for as long as the heap is large, and the runtime would start it in
// the middle of whatever the user had just asked for.
func collectIfDue() (changed bool) {
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	if live := heap.NextGC / 2; heap.HeapAlloc > live+live/4 {
		runtime.GC()
	}
	return false
}
