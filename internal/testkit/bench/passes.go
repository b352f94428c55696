package main

import (
	"bytes"
	"errors"
	"io"

	quicgo "github.com/quic-go/qpack"
	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/qpack"
)

// A pass encodes or decodes one whole connection with a new codec. It returns
// how many bytes came out, so that skipped work would show.
type pass func() (int, error)

// encodePass replays the feedback of r, which the same strategy must have made.
func encodePass(r recording, strategy qpack.Strategy) pass {
	var out []byte
	return func() (n int, err error) {
		e, err := qpack.NewEncoder(qpack.EncoderConfig{Settings: r.settings, Strategy: strategy})
		for i := 0; i < len(r.exchanges) && err == nil; i++ {
			x := &r.exchanges[i]
			out = e.AppendEncoderStream(e.AppendSection(out[:0], streamOf(i), x.fields))
			n += len(out)
			err = e.ReadDecoderStream(x.feedback)
		}
		return n, err
	}
}

func decodePass(r recording) pass {
	var fields []qpack.Field
	var feedback []byte
	return func() (n int, err error) {
		d, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: r.settings})
		for i := 0; i < len(r.exchanges) && err == nil; i++ {
			x := &r.exchanges[i]
			if _, err = d.ReadEncoderStream(x.instructions); err == nil {
				fields, err = d.ReadSection(fields[:0], streamOf(i), x.section, true)
			}
			n += textLength(fields)
			feedback = d.AppendDecoderStream(feedback[:0])
		}
		return n, err
	}
}

func quicGoDecodePass(r recording) pass {
	return func() (n int, err error) {
		d := quicgo.NewDecoder()
		for i := range r.exchanges {
			next := d.Decode(r.exchanges[i].section)
			f, err := next()
			for ; err == nil; f, err = next() {
				n += len(f.Name) + len(f.Value)
			}
			if !errors.Is(err, io.EOF) {
				return n, err
			}
		}
		return n, nil
	}
}

func hpackEncodePass(w workload) pass {
	var out bytes.Buffer
	return func() (n int, err error) {
		e := hpack.NewEncoder(&out) // Its table starts at 4096 bytes.
		for _, list := range w.lists {
			out.Reset()
			for _, f := range list {
				if err := e.WriteField(hpack.HeaderField{Name: f.Name, Value: f.Value}); err != nil {
					return n, err
				}
			}
			n += out.Len()
		}
		return n, nil
	}
}
