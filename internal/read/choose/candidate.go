package choose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A candidate is bytes of one stream, joined from pieces and taken for one content.
type candidate struct {
	origin.Bytes
	pieces []paste.Piece
	// cut is whether the text says that the bytes stop short.
	cut bool

	content reading.Content
	chunks  []trace.Chunk
	starts  []int // the offset in Data of each chunk
	notes   []string
	frames  frames

	probe.Facts
	evidence evidence

	state state
	// userChose is set if the user has said what the bytes are.
	userChose bool
	// continues is set if the candidate was split from the one before it, and so may be its rest.
	continues bool
	// shaky is set if the text leaves doubt about where the bytes begin or end, so that a fault in them may be ours.
	shaky bool
	// doubtful is set if the text may as well stand for other bytes.
	doubtful bool
	// measured is set if the text states a length, and it is right.
	measured bool
}

// A state is what a candidate's place in its stream has settled about it.
type state uint8

const (
	undecided  state = iota
	placed           // It is QPACK.
	unreadable       // It is no QPACK, but its text has a fault that must be reported.
	afterGap         // It has no chunks, and stands for bytes that cannot be read since earlier ones are missing.
	unordered        // The same, for encoder instructions whose order is unknown.
)

func (c *candidate) first() *paste.Piece    { return &c.pieces[0] }
func (c *candidate) last() *paste.Piece     { return &c.pieces[len(c.pieces)-1] }
func (c *candidate) label() *paste.Label    { return &c.pieces[0].Label }
func (c *candidate) marking() paste.Marking { return c.pieces[0].Marking }
func (c *candidate) isGap() bool            { return c.state >= afterGap }
func (c *candidate) isEncoder() bool        { return c.content.Channel() == qpack.EncoderStream }
func (c *candidate) lacksPrefix() bool      { return c.content == reading.FieldLines }

// sound reports whether the bytes are valid and whole, or valid as far as the text says that they go.
func (c *candidate) sound() bool { return !c.Faulty && (!c.Open || c.cut) }

// holdsTogether reports whether the bytes are sound, and would rarely be so by chance.
func (c *candidate) holdsTogether() bool { return c.sound() && c.evidence >= good }

// convincing reports whether they hold together as they stand.
func (c *candidate) convincing() bool { return c.holdsTogether() && !c.lacksPrefix() }

// named reports whether the label names the content that the candidate was taken for.
func (c *candidate) named() bool {
	switch c.label().Role {
	case paste.Encoder:
		return c.isEncoder()
	case paste.Decoder:
		return c.content.Channel() == qpack.DecoderStream
	case paste.Section:
		return c.content == reading.Section || c.content == reading.Frames && c.evidence >= wholeFrames
	case paste.Payload, paste.Prefix:
		return c.content == reading.Section
	}
	return false
}

// joined returns the bytes of pieces as a candidate that has no content yet.
func (in *Input) joined(pieces ...paste.Piece) *candidate {
	c := &candidate{Bytes: pieces[0].Bytes, pieces: pieces, cut: pieces[len(pieces)-1].Cut, userChose: in.Options.NamesContent()}
	if len(pieces) > 1 {
		c.Bytes = origin.Bytes{}
		for i := range pieces {
			preempt.Point()
			c.Append(pieces[i].Bytes)
		}
	}
	return c
}

// best takes pieces together for the likeliest content that the user's choice allows. If they lack the stream type
// that the user chose, the choice is ignored.
func (in *Input) best(pieces ...paste.Piece) *candidate {
	allowed := slices.DeleteFunc(reading.Contents(), func(c reading.Content) bool { return !in.Options.Allows(c) })
	if c := in.bestOf(pieces, allowed...); c != nil {
		return c
	}
	return in.bestOf(pieces, reading.Contents()...)
}

// bestOf takes pieces together for the likeliest of some contents. It returns nil if they lack the stream types of all.
func (in *Input) bestOf(pieces []paste.Piece, contents ...reading.Content) *candidate {
	all := in.ranked(in.joined(pieces...), contents)
	if len(all) == 0 {
		return nil
	}
	if i := slices.IndexFunc(all, (*candidate).named); i >= 0 && !mislabelled.Any(labelChoice{all[i], all[0]}) {
		return all[i]
	}
	return all[0]
}

// A labelChoice is the content that a label names, and the one with the best evidence.
type labelChoice struct{ named, likeliest *candidate }

var mislabelled = rule.Set[labelChoice]{{
	Name:   "label of another line",
	Why:    "A log may name one stream and then print another, so convincing bytes win over a label that they do not fit.",
	Sample: "opened decoder stream, request: 00 00 d1 d7 c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(c labelChoice) bool {
		fits := c.named.sound() && c.named.evidence >= weak
		return !fits && c.likeliest.convincing() && c.named.label().Role != paste.Payload
	},
}}.Register()

// ranked takes the bytes of c for each of some contents, the one with the best evidence first.
func (in *Input) ranked(c *candidate, contents []reading.Content) (all []*candidate) {
	for _, content := range contents {
		preempt.Point()
		if taken := in.takeFor(content, c); taken != nil {
			all = append(all, taken)
		}
	}
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(b.evidence, a.evidence) })
	return all
}

// takeFor takes the bytes of a candidate for a content. It returns nil if they lack that content's stream type.
func (in *Input) takeFor(content reading.Content, from *candidate) *candidate {
	start := 0
	if kind, typed := streamType(content, in.dialect()); typed {
		if start = 1; len(from.Data) == 0 || uint64(from.Data[0]) != kind {
			return nil
		}
	}
	c := &candidate{Bytes: from.Bytes, pieces: from.pieces, cut: from.cut, userChose: from.userChose, shaky: from.shaky, content: content}
	switch content {
	case reading.Push:
		id, size := h3.Varint(c.Data[start:])
		c.notes = []string{fmt.Sprintf("The push ID is %d.", id)}
		c.readFrames(start + size)
	case reading.Frames, reading.Control:
		c.readFrames(start)
	case reading.FieldLines:
		c.chunks, c.starts = []trace.Chunk{{Data: append([]byte{0, 0}, c.Data...), Cut: c.cut}}, []int{0}
		c.notes = []string{"The prefix 00 00 was put before the field lines. A decoder needs it."}
	default:
		c.chunks, c.starts = []trace.Chunk{{Channel: content.Channel(), Data: c.Data[start:], Cut: c.cut && content == reading.Section}}, []int{start}
	}
	c.Facts, c.evidence = examine(c, in.dialect())
	return c
}

// streamType returns the byte that a content starts with, if it has one.
func streamType(content reading.Content, dialect qpack.Dialect) (kind uint64, typed bool) {
	switch content {
	case reading.TypedEncoder:
		return dialect.Profile().EncoderStreamType, true
	case reading.TypedDecoder:
		return dialect.Profile().DecoderStreamType, true
	case reading.Control:
		return uint64(h3.ControlStream), true
	case reading.Push:
		return uint64(h3.PushStream), true
	}
	return 0, false
}

// shortened returns c with only its first bytes, or nil if they lack its stream type. cut says that the rest is missing.
func (in *Input) shortened(c *candidate, length int, cut bool) *candidate {
	shorter := *c
	shorter.Bytes, shorter.cut = c.Slice(0, length), cut
	return in.takeFor(c.content, &shorter)
}
