//go:build !js

package app_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
)

// livePatience is how long a test waits for a connection, on the slowest machine.
const livePatience = 2 * time.Minute

// A watcher is a visitor whose page has the feed of a real server on loopback.
type watcher struct {
	*visitor
	t      *testing.T
	server *live.Server
	feed   *live.Feed
}

// An impatientSource answers at once, so that the test decides when the page gets news.
type impatientSource struct{ live.Source }

func (impatientSource) AwaitChange(context.Context, uint64) {}

func watchLive(t *testing.T) *watcher {
	t.Helper()
	server, err := live.Listen(live.Config{Address: "127.0.0.1:0", Capacity: 4096, Patience: livePatience, Log: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { server.Serve(t.Context()) })
	t.Cleanup(serving.Wait)
	f := live.NewFeed(impatientSource{server})
	w := &watcher{open(t, f.Fragment()), t, server, f}
	w.poll()
	return w
}

// poll answers what the page has posted, and lets it show the answers.
func (w *watcher) poll() {
	w.Wait(0)
	posts := w.host.Posts
	w.host.Posts = nil
	for _, post := range slices.Backward(posts) { // Commands come after the question that was waiting.
		request := httptest.NewRequest(http.MethodPost, "http://localhost/"+post.Path, bytes.NewReader(post.Body))
		request.Header.Set("Origin", "http://localhost")
		response := httptest.NewRecorder()
		if w.feed.ServeHTTP(response, request); response.Code == http.StatusOK {
			post.Done(response.Body.Bytes(), nil)
		} else {
			post.Done(nil, errors.New("refused"))
		}
		w.Look()
	}
	w.Wait(0)
}

func (w *watcher) shows(classes, text string) bool {
	return strings.Contains(strings.Join(w.Texts(classes), "\n"), text)
}

// awaits polls until an element holds a text.
func (w *watcher) awaits(classes, text string) {
	w.t.Helper()
	for start := time.Now(); !w.shows(classes, text) && time.Since(start) < livePatience; {
		w.poll()
	}
	w.Sees(classes, text)
}

func (w *watcher) connect() *http3.Conn {
	w.t.Helper()
	address := net.UDPAddrFromAddrPort(netip.MustParseAddrPort(w.server.Address()))
	conn, err := http3.Dial(w.t.Context(), address, &tls.Config{InsecureSkipVerify: true}, livePatience, http3.Options{RecordingLimit: 1 << 20})
	if err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(conn.Close)
	return conn
}

func (w *watcher) get(conn *http3.Conn, path string) {
	_, err := conn.Request([]qpack.Field{
		{Name: ":method", Value: "GET"}, {Name: ":scheme", Value: "https"}, {Name: ":authority", Value: "localhost"},
		{Name: ":path", Value: path}, {Name: "cookie", Value: "visit=secret"},
	}, io.Discard)
	if err != nil {
		w.t.Errorf("%s: %v", path, err)
	}
}

func TestLiveFollowsPausesAndCatchesUp(t *testing.T) {
	w := watchLive(t)
	w.Sees("live-waiting", "qpacklab fetch --insecure --repeat 3 "+w.server.URL())
	conn := w.connect()
	w.get(conn, "/fruit/pear")
	w.awaits("exchange current", "/fruit/pear")
	w.get(conn, "/fruit/plum")
	w.awaits("exchange current", "/fruit/plum")

	w.Click("Pause")
	w.get(conn, "/fruit/lemon")
	if w.awaits("catch-up primary", "(+1)"); w.shows("exchange", "/fruit/lemon") {
		t.Error("a request appeared during the pause")
	}
	w.Sees("live-notes", "Save has it; the views, Export and Share do not")
	w.awaits("live-bar", "3 requests")
	w.Click("Transcript of the client")
	friend := open(t, "#/inspect")
	friend.dropOnPage("saved.txt", w.host.Downloads["connection-1-client.txt"])
	friend.Click("Decoded")
	friend.Sees("view", "/fruit/lemon")
	w.Click("Catch up")
	w.awaits("exchange current", "/fruit/lemon")

	// After a step back requests still arrive, but the step stays.
	w.Click("Previous step")
	step := w.step()
	w.get(conn, "/fruit/melon")
	if w.awaits("exchange", "/fruit/melon"); w.step() != step {
		t.Errorf("the step moved from %s to %s", step, w.step())
	}
	w.Click("Catch up")
	w.Click("Decoded")
	w.get(conn, "/basket")
	w.awaits("view", "/basket")
	w.Click("Tables")
	w.Click("Server’s responses")
	w.Sees("catch-up spent", "Catch up")
}

func TestLiveHoldsTheEncoderStream(t *testing.T) {
	w := watchLive(t)
	conn := w.connect()
	w.get(conn, "/")
	w.awaits("headline", "2 sections decoded")
	w.Sees("settings", "the server’s limits, which apply to the requests")
	w.Click("Hold encoder stream")
	w.Sees("settings", "the client’s limits, which apply to the responses")
	w.awaits("hold", "Release")
	var answered sync.WaitGroup
	answered.Go(func() { w.get(conn, "/basket") })
	w.awaits("headline blocked", "From the server")
	w.awaits("live-notes", "Held back: ")
	w.Sees("exchange", "still waits")
	_, arrival, _ := strings.Cut(w.Texts("selected")[0], " bytes in ")
	arrival, _, _ = strings.Cut(arrival, ",")
	w.Sees("note blocked", "It came in "+arrival+" and")
	w.Sees("note blocked", "has not come so far")
	w.Click("Tables")
	w.Sees("stage", "on the server's encoder stream, and the recording does not have it")
	w.Click("Connection")
	w.Click("Release")
	w.awaits("headline", "4 sections decoded")
	answered.Wait()
	w.Sees("total", "1 response")
}

func TestLiveGoesWithTheClientToItsNextConnection(t *testing.T) {
	w := watchLive(t)
	w.get(w.connect(), "/fruit/pear")
	w.awaits("exchange", "/fruit/pear")
	w.Choose("Next capacity", "256")
	w.awaits("live-notes", "a capacity of 256. Press Reconnect")
	w.Click("Reconnect")
	w.poll()
	w.Sees("live-notes", "Now reload the shop")
	next := w.connect()
	w.get(next, "/fruit/plum")
	if w.awaits("exchange", "/fruit/plum"); next.PeerSettings().MaxCapacity != 256 || w.shows("exchange", "/fruit/pear") {
		t.Errorf("the next connection has %+v, and the page shows %q", next.PeerSettings(), w.Texts("exchange"))
	}
	if w.awaits("live-bar", "2: 1 request"); w.shows("live-notes", "capacity") {
		t.Errorf("the new connection has the notes %q", w.Texts("live-notes"))
	}
	w.Click("Transcript of the server")
	if w.host.Downloads["connection-2-server.txt"] == nil {
		t.Error("the saved file does not have the connection's number")
	}
	w.Choose("Connection", "1")
	w.Sees("exchange", "/fruit/pear")
	w.awaits("headline", "The server closed with H3_NO_ERROR")
	if w.awaits("live-bar", "1 (closed)"); w.shows("live-notes", "H3_NO_ERROR") || w.shows("findings", "H3_NO_ERROR") {
		t.Error("the page repeats the verdict's words on the close")
	}
	for range 16 {
		w.get(w.connect(), "/basket")
	}
	w.awaits("live-notes", "the steps of 2 old connections were dropped")
	w.Sees("exchange", "/fruit/pear")
	w.Click("Catch up")
	w.Sees("exchange", "/basket")
}

func TestLiveListsTheChecksAndShowsEach(t *testing.T) {
	w := watchLive(t)
	w.get(w.connect(), "/check")
	w.awaits("live-bar", "Checks 6 of 6")
	w.Click("Checks")
	w.Sees("live-checks", "Count wrap-around Acknowledged.")
	w.Click("Watch: A blocked section")
	// The last instructions of the check before it may come first.
	for i := 0; i < 5 && !w.shows("stage", "blocked: 1 of 16 allowed"); i++ {
		w.Click("Next step")
	}
	w.Sees("stage", "blocked: 1 of 16 allowed")

	w.Click("Catch up")
	w.Click("Connection")
	w.get(w.connect(), "/fruit/pear")
	if w.awaits("exchange", "/fruit/pear"); w.shows("live-bar", "6 of 6") {
		t.Error("a connection has the credit for another's checks")
	}
	w.Click("Checks")
	_, rest, _ := strings.Cut(w.Texts("live-checks")[0], "No check has run on it.")
	if !strings.Contains(rest, "Connection 1") {
		t.Errorf("want the shown connection first: %q", w.Texts("live-checks"))
	}
}

func TestLiveKeepsCookiesOutOfTheAddressAndItsTokenOutOfLinks(t *testing.T) {
	w := watchLive(t)
	w.get(w.connect(), "/fruit/pear")
	w.awaits("exchange", "/fruit/pear")
	w.Click("Tables")
	w.Wait(time.Second)
	if want := w.feed.Fragment() + "?v=1&view=tables"; w.host.Fragment != want {
		t.Errorf("the address is %q, want %q", w.host.Fragment, want)
	}
	w.Click("Share")
	w.Sees("secrets", "cookie")
	w.Click("Copy link")
	w.Click("Close")
	if route, err := link.Parse(w.host.Clipboard); err != nil || route.Path != "" {
		t.Errorf("the link has the path %q: %v", route.Path, err)
	}
	open(t, w.host.Clipboard).Sees("steps", "/fruit/pear")
}

func TestLiveLeavesAnotherInputAlone(t *testing.T) {
	w := watchLive(t)
	conn := w.connect()
	w.get(conn, "/fruit/pear")
	w.awaits("exchange", "/fruit/pear")
	w.Click("Decoded")
	w.Type("Bytes", "stream 0: 00 00 d4")
	w.get(conn, "/fruit/plum")
	w.awaits("catch-up", "(+1)")
	w.Sees("view", "POST")
	w.Sees("live-status", "Paused")
	w.Click("Catch up")
	w.awaits("exchange", "/fruit/plum")

	w.feed = live.NewFeed(w.server) // The command was started again.
	w.awaits("live-status", "Stopped")
	if w.Sees("exchange", "/fruit/plum"); w.Texts("live-server") != nil {
		t.Error("the server's controls are still there")
	}
}

func TestTheResultOfFetchOpensAsACapture(t *testing.T) {
	w := watchLive(t)
	w.get(w.connect(), "/fruit/pear")
	w.awaits("exchange", "/fruit/pear")
	w.feed = live.NewFeed(live.Finished(&w.server.State().Recording))
	w.visitor = open(t, w.feed.Fragment())
	w.poll()
	if w.Sees("exchange", "/fruit/pear"); w.Texts("live-status") != nil || w.host.Posts != nil {
		t.Errorf("the page has controls, or asks again: %q", w.Texts("live-bar"))
	}
	w.Sees("fetched", "Fetched from "+strings.TrimSuffix(w.server.URL(), "/"))
	w.Sees("selected", ":status 200")
}

func TestWithoutAFeedThePageSaysHowToGetLive(t *testing.T) {
	for fragment, answer := range map[string]error{"#/": nil, "#/inspect/live": nil, "#/inspect/live/old": errors.New("status 404")} {
		v := open(t, fragment)
		if v.Wait(time.Second); (answer != nil) != (len(v.host.Posts) == 1 && v.host.Posts[0].Path == feed.Path) {
			t.Fatalf("%s posted %v", fragment, v.host.Posts)
		}
		if answer != nil {
			v.host.Posts[0].Done(nil, answer)
			v.Look()
			v.Sees("live-waiting", "No feed answers")
		}
		if v.Sees("live-invitation", "qpacklab live"); v.Texts("live-bar") != nil {
			t.Errorf("%s has controls", fragment)
		}
	}
}
