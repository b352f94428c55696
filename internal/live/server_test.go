//go:build !js

package live_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func (s server) command(command feed.Command, value uint64) {
	s.t.Helper()
	if err := s.Do(command, value); err != nil {
		s.t.Fatal(err)
	}
}

func TestTheShopKeepsItsBasketInACookie(t *testing.T) {
	c := newServer(t, patience).connect(usual)
	crumbs := []qpack.Field{{Name: "cookie", Value: "visit=1"}, {Name: "cookie", Value: "basket=pear.<b>"}}
	added, _ := c.do("303", request("POST", "/basket/lemon", crumbs...))
	if cookie := http3.Value(added, "set-cookie"); !strings.HasPrefix(cookie, "basket=lemon.pear;") {
		t.Errorf("the cookie is %q", cookie)
	}
	if _, page := c.do("200", request("GET", "/basket", qpack.Field{Name: "cookie", Value: "basket=lemon.pear.lemon"})); !strings.Contains(page, "€6.50") {
		t.Errorf("the total is wrong: %s", page)
	}
	picture, _ := c.do("200", request("GET", "/static/pear.svg"))
	c.do("304", request("GET", "/static/pear.svg", qpack.Field{Name: "if-none-match", Value: http3.Value(picture, "etag")}))
	c.do("404", request("GET", "/fruit/durian"))
	if _, content := c.do("200", request("HEAD", "/fruit/plum")); content != "" {
		t.Errorf("HEAD gave %q", content)
	}
}

func TestAHeldEncoderStreamBlocksTheNextResponse(t *testing.T) {
	s := newServer(t, patience)
	c := s.connect(usual)
	for range 3 { // After these the table has all that the response needs.
		c.do("200", request("GET", "/static/shop.css"))
	}
	s.command(feed.Hold, 0)
	answered := make(chan error, 1)
	go func() {
		_, err := c.Request(request("GET", "/static/shop.css"), io.Discard)
		answered <- err
	}()
	s.until("the response is blocked", func(state *feed.State) bool {
		return state.HeldBytes > 0 && decode(t, state, 0, responses).Status == trace.Blocked
	})
	if len(answered) > 0 {
		t.Fatal("the client did not wait")
	}
	if s.command(feed.Release, 0); <-answered != nil || decode(t, s.State(), 0, responses).Status != trace.OK {
		t.Error("the client did not recover")
	}
}

func TestTheNextConnectionGetsTheChosenCapacity(t *testing.T) {
	s := newServer(t, patience)
	old := s.connect(usual)
	old.do("200", request("GET", "/"))
	for i, capacity := range []uint64{0, 256} {
		s.command(feed.SetCapacity, capacity)
		c := s.connect(usual)
		c.do("200", request("GET", "/"))
		c.do("200", request("GET", "/"))
		steps := decode(t, s.State(), i+1, responses).Steps
		if used := steps[len(steps)-1].Decoder.Capacity; used != capacity || c.PeerSettings().MaxCapacity != capacity {
			t.Errorf("chose %d: the server uses %d, and advertises %+v", capacity, used, c.PeerSettings())
		}
	}
	s.command(feed.Reconnect, 0)
	var err error
	for err == nil {
		_, err = old.Request(request("GET", "/"), io.Discard)
	}
	if !errors.Is(err, http3.ErrGoingAway) && !strings.Contains(http3.DescribeReset(err).Error(), "H3_REQUEST_REJECTED") {
		t.Errorf("after GOAWAY: %v", err)
	}
}

// Such a connection has no encoder stream until a check needs one.
func TestTheChecksRunWithACapacityOfZero(t *testing.T) {
	s := newServer(t, patience)
	s.command(feed.SetCapacity, 0)
	s.connect(usual).do("200", request("GET", "/check"))
	wantEveryCheck(t, s.State().Statuses[0].Checks, "Acknowledged.")
}

func TestRecordingsAreBoundedAndSaySo(t *testing.T) {
	s := newServer(t, patience)
	padded := func(i int, agent string) []qpack.Field {
		return request("GET", "/", qpack.Field{Name: "user-agent", Value: agent}, qpack.Field{Name: "x-padding", Value: strings.Repeat(fmt.Sprintf("%5d", i), 4000)})
	}
	c := s.connect(usual)
	for i := range 60 {
		c.do("200", padded(i, "tool"))
	}
	state := s.State()
	if recorded := len(decode(t, state, 0, requests).Decoded); recorded >= 60 || !state.Statuses[0].Full ||
		!strings.Contains(fmt.Sprint(state.Recording.Connections[0].Notes), "steps were dropped") {
		t.Errorf("%d requests are recorded, with the notes %q", recorded, state.Recording.Connections[0].Notes)
	}

	browser := s.connect(usual)
	var err error
	for i := 0; i < 60 && err == nil; i++ {
		_, err = browser.Request(padded(i, "Mozilla/5.0"), io.Discard)
	}
	if notes := s.State().Recording.Connections[1].Notes; err == nil || notes != nil {
		t.Errorf("a browser is not sent to a new connection in time: %v, %q", err, notes)
	}

	for range 70 {
		s.connect(usual).do("200", request("GET", "/"))
	}
	state = s.State()
	if len(state.Statuses) != 16 || state.Dropped != 56 || !slices.ContainsFunc(state.Statuses, func(status feed.Status) bool { return status.Number == 72 }) {
		t.Errorf("%d dropped, and kept %+v", state.Dropped, state.Statuses)
	}
}
