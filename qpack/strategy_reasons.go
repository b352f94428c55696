package qpack

import "fmt"

// A judgment is the default strategy's own cause for leaving a field out of the table.
type judgment uint8

const (
	unlikely judgment = iota + 1
	outweighed
	tooFar
	tooManyGuesses
	unheard
)

// A verdict says why a field is not inserted. The zero value has nothing against it.
type verdict struct {
	judgment judgment
	obstacle obstacle
}

func (v verdict) refuses() bool { return v.judgment != 0 || v.obstacle.stops() }

// passOver gives a line the reason why its field is not inserted.
func (p *planner) passOver(line *plannedLine, v verdict) {
	if p.explaining() {
		line.reason = "literal: " + p.wordVerdict(line.record, v)
	}
}

func (p *planner) wordVerdict(r *fieldRecord, v verdict) string {
	switch v.judgment {
	case unlikely:
		if !p.section.mayBlock {
			return p.past(r) + "; this section may not block, so an insert would send it twice, which is unlikely to pay"
		}
		return p.past(r) + ", so an entry is unlikely to pay"
	case outweighed:
		return "an entry should save " + p.wordWorth(r) + ", but inserting it and making room would cost more"
	case tooFar:
		return "making room would mean weighing more entries than the strategy has time for"
	case tooManyGuesses:
		return "the field is new, and until the decoder acknowledges something, new fields get only half of the table"
	case unheard:
		return fmt.Sprintf("this section may not block, and the decoder has acknowledged no insert for %d sections", p.now-p.heardAt)
	}
	return "inserting " + p.describe(v.obstacle)
}

// past words the evidence about a field that the current section has.
func (p *planner) past(r *fieldRecord) string {
	switch {
	case r.count > 1 && r.gap < 1.5:
		return fmt.Sprintf("the field has been in %d sections, lately in almost every one", r.count)
	case r.count > 1:
		return fmt.Sprintf("the field has been in %d sections, lately about %.0f apart", r.count, r.gap)
	case r.name.reached[0] == 0:
		return "the field is new, and so is its name"
	}
	return fmt.Sprintf("the field is new, with a chance of about %.0f%% of coming again, to judge by this name's other values", 100*r.chance())
}

func (p *planner) wordWorth(r *fieldRecord) string {
	return fmt.Sprintf("about %.0f bytes in the next %.0f sections", p.worth(r), p.horizon)
}

func (p *planner) insertReason(r *fieldRecord) string {
	switch {
	case !p.explaining():
		return ""
	case r.name == nil:
		return "the name keeps coming with values that are not in the table: an entry for it alone should save " + p.wordWorth(r)
	}
	return p.past(r) + ": an entry should save " + p.wordWorth(r)
}

func (p *planner) duplicateReason(r *fieldRecord, cause string) string {
	switch {
	case !p.explaining():
		return ""
	case r.last == p.now:
		return "the entry " + cause + "; a copy keeps it, since this section needs it too"
	}
	return "the entry " + cause + "; a copy should save " + p.wordWorth(r)
}

// explainLines gives a reason to each line that the table could have supplied.
// The section began after so many inserts.
func (p *planner) explainLines(s *sectionPlan, inserts Count, rationed bool) {
	for i := range s.lines {
		line := &s.lines[i]
		if line.record == nil {
			continue
		}
		newest, found := p.table.findField(&line.Field, &line.key, p.table.InsertCount)
		entry := p.entryName(newest)
		switch indexed := line.Source == FromDynamicEntry; {
		case indexed && line.Dynamic != newest:
			line.reason = "indexed: " + p.entryName(line.Dynamic) + " has the field, and its newer copy is not yet acknowledged"
		case indexed && inserts.Covers(newest):
			line.reason = "indexed: " + entry + " has the field; it is already in the table"
		case indexed:
			line.reason = "indexed: " + entry + " has the field; it was added for this section"
		case found && newest < p.draining:
			line.reason = "literal: " + entry + " is draining, to make room for a field that should save more"
		case found && rationed:
			line.reason = fmt.Sprintf("literal: %s is not yet acknowledged, and with %d of %d streams at risk, the rest are kept for sections that save more",
				entry, p.StreamsAtRisk(), p.config.Settings.MaxBlocked)
		case found:
			line.reason = "literal: " + p.overBlockedLimit(newest)
		case line.reason != "":
		case line.first:
			line.reason = "literal: the field's entry was just evicted, for one that should save more"
		default:
			line.reason = "literal: the section repeats this field, which has no entry"
		}
	}
}
