package interop

import (
	"fmt"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// EncodeOptions say how [Encode] encodes.
type EncodeOptions struct {
	// Encoder holds the dialect, the decoder's settings and the strategy. Its
	// Explain is not used.
	Encoder qpack.EncoderConfig
	// Acknowledge acknowledges everything after each section; otherwise nothing is.
	Acknowledge bool
	// Reasons records in each chunk why the encoder wrote it.
	Reasons bool
	// Before, if not nil, may make moves of its own before list n, from 1.
	Before func(n int, e *qpack.Encoder) error
}

// Encode encodes lists in the order of an Offline Interop file: for list n, from
// 1, any encoder instructions and then the section, on stream n.
//
// A real Decoder reads along and gives the acknowledgments, so lists past the
// default [qpack.Limits] are refused.
func Encode(lists [][]qpack.Field, o EncodeOptions) (*trace.Conversation, error) {
	p := Parameters{Dialect: o.Encoder.Dialect, Settings: o.Encoder.Settings, Feedback: trace.FeedbackNone}
	if o.Acknowledge {
		p.Feedback = trace.FeedbackImmediate
	}
	s := &loop{EncodeOptions: o, conversation: p.conversation()}
	s.Encoder.Explain = nil
	if o.Reasons {
		s.Encoder.Explain = func(c qpack.Channel, reason string) { s.reasons[c] = append(s.reasons[c], reason) }
	}
	var err error
	if s.encoder, err = qpack.NewEncoder(s.Encoder); err != nil {
		return nil, err
	}
	if s.decoder, err = qpack.NewDecoder(qpack.DecoderConfig{Dialect: p.Dialect, Settings: p.Settings}); err != nil {
		return nil, err
	}
	for i, list := range lists {
		if err := s.encode(i+1, list); err != nil {
			return nil, fmt.Errorf("list %d: %w", i+1, err)
		}
	}
	return s.conversation, nil
}

// A loop is an Encoder and a Decoder with no delay between them.
type loop struct {
	EncodeOptions
	encoder      *qpack.Encoder
	decoder      *qpack.Decoder
	reasons      [qpack.EncoderStream + 1][]string // for the current list, by channel
	conversation *trace.Conversation
}

func (s *loop) encode(n int, list []qpack.Field) error {
	if s.Before != nil {
		if err := s.Before(n, s.encoder); err != nil {
			return err
		}
	}
	stream := qpack.StreamID(n)
	section := s.encoder.AppendSection(nil, stream, list)
	instructions := s.encoder.AppendEncoderStream(nil)
	if len(instructions) > 0 {
		s.record(qpack.EncoderStream, 0, instructions)
	}
	s.record(qpack.FieldSection, stream, section)

	if _, err := s.decoder.ReadEncoderStream(instructions); err != nil {
		return err
	}
	if _, err := s.decoder.ReadSection(nil, stream, section, true); err != nil {
		return err
	}
	if feedback := s.decoder.AppendDecoderStream(nil); s.Acknowledge {
		return s.encoder.ReadDecoderStream(feedback)
	}
	return nil
}

func (s *loop) record(c qpack.Channel, stream qpack.StreamID, data []byte) {
	s.conversation.Chunks = append(s.conversation.Chunks, trace.Chunk{Channel: c, Stream: stream, Data: data, Reasons: s.reasons[c]})
	s.reasons[c] = nil
}
