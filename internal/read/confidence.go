package read

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
)

// weigh says how sure a reading is, and refuses it if its fault comes only from what the text lacks.
func (r *reader) weigh(reading *Reading, parts []*part, all []arrival) {
	faulty, faultyAlone := fitOf(reading.Conversation).faulty, false
	wire, unordered := true, false
	reading.Guess = r.unsure
	for _, p := range parts {
		preempt.Point()
		for _, reason := range r.reasons(p) {
			if reason != "" && !slices.Contains(reading.Evidence, reason) {
				reading.Evidence = append(reading.Evidence, reason)
			}
		}
		reading.Guess = reading.Guess || !r.isSure(p)
		faultyAlone = faultyAlone || p.faulty && p.content.channel() == qpack.FieldSection
		wire, unordered = wire && p.label().Wire, unordered || p.label().Unordered
		if p.shaky && p.label().Unordered && p.content.channel() == qpack.EncoderStream {
			reading.Guess = true
			reading.Notes = append(reading.Notes, "This form has no offsets, so the encoder's instructions were taken to be complete and in order.")
		}
	}
	first := slices.IndexFunc(parts, func(p *part) bool { return p.content.channel() == qpack.EncoderStream })
	hasTable := slices.ContainsFunc(all, onChannel(qpack.EncoderStream))
	hasSections := slices.ContainsFunc(all, onChannel(qpack.FieldSection))
	at := parts[0].pieces[0].Start
	if !hasTable && r.advice != "" && slices.ContainsFunc(all, arrival.needsTable) && !slices.ContainsFunc(reading.Notes, func(note string) bool { return strings.Contains(note, r.advice) }) {
		reading.Notes = append(reading.Notes, "This text lacks the encoder stream, which has the entries of the dynamic table. "+r.advice)
	}
	switch {
	case r.fault != nil: // It is the cause of whatever is missing.
	case wire && first >= 0 && slices.ContainsFunc(parts, parts[first].isRivalOf):
		r.fail(at, "this text has two encoder streams of one sender, so it mixes connections. "+strings.TrimSuffix(r.advice, "."))
	case r.unplaced && !hasTable && slices.ContainsFunc(all, arrival.needsTable):
		r.fail(at, "these sections use the dynamic table, whose inserts cannot be put in order from "+r.form+". "+strings.TrimSuffix(r.advice, "."))
	case hasTable && !hasSections && parts[len(parts)-1].cut && !parts[len(parts)-1].open && !faulty:
		r.fail(at, "the instructions that begin here are cut short, so the rest is missing")
	case !faulty || faultyAlone && len(parts) == 1:
	case !faultyAlone && (unordered && len(parts)+len(parts[0].pieces) > 2 || !hasTable && len(parts) > 1):
		r.fail(at, "these sections and instructions do not fit together, most likely because the text lacks some or has them in another order. "+
			strings.TrimSuffix(cmp.Or(r.advice, "Give each alone, or all of one direction in order, after labels such as “stream 0:” and “encoder:”."), "."))
	case first >= 0 && parts[first].content == BareEncoder && !setsCapacity(parts[first].Data):
		reading.Guess = true
		reading.Notes = append(reading.Notes, "If these instructions are from the middle of a stream, the fault may only be that its start is missing.")
	case len(parts) > 1 && !wire && !faultyAlone, !hasTable && !faultyAlone && !r.options.namesContent() && r.options.MaxCapacity == nil:
		reading.Guess = true
	}
}

// isRivalOf reports whether p and another part are encoder streams with different ids. An endpoint has only one.
func (p *part) isRivalOf(other *part) bool {
	a, b := p.label().Stream, other.label().Stream
	return other.content.channel() == qpack.EncoderStream && a != nil && b != nil && *a != *b
}

// isSure reports whether a fault in a part would be the fault of whoever wrote it.
func (r *reader) isSure(p *part) bool {
	// A log may have cut a line short without saying so.
	clipped := p.open && !p.cut && p.content == Section && p.standing() < paste.Delimited && !p.measured
	// A debugger is mostly asked for a round number of bytes, wherever they end.
	rounded := p.pieces[0].Memory && len(p.Data)%8 == 0 && !p.measured
	if slices.ContainsFunc(p.pieces, func(piece paste.Piece) bool { return piece.Doubtful || piece.Shaky && !p.sound() }) {
		return false
	}
	if p.faulty && (p.shaky || rounded || clipped || p.standing() == paste.InProse || p.pieces[0].Notation == paste.Dump && p.standing() < paste.Delimited) {
		return false
	}
	return p.evidence >= enoughIfSetOff || p.namedRightly() || r.options.namesContent() || p.evidence == zeroPrefix && p.standing() == paste.Alone
}

func (r *reader) reasons(p *part) []string {
	list := []string{reasons[p.evidence]}
	switch {
	case r.options.namesContent():
		list = append(list, "that content was chosen")
	case p.namedRightly():
		list = append(list, "the text says what the bytes are")
	}
	if p.measured {
		list = append(list, "the length that the text states is right")
	}
	return list
}
