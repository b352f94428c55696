package http3

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxContent is how much of a request's content a handler sees, in bytes.
const maxContent = 4096

// An Exchange is a whole request that a server has read, and the means to answer it.
type Exchange struct {
	Conn    *Conn
	Fields  []qpack.Field // as they were sent, with a cookie's crumbs apart
	Content []byte

	stream *stream
}

// Stream returns the request's stream.
func (x *Exchange) Stream() qpack.StreamID { return x.stream.id }

// Context ends when the client stops reading the response, or the connection ends.
func (x *Exchange) Context() context.Context { return x.stream.quic.Context() }

// errConnect ends the reading of a CONNECT request, whose stream would never end.
var errConnect = errors.New("this server has no CONNECT")

func (x *Exchange) readRequest() (err error) {
	if x.Fields, err = x.stream.readHeaders(x.Context()); err != nil {
		return err
	}
	if err := malformed(checkRequest(x.Fields)); err != nil {
		return err
	}
	if Value(x.Fields, ":method") == "CONNECT" {
		return errConnect
	}
	if slices.ContainsFunc(values(x.Fields, "expect"), func(value string) bool { return strings.EqualFold(value, "100-continue") }) {
		if err := x.WriteHeaders([]qpack.Field{{Name: ":status", Value: "100"}}); err != nil {
			return err
		}
	}
	size, trailers, err := x.stream.readRest(x.Context(), contentKeeper{x})
	if err != nil {
		return err
	}
	return malformed(cmp.Or(checkLength(x.Fields, size), checkTrailers(trailers)))
}

// malformed returns the error for a check's problem, if there is one.
func malformed(problem string) error {
	if problem == "" {
		return nil
	}
	return streamError(h3.MessageError, "it %s", problem)
}

// A contentKeeper keeps the start of a request's content.
type contentKeeper struct{ *Exchange }

func (k contentKeeper) Write(p []byte) (int, error) {
	k.Content = append(k.Content, p[:min(len(p), maxContent-len(k.Content))]...)
	return len(p), nil
}

// Respond sends a whole response.
func (x *Exchange) Respond(fields []qpack.Field, content []byte) error {
	if err := x.WriteHeaders(fields); err != nil {
		return err
	}
	return x.Finish(content)
}

// WriteHeaders sends a section that the encoder's strategy encodes.
func (x *Exchange) WriteHeaders(fields []qpack.Field) error {
	return x.stream.writeHeaders(x.Context(), fields)
}

// WriteLines sends a section whose Base and representations the caller has chosen.
func (x *Exchange) WriteLines(base qpack.Base, lines []qpack.Line) error {
	ctx, cancel := x.stream.patiently(x.Context())
	defer cancel()
	return x.stream.qpack.WriteLines(ctx, sectionWriter{x.stream}, base, lines)
}

// Finish sends the content of the response, and ends it.
func (x *Exchange) Finish(content []byte) error {
	if len(content) > 0 && Value(x.Fields, ":method") != "HEAD" {
		if _, err := x.stream.Write(h3.AppendFrame(nil, h3.Data, content)); err != nil {
			return err
		}
	}
	if x.stream.quic.Close() != nil {
		return context.Cause(x.Context()) // That is the client's STOP_SENDING, which Close does not name.
	}
	return nil
}
