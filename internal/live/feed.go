package live

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/feed"
)

const (
	maxFeedRequest = 64 << 10
	// longestWait ends a request for news before any timeout between the page and the server does.
	longestWait = 20 * time.Second
	// gathering is how long the feed waits after a change, so that the requests of one click arrive together.
	gathering = 40 * time.Millisecond
)

// A Source is what a Feed shows and controls. A [*Server] is one.
type Source interface {
	State() *feed.State
	AwaitChange(ctx context.Context, revision uint64)
	Do(command feed.Command, value uint64) error
}

// A Feed serves a Source to the page. What it sends holds cookies, so it answers only a page of its own origin
// that knows its token.
type Feed struct {
	source Source
	token  string
}

// NewFeed returns a Feed with a new token.
func NewFeed(source Source) *Feed { return &Feed{source, strings.ToLower(rand.Text())} }

// Fragment is what follows the site's address to open the feed. A browser sends no fragment to any server.
func (f *Feed) Fragment() string { return "#/inspect/live/" + f.token }

// Beside returns a handler of both the feed and the site.
func (f *Feed) Beside(site http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", site)
	mux.Handle("/"+feed.Path, f)
	return mux
}

func (f *Feed) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxFeedRequest))
	request := feed.ParseRequest(body)
	switch {
	case !isAddress(r.Host):
		http.Error(w, "The feed answers only at localhost or an IP address.", http.StatusForbidden)
	case r.Method != http.MethodPost || r.Header.Get("Origin") != "http://"+r.Host:
		http.Error(w, "The feed answers only its own page.", http.StatusForbidden)
	case err != nil || subtle.ConstantTimeCompare([]byte(request.Token), []byte(f.token)) != 1:
		http.Error(w, "The token is wrong. Open the address that the command printed.", http.StatusForbidden)
	case request.Command == feed.Watch:
		f.watch(w, r, request)
	default:
		if err := f.source.Do(request.Command, request.Value); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
		}
	}
}

// isAddress reports whether a Host field is one that no other site can have, by pointing its name at this machine.
func isAddress(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil || host == "localhost"
}

func (f *Feed) watch(w http.ResponseWriter, r *http.Request, request feed.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), longestWait)
	defer cancel()
	f.source.AwaitChange(ctx, request.Value)
	select {
	case <-time.After(gathering):
	case <-ctx.Done():
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	_, _ = w.Write(f.source.State().Answer(request)) // A page that has gone needs no answer.
}

// Finished returns the Source of a recording that will not change.
func Finished(recording *connections.Recording) Source {
	state := &feed.State{Revision: 1, Recording: *recording}
	for i, c := range recording.Connections {
		state.Statuses = append(state.Statuses, feed.Status{Number: i + 1, Client: c.Name})
	}
	return finished{state}
}

type finished struct{ state *feed.State }

func (f finished) State() *feed.State                { return f.state }
func (finished) AwaitChange(context.Context, uint64) {}
func (finished) Do(feed.Command, uint64) error       { return errors.New("the recording is finished") }
