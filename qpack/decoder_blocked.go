package qpack

import "container/heap"

// A waitingSection is a section whose prefix has been read.
type waitingSection struct {
	prefix  Prefix
	offset  uint64 // of lines in the section
	lines   []byte
	arrival uint64 // its number in the order in which sections were blocked
}

// size counts an overhead too, so that empty sections count towards the limit.
func (s waitingSection) size() uint64 { return uint64(len(s.lines)) + EntryOverhead }

// A blockedStream has at least one section. Later ones wait behind the first.
type blockedStream struct {
	id       StreamID
	sections []waitingSection
	position int // in the queue
}

// blockedStreams holds the streams that wait for inserts.
type blockedStreams struct {
	byStream map[StreamID]*blockedStream
	queue    blockedQueue
	arrivals uint64
}

func (b *blockedStreams) has(id StreamID) bool { return len(b.queue) > 0 && b.byStream[id] != nil }

func (b *blockedStreams) add(id StreamID, s waitingSection) {
	s.arrival = b.arrivals
	b.arrivals++
	if stream := b.byStream[id]; stream != nil {
		stream.sections = append(stream.sections, s)
		return
	}
	if b.byStream == nil {
		b.byStream = make(map[StreamID]*blockedStream)
	}
	b.byStream[id] = &blockedStream{id: id, sections: []waitingSection{s}}
	heap.Push(&b.queue, b.byStream[id])
}

// next takes a section that can be decoded after this many inserts.
func (b *blockedStreams) next(inserts Count) (StreamID, waitingSection, bool) {
	if len(b.queue) == 0 || b.queue[0].sections[0].prefix.RequiredInsertCount > inserts {
		return 0, waitingSection{}, false
	}
	stream := b.queue[0]
	s := stream.sections[0]
	if len(stream.sections) == 1 {
		b.remove(stream.id)
	} else {
		stream.sections = stream.sections[1:]
		heap.Fix(&b.queue, 0)
	}
	return stream.id, s, true
}

// remove forgets a stream and returns its sections.
func (b *blockedStreams) remove(id StreamID) []waitingSection {
	stream := b.byStream[id]
	if stream == nil {
		return nil
	}
	heap.Remove(&b.queue, stream.position)
	delete(b.byStream, id)
	return stream.sections
}

// A blockedQueue is a heap of streams, by what their first section requires and
// then by its arrival.
type blockedQueue []*blockedStream

func (q blockedQueue) Len() int { return len(q) }

func (q blockedQueue) Less(i, j int) bool {
	a, b := &q[i].sections[0], &q[j].sections[0]
	if a.prefix.RequiredInsertCount != b.prefix.RequiredInsertCount {
		return a.prefix.RequiredInsertCount < b.prefix.RequiredInsertCount
	}
	return a.arrival < b.arrival
}

func (q blockedQueue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].position, q[j].position = i, j
}

func (q *blockedQueue) Push(x any) {
	stream := x.(*blockedStream)
	stream.position = len(*q)
	*q = append(*q, stream)
}

func (q *blockedQueue) Pop() any {
	last := len(*q) - 1
	stream := (*q)[last]
	(*q)[last] = nil
	*q = (*q)[:last]
	return stream
}
