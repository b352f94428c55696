package choose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An assembly is a direction whose chunks were made into a reading.
type assembly struct {
	*Input
	*direction
	arrivals []arrival
	reading  *reading.Reading
	faulty   bool // whether the reading's conversation has a fault
}

func (a *assembly) has(channel qpack.Channel) bool {
	return slices.ContainsFunc(a.arrivals, onChannel(channel))
}

// lacksTable reports whether sections use a dynamic table that the text does not give.
func (a *assembly) lacksTable() bool {
	return !a.has(qpack.EncoderStream) && slices.ContainsFunc(a.arrivals, arrival.needsTable)
}

// assemble makes the reading of one direction. The fault says why it cannot be used, if so.
func (in *Input) assemble(s selection, d *direction) (*reading.Reading, *paste.Fault) {
	all, hidden := withoutHiddenSections(d.inOrder())
	all, late := d.withoutLateInserts(all)
	notes := reading.WithNotes(s.notes, hidden, late)
	if d.insertsMissingFrom() != noGap {
		notes = reading.WithNotes(notes, in.Advice)
	}
	for _, c := range d.taken {
		preempt.Point()
		notes = reading.WithNotes(notes, in.notesOn(c, len(d.taken) == 1)...)
	}
	a := in.assemblyOf(d, all, notes)
	if capacitySetElsewhere.Any(a) {
		a = a.withCapacity(notes)
	}
	if strayFeedback.Any(a) {
		const note = "The decoder stream was left out, since it answers sections or inserts that this text lacks. Give it alone to have it read."
		guess := a.reading.Guess
		a = in.assemblyOf(d, slices.DeleteFunc(a.arrivals, onChannel(qpack.DecoderStream)), reading.WithNotes(a.reading.Notes, note))
		a.reading.Guess = guess
	}
	return a.weighed(s)
}

func (in *Input) assemblyOf(d *direction, all []arrival, notes []string) *assembly {
	t := transcript.Transcript{Stated: in.Stated.Or(d.settings()), Form: d.summary(), Notes: notes}
	for _, a := range all {
		t.Chunks, t.Sources = append(t.Chunks, a.Chunk), append(t.Sources, a.source)
	}
	r := reading.Of(t, in.Options, false)
	r.Framed = slices.ContainsFunc(d.taken, func(c *candidate) bool { return c.frames.count > 0 })
	if d.sender == client || d.sender == server {
		r.Sender = d.sender
	}
	return &assembly{Input: in, direction: d, arrivals: all, reading: r, faulty: assume.Faulty(r.Conversation)}
}

// settings returns what a SETTINGS frame states. It binds the other direction, so beside sections it counts only if the
// directions are known. Sections that lack their table would all count as blocked, so that limit is never taken then.
func (d *direction) settings() transcript.Stated {
	for _, c := range d.taken {
		switch settings := h3.QPACKSettings(c.frames.settings); {
		case c.frames.settings == nil:
		case len(d.taken) == 1:
			return transcript.Stated{MaxCapacity: &settings.MaxCapacity, MaxBlocked: &settings.MaxBlocked}
		case d.sender != "" && len(c.chunks) == 0:
			return transcript.Stated{MaxCapacity: &settings.MaxCapacity}
		}
	}
	return transcript.Stated{}
}

// notesOn returns the notes on a candidate. Those on the frames of Wireshark's forms would drown the rest, unless it is
// the only one.
func (in *Input) notesOn(c *candidate, only bool) (notes []string) {
	const packetSize = 64 // bytes
	for _, p := range c.pieces {
		notes = reading.WithNotes(notes, p.Notes...)
	}
	l := c.label()
	if only || !l.Wire || c.frames.settings != nil {
		notes = append(notes, c.notes...)
	}
	if c.first().Start != c.last().Start && !l.Wire && c.marking() < paste.Alone {
		notes = append(notes, "Bytes that stand in several places were joined, since they make sense only together.")
	}
	if c.cut && (l.Wire || l.Role == paste.Payload) {
		notes = append(notes, "Some bytes are cut short in the text, so their end is missing. "+in.Advice)
	}
	if h := c.asHuffman(); h.WorthShowing() && only && !c.isKnown() {
		notes = append(notes, "The bytes are also one whole Huffman string, which reads "+h.Quoted()+".")
	}
	if len(c.Data) >= packetSize && !c.isKnown() {
		notes = append(notes, "If the bytes are the payload of a UDP packet, they are encrypted: open the capture with its key log.")
	}
	return notes
}

var capacitySetElsewhere = rule.Set[*assembly]{{
	Name:   "inserts in code that sets no capacity",
	Why:    "The tests of other codecs give their table its capacity by a call.",
	Sample: "inserts: &[0x41, 0x61, 0x01, 0x31],\nblock: &[0x02, 0x00, 0x80],",
	Want:   "guess ok; encoder: 3fe11f; encoder: 41610131; stream 0: 020080",
	Applies: func(a *assembly) bool {
		c, conversation := a.encoder(), a.reading.Conversation
		if c == nil || c.userChose || a.Options.Dialect != nil || conversation.Settings.MaxCapacity == 0 {
			return false
		}
		isCode := c.marking() == paste.Delimited && c.first().Notation != paste.Dump && !c.label().Wire
		isStream := c.label().Whole || c.label().Stream != nil || c.content == reading.TypedEncoder
		return isCode && !isStream && c.convincing() && assume.LargestCapacitySet(conversation) == 0
	},
}}.Register()

// withCapacity returns the assembly with an instruction first that sets the capacity to its maximum.
func (a *assembly) withCapacity(notes []string) *assembly {
	const setCapacity, prefixBits = 0x20, 5
	const note = "This code does not set the table's capacity, so an instruction that sets it to the maximum was put first. " +
		"If a real stream starts like this, it is invalid."
	var source origin.Bytes
	source.AddAll(qpack.AppendInteger(nil, setCapacity, prefixBits, a.reading.Conversation.Settings.MaxCapacity), origin.Span{})
	first := arrival{Chunk: trace.Chunk{Channel: qpack.EncoderStream, Data: source.Data}, source: source}
	with := a.assemblyOf(a.direction, append([]arrival{first}, a.arrivals...), reading.WithNotes(notes, note))
	strict := reading.Other{Form: "the start of a stream", Options: a.Options, Flags: "--dialect " + qpack.RFC9204.String()}
	strict.Options.Dialect = new(qpack.RFC9204)
	with.reading.Guess, with.reading.Others = true, []reading.Other{strict}
	return with
}

var strayFeedback = rule.Set[*assembly]{{
	Name:   "feedback on what the text lacks",
	Why:    "Unless the text names every stream, decoder instructions that answer nothing in it are from another exchange.",
	Sample: "block := []byte{0x00, 0x00, 0xd1}\nack := []byte{0x84}",
	Want:   "ok; stream 0: 0000d1",
	Applies: func(a *assembly) bool {
		bothSides := a.has(qpack.DecoderStream) && (a.has(qpack.EncoderStream) || a.has(qpack.FieldSection))
		if !bothSides || !slices.ContainsFunc(a.taken, func(c *candidate) bool { return !c.named() }) {
			return false
		}
		t, _ := trace.Run(a.reading.Conversation)
		return t != nil && t.Fault != nil && (t.Fault.Err.Rule == qpack.RuleAcknowledgment || t.Fault.Err.Rule == qpack.RuleIncrement)
	},
}}.Register()
