package choose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// present is the last pass. It makes a reading of each direction, and returns the one to show.
func (in *Input) present(s selection) (*reading.Reading, error) {
	if len(s.taken) == 0 || len(s.taken) == 1 && len(s.taken[0].Data) == 0 {
		return nil, cmp.Or(in.errorOf(s.fault), s.foreign, in.onlyGaps(s))
	}
	if first, chosen := s.taken[0], in.Options.Content; chosen != "" && first.content != chosen && !first.label().Wire && s.fault == nil {
		return nil, fmt.Errorf("the bytes are not %s: they do not start with that stream type", chosen.Title())
	}
	s.notes = reading.WithNotes(s.notes, in.notesOnText(s)...)
	directions, fault := in.directions(s), s.fault
	var readings []*reading.Reading
	connections := map[string]int{}
	for _, d := range directions {
		preempt.Point()
		r, unusable := in.assemble(s, d)
		if connections[d.connection] == 0 {
			connections[d.connection] = len(connections) + 1
		}
		if r.Sender != "" {
			r.Connection = connections[d.connection]
		}
		readings, fault = append(readings, r), earliest(fault, unusable)
	}
	shown := new(*readings[0])
	if len(readings) > 1 {
		shown = in.oneOfSeveral(s, directions, readings)
	} else if len(s.taken) == 1 && in.Advice == "" {
		shown.Others = append(shown.Others, in.otherReadings(s.taken[0])...)
	}
	form, taken := s.sources()
	for _, r := range append(readings, shown) {
		r.Form = cmp.Or(in.Form, form) + ": " + r.Form
		r.Guess, r.Partial = r.Guess || fault != nil, s.partial || fault != nil
		r.SetTaken(taken)
	}
	return shown, in.errorOf(fault)
}

func (in *Input) errorOf(fault *paste.Fault) error {
	if fault == nil {
		return nil
	}
	return textfile.ErrorAt(in.Text, min(fault.Offset, len(in.Text)), fault.Cause)
}

// onlyGaps returns an error if one of Wireshark's forms has instructions, but none that can be used.
func (in *Input) onlyGaps(s selection) error {
	if in.Advice == "" || !slices.ContainsFunc(s.gaps, (*candidate).isEncoder) {
		return nil
	}
	const cause = "this is %s, with only encoder instructions that cannot be put in their place, since earlier ones are missing or came twice. %s"
	return in.errorOf(&paste.Fault{Offset: s.gaps[0].first().Start, Cause: fmt.Sprintf(cause, in.Form, strings.TrimSuffix(in.Advice, "."))})
}

// sources returns the forms of the taken candidates, and all of their bytes.
func (s selection) sources() (form string, taken []origin.Bytes) {
	var forms []string
	for _, c := range s.taken {
		if taken = append(taken, c.Bytes); !slices.Contains(forms, c.first().Form) {
			forms = append(forms, c.first().Form)
		}
	}
	return strings.Join(forms, " and "), taken
}

// notesOnText returns the notes that hold for every direction.
func (in *Input) notesOnText(s selection) (notes []string) {
	if slices.ContainsFunc(s.gaps, func(c *candidate) bool { return !c.isEncoder() }) {
		notes = append(notes, "The text lacks the start of some streams, so sections may be missing.")
	}
	if in.Skipped == nil {
		return notes
	}
	var pieces []paste.Piece
	for _, c := range s.taken {
		pieces = append(pieces, c.pieces...)
	}
	slices.SortStableFunc(pieces, func(a, b paste.Piece) int { return a.Start - b.Start })
	return append(notes, in.Skipped(pieces))
}

// oneOfSeveral returns the reading to show of a text with several directions, which offers the others.
func (in *Input) oneOfSeveral(s selection, directions []*direction, readings []*reading.Reading) (shown *reading.Reading) {
	const mostOffered = 64
	// A fault must not hide in a direction that is not shown.
	chosen := slices.IndexFunc(readings, func(r *reading.Reading) bool { return assume.Faulty(r.Conversation) })
	if chosen < 0 {
		chosen = max(0, slices.IndexFunc(readings, hasSection))
	}
	if n, all := in.Options.Direction, merged(directions); n > 0 && n <= len(readings) {
		chosen = n - 1
	} else if all != nil {
		chosen = -1
		shown, _ = in.assemble(s, all) // Each direction has had its own faults reported.
		shown.Notes = reading.WithNotes(shown.Notes, "Both directions are shown together, since no section uses a dynamic table.")
	}
	if chosen >= 0 {
		shown = new(*readings[chosen])
	}
	shown.Directions, shown.Merged = readings, chosen < 0
	for i, r := range readings[:min(len(readings), mostOffered)] {
		other := reading.Other{Form: fmt.Sprintf("direction %d", i+1), Options: in.Options}
		if other.Options.Direction = i + 1; r.Sender != "" {
			other.Form, other.Flags = "what the "+r.Sender+" sent", "--sender "+r.Sender
		}
		if r.Connection > 1 {
			other.Form += fmt.Sprintf(" on connection %d", r.Connection)
			other.Flags += fmt.Sprintf(" --connection %d", r.Connection)
		}
		if i != chosen {
			shown.Others = append(slices.Clip(shown.Others), other)
		}
	}
	return shown
}

func hasSection(r *reading.Reading) bool {
	return slices.ContainsFunc(r.Conversation.Chunks, func(c trace.Chunk) bool { return c.Channel == qpack.FieldSection })
}

// merged returns all directions as one, or nil if any section needs a table or is cut short, or if there is feedback.
// The inserts of a log are kept if only one direction has any.
func merged(directions []*direction) *direction {
	all := &direction{}
	standsAlone := func(a arrival) bool { return a.Channel == qpack.FieldSection && !a.needsTable() && !a.Cut }
	for _, d := range directions {
		hasInserts := all.encoder() != nil
		for _, c := range d.taken {
			preempt.Point()
			onlyInserts := c.isEncoder() && !hasInserts && !c.label().Wire && c.sound()
			if !onlyInserts && slices.ContainsFunc(c.arrivals(), func(a arrival) bool { return !standsAlone(a) }) {
				return nil
			}
			if len(c.chunks) > 0 {
				all.taken = append(all.taken, c)
			}
		}
	}
	return all
}

// An alternative is the taken candidate, and the same bytes as another content.
type alternative struct{ taken, other *candidate }

var offered = rule.Set[alternative]{{
	Name:   "other content with evidence",
	Why:    "Short bytes fit several contents. Beside strong evidence, only good evidence is worth a button.",
	Sample: "03 80 10",
	Want:   "blocked; stream 0: 038010; says --as typed-decoder",
	Applies: func(a alternative) bool {
		return a.other.evidence >= good || a.other.evidence >= possible && a.taken.evidence < strong
	},
}, {
	Name:   "section beside a guess",
	Why:    "Most people come with a section, and often with one whose fault hides the evidence for it.",
	Sample: "48 02 81",
	Want:   "guess ok; decoder: 480281; says --as section",
	Applies: func(a alternative) bool {
		return a.other.content == reading.Section && len(a.other.Data) > 1 && !a.taken.isKnown()
	},
}}.Register()

// otherReadings lists the other contents and notations that are plausible for a text's only candidate.
func (in *Input) otherReadings(taken *candidate) (others []reading.Other) {
	piece, plain := taken.first(), *taken
	plain.cut = taken.last().Cut
	for _, c := range in.ranked(&plain, reading.Contents()) {
		isShown := c.content == taken.content && (!c.lacksPrefix() || c.userChose)
		if isShown || !offered.Any(alternative{taken, c}) {
			continue
		}
		other := reading.Other{Form: c.content.Title(), Options: in.Options, Flags: "--as " + string(c.content)}
		if other.Options.As, other.Options.Content = nil, c.content; len(piece.Others) > 0 || piece.Unlikely {
			other.Options.Notation, other.Flags = piece.Notation, other.Flags+" --form "+string(piece.Notation)
		}
		others = append(others, other)
	}
	for _, p := range piece.Others {
		if len(taken.pieces) > 1 || p.Unlikely || p.Notation == piece.Notation || p.Fault != nil {
			continue
		}
		if c := in.best(p); c.evidence >= possible && !c.lacksPrefix() && !slices.Equal(c.Data, taken.Data) {
			other := reading.Other{Form: p.Form + ": " + c.content.Title(), Options: in.Options, Flags: "--form " + string(p.Notation)}
			other.Options.Notation = p.Notation
			others = append(others, other)
		}
	}
	return others
}
