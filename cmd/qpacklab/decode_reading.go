package main

import (
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
)

// readingFlags override what decode guesses about a paste.
type readingFlags struct {
	As   *string `enum:"section,encoder,decoder,frames,control,push,lines,bare-encoder,typed-encoder,bare-decoder,typed-decoder" placeholder:"KIND" help:"What unlabelled bytes are: section, encoder, decoder, frames, control, push, or lines (field lines without a prefix). Write bare- or typed- before encoder or decoder to say whether the stream type comes first."`
	Form *string `enum:"hex,decimal,octal,bits,base64,string,dump,raw,headers" placeholder:"FORM" help:"How the input is written: hex, decimal, octal, bits, base64, string, dump, raw or headers."`
}

var channels = map[string]qpack.Channel{"section": qpack.FieldSection, "encoder": qpack.EncoderStream, "decoder": qpack.DecoderStream}

func (f readingFlags) options(stated transcript.Stated) read.Options {
	options := read.Options{Stated: stated}
	if f.As != nil {
		if channel, ok := channels[*f.As]; ok {
			options.As = &channel
		} else {
			options.Content = read.Content(*f.As)
		}
	}
	if f.Form != nil {
		options.Notation = paste.Notation(*f.Form)
	}
	return options
}
