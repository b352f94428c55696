package qpack

import "math"

// The default strategy forecasts how often a field will appear from two things:
// how far apart its appearances have been, and how often other values of its name
// came again. Time is counted in sections.
//
// In the strategy's files, a float64 conversion around a product keeps the compiler
// from fusing it with an addition, so that every processor makes the same choices.

const (
	// stageCount is the number of stages: a field has appeared once, twice, or more often.
	stageCount = 3
	// maxObservations is the count at which a name's statistics are halved, so that they can follow a change.
	maxObservations = 64
	// firstGapWindow is roughly how many recent values a name's firstGap covers.
	firstGapWindow = 4
	// absenceWeight is the fraction of the time since a field's last appearance that
	// is added to its expected gap, so that a field loses its value once it stops appearing.
	absenceWeight = 0.75
	// maxUsesPerAppearance keeps a few appearances from predicting a great many.
	maxUsesPerAppearance = 3
)

// The priors are what the forecast assumes about a name before it has observed anything.
const (
	// priorGap is the number of sections between a value's first two appearances.
	priorGap = 2
	// priorChanceNewValue is the chance that a value that has appeared once comes again.
	priorChanceNewValue = 0.7
	// priorChanceUnusualValue replaces it for a name whose common values are in the
	// static table, such as ":path": its other values tend to vary.
	priorChanceUnusualValue = 0.4
	// priorChanceRepeatedValue is the chance for a value that has come again already.
	priorChanceRepeatedValue = 0.9
)

// A fieldRecord is the history of one field. It holds none of the field's text.
type fieldRecord struct {
	name         *nameRecord // nil if this is a nameRecord's nameOnly
	appearances  int64       // how many sections have had the field
	lastSeen     int64       // the number of the latest of them
	gap          float64     // sections between appearances, as a moving average
	savingPerUse float64     // bytes that an indexed line saves over a literal one
	newestEntry  Count       // the absolute index of the field's newest entry, plus 1; 0 if it never had one
}

// A nameRecord is the history of all the values of one name.
type nameRecord struct {
	// For each stage, these count the values that reached it, and those of them that then came again.
	reached, cameAgain [stageCount]float64
	priorChance        float64 // that a value that has appeared once comes again
	firstGap           float64 // sections between a value's first two appearances, as a moving average
	// nameOnly is the history of the lines that could have used an entry for the name with an empty value.
	nameOnly fieldRecord
}

// stage returns 0 for a field that has appeared once, 1 for twice, and 2 for more often.
func (r *fieldRecord) stage() int64 { return min(r.appearances, stageCount) - 1 }

// A forecast estimates how many bytes an entry for a field would save in the next sections.
type forecast struct {
	now     int64   // the number of the current section, from 1
	horizon float64 // how many sections it looks ahead
	fields  recentRecords[fieldRecord]
	names   recentRecords[nameRecord]
}

// recordAppearance records that the current section has a field. It returns false,
// and changes nothing, if an earlier line of the section had the field too.
func (f *forecast) recordAppearance(r *fieldRecord) bool {
	if r.lastSeen == f.now {
		return false
	}
	gap := float64(f.now - r.lastSeen)
	switch {
	case r.appearances == 1:
		r.gap = gap
	case r.appearances > 1 && r.gap != gap:
		r.gap = math.Sqrt(r.gap * gap) // One long pause moves a geometric mean less than an arithmetic one.
	}
	if name := r.name; name != nil && r.appearances > 0 {
		name.cameAgain[r.stage()]++
		if r.appearances == 1 {
			name.firstGap += float64((gap - name.firstGap) / firstGapWindow)
		}
	}
	r.appearances, r.lastSeen = r.appearances+1, f.now
	return true
}

// countTowardsName records with the field's name that one more value has reached
// this stage. It is called only after the section's inserts are chosen, or the
// field would count against itself as a value that did not come again.
func (r *fieldRecord) countTowardsName() {
	name, stage := r.name, r.stage()
	name.reached[stage]++
	if name.reached[stage] > maxObservations {
		name.reached[stage] /= 2
		name.cameAgain[stage] /= 2
	}
}

// chanceOfRepeat estimates the probability that the field appears again at all. That
// is the share of its name's values that came again from the same stage, with the
// prior counted as one more value.
func (r *fieldRecord) chanceOfRepeat() float64 {
	name, stage := r.name, r.stage()
	if name == nil {
		// A name without a value has no statistics. Its chance rises from 0 to 1 with its stage.
		return float64(stage) / (stageCount - 1)
	}
	prior := priorChanceRepeatedValue
	if stage == 0 {
		prior = name.priorChance
	}
	return min(1, (name.cameAgain[stage]+prior)/(name.reached[stage]+1))
}

// expectedUses estimates how many sections within the horizon will have the field.
func (f *forecast) expectedUses(r *fieldRecord) float64 {
	gap := r.gap
	if r.appearances == 1 && r.name != nil {
		gap = r.name.firstGap
	}
	gap += float64(absenceWeight * float64(f.now-r.lastSeen))
	usesIfRepeated := min(f.horizon/max(gap, 1), maxUsesPerAppearance*float64(r.appearances))
	return float64(r.chanceOfRepeat() * usesIfRepeated)
}

// expectedSaving estimates how many bytes an entry for the field will save within the horizon.
func (f *forecast) expectedSaving(r *fieldRecord) float64 {
	return float64(r.savingPerUse * f.expectedUses(r))
}
