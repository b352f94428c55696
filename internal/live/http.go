package live

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/qpack"
)

// httpRequest returns an exchange's request as package net/http has it.
func httpRequest(x *http3.Exchange) (*http.Request, error) {
	address, err := url.ParseRequestURI(http3.Value(x.Fields, ":path"))
	if err != nil {
		return nil, err
	}
	r := &http.Request{Method: http3.Value(x.Fields, ":method"), URL: address, ProtoMajor: 3, Header: http.Header{}, Body: http.NoBody}
	for _, f := range x.Fields {
		if !strings.HasPrefix(f.Name, ":") {
			r.Header.Add(f.Name, f.Value)
		}
	}
	return r, nil
}

// A response is an [http.ResponseWriter] that keeps what it is given.
type response struct {
	status  int
	header  http.Header
	content bytes.Buffer
}

func (r *response) Header() http.Header         { return r.header }
func (r *response) WriteHeader(status int)      { r.status = status }
func (r *response) Write(p []byte) (int, error) { return r.content.Write(p) }

func serveHTTP(handler http.Handler, request *http.Request) *response {
	r := &response{header: http.Header{}}
	handler.ServeHTTP(r, request)
	return r
}

func textResponse(status int, text string) *response {
	r := &response{status: status, header: http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "Cache-Control": {"no-store"}}}
	r.content.WriteString(text)
	return r
}

// fields returns the response's header section, with the fields that servers add to every response.
func (r *response) fields() []qpack.Field {
	fields := []qpack.Field{
		{Name: ":status", Value: strconv.Itoa(cmp.Or(r.status, http.StatusOK))},
		{Name: "server", Value: "qpacklab live"},
		{Name: "date", Value: time.Now().UTC().Format(http.TimeFormat)},
		{Name: "x-content-type-options", Value: "nosniff"},
	}
	for _, name := range slices.Sorted(maps.Keys(r.header)) {
		for _, value := range r.header[name] {
			fields = append(fields, qpack.Field{Name: strings.ToLower(name), Value: value})
		}
	}
	if r.content.Len() > 0 {
		fields = append(fields, qpack.Field{Name: "content-length", Value: strconv.Itoa(r.content.Len())})
	}
	return fields
}
