package stage

import (
	"slices"
	"sort"

	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// evictedShown is how many evicted entries stay in view, struck out.
	evictedShown = 1
	// longestGhostRun is the most entries between two rows of interest that each get a row. More are drawn as one gap.
	longestGhostRun = 4

	// rowsUnderPin is how many rows a pinned one and the break beside it can cover.
	rowsUnderPin = 3

	// The least and the most height of a row with its gap, in pixels, in a window of up to usualHeight.
	densestRow  = 28
	tallestRow  = 64
	usualHeight = 400
	// margin is the room above the first row and below the last, for the label or the handle of a line there.
	margin = 12

	// Rows are placed by their absolute index, so that an eviction moves one element for all of them. That starts
	// again after so many entries, to keep the distances short.
	entriesPerSheet = 4096
)

// A span is what a slot stands for: one entry, or a gap of several.
type span struct {
	first  qpack.Absolute
	length uint64
}

func (s span) end() qpack.Absolute { return s.first + qpack.Absolute(s.length) }

// A grid places the rows of both tables, so that an entry is at the same height in each. Its slots run without a
// break from the first entry of interest to the last, so every line lies at its true distance.
type grid struct {
	// live are the entries that either table holds, with evicted ones before them and ghosts after.
	evicted, ghosts []span
	live            span
	row             int // pixels from one row to the next
	pinned          pin
}

// newGrid lays out a scene's tables in a window of some height.
func newGrid(c *Scene, height int) *grid {
	oldest, end := min(c.Encoder.Oldest, c.Decoder.Oldest), max(c.Encoder.InsertCount, c.Decoder.InsertCount)
	r := &grid{live: span{oldest, uint64(end) - uint64(oldest)}}
	growth := max(height-usualHeight, 0)
	r.row = min(max((height-2*margin)/max(c.Rows, 1), densestRow+growth/40), tallestRow+growth/16)

	wanted := slices.Concat(c.Encoder.rowsWanted(), c.Decoder.rowsWanted(), []qpack.Absolute{oldest - min(oldest, evictedShown)})
	slices.Sort(wanted)
	wanted = slices.Compact(wanted)
	if older, _ := slices.BinarySearch(wanted, oldest); older > 0 {
		r.evicted = spans(wanted[0], oldest, wanted[:older])
	}
	last := max(c.Encoder.rowsEnd(), c.Decoder.rowsEnd())
	if newer, _ := slices.BinarySearch(wanted, r.live.end()); last > r.live.end() {
		r.ghosts = spans(r.live.end(), last, wanted[newer:])
	}
	return r
}

// rowsWanted lists the entries that get a row whether or not the table holds them.
func (t *DynamicTable) rowsWanted() []qpack.Absolute {
	wanted := slices.Clone(t.wanted)
	for _, l := range t.Lines {
		if l.At > int64(t.InsertCount) {
			wanted = append(wanted, qpack.Absolute(l.At-1))
		} else if 0 <= l.At && l.At < int64(t.Oldest) {
			wanted = append(wanted, qpack.Absolute(l.At))
		}
	}
	for _, note := range t.Notes {
		wanted = append(wanted, note.Entry)
	}
	if t.Proposed != nil {
		wanted = append(wanted, qpack.Absolute(t.InsertCount))
	}
	return wanted
}

// rowsEnd returns the entry after the last that the table has or wants a row for.
func (t *DynamicTable) rowsEnd() qpack.Absolute {
	end := qpack.Absolute(t.InsertCount)
	for _, a := range t.rowsWanted() {
		end = max(end, a+1)
	}
	return end
}

// spans covers the entries from first up to end. Each wanted one has a span to itself.
func spans(first, end qpack.Absolute, wanted []qpack.Absolute) (all []span) {
	for _, next := range slices.Concat(wanted, []qpack.Absolute{end}) {
		if next-first > longestGhostRun {
			all, first = append(all, span{first, uint64(next - first)}), next
		}
		for ; first <= next && first < end; first++ {
			all = append(all, span{first, 1})
		}
	}
	return all
}

func (r *grid) slots() int  { return len(r.evicted) + int(r.live.length) + len(r.ghosts) }
func (r *grid) height() int { return r.slots()*r.row + 2*margin }

// slot is the number of slots before entry a.
func (r *grid) slot(a int64) int {
	return sort.Search(r.slots(), func(slot int) bool { return int64(r.span(slot).end()) > a })
}

func (r *grid) span(slot int) span {
	if slot < len(r.evicted) {
		return r.evicted[slot]
	}
	if slot -= len(r.evicted); slot < int(r.live.length) {
		return span{r.live.first + qpack.Absolute(slot), 1}
	}
	return r.ghosts[slot-int(r.live.length)]
}

// top is where a slot lies on the sheet of rows, in pixels. The sheet is moved up by top(0).
func (r *grid) top(slot int) int {
	return (int(r.live.first%entriesPerSheet) - len(r.evicted) + slot) * r.row
}

// follow scrolls to what the step is about, once for each cause. Of a reference, that is its entry and the line that it
// counts from. If they do not both fit, the tables stay at the line, and the entry's row is pinned to their edge.
func (r *grid) follow(c *Scene, w *ui.Window, cause int) {
	focus, also := int64(r.live.end())-1, int64(r.live.first)-evictedShown
	for _, t := range []*DynamicTable{&c.Encoder, &c.Decoder} {
		if t.focus != nil {
			focus, also = *t.focus, *t.focus
		}
		if t.reference.Dynamic() && t.focus != nil {
			also = int64(t.reference.Absolute)
		}
	}
	if t := &c.Encoder; t.Proposed != nil {
		focus = int64(t.InsertCount)
	} else if t.MoveBase != nil && t.focus != nil {
		focus, also, cause = *t.focus, *t.focus, cause<<16+int(*t.focus)
	}
	if notes := slices.Concat(c.Encoder.Notes, c.Decoder.Notes); len(notes) > 0 && c.Encoder.MoveBase == nil {
		focus, also = int64(notes[0].Entry), focus
	}
	first, last := min(r.slot(focus), r.slot(also)), max(r.slot(focus), r.slot(also))
	if visible := (w.Height() - 2*margin) / r.row; last-first >= visible {
		room := min(rowsUnderPin, max(visible-1, 0))
		first, last = max(first, r.slot(focus)-room), min(last, r.slot(focus)+room)
	}
	w.Follow(cause, first*r.row, (last+1)*r.row+2*margin, r.height())
}

// An edge is a side of the window on the rows. Its value is a class.
type edge string

const (
	above edge = "above"
	below edge = "below"
)

// A pin holds the row of an entry at an edge of both tables, while its own place is out of sight.
type pin struct {
	slot int
	edge edge // empty if no row is pinned
}

// pinFor pins the entry that the step refers to, or else the last that it evicts.
func (r *grid) pinFor(c *Scene, w *ui.Window) pin {
	var referred, evicted []qpack.Absolute
	for _, t := range []*DynamicTable{&c.Decoder, &c.Encoder} {
		if t.reference.Dynamic() {
			referred = append(referred, t.reference.Absolute)
		}
		if t.change.Evicted.Len() > 0 {
			evicted = append(evicted, t.change.Evicted.End-1)
		}
	}
	top, bottom := w.Seen()
	for _, a := range append(referred, evicted...) {
		slot := r.slot(int64(a))
		switch middle := margin + slot*r.row + r.row/2; {
		case slot >= r.slots() || r.span(slot) != span{a, 1}:
		case middle < top+margin:
			return pin{slot, above}
		case middle > bottom-margin:
			return pin{slot, below}
		}
	}
	return pin{}
}
