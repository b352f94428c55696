package whatif

import (
	"cmp"
	"strconv"
	"time"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Outline is what a run, simulated or real, spent on each header list.
type Outline struct {
	Title string
	// Seed is words such as " in seed 1", if the run depends on chance.
	Seed string
	Rows []Row
	// Bytes are those of the rows' sections, and of the encoder stream.
	Bytes, Evictions int
	// Waiting adds up the rows. It means nothing unless Timed is set.
	Waiting time.Duration
	Timed   bool
	// Observed is set for a capture or paste, whose waiting comes from another network than the simulated one.
	Observed bool
	// Capacity is the largest that the table had.
	Capacity uint64
}

// A Row is one header list.
type Row struct {
	price.Section
	Waited time.Duration
}

// Bytes counts the row's section and inserts.
func (r Row) Bytes() int { return len(r.Data) + r.InsertBytes }

// OutlineOf outlines at most the first so many lists of a trace. Of a trace of arrivals it takes only
// the wholly decoded ones, because only those can be replayed.
func OutlineOf(title string, t *trace.Trace, lists int) *Outline {
	o, prices := &Outline{Title: title, Timed: t.DeparturesKnown, Observed: !t.DeparturesKnown}, price.Of(t)
	var skipped price.Section
	whole := true
	for _, s := range prices.Sections {
		s.InsertBytes, s.Evictions = s.InsertBytes+skipped.InsertBytes, s.Evictions+skipped.Evictions
		if skipped = s; !s.Decoded && !t.DeparturesKnown {
			continue
		}
		if whole = len(o.Rows) < lists; !whole {
			break
		}
		row := Row{Section: s}
		if skipped = (price.Section{}); s.Unblocked != trace.Never {
			row.Waited = t.Steps[s.Unblocked].Chunk.Time - t.Steps[s.Blocked].Chunk.Time
		}
		o.Rows, o.Waiting = append(o.Rows, row), o.Waiting+row.Waited
		o.Bytes, o.Evictions = o.Bytes+row.Bytes(), o.Evictions+row.Evictions
	}
	if whole { // Inserts after the last list count too.
		o.Bytes, o.Evictions = prices.Cost, prices.Evictions
		for _, row := range o.Rows {
			o.Bytes += len(row.Data)
		}
	}
	for _, s := range t.Steps {
		if s.Kind == qpack.SetCapacity && (s.Action == trace.Depart) == t.DeparturesKnown {
			o.Bytes += len(s.Bytes)
		}
		o.Capacity, o.Timed = max(o.Capacity, s.Encoder.Capacity), o.Timed || s.Chunk != nil && s.Chunk.Time > 0
	}
	return o
}

// OutlineOfRun outlines a simulation.
func OutlineOfRun(title string, run *simulate.Traced) *Outline {
	o := OutlineOf(title, run.Trace, len(run.Trace.Sections))
	if run.Scenario.Random() {
		o.Seed = " in seed " + strconv.FormatUint(run.Scenario.Seed, 10)
	}
	return o
}

// FirstDifference returns the first row in which two runs differ, and a sentence on how. The row is -1
// if there is none. Indices and the encoding of prefixes count only where they change a length, and
// waiting counts only between runs on the same kind of network.
func FirstDifference(pinned, current *Outline) (row int, text string) {
	timed := pinned.Timed && current.Timed && pinned.Observed == current.Observed
	for i := range min(len(pinned.Rows), len(current.Rows)) {
		if text := difference(pinned.Rows[i], current.Rows[i], timed); text != "" {
			return i, text
		}
	}
	if len(pinned.Rows) != len(current.Rows) {
		return min(len(pinned.Rows), len(current.Rows)), contrast("there are", explain.Count(len(pinned.Rows), "list"), explain.Count(len(current.Rows), "list"))
	}
	return -1, ""
}

// nameClip is how much of a field's name a sentence holds, in bytes.
const nameClip = 40

func difference(a, b Row, timed bool) string {
	if a.Decoded && b.Decoded {
		for i := 1; i < min(len(a.Steps), len(b.Steps)); i++ {
			x, y := a.Steps[i], b.Steps[i]
			if x.Field.Name != y.Field.Name || x.Field.Value != y.Field.Value {
				return contrast("a field is", explain.FieldText(x.Field, nameClip), explain.FieldText(y.Field, nameClip))
			}
			if text := contrast("the field "+explain.Clip(x.Field.Name, nameClip)+" is", form(x), form(y)); text != "" {
				return text
			}
		}
	}
	if !timed {
		b.Waited = a.Waited
	}
	fates := map[bool]string{true: "decoded", false: "never decoded"}
	return cmp.Or(
		contrast("the section is", fates[a.Decoded], fates[b.Decoded]),
		contrast("its inserts take", explain.Count(a.InsertBytes, "byte"), explain.Count(b.InsertBytes, "byte")),
		contrast("its inserts evict", explain.Count(a.Evictions, "entry"), explain.Count(b.Evictions, "entry")),
		contrast("the section takes", explain.Count(len(a.Data), "byte"), explain.Count(len(b.Data), "byte")),
		contrast("the section waits", explain.Time(a.Waited), explain.Time(b.Waited)))
}

// contrast is empty if the two are the same.
func contrast(subject, pinned, current string) string {
	if pinned == current {
		return ""
	}
	return explain.Sentence(subject + " " + pinned + " in the pinned run, and " + current + " in this one")
}

// form says how a field line was sent.
func form(s *trace.Step) string {
	kind := "a literal"
	if s.Kind == qpack.Indexed || s.Kind == qpack.IndexedPostBase {
		if kind = "a static index"; s.Reference.Dynamic() {
			kind = "a dynamic index"
		}
	}
	return kind + " of " + explain.Count(len(s.Bytes), "byte")
}
