package qpack

import "fmt"

// This file words the default strategy's choices for [EncoderConfig.Explain].

// A rejectionCause is why the default strategy chose not to make an insert that the rules allow.
type rejectionCause uint8

const (
	savesTooLittle     rejectionCause = iota + 1 // the insert costs more than the entry should save
	evictionCostsMore                            // making room costs more than the entry should save
	searchTooLong                                // making room means examining too many entries
	tooManySpeculative                           // new fields have filled their share of the table
	decoderSilent                                // the decoder has stopped acknowledging inserts
)

// almostEverySection is the gap below which a field is said to be in almost every section.
const almostEverySection = 1.5

// A rejection says why a field is not inserted: either the strategy chose not to,
// or a rule of QPACK is in the way. The zero value means that nothing is.
type rejection struct {
	cause    rejectionCause
	obstacle obstacle
}

func (r rejection) rejected() bool { return r.cause != 0 || r.obstacle.stops() }

// explainRejection gives a line the reason why its field is not inserted.
func (p *planner) explainRejection(line *plannedLine, why rejection) {
	if p.explaining() {
		line.reason = "literal: " + p.describeRejection(line.record, why)
	}
}

func (p *planner) describeRejection(r *fieldRecord, why rejection) string {
	switch why.cause {
	case savesTooLittle:
		if !p.section.mayBlock {
			return p.describeHistory(r) +
				"; this section may not block, so an insert would send it twice, which is unlikely to pay"
		}
		return p.describeHistory(r) + ", so an entry is unlikely to pay"
	case evictionCostsMore:
		return "an entry should save " + p.describeSaving(r) + ", but inserting it and making room would cost more"
	case searchTooLong:
		return "making room would mean weighing more entries than the strategy has time for"
	case tooManySpeculative:
		return "the field is new, and until the decoder acknowledges something, new fields get only half of the table"
	case decoderSilent:
		return fmt.Sprintf("this section may not block, and the decoder has acknowledged no insert for %d sections",
			p.now-p.lastProgress)
	}
	return "inserting " + p.describe(why.obstacle)
}

// describeHistory says what is known about a field that the current section has.
func (p *planner) describeHistory(r *fieldRecord) string {
	switch {
	case r.appearances > 1 && r.gap < almostEverySection:
		return fmt.Sprintf("the field has been in %d sections, lately in almost every one", r.appearances)
	case r.appearances > 1:
		return fmt.Sprintf("the field has been in %d sections, lately about %.0f apart", r.appearances, r.gap)
	case r.name.reached[0] == 0:
		return "the field is new, and so is its name"
	}
	return fmt.Sprintf("the field is new, with a chance of about %.0f%% of coming again, to judge by this name's other values",
		100*r.chanceOfRepeat())
}

func (p *planner) describeSaving(r *fieldRecord) string {
	return fmt.Sprintf("about %.0f bytes in the next %.0f sections", p.expectedSaving(r), p.horizon)
}

func (p *planner) insertReason(r *fieldRecord) string {
	switch {
	case !p.explaining():
		return ""
	case r.name == nil:
		return "the name keeps coming with values that are not in the table: " +
			"an entry for it alone should save " + p.describeSaving(r)
	}
	return p.describeHistory(r) + ": an entry should save " + p.describeSaving(r)
}

func (p *planner) duplicateReason(r *fieldRecord, cause string) string {
	switch {
	case !p.explaining():
		return ""
	case r.lastSeen == p.now:
		return "the entry " + cause + "; a copy keeps it, since this section needs it too"
	}
	return "the entry " + cause + "; a copy should save " + p.describeSaving(r)
}

// explainLines gives a reason to each line that the table could have supplied.
// insertsBefore is the Insert Count from before the section's own inserts.
func (p *planner) explainLines(s *sectionPlan, insertsBefore Count, declinedToBlock bool) {
	for i := range s.lines {
		line := &s.lines[i]
		if line.record == nil {
			continue
		}
		newest, found := p.table.findField(&line.Field, &line.key, p.table.InsertCount)
		entry := p.entryName(newest)
		switch indexed := line.Source == FromDynamicEntry; {
		case indexed && line.Dynamic != newest:
			line.reason = "indexed: " + p.entryName(line.Dynamic) +
				" has the field, and its newer copy is not yet acknowledged"
		case indexed && insertsBefore.Covers(newest):
			line.reason = "indexed: " + entry + " has the field; it is already in the table"
		case indexed:
			line.reason = "indexed: " + entry + " has the field; it was added for this section"
		case found && newest < p.drainingIndex:
			line.reason = "literal: " + entry + " is draining, to make room for a field that should save more"
		case found && declinedToBlock:
			line.reason = fmt.Sprintf("literal: %s is not yet acknowledged, and with %d of %d streams at risk, "+
				"the rest are kept for sections that save more",
				entry, p.StreamsAtRisk(), p.config.Settings.MaxBlocked)
		case found:
			line.reason = "literal: " + p.overBlockedLimit(newest)
		case line.reason != "": // explainRejection has given one.
		case line.firstInSection:
			line.reason = "literal: the field's entry was just evicted, for one that should save more"
		default:
			line.reason = "literal: the section repeats this field, which has no entry"
		}
	}
}
