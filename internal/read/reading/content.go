package reading

import "github.com/qpacklab/qpacklab/qpack"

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

// Channel returns the stream that the QPACK of a content is on.
func (c Content) Channel() qpack.Channel {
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
	return c.Channel() == channel && (channel != qpack.FieldSection || c == Section)
}
