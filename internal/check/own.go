package check

import (
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/qpack"
)

// ownEncoder is this project's Encoder as a Codec, whose sizes an encoder's are shown beside.
type ownEncoder struct {
	config  qpack.EncoderConfig
	encoder *qpack.Encoder
}

func (o *ownEncoder) Ask(r adapter.Request) (answer adapter.Answer, _ error) {
	var err error
	switch r.Op {
	case adapter.Start:
		o.config.Settings = r.Settings
		o.encoder, err = qpack.NewEncoder(o.config)
	case adapter.Encode:
		answer.Section = o.encoder.AppendSection(nil, r.Stream, r.Fields)
		answer.EncoderStream = o.encoder.AppendEncoderStream(nil)
	default:
		err = o.encoder.ReadDecoderStream(r.Data)
	}
	if err != nil {
		answer.Error = err.Error()
	}
	return answer, nil
}

func (*ownEncoder) Stop() (adapter.Notes, error) { return adapter.Notes{}, nil }
