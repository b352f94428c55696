package read

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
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
	FieldLines   Content = "lines"
)

// Contents lists every content. Of two that fit as well, the earlier is taken.
func Contents() []Content {
	return []Content{Section, Frames, TypedEncoder, BareEncoder, TypedDecoder, BareDecoder, Control, Push, FieldLines}
}

// Title completes the sentence "The bytes are …".
func (c Content) Title() string {
	return map[Content]string{
		Section: "a field section", Frames: "HTTP/3 frames", Control: "a control stream", Push: "a push stream",
		FieldLines:  "field lines without a prefix",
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

// isOf reports whether c is the bytes of a channel, without any frames.
func (c Content) isOf(channel qpack.Channel) bool {
	return c.channel() == channel && (channel != qpack.FieldSection || c == Section)
}

// interpret takes the bytes of p for a content. It fails if they lack the stream
// type that the content starts with.
func interpret(p part, content Content, dialect qpack.Dialect) (part, bool) {
	in, start := part{Bytes: p.Bytes, pieces: p.pieces, cut: p.cut, shaky: p.shaky, content: content}, 0
	if kind, typed := content.streamType(dialect); typed {
		if start = 1; len(p.Data) == 0 || uint64(p.Data[0]) != kind {
			return in, false
		}
	}
	if content == Push {
		id, size := h3.Varint(p.Data[start:])
		start, in.notes = start+size, []string{fmt.Sprintf("The push ID is %d.", id)}
	}
	chunk := trace.Chunk{Channel: content.channel(), Data: p.Data[start:], Cut: p.cut && content.channel() == qpack.FieldSection}
	switch content {
	case Frames, Control, Push:
		in.readFrames(start)
		return in, true
	case FieldLines:
		chunk.Data, in.notes = append([]byte{0, 0}, p.Data...), []string{"The prefix 00 00 was put before the field lines. A decoder needs it."}
	}
	in.chunks, in.starts = []trace.Chunk{chunk}, []int{start}
	return in, true
}

// streamType returns the byte that c starts with, if it has one.
func (c Content) streamType(dialect qpack.Dialect) (kind uint64, typed bool) {
	switch c {
	case TypedEncoder:
		return dialect.Profile().EncoderStreamType, true
	case TypedDecoder:
		return dialect.Profile().DecoderStreamType, true
	case Control:
		return uint64(h3.ControlStream), true
	case Push:
		return uint64(h3.PushStream), true
	}
	return 0, false
}

// listedFrames is how many frames a note names.
const listedFrames = 8

// readFrames reads the frames from an offset on.
func (in *part) readFrames(start int) {
	data := in.Data[start:]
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
			in.starts = append(in.starts, len(in.Data)-len(data)-len(section))
			in.chunks, use = append(in.chunks, trace.Chunk{Data: section, Cut: !frame.Whole()}), ""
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
