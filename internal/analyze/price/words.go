package price

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Balance weighs what an insert cost against what it saved, in bytes. It completes a sentence such as "Its insert …".
func Balance(cost, saved int) string {
	switch {
	case cost > saved:
		return "cost " + counted(cost-saved, "byte") + " more than it saved"
	case saved > cost:
		return "saved " + counted(saved-cost, "byte") + " more than it cost"
	}
	return "saved as much as it cost"
}

// InsertText says what an entry cost and saved. It is empty for an entry that has no price.
func (p *Prices) InsertText(a qpack.Absolute) string {
	if uint64(a) >= uint64(len(p.Entries)) {
		return ""
	}
	e := &p.Entries[a]
	text := "Cost " + explain.Count(e.Cost, "byte") + " to insert"
	switch {
	case e.Lines == 0 && p.partial():
		text += ", and no field line that could be read refers to it"
	case e.Lines == 0:
		text += ", and no field line refers to it"
	case e.Saved < 0:
		text += ", and made " + explain.Count(e.Lines, "field line") + " longer by " + explain.Count(-e.Saved, "byte")
	default:
		text += ", and saved " + strconv.Itoa(e.Saved) + " in " + explain.Count(e.Lines, "field line")
	}
	if e.Evicted == trace.Never {
		text += p.soFar()
	}
	if e.Lines > 0 && p.partial() {
		text += ". Sections that were not decoded are not counted"
	}
	return text + "."
}

// EvictionText says what followed an entry's eviction. It is empty for an entry that was not evicted.
func (p *Prices) EvictionText(a qpack.Absolute) string {
	if uint64(a) >= uint64(len(p.Entries)) || p.Entries[a].Evicted == trace.Never {
		return ""
	}
	switch e := &p.Entries[a]; {
	case e.Copy != nil:
		return "Nothing was lost then: " + explain.Entry(p.Trace.Dialect, *e.Copy) + " still held the same field."
	case len(e.Resends) > 0:
		return p.resendText(e)
	case p.Ongoing && e.sectionsBefore == len(p.Sections):
		return "No section has been sent since."
	case p.Ongoing && p.partial():
		return "Not needed again in the sections decoded so far."
	case p.Ongoing:
		return "Never needed again, so far."
	case p.partial():
		return "Not needed again in what could be read. Part of the input is missing or was not decoded."
	case e.sectionsBefore == len(p.Sections):
		return "The input ends before another section, so it does not show whether this mattered."
	default:
		return "Never needed again, in the " + explain.Count(len(p.Sections)-e.sectionsBefore, "section") + " before the input ends."
	}
}

func (p *Prices) resendText(e *Entry) string {
	names := 0
	for _, r := range e.Resends {
		if r.NameOnly {
			names++
		}
	}
	text, first, times := "Sent again", e.firstWholeResend(), len(e.Resends)-names
	if first == nil {
		text, first, times, names = "Its name was sent again", &e.Resends[0], names, 0
	}
	if times > 1 {
		text += " " + explain.Count(times, "time") + ", first"
	}
	if s := first.Step; s.Section != nil {
		text += " on stream " + strconv.FormatUint(uint64(s.Stream), 10)
	} else {
		entry := qpack.Absolute(tableAfter(s).InsertCount - 1)
		if uses := p.Trace.Entries[entry].Uses; len(uses) > 0 {
			text += " for stream " + strconv.FormatUint(uint64(uses[0].Stream), 10) + ","
		}
		text += " as " + explain.Entry(p.Trace.Dialect, entry)
	}
	if names > 0 {
		text += ", and its name in " + explain.Count(names, "other field")
	}
	return text + ": " + explain.Count(e.Extra, "more byte") + "."
}

func (p *Prices) soFar() string {
	if p.Ongoing {
		return " so far"
	}
	return " before the input ends"
}

// partial reports whether the trace may hide lines that would change a price.
func (p *Prices) partial() bool {
	hides := func(gap *trace.Step) bool { return gap.Channel != qpack.DecoderStream }
	return p.Unread > 0 || p.Trace.Status != trace.OK || slices.ContainsFunc(p.Trace.Gaps, hides)
}

// Summary says what all inserts and evictions came to.
func (p *Prices) Summary() string {
	text := counted(len(p.Entries), "insert") + " cost " + counted(p.Cost, "byte")
	switch {
	case len(p.Sections) == p.Unread && !p.Ongoing:
		text += ". No section was decoded, so the input shows no saving. "
	case p.Saved < 0:
		text += " and made field lines longer by " + counted(-p.Saved, "byte") + ". "
	default:
		text += " and saved " + explain.Grouped(p.Saved) + ". "
	}
	switch {
	case p.Evictions == 0 && p.partial() && !p.Ongoing:
		text += "No eviction was seen."
	case p.Evictions == 0:
		text += "Nothing was evicted."
	case p.Regretted > 0:
		text += "After " + explain.Grouped(p.Regretted) + " of " + counted(p.Evictions, "eviction") +
			" the field or its name was sent again: " + counted(p.Extra, "more byte") + "."
	case p.Entries[0].sectionsBefore == len(p.Sections) && !p.Ongoing:
		text += "No section follows the " + counted(p.Evictions, "eviction") + ", so the input shows no price."
	case p.partial():
		text += "Nothing that could be read was sent again after the " + counted(p.Evictions, "eviction") + "."
	default:
		text += counted(p.Evictions, "eviction") + " cost nothing" + p.soFar() + "."
	}
	if p.partial() && p.Ongoing {
		text += " What has not been decoded is not counted."
	} else if p.partial() {
		text += " Part of the input is missing or was not decoded, and is not counted."
	}
	return text
}

// counted is [explain.Count] with the digits in groups.
func counted(n int, noun string) string {
	return explain.Grouped(n) + strings.TrimPrefix(explain.Count(n, noun), strconv.Itoa(n))
}
