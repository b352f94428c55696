// Package fetch requests URLs over HTTP/3, and records the QPACK of each connection.
package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"net/url"
	"slices"
	"time"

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
	// Resolutions replace name lookups. Of two for one host and port, the later counts.
	Resolutions []Resolution
}

// Fetch requests the URLs in order, on one connection for each origin, and on another when the server ends that one.
// The recording has every connection that was made, even if there is an error too.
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
		v := &visit{Options: options, urls: byOrigin[o], recording: recording}
		failures = append(failures, v.run(ctx))
	}
	return recording, errors.Join(failures...)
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
