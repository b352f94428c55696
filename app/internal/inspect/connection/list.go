package connection

import (
	"cmp"
	"math"
	"slices"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
)

// A filter narrows the table to the streams that have a message of some kind.
type filter struct {
	title, tone, meaning string
	passes               func(*overview.Message) bool
	goal                 stage.Goal
}

var filters = [...]filter{
	{"Blocked", "blocked", "Streams on which a section waited for an insert", (*overview.Message).HadToWait, stage.Block},
	{"Evicting", "absolute", "Streams with a field whose insert evicted an entry", (*overview.Message).Evicts, stage.Eviction},
	{"Warnings", "post-base", "Streams with a warning or a fault", warnedOrFaulty, stage.Warning},
}

func warnedOrFaulty(m *overview.Message) bool { return m.Warned() || m.Faulty() }

// A column is one that the table can be sorted by.
type column int

const (
	streamColumn column = iota
	requestColumn
	statusColumn
	requestSizeColumn
	responseSizeColumn
	requestWaitColumn
	responseWaitColumn
	arrivalColumn
)

// choices are what the user has chosen of the table.
type choices struct {
	filtered   [len(filters)]bool
	order      column
	descending bool
}

// A list is the rows of the table. It is made again only when what it was made from changes.
type list struct {
	choices
	madeFrom *source

	rows   []*overview.Exchange
	counts [len(filters)]int // of the streams that match the query and pass each filter
	// The rows' waterfall runs from start to end.
	start, end overview.Moment
}

type source struct {
	choices
	query overview.Query
}

func (l *list) update(c *overview.Connection, query overview.Query) {
	from := source{l.choices, query}
	if l.madeFrom != nil && *l.madeFrom == from {
		return
	}
	*l = list{choices: l.choices, madeFrom: &from, start: math.MaxInt64}
	for _, e := range c.Exchanges {
		if !query.Empty() && !query.MatchesExchange(e) {
			continue
		}
		listed := true
		for i, f := range filters {
			if e.Has(f.passes) {
				l.counts[i]++
			} else if l.filtered[i] {
				listed = false
			}
		}
		if listed {
			start, end := extent(c.Clock, e)
			l.rows, l.start, l.end = append(l.rows, e), min(l.start, start), max(l.end, end)
		}
	}
	l.sort(c.Clock)
}

// interest weighs the reasons to show one side of a row. Passing a filter or the query outweighs having an incident,
// which outweighs having a section.
func (l *list) interest(half *overview.Half) int {
	const incident, passing = 2, 4
	reasons := min(1, len(half.Messages)) + incident*min(1, len(half.Incidents))
	for i, f := range filters {
		if l.filtered[i] && half.Has(f.passes) {
			reasons += passing
		}
	}
	if half.Has(func(m *overview.Message) bool { return slices.ContainsFunc(m.Steps, l.madeFrom.query.MatchesStep) }) {
		reasons += passing
	}
	return reasons
}

// sortBy sorts by a column, or reverses the order if that is the column already. Sizes and waits start with the largest.
func (l *list) sortBy(c column) {
	largestFirst := requestSizeColumn <= c && c <= responseWaitColumn
	if c == l.order {
		l.descending = !l.descending
	} else {
		l.order, l.descending = c, largestFirst
	}
}

// A sortKey is a row's place in the order. Equal keys are in the order of their streams.
type sortKey struct {
	text     string
	number   int64
	exchange *overview.Exchange
}

func (l *list) sort(clock overview.Clock) {
	keys := make([]sortKey, len(l.rows))
	for i, e := range l.rows {
		keys[i] = keyOf(l.order, clock, e)
	}
	slices.SortFunc(keys, func(a, b sortKey) int {
		order := cmp.Or(cmp.Compare(a.text, b.text), cmp.Compare(a.number, b.number))
		if l.descending {
			order = -order
		}
		return cmp.Or(order, cmp.Compare(a.exchange.Stream, b.exchange.Stream))
	})
	for i, key := range keys {
		l.rows[i] = key.exchange
	}
}

func keyOf(c column, clock overview.Clock, e *overview.Exchange) sortKey {
	key := sortKey{exchange: e}
	switch c {
	case streamColumn:
		key.number = int64(e.Stream)
	case requestColumn:
		key.text = e.Target()
	case statusColumn:
		key.text = e.Status()
	case requestSizeColumn, responseSizeColumn:
		sections, inserts := e.Halves[c-requestSizeColumn].Size()
		key.number = int64(sections + inserts)
	case arrivalColumn:
		start, _ := extent(clock, e)
		key.number = int64(start)
	default:
		half := &e.Halves[c-requestWaitColumn]
		if length, still := half.Waited(clock); still {
			key.number = math.MaxInt64
		} else if half.Has((*overview.Message).HadToWait) {
			key.number = 1 + int64(length) // A wait too short to measure is still more than none.
		}
	}
	return key
}
