package read

import (
	"errors"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/assume"
	"github.com/qpacklab/qpacklab/internal/read/choose"
	"github.com/qpacklab/qpacklab/internal/read/foreign"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// IsInterop reports whether data is an Offline Interop file. Without the name of
// one, it must hold a whole record.
func IsInterop(name string, data []byte) bool {
	if _, named := interop.ParseName(name); named || !interop.IsFile(data) {
		return named && len(data) > 0 && data[0] == 0
	}
	c, _ := interop.ReadFile(data, interop.Parameters{})
	return len(c.Chunks) > 0
}

// readRaw reads input that is no text.
func readRaw(name string, data []byte, text string, options Options) (*Reading, error) {
	if IsInterop(name, data) && !options.NamesContent() {
		return readInterop(name, data, options)
	}
	if options.Notation == "" && !options.NamesContent() {
		if kind := foreign.FileType(data); kind != "" {
			return nil, errors.New("these bytes are " + kind)
		}
		if err := strayControl(text); err != nil && !choose.IsSurely(data, options) {
			return nil, err
		}
	}
	piece := paste.Piece{Bytes: origin.Bytes{Data: data}, Notation: paste.Raw, Form: "raw bytes", Marking: paste.Alone}
	r, err := choose.Read(&choose.Input{Options: options}, []paste.Piece{piece})
	if place, ok := errors.AsType[*textfile.Error](err); ok {
		err = errors.New(place.Cause) // A binary file has no lines.
	}
	return r, err
}

func readInterop(name string, data []byte, options Options) (*Reading, error) {
	parameters, named := interop.ParseName(name)
	c, err := interop.ReadFile(data, parameters)
	t := transcript.Transcript{Chunks: c.Chunks, Feedback: c.Feedback, Form: "an Offline Interop file, with " + explain.Count(len(c.Chunks), "record")}
	if named {
		t.MaxCapacity, t.MaxBlocked = &parameters.Settings.MaxCapacity, &parameters.Settings.MaxBlocked
	} else if options.MaxCapacity == nil || options.MaxBlocked == nil {
		t.Notes = append(t.Notes, "Such a file has its settings only in its name, NAME.out.CAPACITY.BLOCKED.ACK, and this one has no such name.")
	}
	if dialect, found := interop.FolderDialect(name); found && options.Dialect == nil {
		t.Dialect, t.Notes = &dialect, append(t.Notes, "The dialect is the one that the file's folder is named for.")
	}
	return reading.Of(t, options, true), err
}

// readHeaders encodes fields, so as to show their bytes.
func readHeaders(text string, options Options) (*Reading, error) {
	headers, readErr := headerlist.Read([]byte(text))
	settings, assumed := assume.Usual(options.Stated)
	lists, responses := headers.Lists(), options.Direction == Responses
	if responses && len(headers.Responses) > 0 {
		lists = headers.Responses
	}
	c, err := interop.Encode(lists, interop.EncodeOptions{
		Encoder:     qpack.EncoderConfig{Dialect: options.DialectOrDefault(), Settings: settings},
		Acknowledge: true, Reasons: true,
	})
	if err != nil {
		return nil, err
	}
	c.Assumed = assumed
	r := &Reading{Conversation: c, Encoded: true, Notes: headers.Notes, Form: headers.Form + ": " + explain.Count(len(lists), "list") + " of fields, encoded here"}
	switch {
	case len(headers.Requests) > 0 && len(headers.Responses) > 0:
		other := reading.Other{Form: "the responses", Options: options, Flags: "--sender server"}
		if other.Options.Direction = Responses; responses {
			other.Form, other.Options.Direction, other.Flags = "the requests", 0, "--sender client"
		}
		r.Notes = append(r.Notes, explain.Sentence(other.Form+" were left out: the other end encodes those"))
		r.Others = []reading.Other{other}
	case responses && len(headers.Requests) > 0:
		r.Notes = append(r.Notes, "The input has no responses, so these are its requests.")
	}
	if settings.MaxCapacity > 0 {
		static := options
		static.MaxCapacity = new(uint64(0))
		r.Others = append(r.Others, reading.Other{Form: "fields to encode with the static table only", Options: static, Flags: "--max-capacity 0"})
	}
	return r, readErr
}
