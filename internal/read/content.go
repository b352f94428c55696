package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Content is what unlabelled bytes are. Its values are those of the flag --as.
type Content string

// The contents.
const (
	Section      Content = "section"
	BareEncoder  Content = "bare-encoder"
	TypedEncoder Content = "typed-encoder"
	BareDecoder  Content = "bare-decoder"
	TypedDecoder Content = "typed-decoder"
	Frames       Content = "frames"
	Control      Content = "control"
	Push         Content = "push"
)

// Contents lists every content. Of two that fit as well, the earlier is taken.
func Contents() []Content {
	return []Content{Section, Frames, TypedEncoder, BareEncoder, TypedDecoder, BareDecoder, Control, Push}
}

// Title completes the sentence "The bytes are …".
func (c Content) Title() string {
	return map[Content]string{
		Section: "a field section", Frames: "HTTP/3 frames", Control: "a control stream", Push: "a push stream",
		BareEncoder: "an encoder stream", TypedEncoder: "an encoder stream with its type byte",
		BareDecoder: "a decoder stream", TypedDecoder: "a decoder stream with its type byte",
	}[c]
}

func (c Content) channel() qpack.Channel {
	switch c {
	case BareEncoder, TypedEncoder:
		return qpack.EncoderStream
	case BareDecoder, TypedDecoder:
		return qpack.DecoderStream
	}
	return qpack.FieldSection
}

// A piece is bytes from one stream.
type piece struct {
	origin.Bytes
	cut bool
	label
	// content is what it was taken for, before it had grown by later runs.
	content Content
	grown   bool
}

// An interpretation is a piece, taken for one content.
type interpretation struct {
	content  Content
	chunks   []trace.Chunk
	sources  []origin.Bytes
	whole    origin.Bytes
	notes    []string
	settings []h3.Setting
	// frames is how many there are; framed, whether all are whole and known.
	frames int
	framed bool
	// faulty is whether they break QPACK even in the most lenient setting.
	faulty bool
	score  int
}

// interpret takes the bytes of p for a content. It fails if they lack the stream
// type that the content starts with.
func interpret(p piece, content Content, dialect qpack.Dialect) (interpretation, bool) {
	in, data := interpretation{content: content, whole: p.Bytes}, p.Data
	profile := dialect.Profile()
	if kind, typed := map[Content]uint64{
		TypedEncoder: profile.EncoderStreamType, TypedDecoder: profile.DecoderStreamType, Control: uint64(h3.ControlStream), Push: uint64(h3.PushStream),
	}[content]; typed {
		if len(data) == 0 || uint64(data[0]) != kind {
			return in, false
		}
		data = data[1:]
	}
	if content == Push {
		id, size := h3.Varint(data)
		data, in.notes = data[size:], []string{fmt.Sprintf("The push ID is %d.", id)}
	}
	rest := p.Slice(len(p.Data)-len(data), len(p.Data))
	switch content {
	case Frames, Control, Push:
		in.readFrames(rest, p.stream)
	case Section:
		in.chunks, in.sources = []trace.Chunk{{Stream: p.stream, Data: data, Cut: p.cut}}, []origin.Bytes{rest}
	default:
		in.chunks, in.sources = []trace.Chunk{{Channel: content.channel(), Data: data}}, []origin.Bytes{rest}
	}
	return in, true
}

// listedFrames is how many frames a note names.
const listedFrames = 8

func (in *interpretation) readFrames(all origin.Bytes, stream qpack.StreamID) {
	data := all.Data
	var names, notes []string
	in.framed = len(data) > 0
	for len(data) > 0 && len(in.chunks) <= trace.MaxSteps {
		frame, size := h3.ReadFrame(data)
		if size == 0 {
			in.framed, notes = false, append(notes, "The bytes end inside the header of a frame.")
			break
		}
		data = data[size:]
		section, hasSection := frame.Section()
		use := ", skipped"
		switch {
		case hasSection:
			end := len(all.Data) - len(data)
			in.sources = append(in.sources, all.Slice(end-len(section), end))
			in.chunks, use = append(in.chunks, trace.Chunk{Stream: stream, Data: section, Cut: !frame.Whole()}), ""
		case frame.Type == h3.Settings && in.settings == nil:
			settings, err := h3.ParseSettings(frame.Payload)
			if use, notes = "", append(notes, settingsNote(settings)); err != nil {
				in.framed, notes = false, append(notes, explain.Sentence(err.Error()))
			} else if frame.Whole() {
				in.settings = append([]h3.Setting{}, settings...)
			}
		}
		if in.frames++; in.frames <= listedFrames {
			names = append(names, fmt.Sprintf("%s (%s%s)", frame.Type, explain.Count(frame.Length, "byte"), use))
		}
		if in.framed = in.framed && frame.Type.Known() && frame.Whole(); !frame.Whole() {
			notes = append(notes, fmt.Sprintf("The last frame is cut off after %d of its %s.", len(frame.Payload), explain.Count(frame.Length, "byte")))
		}
	}
	if in.frames > listedFrames {
		names = append(names, fmt.Sprintf("and %d more", in.frames-listedFrames))
	}
	if in.frames > 0 {
		in.notes = append(in.notes, "Frames: "+strings.Join(names, ", ")+".")
	}
	in.notes = append(in.notes, notes...)
}

func settingsNote(settings []h3.Setting) string {
	var pairs []string
	for _, s := range settings[:min(len(settings), 2*listedFrames)] {
		pairs = append(pairs, fmt.Sprintf("%s %d", s.ID, s.Value))
	}
	return "SETTINGS gives " + cmp.Or(strings.Join(pairs, ", "), "nothing") + ". Such settings bind the encoder of the endpoint that receives them."
}

// A builder gathers a conversation, and what to say about it.
type builder struct {
	transcript.Transcript
	options Options
	// labelled is set when the input says what its bytes are, as if it were whole.
	labelled bool
	framed   bool
	taken    []origin.Bytes
}

func (b *builder) dialect() qpack.Dialect {
	return *cmp.Or(b.options.Dialect, b.Dialect, new(qpack.RFC9204))
}

// mostNotes keeps the notes on a long log short.
const mostNotes = 20

func (b *builder) note(sentences ...string) {
	for _, sentence := range sentences {
		if len(b.Notes) < mostNotes && !slices.Contains(b.Notes, sentence) {
			b.Notes = append(b.Notes, sentence)
		}
	}
}

func (b *builder) add(in interpretation) {
	b.Chunks, b.framed = append(b.Chunks, in.chunks...), b.framed || in.frames > 0
	b.Sources, b.taken = append(b.Sources, in.sources...), append(b.taken, in.whole)
	b.note(in.notes...)
	if in.settings != nil && b.MaxCapacity == nil && b.MaxBlocked == nil {
		settings := h3.QPACKSettings(in.settings)
		b.MaxCapacity, b.MaxBlocked = &settings.MaxCapacity, &settings.MaxBlocked
	}
}

func (b *builder) reading(form string) *Reading {
	c := b.conversation()
	return &Reading{Conversation: c, Form: form, Notes: b.Notes, Framed: b.framed, source: source{chunks: b.Sources, taken: append(b.taken, b.Sources...)}}
}
