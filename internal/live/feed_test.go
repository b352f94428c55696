//go:build !js

package live_test

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/qpacklab/qpacklab/internal/live"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
)

// post calls the handler directly, so no name in it is ever looked up.
func post(f *live.Feed, method, host, origin string, request feed.Request) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, "http://"+host+"/"+feed.Path, bytes.NewReader(request.Marshal()))
	r.Header.Set("Origin", origin)
	w := httptest.NewRecorder()
	f.Beside(http.NotFoundHandler()).ServeHTTP(w, r)
	return w
}

func token(f *live.Feed) string { return strings.TrimPrefix(f.Fragment(), "#/inspect/live/") }

func TestTheFeedNeedsItsTokenHostAndOrigin(t *testing.T) {
	s := newServer(t, patience)
	s.connect(usual).do("200", request("GET", "/", qpack.Field{Name: "cookie", Value: "a=1"}))
	f := live.NewFeed(s.Server)
	const own = "127.0.0.1:8080"
	for _, c := range []struct {
		method, host, origin, token string
		want                        int
	}{
		{"POST", own, "http://" + own, "", 403},
		{"POST", own, "http://" + own, token(live.NewFeed(s.Server)), 403},
		{"POST", own, "", token(f), 403},
		{"POST", own, "null", token(f), 403},
		{"POST", own, "http://127.0.0.1:8081", token(f), 403},
		{"POST", own, "https://other.test", token(f), 403},
		{"POST", "other.test:8080", "http://other.test:8080", token(f), 403},
		{"POST", "localhost.other.test", "http://localhost.other.test", token(f), 403},
		{"GET", own, "http://" + own, token(f), 403},
		{"POST", own, "http://" + own, token(f), 200},
		{"POST", "localhost:8080", "http://localhost:8080", token(f), 200},
		{"POST", "[::1]:8080", "http://[::1]:8080", token(f), 200},
	} {
		s.command(feed.Release, 0)
		watched := post(f, c.method, c.host, c.origin, feed.Request{Token: c.token, Command: feed.Watch})
		held := post(f, c.method, c.host, c.origin, feed.Request{Token: c.token, Command: feed.Hold})
		if allowed := c.want == 200; watched.Code != c.want || held.Code != c.want || s.State().Held != allowed || strings.Contains(watched.Body.String(), s.URL()) != allowed {
			t.Errorf("%+v: got %d and %d", c, watched.Code, held.Code)
		}
	}
	if w := post(f, "POST", own, "http://"+own, feed.Request{Token: token(f), Command: feed.SetCapacity, Value: 1 << 40}); w.Code != 400 {
		t.Errorf("a huge capacity: %d", w.Code)
	}
}

func TestThePageRebuildsTheStateFromWhatIsNew(t *testing.T) {
	s := newServer(t, patience)
	f, page := live.NewFeed(s.Server), &feed.State{}
	update := func() []byte {
		answer := post(f, "POST", "localhost", "http://localhost", page.Next(token(f))).Body.Bytes()
		var err error
		if page, err = page.Updated(answer); err != nil {
			t.Fatal(err)
		}
		return answer
	}
	for range 2 {
		c := s.connect(usual)
		for _, path := range []string{"/", "/check/duplicate", "/basket"} {
			c.do("200", request("GET", path, qpack.Field{Name: "user-agent", Value: "a\tb/1"}))
			update()
		}
		c.Close()
	}
	s.until("all is still", func(state *feed.State) bool { return state.Statuses[0].Ended != "" && state.Statuses[1].Ended != "" })
	s.command(feed.Hold, 0)
	answer := update()
	if difference := cmp.Diff(s.State(), page, cmpopts.EquateEmpty()); difference != "" {
		t.Error(difference)
	}
	s.command(feed.Release, 0)
	if news, whole := len(update()), len(page.Answer(feed.Request{})); news > whole*2/3 {
		t.Errorf("no new chunks took %d bytes, and all take %d", news, whole)
	}
	for size := range answer {
		if _, err := page.Updated(answer[:size]); !errors.Is(err, feed.ErrVersion) {
			t.Fatalf("the first %d bytes of an answer: %v", size, err)
		}
	}
}
