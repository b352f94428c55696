package qpack

import "math"

// The default strategy forecasts a field's future from two things: how far apart
// its appearances have been, and how often other values of its name came again.
// Time is counted in sections.
//
// A float64 conversion around a product keeps it from being fused with a sum, so
// that every processor makes the same choices.

const (
	// stages are how often a field has appeared: once, twice, or more.
	stages = 3
	// evidenceLimit is where a name's tallies are halved, so that they can follow a change.
	evidenceLimit = 64
	// overdueWeight is how much of the time since a field's last appearance is
	// added to the wait for its next.
	overdueWeight = 0.75
	// usesPerAppearance caps a forecast by the evidence for it.
	usesPerAppearance = 3
)

// What is assumed of a name before it has a past.
const (
	assumedGap    = 2
	assumedFirst  = 0.7 // the chance that a value seen once comes again
	assumedVaried = 0.4 // the same, if the static table expects other values of the name
	assumedLater  = 0.9 // the chance for a value that has come again already
)

// A fieldRecord is the past of one field. It holds none of the field's text.
type fieldRecord struct {
	name   *nameRecord // nil in the record of a name alone
	count  int64       // of the sections that had the field
	last   int64       // the latest of them
	gap    float64     // between them, smoothed
	saving float64     // bytes that an indexed line saves over a literal one
	entry  Count       // covers the field's newest entry; 0 if it never had one
}

// A nameRecord is the past of all the values of one name.
type nameRecord struct {
	// How many values reached each stage, and how many of those came again.
	reached, returned [stages]float64
	assumed           float64
	firstGap          float64 // between a value's first two appearances, smoothed
	// alone counts the lines that needed the name, but had no entry for their value.
	alone fieldRecord
}

func (r *fieldRecord) stage() int64 { return min(r.count, stages) - 1 }

// A forecast says what fields will be worth over the next sections.
type forecast struct {
	now     int64   // the number of the current section, from 1
	horizon float64 // how many sections it looks ahead
	fields  recentRecords[fieldRecord]
	names   recentRecords[nameRecord]
}

// see notes that the current section has a field, and reports whether that is news.
func (f *forecast) see(r *fieldRecord) bool {
	if r.last == f.now {
		return false
	}
	gap := float64(f.now - r.last)
	switch {
	case r.count == 1:
		r.gap = gap
	case r.count > 1 && r.gap != gap:
		r.gap = math.Sqrt(r.gap * gap) // A geometric mean forgives one long pause.
	}
	if n := r.name; n != nil && r.count > 0 {
		n.returned[r.stage()]++
		if r.count == 1 {
			n.firstGap += float64((gap - n.firstGap) / 4)
		}
	}
	r.count, r.last = r.count+1, f.now
	return true
}

// tally counts a field that has been seen among those that may come again. It is
// called once the section is planned: until then they have had no chance to.
func (r *fieldRecord) tally() {
	n, stage := r.name, r.stage()
	if n.reached[stage]++; n.reached[stage] > evidenceLimit {
		n.reached[stage] /= 2
		n.returned[stage] /= 2
	}
}

// chance estimates whether the field will come again at all. The assumption
// weighs as much as one value that was observed.
func (r *fieldRecord) chance() float64 {
	n, stage := r.name, r.stage()
	if n == nil {
		return float64(stage) / (stages - 1)
	}
	assumed := assumedLater
	if stage == 0 {
		assumed = n.assumed
	}
	return min(1, (n.returned[stage]+assumed)/(n.reached[stage]+1))
}

// uses estimates how many sections within the horizon will have the field.
func (f *forecast) uses(r *fieldRecord) float64 {
	wait := r.gap
	if r.count == 1 && r.name != nil {
		wait = r.name.firstGap
	}
	wait += float64(overdueWeight * float64(f.now-r.last))
	return float64(r.chance() * min(f.horizon/max(wait, 1), usesPerAppearance*float64(r.count)))
}

// worth estimates how many bytes an entry for the field will save within the horizon.
func (f *forecast) worth(r *fieldRecord) float64 { return float64(r.saving * f.uses(r)) }
