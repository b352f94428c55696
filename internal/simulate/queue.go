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
	time  time.Duration
	kind  eventKind
	chunk *Chunk
	id    uint64
}

// An eventQueue is a heap of future events, earliest first. Chunks that are due together
// arrive in the order in which they were written.
type eventQueue struct {
	events []event
	lastID uint64
}

// add queues an event and returns its id. An arrival is ignored unless its chunk still
// has that id, so rescheduling need not search the heap.
func (q *eventQueue) add(e event) uint64 {
	q.lastID++
	e.id = q.lastID
	heap.Push(q, e)
	return e.id
}

// due reports whether an event happens by a time. It drops arrivals that have been rescheduled.
func (q *eventQueue) due(by time.Duration) bool {
	for len(q.events) > 0 && q.events[0].time <= by {
		if e := &q.events[0]; e.kind != chunkArrives || e.chunk.eventID == e.id {
			return true
		}
		heap.Pop(q)
	}
	return false
}

// next takes the first event, unless it is later than until.
func (q *eventQueue) next(until time.Duration) (event, bool) {
	if !q.due(until) {
		return event{}, false
	}
	return heap.Pop(q).(event), true
}

func (q *eventQueue) Len() int      { return len(q.events) }
func (q *eventQueue) Swap(i, j int) { q.events[i], q.events[j] = q.events[j], q.events[i] }
func (q *eventQueue) Push(e any)    { q.events = append(q.events, e.(event)) }

func (q *eventQueue) Pop() any {
	last := q.events[len(q.events)-1]
	q.events = q.events[:len(q.events)-1]
	return last
}

func (q *eventQueue) Less(i, j int) bool {
	x, y := &q.events[i], &q.events[j]
	if order := cmp.Or(cmp.Compare(x.time, y.time), cmp.Compare(x.kind, y.kind)); order != 0 {
		return order < 0
	}
	return x.chunk.departure < y.chunk.departure
}
