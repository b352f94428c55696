package http3

import (
	"context"
	"slices"
	"strings"
	"time"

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

	*stream
	patience time.Duration
}

// Stream returns the request's stream.
func (x *Exchange) Stream() qpack.StreamID { return x.id }

// Context ends when the client stops reading the response, or the connection ends.
func (x *Exchange) Context() context.Context { return x.quic.Context() }

// patiently runs one step of the exchange under a new deadline.
func (x *Exchange) patiently(step func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(x.Context(), x.patience)
	defer cancel()
	_ = x.quic.SetDeadline(time.Now().Add(x.patience)) // It cannot fail.
	return step(ctx)
}

func (x *Exchange) readRequest() error {
	return x.patiently(func(ctx context.Context) (err error) {
		if x.Fields, err = x.readHeaders(ctx); err != nil {
			return err
		}
		if problem := checkRequest(x.Fields); problem != "" {
			return streamError(messageError, "the request on stream %d %s", x.id, problem)
		}
		return x.readRest(ctx, contentKeeper{x})
	})
}

// A contentKeeper keeps the start of a request's content.
type contentKeeper struct{ *Exchange }

func (k contentKeeper) Write(p []byte) (int, error) {
	k.Content = append(k.Content, p[:min(len(p), maxContent-len(k.Content))]...)
	return len(p), nil
}

// checkRequest says what makes a request's fields malformed (RFC 9114, 4.1.2), or returns "".
func checkRequest(fields []qpack.Field) (problem string) {
	unseen := []string{":method", ":scheme", ":authority", ":path"}
	for _, f := range fields {
		switch position := slices.Index(unseen, f.Name); {
		case !h3.IsFieldName(f.Name) || f.Name != strings.ToLower(f.Name) || h3.IsConnectionSpecific(f.Name):
			return "has a field name that HTTP/3 forbids"
		case strings.ContainsAny(f.Value, "\x00\r\n"):
			return "has a field value that HTTP/3 forbids"
		case f.Name[0] != ':':
			unseen = nil
		case position < 0:
			return "has a pseudo-field that is unknown, repeated or late"
		default:
			unseen = slices.Delete(unseen, position, position+1)
		}
	}
	if Value(fields, ":method") == "" || Value(fields, ":scheme") == "" || Value(fields, ":path") == "" ||
		Value(fields, ":authority")+Value(fields, "host") == "" {
		return "lacks a pseudo-field"
	}
	return ""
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
	return x.patiently(func(ctx context.Context) error { return x.writeHeaders(ctx, fields) })
}

// WriteLines sends a section whose Base and representations the caller has chosen.
func (x *Exchange) WriteLines(base qpack.Base, lines []qpack.Line) error {
	return x.patiently(func(ctx context.Context) error { return x.qpack.WriteLines(ctx, sectionWriter{x.stream}, base, lines) })
}

// Finish sends the content of the response, and ends it.
func (x *Exchange) Finish(content []byte) error {
	return x.patiently(func(context.Context) error {
		if len(content) > 0 && Value(x.Fields, ":method") != "HEAD" {
			if _, err := x.quic.Write(h3.AppendFrame(nil, h3.Data, content)); err != nil {
				return err
			}
		}
		return x.quic.Close()
	})
}
