package simulate

import (
	"cmp"
	"container/heap"
	"time"
)

type eventKind uint8

const (
	settingsArrive eventKind = iota
	creditArrives
	chunkArrives
)

type event struct {
	time    time.Duration
	kind    eventKind
	chunk   *Chunk
	booking uint64
}

// An agenda is a heap of what is to come. Chunks that are due together arrive in
// the order in which they were written.
type agenda struct {
	events   []event
	bookings uint64
}

// add returns the event's booking. An arrival counts only while its chunk has
// the same one, so rescheduling need not search the heap.
func (a *agenda) add(e event) uint64 {
	a.bookings++
	e.booking = a.bookings
	heap.Push(a, e)
	return e.booking
}

// next takes the first event, unless it is later than until.
func (a *agenda) next(until time.Duration) (event, bool) {
	for len(a.events) > 0 && a.events[0].time <= until {
		if e := heap.Pop(a).(event); e.kind != chunkArrives || e.chunk.booking == e.booking {
			return e, true
		}
	}
	return event{}, false
}

func (a *agenda) Len() int      { return len(a.events) }
func (a *agenda) Swap(i, j int) { a.events[i], a.events[j] = a.events[j], a.events[i] }
func (a *agenda) Push(e any)    { a.events = append(a.events, e.(event)) }

func (a *agenda) Pop() any {
	last := a.events[len(a.events)-1]
	a.events = a.events[:len(a.events)-1]
	return last
}

func (a *agenda) Less(i, j int) bool {
	x, y := &a.events[i], &a.events[j]
	if order := cmp.Or(cmp.Compare(x.time, y.time), cmp.Compare(x.kind, y.kind)); order != 0 {
		return order < 0
	}
	return x.chunk.departure < y.chunk.departure
}
