package stage

import (
	"slices"
	"sort"

	"github.com/qpacklab/qpacklab/qpack"
)

// The least height of a row and of a line, in pixels.
const (
	rowHeight  = 26
	lineHeight = 18
)

// rowHeights are the heights that rows may have, tallest first. There are few, so
// that a table does not change its scale with every insert.
var rowHeights = [...]int{150, 124, 96, 76, 64, 52, 44, 38, 32, rowHeight}

// The most that rows grow to on a stage and on a large one, unless [Options.TallRows] is set.
const (
	tallestRow      = 52
	tallestLargeRow = 76
)

// longestGhostRun is the most entries between two rows of interest that each get a
// row. More are drawn as one gap.
const longestGhostRun = 4

// A span is what a slot stands for: one entry, or a gap of several.
type span struct {
	first  qpack.Absolute
	length uint64
}

func (s span) end() qpack.Absolute { return s.first + qpack.Absolute(s.length) }

// A layout places the rows and lines of a table. Its slots run without a break from
// the first entry of interest to the last, so every line lies at its true distance.
type layout struct {
	// live are the entries in the table, with evicted ones before them and ghosts after.
	evicted, ghosts []span
	live            span
	lines           []line // by position

	rowHeight, lineHeight int
}

// A line is a count. It lies just before the entry of that number.
type line struct {
	at    int64
	class string
	term  string // in the glossary, or empty
	label string
}

// arrange gives slots to the table's entries, to the wanted ones, and to all between.
func (l *layout) arrange(table qpack.TableState, wanted []qpack.Absolute) {
	l.live = span{table.Oldest, uint64(table.InsertCount) - uint64(table.Oldest)}
	for _, line := range l.lines {
		if line.at > int64(l.live.end()) {
			wanted = append(wanted, qpack.Absolute(line.at-1))
		} else if 0 <= line.at && line.at < int64(l.live.first) {
			wanted = append(wanted, qpack.Absolute(line.at))
		}
	}
	sort.Slice(wanted, func(i, j int) bool { return wanted[i] < wanted[j] })
	wanted = slices.Compact(wanted)
	older, _ := slices.BinarySearch(wanted, l.live.first)
	newer, _ := slices.BinarySearch(wanted, l.live.end())
	if older > 0 {
		l.evicted = spans(wanted[0], l.live.first, wanted[:older])
	}
	if newer < len(wanted) {
		l.ghosts = spans(l.live.end(), wanted[len(wanted)-1]+1, wanted[newer:])
	}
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

// fit picks the tallest rows, up to a limit, of which so many slots, and two lines, fit in a height.
func (l *layout) fit(slots, height, limit int) {
	for _, l.rowHeight = range rowHeights {
		l.lineHeight = lineHeight + (min(l.rowHeight, tallestLargeRow)-rowHeight)/3
		if l.rowHeight <= limit && slots*l.rowHeight+5*l.lineHeight/2 <= height {
			return
		}
	}
}

func (l *layout) slots() int { return len(l.evicted) + int(l.live.length) + len(l.ghosts) }

// crowded reports whether the table has too many rows for each index and chip to
// move by itself, for every moving element costs the browser a layer.
func (l *layout) crowded() bool { return l.slots() > 12 }

// slot is the number of slots before entry a.
func (l *layout) slot(a int64) int {
	return sort.Search(l.slots(), func(slot int) bool { return int64(l.span(slot).end()) > a })
}

func (l *layout) span(slot int) span {
	if slot < len(l.evicted) {
		return l.evicted[slot]
	}
	if slot -= len(l.evicted); slot < int(l.live.length) {
		return span{l.live.first + qpack.Absolute(slot), 1}
	}
	return l.ghosts[slot-int(l.live.length)]
}

func (l *layout) rowTop(slot int) int {
	top := slot * l.rowHeight
	for _, line := range l.lines {
		if slot >= l.slots() || line.at < int64(l.span(slot).end()) {
			top += l.lineHeight
		}
	}
	return top
}

func (l *layout) lineTop(i int) int { return l.slot(l.lines[i].at)*l.rowHeight + i*l.lineHeight }
func (l *layout) height() int {
	return l.slots()*l.rowHeight + len(l.lines)*l.lineHeight + l.lineHeight/2
}
