package arrange

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A meaning is what a chunk does or needs, as far as that can be told before its place is known.
type meaning struct {
	table        qpack.TableState // after a chunk of the encoder stream
	instructions []instruction    // that end in a chunk of the decoder stream

	// These are of a section.
	required qpack.Count
	oldest   qpack.Absolute // its oldest reference, if required is above 0
	misfit   bool           // whether it breaks a rule, or refers to an entry that was evicted when it was sent
	mayWrap  bool           // whether the packets missed before it can hold a whole turn of inserts
	read     bool           // whether the decoder acknowledges it, or a later section of its stream
}

// An instruction is one on the decoder stream.
type instruction struct {
	kind      qpack.Kind
	stream    *lane
	increment qpack.Count
}

func (d *Direction) readFeedback() {
	var chunk *item
	ledger := qpack.NewLedger(qpack.RFC9204, func(e *qpack.Event) {
		if e.Err != nil {
			return
		}
		in := instruction{kind: e.Kind, increment: qpack.Count(e.Value)}
		if e.Kind != qpack.InsertCountIncrement {
			in.stream = d.stream(e.Stream)
		}
		if e.Kind == qpack.SectionAcknowledgment {
			in.stream.acknowledged++
		}
		chunk.instructions = append(chunk.instructions, in)
	})
	ledger.Unchecked = true
	for _, chunk = range d.feedback.items {
		_ = ledger.ReadDecoderStream(chunk.Data) // The trace reports any fault.
	}
}

// readEncoderSide reads the encoder stream and the sections in the order in which they were sent, in which each
// Required Insert Count is near enough to the table's to be decoded.
func (d *Direction) readEncoderSide(settings qpack.Settings) {
	decoder, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: settings})
	if err != nil {
		return // The trace reports it.
	}
	inserts := d.inserts.items
	readInserts := func(upTo uint64) {
		for ; len(inserts) > 0 && inserts[0].Number <= upTo; inserts = inserts[1:] {
			_, _ = decoder.ReadEncoderStream(inserts[0].Data) // The trace reports any fault.
			inserts[0].table = decoder.Table()
		}
	}
	sections := d.sections()
	slices.SortStableFunc(sections, func(a, b *item) int { return cmp.Compare(a.Number, b.Number) })
	for _, s := range sections {
		readInserts(s.Number)
		table := decoder.Table()
		decoder.Preview(s.Stream, s.Data, table.InsertCount, func(e *qpack.Event) {
			switch {
			case e.Err != nil:
				s.misfit = true
			case e.Kind == qpack.SectionPrefix:
				s.required, s.oldest = e.Prefix.RequiredInsertCount, qpack.Absolute(e.Prefix.RequiredInsertCount)
			case e.Reference.Dynamic():
				s.oldest, s.misfit = min(s.oldest, e.Reference.Absolute), s.misfit || e.Reference.Absolute < table.Oldest
			}
		})
	}
	readInserts(^uint64(0))
	d.estimateMissedInserts(sections, qpack.Count(2*settings.MaxEntries()))
	for _, l := range d.streams {
		unmatched := l.acknowledged
		for _, s := range l.items {
			if s.read = unmatched > 0; s.isDynamic() {
				unmatched--
			}
		}
	}
}

func (d *Direction) sections() []*item {
	return slices.DeleteFunc(slices.Clone(d.items), func(it *item) bool { return !it.isSection() })
}

func (it *item) isSection() bool {
	return it.Channel == qpack.FieldSection && it.Action == trace.Arrive
}

// isDynamic reports whether it is a section whose encoded Required Insert Count is above 0.
func (it *item) isDynamic() bool { return it.isSection() && len(it.Data) > 0 && it.Data[0] != 0 }

// seemsWrapped reports whether there is a sign that a section's count has wrapped around in a gap.
func (it *item) seemsWrapped() bool { return it.misfit || it.mayWrap }
