// Package fetch requests URLs over HTTP/3, and records the QPACK of each connection.
package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

const (
	// maxContent is how much of a response's content is read, in bytes. Only trailers come after it.
	maxContent     = 16 << 20
	maxSectionSize = 1 << 20
	recordingLimit = 64 << 20
	// lingering is how long a connection stays open for the last acknowledgments.
	lingering = 300 * time.Millisecond
)

// Options say how to fetch.
type Options struct {
	// Fields are sent with each request. One replaces a default of the same name, pseudo-fields included.
	Fields    []qpack.Field
	UserAgent string
	Repeat    int            // how many times each origin's URLs are requested
	Settings  qpack.Settings // what this client's decoder allows
	Timeout   time.Duration  // for connecting, and for each request
	TLS       *tls.Config
}

// Fetch requests the URLs in order, on one connection for each origin. The recording has every connection that was
// made, even if there is an error too.
func Fetch(ctx context.Context, urls []*url.URL, options Options) (*connections.Recording, error) {
	var origins []string
	byOrigin := map[string][]*url.URL{}
	for _, u := range urls {
		if byOrigin[origin(u)] == nil {
			origins = append(origins, origin(u))
		}
		byOrigin[origin(u)] = append(byOrigin[origin(u)], u)
	}
	recording := &connections.Recording{Form: "recorded by qpacklab fetch"}
	var failures []error
	for _, o := range origins {
		conn, err := options.connect(ctx, byOrigin[o][0])
		if err == nil {
			err = options.requestAll(ctx, conn, byOrigin[o])
			recorded := conn.Recorder.Connection()
			recorded.Name = explain.Printable(byOrigin[o][0].Host)
			recording.Connections = append(recording.Connections, recorded)
		}
		failures = append(failures, err)
	}
	return recording, errors.Join(failures...)
}

// requestAll makes one request at a time until one fails, and closes the connection.
func (o Options) requestAll(ctx context.Context, conn *http3.Conn, urls []*url.URL) error {
	defer conn.Close()
	for range o.Repeat {
		for _, u := range urls {
			if err := o.request(ctx, conn, u); err != nil {
				return fmt.Errorf("%s: %w", u.Redacted(), err)
			}
			if conn.Recorder.Full() {
				return fmt.Errorf("%s: the recording is past its limit of %d MiB", origin(u), recordingLimit>>20)
			}
		}
	}
	for start := time.Now(); !conn.Recorder.Settled() && !conn.Closed() && time.Since(start) < lingering; {
		time.Sleep(time.Millisecond)
	}
	return nil
}

func (o Options) request(ctx context.Context, conn *http3.Conn, u *url.URL) error {
	timed, cancel := context.WithTimeout(ctx, o.Timeout)
	defer cancel()
	// At the timeout the connection is closed, not the stream cancelled, so a blocked section is shown as that.
	defer context.AfterFunc(timed, conn.Close)()
	_, err := conn.Request(o.fields(u), &limitedDiscard{})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errLongContent):
		conn.Recorder.Note(fmt.Sprintf("The response to %s was cancelled after %d MiB.", explain.Clip(u.Redacted(), 120), maxContent>>20))
		return nil
	case ctx.Err() != nil:
		return errors.New("interrupted")
	case timed.Err() != nil:
		return fmt.Errorf("the response was not complete after %s (see --timeout)", o.Timeout)
	case conn.Closed() || http3.EndsConnection(err):
		return errors.New(conn.Ending().Sentence)
	}
	return http3.DescribeReset(err)
}

func (o Options) fields(u *url.URL) []qpack.Field {
	fields := []qpack.Field{
		{Name: ":method", Value: "GET"}, {Name: ":scheme", Value: "https"}, {Name: ":authority", Value: u.Host},
		{Name: ":path", Value: u.RequestURI()}, {Name: "user-agent", Value: o.UserAgent}, {Name: "accept", Value: "*/*"},
	}
	defaults := len(fields)
	for _, f := range o.Fields {
		if i := slices.IndexFunc(fields[:defaults], func(d qpack.Field) bool { return d.Name == f.Name }); i >= 0 {
			fields[i] = f
		} else {
			fields = append(fields, f)
		}
	}
	return fields
}

func (o Options) http3() http3.Options {
	settings := endpoint.Settings{MaxCapacity: o.Settings.MaxCapacity, MaxBlocked: o.Settings.MaxBlocked, MaxFieldSectionSize: maxSectionSize}
	return http3.Options{QPACK: endpoint.Config{Settings: &settings}, RecordingLimit: recordingLimit}
}

var errLongContent = errors.New("the content is past the limit")

// A limitedDiscard discards up to maxContent bytes, and then fails.
type limitedDiscard struct{ written int }

func (d *limitedDiscard) Write(p []byte) (int, error) {
	if d.written += len(p); d.written > maxContent {
		return 0, errLongContent
	}
	return len(p), nil
}
