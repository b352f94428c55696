//go:build js && wasm

package main

import (
	"runtime"
	"time"
)

const (
	// frameTime is how long after a drawing the browser has shown it, and restTime
	// how long until its motion is over.
	frameTime = 20 * time.Millisecond
	restTime  = 900 * time.Millisecond
	// smallHeap is what can be collected between two frames, in live bytes.
	smallHeap = 4 << 20
)

// A collector collects garbage between drawings. With one thread, a collection
// stops everything for as long as the heap is large, and the runtime would start
// it in the middle of whatever the user had just asked for.
type collector struct {
	alarm *alarm
	drawn time.Duration // when the page last was
}

func (b *browser) newCollector() *collector {
	c := &collector{}
	c.alarm = b.newAlarm(func() bool {
		c.collectIfDue(b.Now())
		return false
	})
	return c
}

func (c *collector) afterDrawing(now time.Duration) {
	c.drawn = now
	c.alarm.set(now + frameTime)
}

// collectIfDue collects once a quarter of the way to the runtime's own collection is
// gone. A large heap waits for the page to rest, unless half of the way is gone.
func (c *collector) collectIfDue(now time.Duration) {
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	switch live := heap.NextGC / 2; {
	case heap.HeapAlloc <= live+live/4:
	case live > smallHeap && now < c.drawn+restTime && heap.HeapAlloc <= live+live/2:
		c.alarm.set(c.drawn + restTime)
	default:
		runtime.GC()
	}
}
