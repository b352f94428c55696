package diagnose

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/analyze/edit"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func partOf(s *trace.Step, role qpack.Role) (qpack.Part, bool) {
	if i := slices.IndexFunc(s.Parts, func(p qpack.Part) bool { return p.Role == role }); i >= 0 {
		return s.Parts[i], true
	}
	return qpack.Part{}, false
}

func (d *diagnoser) tryAddingSetCapacity() {
	capacity := d.Settings.MaxCapacity
	if d.err.Rule != qpack.RuleEntryTooLarge || d.Fault.Decoder.Capacity > 0 || capacity == 0 {
		return
	}
	instruction := qpack.AppendInteger(nil, 0x20, 5, capacity)
	d.try(Cause{
		Kind: NoSetCapacity, Action: "Add Set Capacity", Fixed: edit.InsertBefore(d.Trace, d.Fault, instruction),
		Text: fmt.Sprintf("The table's capacity is 0 until the encoder sets it. Either no %s was sent, or it came before these bytes; one for %d (% x) would fit here.",
			qpack.SetCapacity.Title(d.Dialect), capacity, instruction),
	})
}

// tryOffByOne tries the three numbers that encoders often get wrong by one: the index, the Required Insert Count (when
// an absolute index is used in its place) and the Delta Base.
func (d *diagnoser) tryOffByOne() {
	if !slices.Contains([]qpack.Rule{
		qpack.RuleStaticIndex, qpack.RuleNoSuchEntry, qpack.RuleEvictedEntry, qpack.RuleBeyondRequiredCount, qpack.RuleBase, qpack.RuleRequiredCount,
	}, d.err.Rule) {
		return
	}
	terms := d.Dialect.Profile().Terms
	d.tryAdjacentValues(IndexOffByOne, d.Fault, qpack.RoleIndex, "index", "The index may be off by one")
	if s := d.Fault.Section; s != nil && len(s.Steps) > 0 && d.err.Rule != qpack.RuleStaticIndex {
		d.tryAdjacentValues(CountOffByOne, s.Steps[0], qpack.RoleEncodedCount, "encoded count",
			"The "+terms.RequiredInsertCount+" may be off by one (it is one more than the highest entry used, counted from 0, and its encoding adds another)")
		d.tryAdjacentValues(BaseOffByOne, s.Steps[0], qpack.RoleDeltaBase, "delta", "The "+terms.DeltaBase+" may be off by one")
	}
}

// tryAdjacentValues tries one less and one more in place of an integer of a step.
func (d *diagnoser) tryAdjacentValues(kind Kind, s *trace.Step, role qpack.Role, noun, text string) {
	part, found := partOf(s, role)
	if !found {
		return
	}
	for _, value := range []uint64{part.Value - 1, part.Value + 1} {
		if value <= part.Value+1 && d.try(Cause{
			Kind: kind, Action: fmt.Sprintf("Try %s %d", noun, value), Fixed: edit.SetInteger(d.Trace, s, part, value),
			Text: fmt.Sprintf("%s: %d fits where %d does not.", text, value, part.Value),
		}) {
			return
		}
	}
}

// tryFlippedBits tries the single bits that change how the rest of an instruction is read.
func (d *diagnoser) tryFlippedBits() {
	s := d.Fault
	if part, found := partOf(s, qpack.RoleStaticBit); found && s.Reference.Missing && (part.Value == 1 || s.Prefix.RequiredInsertCount == 0 && s.Decoder.InsertCount == 0) {
		table := [...]string{"static", "dynamic"}[part.Value]
		d.try(Cause{
			Kind: WrongTable, Action: "Try the " + table + " table", Fixed: edit.FlipBit(d.Trace, s, int(part.Start)),
			Text: fmt.Sprintf("The %s bit may be wrong: index %d exists in the %s table.", d.Dialect.Profile().Terms.StaticBit, s.Reference.Index, table),
		})
	}
	if d.err.Rule != qpack.RuleHuffman || len(s.Parts) < 3 {
		return
	}
	// The string at fault is the last part, after its Huffman bit and its length.
	flag, text := s.Parts[len(s.Parts)-3], s.Parts[len(s.Parts)-1]
	if !slices.ContainsFunc(s.Bytes[text.Start/8:], func(c byte) bool { return c < ' ' || c > '~' }) {
		d.try(Cause{
			Kind: NotHuffman, Action: "Clear the H bit", Fixed: edit.FlipBit(d.Trace, s, int(flag.Start)),
			Text: "The H bit is set, but the string is plain text.",
		})
	}
}

// tryWithoutFraming removes what HTTP/3 puts before QPACK bytes: a frame header or a stream type.
func (d *diagnoser) tryWithoutFraming() {
	fixed := *d.Conversation
	fixed.Chunks = slices.Clone(d.Chunks)
	profile := d.Dialect.Profile()
	changed := false
	for i := range fixed.Chunks {
		k := &fixed.Chunks[i]
		if k.Action != trace.Arrive || k.Channel != d.err.Channel || len(k.Data) == 0 {
			continue
		}
		if k.Channel == qpack.FieldSection {
			if frame, size := h3.ReadFrame(k.Data); size == len(k.Data) && frame.Type == h3.Headers && frame.Whole() && frame.Length > 1 {
				k.Data, changed = frame.Payload, true
			}
			continue
		}
		if uint64(k.Data[0]) == map[qpack.Channel]uint64{qpack.EncoderStream: profile.EncoderStreamType, qpack.DecoderStream: profile.DecoderStreamType}[k.Channel] && len(k.Data) > 1 {
			k.Data, changed = k.Data[1:], true
		}
		break
	}
	c := Cause{Kind: StillFramed, Fixed: &fixed, Action: "Drop the type byte", Text: "The first byte of the " + d.err.Channel.String() + " stream looks like its stream type, which is not part of QPACK."}
	if d.err.Channel == qpack.FieldSection {
		c.Action, c.Text = "Drop the frame header", "The section still has the type and length of its HEADERS frame before it."
	}
	if changed && !d.DeparturesKnown {
		d.try(c)
	}
}

// tryLessFeedback tests whether the decoder counted inserts twice, or acknowledged a section that needs no
// acknowledgment.
func (d *diagnoser) tryLessFeedback() {
	s := d.Fault
	earlier := func(match func(*trace.Step) bool) bool { return slices.ContainsFunc(d.Steps[:s.Index], match) }
	switch d.err.Rule {
	case qpack.RuleIncrement:
		room := uint64(s.Encoder.InsertCount) - uint64(min(s.KnownReceivedCount, s.Encoder.InsertCount))
		if s.Value == 0 || s.Value > uint64(s.Encoder.InsertCount) || !earlier(func(e *trace.Step) bool { return e.Kind == qpack.SectionAcknowledgment }) {
			return
		}
		var instruction []byte
		action := "Drop the increment"
		if room > 0 {
			instruction, action = qpack.AppendInteger(nil, 0, 6, room), fmt.Sprintf("Try increment %d", room)
		}
		d.try(Cause{
			Kind: CountedTwice, Action: action, Fixed: edit.Replace(d.Trace, s, instruction),
			Text: fmt.Sprintf("The decoder seems to count inserts again that its acknowledgments have already covered: only %d of the %d were still to report.", room, s.Value),
		})
	case qpack.RuleAcknowledgment:
		if earlier(func(e *trace.Step) bool {
			return e.Kind == qpack.SectionPrefix && e.Stream == s.Stream && e.Prefix.RequiredInsertCount == 0
		}) {
			d.try(Cause{
				Kind: NeedlessAcknowledgment, Action: "Drop the acknowledgment", Fixed: edit.Replace(d.Trace, s, nil),
				Text: fmt.Sprintf("The decoder seems to acknowledge every section, but the one on stream %d has a count of 0, and gets no acknowledgment.", s.Stream),
			})
		}
	}
}
